"""Chapter 7."""

import numpy as np
from scipy.special import expit

from glmkit.exercises.exercise import Exercise
from glmkit.maths.likelihood import cross
from glmkit.maths.links import Array

X = np.column_stack([np.ones(5), [-1.2, -0.3, 0.4, 1.0, 2.1]])
y, n = np.array([0.0, 1, 0, 1, 1]), np.array([4, 9, 3, 12, 6])
BETAS = [np.array([0.5, -1.0]), np.array([-0.2, 0.8]), np.zeros(2)]


def ridge_step(beta: Array, X: Array, y: Array, in_gradient: float, in_curvature: float) -> Array:
    mu = expit(X @ beta)
    H = cross(X, mu * (1 - mu)) + in_curvature * np.eye(len(beta))
    return beta + np.linalg.solve(H, (y - mu) @ X - in_gradient * beta)


def grouped_step(beta: Array, X: Array, y: Array, n: Array, W: Array) -> Array:
    return beta + np.linalg.solve(cross(X, W), (y - n * expit(X @ beta)) @ X)


EXERCISES = {
    "working": Exercise(
        lambda y, eta: (eta + y * np.exp(-eta) - 1, np.exp(eta)),
        [(n, X[:, 1]), (y, X[:, 1] + 1), (n[:2], np.array([2.0, 1.0]))],
        {
            "The residual must be divided by D, to put it on the scale of η.": lambda y, eta: (
                eta + y - np.exp(eta),
                np.exp(eta),
            ),
            "This is the working residual. Add η to it.": lambda y, eta: (y * np.exp(-eta) - 1, np.exp(eta)),
            "z is right, but these are its variances. W is their inverse.": lambda y, eta: (
                eta + y * np.exp(-eta) - 1,
                np.exp(-eta),
            ),
        },
    ),
    "ridge": Exercise(
        lambda beta, X, y, lam: ridge_step(beta, X, y, lam, lam),
        [(beta, X, y, lam) for beta, lam in zip(BETAS, (0.5, 2.0, 1.0), strict=True)],
        {
            "The penalty is in the curvature but not in the gradient.": lambda beta, X, y, lam: ridge_step(
                beta, X, y, 0, lam
            ),
            "The penalty is in the gradient but not in the curvature.": lambda beta, X, y, lam: ridge_step(
                beta, X, y, lam, 0
            ),
            "This steps downhill. H is minus the Hessian, so the step is added.": (
                lambda beta, X, y, lam: 2 * beta - ridge_step(beta, X, y, lam, lam)
            ),
        },
    ),
    "grouped_mm": Exercise(
        lambda beta, X, y, n: grouped_step(beta, X, y, n, n / 4),
        [(beta, X, n // 3 + y, n) for beta in BETAS],
        {
            "This is the bound for single trials. It needs the group sizes.": (
                lambda beta, X, y, n: grouped_step(beta, X, y, n, np.full(len(n), 0.25))
            ),
            "This is Newton's step. MM's matrix does not depend on β.": (
                lambda beta, X, y, n: grouped_step(beta, X, y, n, n * expit(X @ beta) * expit(-X @ beta))
            ),
        },
    ),
    "identity_weight": Exercise(
        lambda y, eta: y / eta**2,
        [(3.0, 2.0), (1.0, 0.4), (7.0, 9.0)],
        {
            "This is the expected weight. The observed one still has y in it.": lambda y, eta: 1 / eta,
            "This is the first derivative. Differentiate once more.": lambda y, eta: y / eta - 1,
        },
    ),
}
