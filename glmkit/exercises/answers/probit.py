"""Chapter 1."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit
from scipy.stats import norm

from glmkit.exercises.exercise import Exercise
from glmkit.maths.links import Array

X = np.column_stack([np.ones(6), [-1.5, -0.4, 0.1, 0.6, 1.2, 2.0], [1, 0, 0, 1, 1, 0]])
y = np.array([0.0, 1, 0, 1, 1, 1])
DESIGNS = [(np.array([0.2, 0.7]), X[:, :2]), (np.array([-1, 0.4]), X[:, :2]), (np.array([0.3, -0.5, 1]), X)]


def information(beta: Array, X: Array, weight: Callable[..., Array] = lambda D, Sigma: D**2 / Sigma) -> Array:
    eta = X @ beta
    return (X.T * weight(norm.pdf(eta), norm.cdf(eta) * norm.sf(eta))) @ X


def se(F: Array) -> Array:
    return np.sqrt(np.linalg.inv(F).diagonal())


def null_loglik(y: Array) -> float:
    return y.sum() * np.log(y.mean()) + (1 - y).sum() * np.log(1 - y.mean())


EXERCISES = {
    "logit_score": Exercise(
        lambda beta, X, y: X.T @ (y - expit(X @ beta)),
        [(*design, y) for design in DESIGNS],
        {
            "This uses Φ for the mean. The logit model has μ = 1/(1 + exp(−η)).": (
                lambda beta, X, y: X.T @ (y - norm.cdf(X @ beta))
            ),
            "This has the factor D but not Σ⁻¹. For the logit link the two cancel.": (
                lambda beta, X, y: X.T @ ((y - expit(X @ beta)) * expit(X @ beta) * expit(-X @ beta))
            ),
            "This uses 1 − μ for the mean. Check the sign in the exponent.": (
                lambda beta, X, y: X.T @ (y - expit(-X @ beta))
            ),
        },
    ),
    "planned_se": Exercise(
        lambda beta, X: se(information(beta, X)),
        DESIGNS,
        {
            "These are the variances. Take square roots.": lambda beta, X: se(information(beta, X)) ** 2,
            "This inverts the diagonal of F. Invert the whole matrix first: the estimates are correlated.": (
                lambda beta, X: information(beta, X).diagonal() ** -0.5
            ),
            "This matches W = D/Σ. In the weights, D is squared.": (
                lambda beta, X: se(information(beta, X, lambda D, Sigma: D / Sigma))
            ),
            "This matches W = Σ, which holds only for the logit link.": (
                lambda beta, X: se(information(beta, X, lambda D, Sigma: Sigma))
            ),
        },
    ),
    "null_deviance": Exercise(
        lambda y: -2 * null_loglik(y),
        [(y,), (y[:3],), (np.repeat([0.0, 1], [9, 2]),)],
        {
            "This is the log-likelihood. For binary data, the deviance is −2 times that.": null_loglik,
            "This takes μ = ½. Estimate the common probability from y.": lambda y: 2 * len(y) * np.log(2),
        },
    ),
    "cloglog_weight": Exercise(
        lambda eta: np.exp(2 * eta) / np.expm1(np.exp(eta)),
        [(-1.3,), (0.4,), (1.1,)],
        {
            "This is D/Σ. In the weight, D is squared.": lambda eta: -np.exp(eta) / np.expm1(-np.exp(eta)),
            "The chain rule is unfinished: h′ has a factor exp(η).": lambda eta: 1 / np.expm1(np.exp(eta)),
        },
    ),
}
