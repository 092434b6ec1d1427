"""Confidence intervals for the coefficients."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg, optimize, special

from glmkit.errors import DataError
from glmkit.maths.links import Array
from glmkit.models.estimate import lowest_deviance
from glmkit.models.summary import warn_if_unreliable

if TYPE_CHECKING:
    from glmkit.models.fit import Fit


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
    if not fit.dispersion > 0:
        raise DataError(
            "The fit is perfect, so it gives no estimate of the dispersion to scale a profile by."
        )
    return np.array([[_profile_end(fit, j, side, z) for side in (-1, 1)] for j in range(len(fit.coef))])


def _profile_end(fit: Fit, j: int, side: int, z: float) -> float:
    """Walk βⱼ away from its estimate, refitting the others, until the deviance has risen by φz²."""
    separation, model = fit._found.separation, fit._model
    if separation and fit._infinite[j] and separation.can_raise(side * fit._T[j]):
        return side * np.inf

    # In an orthonormal basis Q, βⱼ changes along one direction, and the rest are free.
    Q, R = np.linalg.qr(model.X)
    c = np.linalg.solve(R.T, fit._T[j])
    along, free = side * Q @ c / (c @ c), Q @ linalg.null_space(c[None])
    guesses = {0.0: np.zeros(free.shape[1])}

    def excess(distance: float) -> float:
        nearest = min(guesses, key=lambda known: abs(known - distance))
        held = replace(model, X=free, offset=fit._eta + distance * along)
        deviance, others = lowest_deviance(held, guesses[nearest])
        if others is not None:
            guesses[distance] = others
        return min(np.sqrt(max(deviance - fit.deviance, 0) / fit.dispersion), 10 * z) - z

    near, far = 0.0, z * fit.se.iloc[j] if fit.converged else 0.1 / np.abs(along).max()
    for _ in range(60):
        if excess(far) > 0:
            return fit.coef.iloc[j] + side * optimize.brentq(excess, near, far, xtol=1e-11 * far)
        near, far = far, 2 * far
    return side * np.inf
