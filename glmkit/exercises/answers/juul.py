"""Chapter 2."""

import numpy as np
from scipy.stats import norm

from glmkit.exercises.exercise import Exercise
from glmkit.maths.links import Array

vcov = np.array([[1.1, -0.08], [-0.08, 0.007]])
AGES = [(np.array([-11.0, 0.9]), 0.05), (np.array([-6.0, 0.4]), 0.5), (np.array([2.0, 1.5]), 0.8)]


def quantile(beta: Array, q: float) -> float:
    return (norm.ppf(q) - beta[0]) / beta[1]


def quantile_se(beta: Array, vcov: Array, q: float) -> float:
    gradient = np.array([1, quantile(beta, q)]) / beta[1]
    return np.sqrt(gradient @ vcov @ gradient)


def pvalue(difference: float, se: float) -> float:
    return 2 * norm.sf(abs(difference) / se)


EXERCISES = {
    "quantile": Exercise(
        quantile,
        AGES,
        {
            "This uses q itself as η. Apply the link, Φ⁻¹, first.": lambda beta, q: (q - beta[0]) / beta[1],
            "This is the age by which a share 1 − q have said yes.": lambda beta, q: quantile(beta, 1 - q),
        },
    ),
    "quantile_se": Exercise(
        quantile_se,
        [(beta, vcov, q) for beta, q in AGES],
        {
            "This is the variance. Take its square root.": lambda b, vcov, q: quantile_se(b, vcov, q) ** 2,
            "This drops the covariance of the two coefficients.": lambda beta, vcov, q: quantile_se(
                beta, vcov * np.eye(2), q
            ),
            "This is the standard error of the mean, whatever q is.": lambda beta, vcov, q: quantile_se(
                beta, vcov, 0.5
            ),
            "The two parts of the gradient have the same sign, but here they differ.": (
                lambda beta, vcov, q: quantile_se(beta, vcov * [[1, -1], [-1, 1]], q)
            ),
        },
    ),
    "compare_means": Exercise(
        lambda m1, se1, m2, se2: pvalue(m1 - m2, np.hypot(se1, se2)),
        [(13.2, 0.12, 13.0, 0.04), (5.0, 1.0, 8.0, 2.0), (1.0, 0.3, 1.1, 0.4)],
        {
            "This adds the standard errors. It is the variances that add.": lambda m1, se1, m2, se2: pvalue(
                m1 - m2, se1 + se2
            ),
            "This is right only if m1 > m2. Use the absolute value of z.": (
                lambda m1, se1, m2, se2: 2 * norm.sf((m1 - m2) / np.hypot(se1, se2))
            ),
        },
    ),
    "median_gradient": Exercise(
        lambda beta0, beta1: np.exp(-beta0 / beta1) * np.array([-1 / beta1, beta0 / beta1**2]),
        [(-29.0, 11.0), (1.0, 2.0), (-0.5, 0.7)],
        {
            "This is the gradient of the exponent. The chain rule multiplies it by the median.": (
                lambda beta0, beta1: [-1 / beta1, beta0 / beta1**2]
            ),
            "The second sign is wrong: the derivative of −1/β₁ is +1/β₁².": (
                lambda beta0, beta1: np.exp(-beta0 / beta1) * np.array([-1 / beta1, -beta0 / beta1**2])
            ),
        },
    ),
}
