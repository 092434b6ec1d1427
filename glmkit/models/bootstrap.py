"""The parametric bootstrap: simulate from the fit, and score the replicates together."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from glmkit.errors import ConvergenceWarning, DataError
from glmkit.fitting.boundary import boundary_rows
from glmkit.fitting.separation import extreme_rows, find_separation
from glmkit.fitting.start import has_boundary
from glmkit.maths.links import Array
from glmkit.maths.scoring import MAX_ITER, TOLERANCE, fisher_scoring
from glmkit.models.fit import Fit, check_count
from glmkit.models.report import Report, Reported, count
from glmkit.models.summary import trouble

BATCH_CELLS = 2**15  # responses scored at a time, which bounds the memory and keeps the work in cache
PROGRESS_AFTER = 3  # seconds


@dataclass(frozen=True, repr=False)
class Bootstrap(Reported):
    """`coef` has a row for each replicate. The rows of the `failed` replicates are NaN."""

    coef: pd.DataFrame
    failed: int

    @property
    def se(self) -> pd.Series:
        return self.coef.std()

    @property
    def vcov(self) -> pd.DataFrame:
        return self.coef.cov()

    def summary(self) -> Report:
        ends = {f"{q:.1%}": self.coef.quantile(q) for q in (0.025, 0.975)}
        table = pd.DataFrame({"mean": self.coef.mean(), "SE": self.se, **ends})
        return Report(
            "Parametric bootstrap",
            [f"{count(len(self.coef), 'simulated replicate')}, {self.failed} failed", table],
        )


def bootstrap(fit: Fit, n: int = 1000, *, seed: Any = None) -> Bootstrap:
    """Refit the model to n data sets simulated from it: those of `fit.simulate(n, seed=seed)`."""
    check_count(n)
    if not fit.converged:
        raise DataError(f"The bootstrap needs an ordinary estimate to simulate from. {trouble(fit)}")
    rng, p = np.random.default_rng(seed), len(fit.coef)
    coef, batch = np.empty((n, p)), max(1, BATCH_CELLS // max(fit.nobs, p * p))
    with tqdm(total=n, desc="bootstrap", unit=" fits", delay=PROGRESS_AFTER, leave=False) as progress:
        for first in range(0, n, batch):
            size = min(batch, n - first)
            coef[first : first + size] = _refit(fit, fit._draw(rng, size))
            progress.update(size)
    if failed := int(np.isnan(coef).any(axis=1).sum()):
        message = (
            f"{failed} of {n} replicates failed by separation, on the boundary, or by not converging. "
            "Their rows are NaN. They are the most extreme ones, so the rest understate the spread."
        )
        warnings.warn(ConvergenceWarning(message), stacklevel=2)
    return Bootstrap(pd.DataFrame(coef, columns=fit._names), failed)


@np.errstate(all="ignore")
def _refit(fit: Fit, y: Array) -> Array:
    model = replace(fit._model, y=y)
    gamma, _, converged, _ = fisher_scoring(model, np.tile(fit._gamma, (len(y), 1)), MAX_ITER, TOLERANCE)
    suspect = ~converged | extreme_rows(model, gamma).any(axis=1)
    suspect |= has_boundary(model)
    for i in np.flatnonzero(suspect):
        one = replace(model, y=y[i])
        if not converged[i] or boundary_rows(one, gamma[i]).any() or find_separation(one, gamma[i], True):
            gamma[i] = np.nan
    return gamma @ fit._T.T
