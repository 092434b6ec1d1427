"""Chapter 0."""

import numpy as np
from scipy.special import expit

from glmkit.exercises.exercise import Exercise

EXERCISES = {
    "logistic": Exercise(
        lambda eta: expit(eta),
        [(np.array([-2.0, 0.0, 1.0]),), (np.array([0.3, 4.0]),), (np.array([-7.5]),)],
        {
            "This is the odds, μ/(1 − μ), which can exceed 1. Go on and solve for μ.": np.exp,
            "This is 1 − μ: it falls as η rises. Check the sign in the exponent.": lambda eta: expit(-eta),
        },
    ),
    "link_slope": Exercise(
        lambda mu: 1 / (mu * (1 - mu)),
        [(0.1,), (0.45,), (0.8,)],
        {
            "The derivative of log(1 − μ) brings a minus sign of its own.": lambda mu: 1 / mu - 1 / (1 - mu),
            "This is one over the odds: the chain rule needs their derivative too.": lambda mu: (1 - mu) / mu,
        },
    ),
}
