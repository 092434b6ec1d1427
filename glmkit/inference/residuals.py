"""Residuals, and the dispersion that they estimate."""

import numpy as np

from glmkit.errors import DataError
from glmkit.fitting.estimate import Estimate
from glmkit.maths.families import Contributions
from glmkit.maths.links import Array

PERFECT = 1e-26  # Pearson's statistic, relative to the size of the data, at the level of rounding error
quietly = np.errstate(all="ignore")  # NaN and infinity are answers here: a saturated fit has no dispersion


@quietly
def contributions(estimate: Estimate) -> Contributions:
    """What each row adds to ℓ, s and F at the estimate, before its prior weight."""
    model = estimate.model
    return model.family.contributions(model.y, estimate.eta, model.link)


def response(estimate: Estimate) -> Array:
    return estimate.model.y - estimate.mu


@quietly
def deviance(estimate: Estimate) -> Array:
    model = estimate.model
    deviances = model.family.deviances(model.y, estimate.eta, model.link).clip(0)
    return np.sign(response(estimate)) * np.sqrt(model.w * deviances)


@quietly
def pearson(estimate: Estimate) -> Array:
    _, u, W = contributions(estimate)
    raw = response(estimate)  # u/√W is ±(y − μ)/√V, and stays finite when μ rounds to 1
    return np.where(raw == 0, 0, np.sign(raw) * np.abs(u) * np.sqrt(estimate.model.w / W))


@quietly
def working(estimate: Estimate) -> Array:
    _, u, W = contributions(estimate)
    return u / W


def dispersion(estimate: Estimate) -> float:
    """1 if the family fixes it, and otherwise Pearson's statistic over the residual degrees of freedom."""
    if estimate.model.family.fixed_dispersion:
        return 1.0
    statistic = float(np.nansum(pearson(estimate) ** 2))
    is_rounding = statistic <= PERFECT * estimate.model.size  # which would pass for a tiny, significant noise
    return statistic * (not is_rounding) / estimate.df_resid if estimate.df_resid else np.nan


def positive_dispersion(estimate: Estimate, purpose: str) -> float:
    if not (phi := dispersion(estimate)) > 0:
        raise DataError(f"The fit is perfect, so it gives no estimate of the dispersion to {purpose}.")
    return phi
