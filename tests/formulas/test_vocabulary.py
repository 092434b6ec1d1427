"""Each function of a formula gives R's columns, as stored by tests/r/formulas.R, or refuses its arguments."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import glmkit as gk
from glmkit.formulas.vocabulary import FUNCTIONS

pytestmark = pytest.mark.filterwarnings("error", "ignore:bs goes on beyond")
R = json.loads((Path(__file__).parents[1] / "r" / "formulas.json").read_text(encoding="utf-8"))
DATA, NEW = pd.DataFrame(R["data"]), pd.DataFrame(R["new"])


@pytest.mark.parametrize("terms", R["answers"])
def test_rows_columns_and_predictions_are_rs(terms):
    fit, answer = gk.glm(f"y ~ {terms}", DATA), R["answers"][terms]
    assert list(fit.fitted.index) == answer["rows"]
    order = np.lexsort(np.round(fit.X, 6)), np.lexsort(np.round(answer["X"], 6))  # interactions' may differ
    np.testing.assert_allclose(fit.X[:, order[0]], np.array(answer["X"])[:, order[1]], atol=1e-9)
    if "predicted" in answer:
        np.testing.assert_allclose(fit.predict(NEW), np.array(answer["predicted"], float), rtol=1e-7)
    if answer.get("levels"):
        levels = [level.replace(" ", "") for level in answer["levels"]]
        assert list(fit.coef.index[1:]) == [f"{terms}[T.{level}]" for level in levels[1:]]


@pytest.mark.parametrize("terms", R["answers"])
def test_a_single_new_row_is_coded_as_it_was_in_the_fit(terms):
    fit = gk.glm(f"y ~ {terms}", DATA)
    assert fit.predict(DATA.loc[8]).item() == pytest.approx(fit.fitted[8])


def test_every_function_that_r_has_is_compared():
    called = set(re.findall(r"([\w.]+)\(", " ".join(R["answers"])))
    assert set(FUNCTIONS) - called == {"offset", "as.factor", "Sum", "Treatment", "center", "cr"}


@pytest.mark.parametrize(
    "terms, message",
    [
        ("sqrt(x, z)", r"sqrt takes \(x\)"),
        ("I(x - mean(x, 0.1))", "mean takes"),
        ("I(x - mean(x, trim=0.1))", "trim"),
        ("I(z - mean(z, na.rm=FALSE))", "na.rm=FALSE"),
        ("qlogis(x / 10, 1, 2)", "qlogis takes"),
        ("offset(x, z)", "takes"),
        ("offset(cbind(x, n))", "one column"),
        ("poly(x, n)", "whole number"),
        ("poly(x, 1.5)", "whole number"),
        ("poly(x, n, degree=2)", "poly takes"),
        ("poly(x, 2, 3)", "TRUE or FALSE"),
        ("scale(x, n)", "TRUE, FALSE or a number"),
        ("ns(x, knots=c(2, 50))", "inside"),
        ("ns(n, 8)", "inside"),
        ("ns(x, c(2, 5))", "whole number"),
        ("bs(x, 2)", "from 3"),
        ("cut(x, c(1, 5, 9))", "include.lowest"),
        ("cut(x, c(0, 5, 5, 9))", "different"),
        ("cut(x, 3, c('a', 'b'))", "2 labels"),
        ("factor(n, labels=c('a', 'b', 'c'))", "labels"),
        ("factor(g, ordered=TRUE)", "ordered"),
        ("factor(g, 'a')", "second argument"),
        ("C(g, contr.treatment(2))", "how many levels"),
        ("C(g, contr.treatment(3, base=4))", "position"),
        ("C(g, contr.sum(3, contrasts=FALSE))", "does not take"),
        ("C(g, Treatment('q'))", "no level 'q'"),
        ("ifelse(g, x, 0)", "TRUE or FALSE"),
        ("I(g & x > 1)", "TRUE or FALSE"),
        ("I(g * 2)", "has text"),
        ("I(g > 2)", "as.numeric"),
        ("I(factor(g) > 'a')", "no order"),
        ("I(1 < x < 5)", "one comparison"),
        ("I(x * n %in% c(4, 6))", "brackets"),
        ("d$x", r"\$"),
    ],
)
def test_what_is_not_done_as_in_r_is_refused(terms, message):
    with pytest.raises(gk.DataError, match=message):
        gk.glm(f"y ~ {terms}", DATA)


@pytest.mark.parametrize(
    "theirs, ours",
    [
        ("C(g, Treatment('b'))", "relevel(g, 'b')"),
        ("C(g, contr.treatment('b'))", "relevel(g, 'b')"),
        ("C(n, contr.treatment(6))", "relevel(n, 6)"),
        ("C(n, contr.treatment(base=6))", "relevel(n, 6)"),
        ("C(g, Sum)", "C(g, contr.sum)"),
        ("center(z)", "scale(z, scale=FALSE)"),
        ("bs(x, df=4, lower_bound=-1, upper_bound=10)", "bs(x, 4, Boundary.knots=c(-1, 10))"),
        ("bs(x, df=5, include_intercept=True)", "bs(x, 4)"),
        ("round(x, decimals=1)", "round(x, 1)"),
    ],
)
def test_formulaics_and_numpys_arguments_work_too(theirs, ours):
    np.testing.assert_allclose(gk.glm(f"y ~ {theirs}", DATA).X, gk.glm(f"y ~ {ours}", DATA).X)


def test_b_splines_warn_beyond_the_data():
    with pytest.warns(UserWarning, match="beyond 0.15 to 9"):
        gk.glm("y ~ bs(x, 4)", DATA).predict(NEW)


def test_the_callers_own_names_win_where_r_would_let_them():
    T, c, ns, knots = 10, 2, 3, np.array([2.0, 5.0])  # noqa: F841

    def cut(x):  # noqa: F841
        return x > 4

    fit = gk.glm("y ~ I(x / T - c + ns) + cut(x) + poly(n, 2, raw=T)", DATA)
    np.testing.assert_allclose(fit.X, gk.glm("y ~ I(x / 10 + 1) + I(x > 4) + n + I(n^2)", DATA).X)
    np.testing.assert_allclose(
        gk.glm("y ~ ns(x, knots=knots)", DATA).X, R["answers"]["ns(x, knots=c(5, 2))"]["X"]
    )
