"""Confidence intervals for the coefficients."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg, optimize, special

from glmkit.errors import DataError
from glmkit.fitting.maximise import lowest_deviance
from glmkit.maths.links import Array
from glmkit.models.summary import warn_if_unreliable

if TYPE_CHECKING:
    from glmkit.models.fit import Fit

MAX_DETOURS = 40


def upper_tail(level: float) -> float:
    if not 0 < level < 1:
        raise DataError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return (1 + level) / 2


def wald(fit: Fit, level: float) -> Array:
    warn_if_unreliable(fit, np.ones(len(fit.coef), dtype=bool), "A Wald interval")
    return fit.coef.to_numpy()[:, None] + fit._critical_value(level) * np.outer(fit.se, [-1, 1])


@np.errstate(all="ignore")
def profile(fit: Fit, level: float) -> Array:
    """The values of each coefficient that a likelihood-ratio test would not reject."""
    z = special.ndtri(upper_tail(level))
    if not fit._at_supremum:
        raise DataError("The fit has not converged, so there is no maximum to measure a profile from.")
    fit._require_dispersion("scale a profile by")
    Q, R = np.linalg.qr(fit._model.X)
    ends = [_profile_end(fit, Q, R, j, side, z) for j in range(len(fit.coef)) for side in (-1, 1)]
    return np.reshape(ends, (-1, 2))


def _profile_end(fit: Fit, Q: Array, R: Array, j: int, side: int, z: float) -> float:
    """Walk βⱼ away from its estimate, refitting the others, until the deviance has risen by φz²."""
    separation, model = fit._found.separation, fit._model
    if separation and fit._infinite[j] and separation.can_raise(side * fit._T[j]):
        return side * np.inf

    # In an orthonormal basis Q, βⱼ changes along one direction, and the rest are free.
    c = np.linalg.solve(R.T, fit._T[j])
    along, free = Q @ c / (c @ c), Q @ linalg.null_space(c[None])
    if fit.converged:  # the others then start where the quadratic approximation puts them
        row = fit._T[j] @ fit._unit_root
        along = model.X @ (fit._unit_root @ row) / (row @ row)
    solved = {0.0: np.zeros(free.shape[1])}

    @cache
    def excess(distance: float) -> float:
        """The root of the rise in deviance, less z."""
        held = replace(model, X=free, offset=fit._eta + side * distance * along)
        for _ in range(MAX_DETOURS):
            nearest = min(solved, key=lambda known: abs(known - distance))
            deviance, others, settled = lowest_deviance(held, solved[nearest])
            root = min(np.sqrt(max(deviance - fit.deviance, 0) / fit.dispersion), 10 * z)
            if settled or root < z or abs(distance - nearest) <= 1e-9 * distance:
                if others is not None:
                    solved[distance] = others
                return root - z
            # The refit failed, so its deviance says nothing. Go halfway first, to get a better start.
            if excess((nearest + distance) / 2) > 0 and nearest < distance:
                return z
        raise DataError(
            f"The profile of {fit.coef.index[j]!r} cannot be followed: its refits do not converge."
        )

    near, far = 0.0, z * fit.se.iloc[j] if fit.converged else 0.1 / np.abs(along).max()
    precision = 1e-11 * far
    for _ in range(70):
        if excess(far) > 0:
            return fit.coef.iloc[j] + side * optimize.brentq(excess, near, far, xtol=precision, maxiter=200)
        near, far = far, 2 * far
    return side * np.inf
