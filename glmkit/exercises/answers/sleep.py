"""Chapter 9."""

import numpy as np
from scipy.stats import chi2

from glmkit.exercises.exercise import Exercise

EXERCISES = {
    "covariance": Exercise(
        lambda tau, sigma, n: tau**2 + sigma**2 * np.eye(n),
        [(2.0, 3.0, 2), (0.5, 1.5, 4), (37.0, 31.0, 3)],
        {
            "This has τ where V needs the variance τ².": lambda tau, sigma, n: tau + sigma**2 * np.eye(n),
            "This uses the standard deviations. V holds variances.": lambda tau, sigma, n: (
                tau + sigma * np.eye(n)
            ),
            "This makes the measurements independent. They share τ².": lambda tau, sigma, n: (
                (tau**2 + sigma**2) * np.eye(n)
            ),
        },
    ),
    "predict": Exercise(
        lambda r, tau2, sigma2: r.sum() / (len(r) + sigma2 / tau2),
        [(np.array([30.0, 50, 10]), 1400.0, 960.0), (np.array([-2.0]), 1.0, 4.0), (np.arange(6.0), 0.3, 2.0)],
        {
            "This is the person's own mean, with no shrinkage.": lambda r, tau2, sigma2: r.mean(),
            "This shrinks as if there were one measurement. A mean of n has the noise σ²/n.": (
                lambda r, tau2, sigma2: tau2 / (tau2 + sigma2) * r.mean()
            ),
        },
    ),
    "pvalue": Exercise(
        lambda mixed, ordinary: chi2.sf(2 * (mixed - ordinary), 1) / 2,
        [(-100.0, -101.5), (-20.0, -20.2), (3.0, -1.0)],
        {
            "This is the plain χ² p-value, which ignores the boundary.": lambda mixed, ordinary: chi2.sf(
                2 * (mixed - ordinary), 1
            ),
            "The statistic is twice the difference in ℓ.": lambda mixed, ordinary: (
                chi2.sf(mixed - ordinary, 1) / 2
            ),
        },
    ),
    "grand_mean": Exercise(
        lambda tau, sigma, m, n: tau**2 / m + sigma**2 / (m * n),
        [(37.0, 31.0, 18.0, 10.0), (1.0, 2.0, 5.0, 3.0), (0.2, 1.0, 40.0, 2.0)],
        {
            "This treats all mn rows as independent. There are only m intercepts.": lambda tau, sigma, m, n: (
                (tau**2 + sigma**2) / (m * n)
            ),
            "This is the variance of one person's mean. Average m of them.": lambda tau, sigma, m, n: (
                tau**2 + sigma**2 / n
            ),
        },
    ),
}
