"""Refitting a model that is nested in a fitted one, when only its deviance is wanted."""

from typing import NamedTuple

import numpy as np

from glmkit.errors import ConvergenceWarning, warn
from glmkit.fitting.boundary import approach_boundary, edge_rows, may_be_jammed
from glmkit.fitting.separation import supremum_tolerance
from glmkit.fitting.start import starting_values
from glmkit.maths.likelihood import Likelihood
from glmkit.maths.links import Array
from glmkit.maths.optimisers import newton_raphson
from glmkit.maths.scoring import MAX_ITER

STEPS_NEAR_A_BOUNDARY = 25  # more would only crawl along it


class Refit(NamedTuple):
    deviance: float  # only an upper bound, unless `settled`
    beta: Array
    settled: bool


def refit(model: Likelihood, start: Array, max_iter: int = MAX_ITER) -> Refit:
    """The lowest deviance from a valid start, even if it lies on a boundary or is reached only in the limit."""
    max_iter = STEPS_NEAR_A_BOUNDARY if edge_rows(model).any() else max_iter
    ascent = newton_raphson(model, start, max_iter, supremum_tolerance(model) / 100)
    if jammed := may_be_jammed(model, ascent):
        ascent = approach_boundary(model, start)
    logliks = [loglik for _, loglik in ascent.history]
    levelled_off = len(logliks) > 5 and logliks[-1] - logliks[-3] < 1e-9
    return Refit(model.deviance(ascent.beta), ascent.beta, bool(jammed or ascent.converged or levelled_off))


@np.errstate(all="ignore")
def nested_deviance(model: Likelihood) -> float:
    """Infinite if no coefficients give valid means."""
    start = starting_values(model)
    if start is None or not np.isfinite(model.evaluate(start)[0]):
        return np.inf
    deviance, _, settled = refit(model, start)
    if not settled:
        warn(
            ConvergenceWarning(
                "The fit of a smaller model did not converge, so its deviance may be too large."
            )
        )
    return deviance
