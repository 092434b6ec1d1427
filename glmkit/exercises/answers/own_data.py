"""Chapter 11."""

import numpy as np
from scipy.stats import gamma

from glmkit.exercises.exercise import Exercise

EXERCISES = {
    "percent": Exercise(
        lambda b, change: 100 * np.expm1(b * change),
        [(0.04, 10.0), (-0.2, 3.0), (1.0, 0.5)],
        {
            "This is the new mean as a percentage of the old. The change is wanted.": lambda b, change: (
                100 * np.exp(b * change)
            ),
            "This is the approximation for small effects.": lambda b, change: 100 * b * change,
            "Effects multiply: the change belongs inside the exponential.": lambda b, change: (
                100 * np.expm1(b) * change
            ),
        },
    ),
    "exceedance": Exercise(
        lambda limit, mu, phi: gamma.sf(limit, 1 / phi, scale=phi * mu),
        [(70.0, 40.0, 0.25), (3.0, 5.0, 0.5), (1.0, 0.4, 1.3)],
        {
            "This is the chance of staying below the limit.": lambda limit, mu, phi: gamma.cdf(
                limit, 1 / phi, scale=phi * mu
            ),
            "The shape is 1/φ, not φ.": lambda limit, mu, phi: gamma.sf(limit, phi, scale=mu / phi),
            "The scale is not the mean: the mean is shape times scale.": lambda limit, mu, phi: gamma.sf(
                limit, 1 / phi, scale=mu
            ),
        },
    ),
    "deviance": Exercise(
        lambda y, mu: 2 * (y / mu - 1 - np.log(y / mu)),
        [(1.0, 4.0), (30.0, 22.0), (0.5, 0.1)],
        {
            "This is not zero at μ = y. The saturated model has y/μ = 1.": lambda y, mu: (
                2 * (y / mu - np.log(y / mu))
            ),
            "The logarithm has the wrong sign.": lambda y, mu: 2 * (y / mu - 1 + np.log(y / mu)),
        },
    ),
}
