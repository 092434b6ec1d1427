"""Chapter 8."""

import numpy as np
from scipy.stats import poisson

from glmkit.exercises.exercise import Exercise
from glmkit.maths.links import Array

y, died = np.array([3.0, 8, 1, 12, 6]), np.array([True, False, True, False, True])
SAMPLES = [(y, died), (y[1:], died[1:]), (10 * y, ~died)]


def median_and_se(y: Array, deaths: int, behind_se: int) -> tuple[float, float]:
    median = np.log(2) * y.sum() / deaths
    return median, median / np.sqrt(behind_se)


def responsibility(y: Array, pi: float, mu1: float, mu2: float) -> Array:
    return 1 / (1 + (1 - pi) / pi * poisson.pmf(y, mu2) / poisson.pmf(y, mu1))


EXERCISES = {
    "rate_step": Exercise(
        lambda rate, y, died: len(y) / (y.sum() + np.sum(~died) / rate),
        [(rate, *sample) for rate, sample in zip((0.2, 1.5, 0.01), SAMPLES, strict=True)],
        {
            "This adds the rate to the censored times. The mean time to come is one over the rate.": (
                lambda rate, y, died: len(y) / (y.sum() + np.sum(~died) * rate)
            ),
            "This is the new mean. Return the rate.": lambda rate, y, died: (
                (y.sum() + np.sum(~died) / rate) / len(y)
            ),
            "This is where EM ends. One step from the current rate is wanted.": lambda rate, y, died: (
                died.sum() / y.sum()
            ),
        },
    ),
    "median": Exercise(
        lambda y, died: median_and_se(y, died.sum(), died.sum()),
        SAMPLES,
        {
            "The median is right, but precision depends on the deaths, not the patients.": (
                lambda y, died: median_and_se(y, died.sum(), len(y))
            ),
            "This treats the censored times as deaths.": lambda y, died: median_and_se(y, len(y), len(y)),
        },
    ),
    "mixture": Exercise(
        responsibility,
        [(y, 0.3, 2.0, 7.0), (y - 1, 0.8, 5.0, 1.0), (y[:2], 0.1, 4.0, 6.0)],
        {
            "This leaves out the prior probabilities π and 1 − π.": lambda y, pi, mu1, mu2: responsibility(
                y, 0.5, mu1, mu2
            ),
            "This is the probability of the second component.": lambda *case: 1 - responsibility(*case),
        },
    ),
    "left_censored": Exercise(
        lambda c, lam: lam - c / np.expm1(c / lam),
        [(1.0, 2.0), (30.0, 130.0), (5.0, 0.9)],
        {
            "This is the integral up to c. Divide by P(T < c).": lambda c, lam: (
                lam - (c + lam) * np.exp(-c / lam)
            ),
            "The density falls, so early deaths are likelier, and the mean is below c/2.": lambda c, lam: (
                c / 2
            ),
        },
    ),
}
