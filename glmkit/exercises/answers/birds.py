"""Chapter 4."""

import numpy as np
from scipy.special import xlogy
from scipy.stats import poisson

from glmkit.exercises.exercise import Exercise

y, mu = np.array([0.0, 3, 7, 2]), np.array([1.5, 2.0, 6.0, 4.0])

EXERCISES = {
    "peak": Exercise(
        lambda beta: np.exp(beta[0] - beta[1] ** 2 / (4 * beta[2])),
        [(np.array(beta),) for beta in ([1.4, 0.08, -0.003], [0, 1, -0.5], [2, -0.3, -0.1])],
        {
            "This is the mean on day 0, not on the best date.": lambda beta: np.exp(beta[0]),
            "This is log λ₀. Apply the response function.": lambda beta: (
                beta[0] - beta[1] ** 2 / (4 * beta[2])
            ),
            "A sign is lost: β₂ is negative, and the peak is above exp(β₀).": (
                lambda beta: np.exp(beta[0] + beta[1] ** 2 / (4 * beta[2]))
            ),
        },
    ),
    "deviance": Exercise(
        lambda y, mu: 2 * np.sum(xlogy(y, y / mu) - y + mu),
        [(y, mu), (y[1:], mu[1:]), (y + 1, 2 * mu)],
        {
            "This leaves out −(y − μ), which sums to zero only at a fit with an intercept.": (
                lambda y, mu: 2 * np.sum(xlogy(y, y / mu))
            ),
            "This is right except at y = 0, where 0 · log 0 gives nan. Use xlogy.": (
                lambda y, mu: 2 * np.sum(y * np.log(y / mu) - y + mu)
            ),
        },
    ),
    "expected_frequency": Exercise(
        lambda k, mu: poisson.pmf(k, mu).sum(),
        [(0, mu), (3, mu), (5, mu[1:])],
        {
            "This gives every brood the average mean. Each has its own.": lambda k, mu: (
                len(mu) * poisson.pmf(k, mu.mean())
            ),
            "This is the expected share. The number of broods is wanted.": lambda k, mu: poisson.pmf(
                k, mu
            ).mean(),
        },
    ),
    "dispersion": Exercise(
        lambda p, lam: 1 + p * lam,
        [(0.1, 7.0), (0.6, 2.0), (0.3, 0.5)],
        {
            "This is the variance. Divide it by the mean, (1 − p)λ.": lambda p, lam: (
                (1 - p) * lam * (1 + p * lam)
            ),
            "This divides by λ, but the failures lower the mean too.": lambda p, lam: (1 - p) * (1 + p * lam),
        },
    ),
}
