"""Chapter 3."""

import numpy as np
from scipy.special import expit, xlogy
from scipy.stats import binom

from glmkit.exercises.exercise import Exercise
from glmkit.maths.links import Array

X = np.column_stack([np.ones(4), [-1.0, 0.2, 0.9, 2.0], [0, 1, 1, 0]])
n, y, mu = np.array([5, 12, 30, 8]), np.array([0, 5, 21, 8]), np.array([0.1, 0.4, 0.7, 0.9])


def information(beta: Array, X: Array, n: Array | int) -> Array:
    return (X.T * (n * expit(X @ beta) * expit(-X @ beta))) @ X


EXERCISES = {
    "information": Exercise(
        information,
        [
            (np.zeros(2), X[:, :2], n),
            (np.array([-0.5, 1.2]), X[:, :2], n),
            (np.array([0.3, -1, 0.5]), X, n[::-1]),
        ],
        {
            "This matches F without the group sizes.": lambda beta, X, n: information(beta, X, 1),
            "This divides by the group sizes. A larger batch carries more information, not less.": (
                lambda beta, X, n: information(beta, X, 1 / n)
            ),
            "This is F⁻¹, the covariance matrix.": lambda beta, X, n: np.linalg.inv(information(beta, X, n)),
        },
    ),
    "aic": Exercise(
        lambda y, n, mu, p: 2 * p - 2 * binom.logpmf(y, n, mu).sum(),
        [(y, n, mu, 2), (y[1:], n[1:], mu[:3], 1), (y, n + 3, mu, 3)],
        {
            "This leaves out the binomial coefficients, and so is the AIC of the ungrouped data.": (
                lambda y, n, mu, p: 2 * p - 2 * (xlogy(y, mu) + xlogy(n - y, 1 - mu)).sum()
            ),
            "This is the deviance plus 2p. The AIC starts from −2ℓ.": (
                lambda y, n, mu, p: 2 * p + 2 * (binom.logpmf(y, n, y / n) - binom.logpmf(y, n, mu)).sum()
            ),
        },
    ),
    "odds_ratio": Exercise(
        lambda slope, percent: np.exp(slope * np.log10(1 + percent / 100)),
        [(34.0, 10.0), (5.0, 100.0), (-2.0, 25.0)],
        {
            "This takes the dose on the natural log scale, but ldose is a base-10 logarithm.": (
                lambda slope, percent: (1 + percent / 100) ** slope
            ),
            "This is the change in the log odds.": lambda slope, percent: slope * np.log10(1 + percent / 100),
            "This adds the percentage to ldose. It is the concentration that rises by it.": (
                lambda slope, percent: np.exp(slope * percent / 100)
            ),
        },
    ),
    "lethal_dose": Exercise(
        lambda beta0, beta1, q: (np.log(-np.log(1 - q)) - beta0) / beta1,
        [(-39.0, 22.0, 0.5), (1.0, 2.0, 0.9), (-3.0, 0.7, 0.05)],
        {
            "This is the dose that a share q survives.": lambda beta0, beta1, q: (
                (np.log(-np.log(q)) - beta0) / beta1
            ),
            "This inverts the logit link.": lambda beta0, beta1, q: (np.log(q / (1 - q)) - beta0) / beta1,
        },
    ),
}
