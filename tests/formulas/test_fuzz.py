"""Any formula gives a design or a DataError, and what it gave in the fit it gives again for the same rows."""

import warnings

import numpy as np
import pandas as pd
from hypothesis import event, given
from hypothesis import strategies as st

import glmkit as gk
from glmkit.formulas.design import build_design
from glmkit.formulas.revising import revise
from glmkit.formulas.vocabulary import FUNCTIONS
from tests.properties import seeded

DATA = pd.DataFrame(
    {
        "y": np.arange(12.0) % 5,
        "x": np.linspace(0.5, 6, 12),
        "z": [1, 4, np.nan, 2, 8, 5, 7, 1, 3, 9, 6, 2],
        "g": ["a", "b", "c", None, "b", "a"] * 2,
        "f": pd.Categorical([4, 6, 8] * 4, ordered=True),
        "ok": [True, False, False, True] * 3,
        "day": pd.date_range("2021-03-01", periods=12),
    }
)
ATOMS = [*DATA, "0", "1", "2", "3", "0.5", "'a'", "TRUE", "Inf", "c(1, 3)", "contr.sum", "`x`"]
SIGNS = ["+", "-", "*", "/", "^", ":", "%in%", "==", ">", "&", "|"]
SCRAPS = [
    *ATOMS,
    *SIGNS,
    *FUNCTIONS,
    *"()[]{}~.,=!`'\"\\$#@;\n\0é",
    "9999",
    "1e400",
    "lambda",
    "if",
    "x.",
    "**",
]

expressions = st.recursive(
    st.sampled_from(list(DATA)) | st.sampled_from(ATOMS),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(SIGNS), inner)
        | st.builds(
            "{}({})".format, st.sampled_from(list(FUNCTIONS)), st.lists(inner, max_size=3).map(", ".join)
        )
    ),
    max_leaves=5,
)
soups = st.lists(st.sampled_from(SCRAPS) | st.just(" ") | st.characters(), max_size=10).map("".join)


def try_formula(formula):
    with warnings.catch_warnings(action="ignore"):
        try:
            design = build_design(formula, DATA, {})
        except gk.DataError:
            return event("refused")
        assert np.isfinite(design.X).all() and design.X.shape == (len(design.y), len(design.names))
        X, offset, _ = design.for_new_rows(DATA.loc[design.index[-2:]], None)
    np.testing.assert_allclose(X, design.X[-2:], atol=1e-9)
    np.testing.assert_allclose(offset, design.offset[-2:])


@seeded(400)
@given(st.sampled_from(["y ~ {}", "y ~ I({})", "{} ~ x"]), expressions)
def test_well_formed_nonsense(template, expression):
    try_formula(template.format(expression))


@seeded(400)
@given(st.sampled_from(["{}", "y ~ {}", "y ~ x {}", "y ~ I(x {})", "{} ~ x"]), soups)
def test_scraps_of_a_formula(template, soup):
    try_formula(template.format(soup))


@seeded(100)
@given(st.sampled_from(["{}", ". ~ . {}"]), soups)
def test_scraps_of_an_update(template, soup):
    try:
        formula = revise(build_design("y ~ x * g + offset(z)", DATA, {}).coding.parsed, template.format(soup))
    except gk.DataError:
        return
    assert "~" in formula
    try_formula(formula)
