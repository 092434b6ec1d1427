"""Chapter 6."""

import numpy as np

from glmkit.exercises.exercise import Exercise
from glmkit.maths.likelihood import cross
from glmkit.maths.links import Array

y, mu = np.array([1.0, 4, 2, 9, 6]), np.array([2.0, 3, 3.5, 6, 8])
X = np.column_stack([np.ones(5), [0.1, 0.5, 1, 2, 6], [1, 0, 1, 0, 0]])


def spread(X: Array, W: Array) -> Array:
    return np.vecdot(X @ np.linalg.inv(cross(X, W)), X)


EXERCISES = {
    "dispersion": Exercise(
        lambda y, mu, V, p: np.sum((y - mu) ** 2 / V(mu)) / (len(y) - p),
        [(y, mu, np.abs, 2), (y, mu, np.square, 1), (y[1:], mu[1:], np.ones_like, 3)],
        {
            "This divides by n. Fitting p coefficients leaves n − p.": lambda y, mu, V, p: np.mean(
                (y - mu) ** 2 / V(mu)
            ),
            "This assumes V(μ) = μ. Use the V that is passed in.": lambda y, mu, V, p: (
                np.sum((y - mu) ** 2 / mu) / (len(y) - p)
            ),
        },
    ),
    "leverage": Exercise(
        lambda X, W: W * spread(X, W),
        [(X[:, :2], mu), (X, mu), (X, 1 / y)],
        {
            "This is the variance of η. Multiply each by its own weight.": spread,
            "These are the leverages of unweighted least squares.": lambda X, W: spread(X, np.ones(len(X))),
        },
    ),
    "species_lost": Exercise(
        lambda z, area_lost: 1 - (1 - area_lost) ** z,
        [(0.35, 0.5), (0.25, 0.9), (0.6, 0.1)],
        {
            "This is the share of species that remains.": lambda z, area_lost: (1 - area_lost) ** z,
            "The law applies to the area that remains, not to the area lost.": lambda z, area_lost: (
                area_lost**z
            ),
        },
    ),
    "geometric": Exercise(
        lambda mu: mu * (1 + mu),
        [(0.4,), (2.0,), (7.5,)],
        {
            "This is the binomial's. Here b = −log(1 − exp θ): check the signs.": lambda mu: mu * (1 - mu),
            "This is for a geometric count that starts at 1. Ours starts at 0.": lambda mu: mu * (mu - 1),
        },
    ),
}
