"""The delta method: Var f(β̂) ≈ ∇fᵀ vcov ∇f."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError
from glmkit.maths.links import Array
from glmkit.models.fit import Fit
from glmkit.models.report import Report, Reported
from glmkit.models.summary import warn_if_unreliable


@dataclass(frozen=True, repr=False)
class Delta(Reported):
    """Floats and a gradient vector for a scalar function; arrays and a Jacobian for a vector function."""

    estimate: Any
    se: Any
    gradient: Array
    vcov: Any

    def summary(self) -> Report:
        table = pd.DataFrame({"estimate": np.ravel(self.estimate), "SE": np.ravel(self.se)})
        return Report("Delta method", [table if np.ndim(self.estimate) else table.set_axis([""])])


def delta_method(fit: Fit, function: Callable[[Array], Any]) -> Delta:
    """The estimate and standard error of function(β), which takes the coefficients as an array."""
    beta = fit.coef.to_numpy()
    with np.errstate(all="ignore"):
        estimate = np.asarray(function(beta.copy()), dtype=float)
        if estimate.ndim > 1 or not np.isfinite(estimate).all():
            raise DataError(
                f"The function must give a finite number or vector at the estimate, not {estimate}."
            )
        scales = np.fmax(np.abs(beta), fit.se.to_numpy())
        gradient = np.stack(
            [_partial(function, beta, j, scale or 1) for j, scale in enumerate(scales)], axis=-1
        )
    if not np.isfinite(gradient).all():
        raise DataError("The function has no derivative at the estimate, so the delta method does not apply.")
    warn_if_unreliable(fit, np.abs(np.atleast_2d(gradient)).sum(axis=0) > 0, "This standard error")
    root = gradient @ fit._root
    return Delta(estimate[()], np.linalg.norm(root, axis=-1), gradient, root @ root.T)


def _partial(function: Callable[[Array], Any], beta: Array, j: int, scale: float) -> Array:
    """∂f/∂βⱼ. No one step suits every f and scale, so try a ladder of steps and keep the steadiest answer."""

    def at(shift: float) -> Array:
        moved = beta.copy()
        moved[j] += shift
        try:
            value = np.asarray(function(moved))
        except (ArithmeticError, ValueError):  # the step left the function's domain
            value = np.full(np.shape(function(beta.copy())), np.nan)
        return np.where(np.isreal(value), value.real, np.nan)

    steps = 2.0 ** (np.floor(np.log2(scale)) + np.arange(12, -44, -1))
    above, below = np.array([at(h) for h in steps]), np.array([at(-h) for h in steps])
    h = steps.reshape(-1, *[1] * (above.ndim - 1))
    slopes = (above - below) / (2 * h)
    for order in (4, 16):  # Richardson extrapolation cancels the errors in h² and h⁴
        slopes = (order * slopes[1:] - slopes[:-1]) / (order - 1)
    rounding = np.finfo(float).eps * (np.abs(above) + np.abs(below)) / h
    change = np.abs(np.diff(slopes, axis=0))
    slopes = slopes[2:]
    error = np.nan_to_num(
        (change[:-1] + change[1:] + rounding[4:]) / np.abs(slopes), nan=np.inf, posinf=np.inf
    )
    best = np.take_along_axis(slopes, error.argmin(axis=0)[None], axis=0)[0]
    # If no step gives a steady answer, the slope is lost in rounding (it is zero), or there is none.
    flat = np.abs(slopes[-20]) <= 100 * rounding[-20] + 1e-6 * np.abs(above[-20] - at(0)) / h[-20]
    return np.where(error.min(axis=0) < 1e-3, best, np.where(flat, 0, np.nan))
