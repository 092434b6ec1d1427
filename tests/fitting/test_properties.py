"""For any simulated data: the two scoring loops agree, and a fit ignores what is irrelevant."""

import warnings
from dataclasses import replace

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

import glmkit as gk
from glmkit.fitting.stacked import stacked_scoring
from glmkit.maths.families import FAMILIES
from glmkit.maths.likelihood import BLOCK, Likelihood
from glmkit.maths.links import LINKS
from glmkit.maths.scoring import fisher_scoring
from tests.properties import seeded

BINOMIAL = [("binomial", link) for link in ("logit", "probit", "cloglog", "cauchit")]
OTHERS = [
    ("poisson", "log"),
    ("poisson", "sqrt"),
    ("gamma", "log"),
    ("gamma", "inverse"),
    ("gaussian", "log"),
]


@st.composite
def models(draw, kinds=BINOMIAL + OTHERS):
    """Means between about 0.3 and 0.6, which every family can have."""
    family, link = draw(st.sampled_from(kinds))
    family, link, rng = FAMILIES[family], LINKS[link], np.random.default_rng(draw(st.integers(0, 2**32)))
    n, p = draw(st.integers(12, 60) | st.just(BLOCK + 9)), draw(st.integers(1, 4))
    X, w = np.column_stack([np.ones(n), rng.random((n, p - 1))]), rng.integers(8, 20, n).astype(float)
    low, high = link.g(np.array([0.3, 0.6]))
    beta, offset = np.append(low, np.full(p - 1, (high - low) / p)), rng.normal(0, 0.01, n)
    y = family.draw(rng, link.h(X @ beta + offset), w, 0.1)
    return Likelihood(X, y, w, offset, family, link, w.sum()), beta, rng


def fit_of(model, rows=slice(None), **changes):
    model = replace(
        model, **({name: getattr(model, name)[rows] for name in ("X", "y", "w", "offset")} | changes)
    )
    with warnings.catch_warnings(action="ignore"):
        return gk.fit_glm(model.X, model.y, model.family, model.link, weights=model.w, offset=model.offset)


def assert_same(fit, other, units=1):
    assume(fit.converged)
    assert other.converged
    np.testing.assert_allclose((other.coef * units - fit.coef) / fit.se, 0, atol=1e-6)
    unscaled = [one.se / one.dispersion**0.5 for one in (fit, other)]
    np.testing.assert_allclose(unscaled[1] * units, unscaled[0], rtol=1e-7)


@seeded(120)
@given(models(), st.integers(1, 6), st.sampled_from([0, 1, 2, 3, 200]), st.sampled_from([0, 0.2, 2]))
@np.errstate(all="ignore")
def test_a_stack_takes_the_plain_loops_steps(drawn, sets, max_iter, wildness):
    model, beta, rng = drawn
    ys = np.array([rng.permutation(model.y) for _ in range(sets)])
    starts = beta + rng.normal(0, wildness, (sets, len(beta)))
    starts[~np.isfinite(replace(model, y=ys).evaluate(starts)[0])] = beta
    together, converged = stacked_scoring(replace(model, y=ys), starts, max_iter, 1e-16)
    alone = [fisher_scoring(replace(model, y=y), b, max_iter, 1e-16) for y, b in zip(ys, starts, strict=True)]
    assume(all(np.linalg.cond(model.evaluate(b)[2]) < 1e8 for one in alone for b, _ in one.history))
    assert list(converged) == [one.converged for one in alone]
    np.testing.assert_allclose(together, [one.beta for one in alone], rtol=1e-6, atol=1e-7)


def test_one_singular_data_set_does_not_stop_the_stack():
    X, y = np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([[1.0, 2, 5]] * 2)
    model = Likelihood(X, y, np.ones(3), np.zeros(3), FAMILIES["poisson"], LINKS["log"], 8)
    beta, converged = stacked_scoring(model, np.array([[-900.0, 0], [0, 0]]), 50, 1e-22)
    assert list(converged) == [False, True]
    np.testing.assert_allclose(beta[1], gk.fit_glm(X, y[1], "poisson").coef)


@seeded(50)
@given(models())
def test_row_order(drawn):
    model, _, rng = drawn
    assert_same(fit_of(model), fit_of(model, rng.permutation(len(model.y))))


@seeded(50)
@given(models(), st.lists(st.floats(-12, 12), min_size=4, max_size=4))
def test_units_of_the_columns(drawn, powers):
    model, beta, _ = drawn
    units = 10.0 ** np.array(powers[: len(beta)])
    assert_same(fit_of(model), fit_of(model, X=model.X * units), units)


@seeded(50)
@given(models())
def test_weights_against_repeats(drawn):
    model, _, rng = drawn
    times = rng.integers(1, 4, len(model.y))
    weighted, repeated = (
        fit_of(model, w=model.w * times),
        fit_of(model, np.repeat(np.arange(len(times)), times)),
    )
    assert_same(weighted, repeated)
    np.testing.assert_allclose(repeated.deviance, weighted.deviance)


@seeded(40)
@given(models(BINOMIAL))
def test_grouped_against_ungrouped(drawn):
    model, _, _ = drawn
    rows = np.repeat(np.arange(len(model.y)), model.w.astype(int))
    y = np.concatenate([np.arange(n) < round(n * p) for n, p in zip(model.w, model.y, strict=True)])
    assert_same(fit_of(model), fit_of(model, rows, y=y, w=np.ones(len(y))))
