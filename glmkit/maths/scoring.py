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
    converged: Array
    history: list[tuple[Array, Array]]


def fisher_scoring(model: Likelihood, beta: Array, max_iter: int, tol: float) -> Ascent:
    """Climb the likelihood from beta: one vector, or a stack with a row for each data set."""
    loglik, s, F = model.evaluate(beta)
    history = [(beta, loglik)]
    while True:
        step = solve(F, s)  # F⁻¹s
        length = np.vecdot(s, step)  # sᵀF⁻¹s: the step, in standard errors, squared
        converged = abs(length) <= tol * model.size
        moving = ~converged & (length > 0) & (length < np.inf)
        if not moving.any() or len(history) > max_iter:
            return Ascent(beta, F, converged, history)
        step[~moving] = 0
        lowest = loglik - ROUNDING * (abs(loglik) + model.size)
        while True:  # halve a step that lowers ℓ, makes μ invalid or overshoots by far
            loglik, s, F = model.evaluate(beta + step)
            slope = np.vecdot(s, step)
            too_long = moving & ~((loglik >= lowest) & (slope >= -length / 2))
            if not too_long.any():
                break
            step[too_long] /= 2
            length = np.where(too_long, length / 2, length)
        beta = beta + step
        history.append((beta, loglik))
