"""Fisher scoring: β ← β + F⁻¹s, until the step is negligible."""

from typing import NamedTuple

import numpy as np

from glmkit.maths.likelihood import Likelihood, solve
from glmkit.maths.links import Array

MAX_ITER = 200
TOLERANCE = 1e-22  # sᵀF⁻¹s is a squared length, so this asks for about eleven digits in μ
ROUNDING = 1e-13  # a relative fall in ℓ smaller than this is rounding error


class Ascent(NamedTuple):
    """Where an optimiser stopped, the information there, and each (β, ℓ) on the way."""

    beta: Array
    F: Array
    converged: bool
    history: list[tuple[Array, Array]]


def fisher_scoring(model: Likelihood, beta: Array, max_iter: int, tol: float) -> Ascent:
    """Climb the likelihood from β."""
    loglik, s, F = model.evaluate(beta)
    history = [(beta, loglik)]
    while True:
        step = solve(F, s)  # F⁻¹s, or NaN if F is singular
        length = s @ step  # sᵀF⁻¹s: the step, in standard errors, squared
        if abs(length) <= tol * model.size:
            return Ascent(beta, F, converged=True, history=history)
        if len(history) > max_iter or not 0 < length < np.inf:
            return Ascent(beta, F, converged=False, history=history)

        lowest = loglik - ROUNDING * (abs(loglik) + model.size)
        loglik, s, F = model.evaluate(beta + step)
        # Halve a step that lowers ℓ, makes μ invalid, or lands far beyond the peak.
        while not (loglik >= lowest and s @ step >= -length / 2):
            step, length = step / 2, length / 2
            loglik, s, F = model.evaluate(beta + step)
        beta = beta + step
        history.append((beta, loglik))
