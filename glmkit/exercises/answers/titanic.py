"""Chapter 5."""

import numpy as np

from glmkit.exercises.exercise import Exercise
from glmkit.maths.links import Array

beta, vcov = np.array([0.5, -1.0, 2.0]), np.array([[1.0, 0.3, -0.2], [0.3, 0.5, 0.1], [-0.2, 0.1, 0.8]])
CONSTRAINTS = [([[0, 1, 0]], [0]), ([[0, 1, 0], [0, 0, 1]], [0, 1]), ([[1, -1, 0], [1, 1, 1]], [0.5, 2])]
ENDS = np.array([-1.96, 1.96])


def wald(beta: Array, vcov: Array, C: Array, d: Array) -> float:
    return float((C @ beta - d) @ np.linalg.inv(C @ vcov @ C.T) @ (C @ beta - d))


EXERCISES = {
    "wald": Exercise(
        wald,
        [(beta, vcov, np.array(C), np.array(d)) for C, d in CONSTRAINTS],
        {
            "This tests Cβ = 0, whatever d is.": lambda beta, vcov, C, d: wald(beta, vcov, C, 0 * d),
            "This multiplies by the covariance matrix. It should be inverted.": (
                lambda beta, vcov, C, d: (C @ beta - d) @ C @ vcov @ C.T @ (C @ beta - d)
            ),
            "This inverts vcov before applying C, which treats the other coefficients as known.": (
                lambda beta, vcov, C, d: (C @ beta - d) @ C @ np.linalg.inv(vcov) @ C.T @ (C @ beta - d)
            ),
        },
    ),
    "contrast": Exercise(
        lambda beta: beta[1] + 2 * beta[2] + beta[3],
        [(row,) for row in np.sin(np.arange(18.0) ** 2).reshape(3, 6)],
        {
            "This compares with the average class. The crew's effect is not zero.": lambda beta: beta[2],
            "The crew's effect is minus the sum of the others, and it is to be subtracted.": lambda beta: (
                -beta[1] - beta[3]
            ),
            "beta[4] is the effect of sex. The crew has no coefficient of its own.": lambda beta: (
                beta[2] - beta[4]
            ),
        },
    ),
    "interval": Exercise(
        lambda b, se: np.exp(b + ENDS * se),
        [(-1.06, 0.24), (2.4, 0.14), (0.3, 1.0)],
        {
            "This is the interval for the log odds ratio.": lambda b, se: b + ENDS * se,
            "The standard error belongs to the log scale. Add it before taking exp.": lambda b, se: (
                np.exp(b) + ENDS * se
            ),
            "This is the delta method's interval, which can go below zero. Transform the ends.": (
                lambda b, se: np.exp(b) * (1 + ENDS * se)
            ),
        },
        rtol=1e-4,  # so that norm.ppf(0.975) serves as well as 1.96
    ),
    "score": Exercise(
        lambda y, n, p: (y - n * p) ** 2 / (n * p * (1 - p)),
        [(7.0, 20.0, 0.5), (140.0, 144.0, 0.9), (3.0, 10.0, 0.1)],
        {
            "This takes F at the estimate y/n, as a Wald test would. Take it at p.": (
                lambda y, n, p: (y - n * p) ** 2 / (y * (1 - y / n))
            ),
            "This is the z statistic. Square it.": lambda y, n, p: (y - n * p) / np.sqrt(n * p * (1 - p)),
        },
    ),
}
