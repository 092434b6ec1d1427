"""Chapter 10."""

from collections.abc import Callable

import numpy as np
from scipy.special import logit

from glmkit.exercises.exercise import Exercise

x = np.array([1.0, 2, 3, 3, 4, 5])
OUTCOMES = (
    [0, 0, 1, 1, 1, 1],
    [0, 1, 0, 1, 0, 1],
    [1, 1, 1, 1, 0, 0],
    [0, 0, 0, 1, 1, 1],
    [0, 0, 1, 1, 1, 0],
)


def three_events(mean: float) -> float:
    return 3 * np.log(mean) - mean


def halved(beta: float, step: float, too_long: Callable[[float], bool]) -> float:
    return halved(beta, step / 2, too_long) if too_long(beta + step) else beta + step


EXERCISES = {
    "separated": Exercise(
        lambda x, y: x[y == 0].max() <= x[y == 1].min() or x[y == 1].max() <= x[y == 0].min(),
        [(x, np.array(y)) for y in OUTCOMES],
        {
            "This misses the case in which the ones are on the left.": lambda x, y: (
                x[y == 0].max() <= x[y == 1].min()
            ),
            "This misses quasi-complete separation, in which the ranges just touch.": (
                lambda x, y: x[y == 0].max() < x[y == 1].min() or x[y == 1].max() < x[y == 0].min()
            ),
        },
    ),
    "safe_step": Exercise(
        lambda loglik, beta, step: halved(beta, step, lambda new: not loglik(new) >= loglik(beta)),
        [(three_events, 1.0, 1.5), (three_events, 2.0, 30.0), (three_events, 9.0, -20.0)],
        {
            "This accepts a step to where ℓ is nan, since nan < ℓ is false.": (
                lambda loglik, beta, step: halved(beta, step, lambda new: loglik(new) < loglik(beta))
            ),
            "This halves once at most. Keep going until the step is safe.": (
                lambda loglik, beta, step: beta + (step if loglik(beta + step) >= loglik(beta) else step / 2)
            ),
        },
    ),
    "lower_end": Exercise(
        lambda n: logit(np.exp(-1.92 / n)),
        [(12,), (30,), (200,)],
        {
            "This is the probability. The log odds are wanted.": lambda n: np.exp(-1.92 / n),
            "The cut-off applies to the deviance, which is twice the fall in ℓ.": lambda n: logit(
                np.exp(-3.84 / n)
            ),
        },
        rtol=1e-3,  # so that the exact quantile serves as well as 3.84
    ),
    "inflation": Exercise(
        lambda f, r: 1 / (f * (1 - r**2)),
        [(2.0, 0.5), (10.0, -0.9), (0.3, 0.99)],
        {
            "This inverts one entry of F. Invert the matrix.": lambda f, r: 1 / f,
            "This is one over the determinant. Multiply by the other diagonal entry.": lambda f, r: (
                1 / (f**2 * (1 - r**2))
            ),
        },
    ),
}
