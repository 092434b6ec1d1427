"""Maximising a likelihood, and finding out why when there is no ordinary maximum."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glmkit.errors import ConvergenceWarning
from glmkit.fitting.boundary import approach_boundary, boundary_rows, edge_rows
from glmkit.fitting.separation import Separation, find_separation
from glmkit.fitting.start import has_boundary, starting_values
from glmkit.maths.likelihood import Likelihood
from glmkit.maths.links import Array
from glmkit.maths.optimisers import minorise_maximise, newton_raphson
from glmkit.maths.scoring import MAX_ITER, TOLERANCE, Ascent, fisher_scoring

Optimiser = Callable[[Likelihood, Array, int, float], Ascent]
METHODS: dict[str, Optimiser] = {"fisher": fisher_scoring, "newton": newton_raphson, "mm": minorise_maximise}
SUPREMUM = 1e-12  # the tolerance when the maximum is at infinity: ℓ has settled, and F is not yet singular


class Estimate(NamedTuple):
    ascent: Ascent
    separation: Separation | None
    on_boundary: int  # how many fitted means are at a limit of their range


def estimate(model: Likelihood, beta: Array, method: str, max_iter: int) -> Estimate:
    climb = METHODS[method]
    ascent = climb(model, beta, max_iter, TOLERANCE)
    if separation := find_separation(model, ascent.beta, bool(ascent.converged)):
        ascent = climb(model, beta, max_iter, _supremum_tolerance(model))
    if not has_boundary(model):
        return Estimate(ascent, separation, 0)
    if max_iter >= MAX_ITER and _may_be_jammed(model, ascent):
        ascent = approach_boundary(model, beta)
        if not boundary_rows(model, ascent.beta).any():
            ascent = newton_raphson(model, ascent.beta, max_iter, TOLERANCE)
    return Estimate(ascent, separation, int(boundary_rows(model, ascent.beta).sum()))


class Lowest(NamedTuple):
    deviance: float  # only an upper bound, unless `settled`
    beta: Array | None
    settled: bool


def lowest_deviance(model: Likelihood, guess: Array | None = None) -> Lowest:
    """The deviance of a model nested in a fitted one, even if it is reached only in the limit."""
    max_iter = 25 if edge_rows(model).any() else MAX_ITER  # against a boundary, more steps only crawl
    best = Lowest(np.inf, None, True)  # if there is no valid β at all
    for beta in (guess, None) if guess is not None else (None,):
        beta = starting_values(model) if beta is None else beta
        if beta is None or not np.isfinite(model.evaluate(beta)[0]):
            continue
        ascent = newton_raphson(model, beta, max_iter, _supremum_tolerance(model) / 100)
        if jammed := _may_be_jammed(model, ascent):
            ascent = approach_boundary(model, beta)
        level = len(ascent.history) > 5 and ascent.history[-1][1] - ascent.history[-3][1] < 1e-9
        found = Lowest(model.deviance(ascent.beta), ascent.beta, bool(jammed or ascent.converged or level))
        best = found if found.deviance <= best.deviance else best
        if found.settled:
            break
    return best


def nested_deviance(model: Likelihood) -> float:
    lowest = lowest_deviance(model)
    if not lowest.settled:
        message = "The fit of a smaller model did not converge, so its deviance may be too large."
        warnings.warn(ConvergenceWarning(message), stacklevel=2)
    return lowest.deviance


def _supremum_tolerance(model: Likelihood) -> float:
    """With φ fixed, deviances have a scale of their own, and must settle however large the counts are."""
    return (
        max(SUPREMUM * min(1, 1e4 / model.size), 100 * TOLERANCE)
        if model.family.fixed_dispersion
        else SUPREMUM
    )


def _may_be_jammed(model: Likelihood, ascent: Ascent) -> bool:
    return bool((boundary_rows(model, ascent.beta) if ascent.converged else edge_rows(model)).any())
