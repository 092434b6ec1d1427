"""What has names is matched by name, and what is masked is missing."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import glmkit as gk

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def fit(df):
    return gk.glm("count ~ x + g", df, "poisson")


@pytest.mark.parametrize("role", ["weights", "offset"])
@pytest.mark.parametrize(
    "rows", [lambda d: d.sort_values("x"), lambda d: d[d.t > 9], lambda d: d.iloc[[5, 5, 1, 2, 7]]]
)
def test_a_series_follows_its_row_labels(df, role, rows):
    by_label, by_name = (gk.glm("z ~ x", rows(df), **{role: given}) for given in (df.w, "w"))
    np.testing.assert_allclose(by_label.coef, by_name.coef)


def test_a_series_with_labels_of_its_own_goes_by_position(df):
    data, expected = df.set_axis(df.index + 30), gk.glm("z ~ x", df, weights="w").coef
    np.testing.assert_allclose(gk.glm("z ~ x", data, weights=df.w).coef, expected)
    np.testing.assert_allclose(gk.glm("z ~ x", df, weights=df.set_index(["t", "g"]).w).coef, expected)


def test_labels_that_cannot_be_matched_are_refused(df):
    with pytest.raises(gk.DataError, match="one to one"):
        gk.glm("z ~ x", df[1:31], weights=df.w[11:41])
    with pytest.raises(gk.DataError, match="each of the 20 rows"):
        gk.glm("z ~ x", df[df.g == "b"].reset_index(), weights=df.w)


def test_other_fits_follow_row_labels_too(df):
    shuffled, X = df.sort_values("x"), df[["x", "t"]]
    np.testing.assert_allclose(
        gk.fit_glm(X, shuffled.z, weights=shuffled.w).coef, gk.fit_glm(X, df.z, weights=df.w).coef
    )
    assert gk.random_intercept("z ~ x", df, shuffled.n).loglik == gk.random_intercept("z ~ x", df, "n").loglik
    assert list(gk.censored_exponential(df.z, shuffled.y).event) == list(df.y == 1)


@pytest.mark.parametrize(
    "named",
    [
        dict,
        pd.Series,
        lambda C: pd.DataFrame([C]),
        lambda C: [pd.Series(C)],
        lambda C: [C],
        lambda C: pl.DataFrame([C]),
    ],
)
def test_a_constraint_is_matched_by_name(fit, named):
    test = gk.wald_test(fit, named({"g[T.c]": -1, "x": 2}), 0.3)
    assert test.statistic == pytest.approx(gk.wald_test(fit, [0, 2, 0, -1], 0.3).statistic)
    with pytest.raises(gk.DataError, match="no name 'xx'"):
        gk.wald_test(fit, named({"xx": 1}))


@pytest.mark.parametrize("C", ["g", np.eye(4)[2:], pd.DataFrame(np.eye(4)[2:], ["g[T.b]", "g[T.c]"])])
def test_so_are_its_values(fit, C):
    assert gk.wald_test(fit, C, fit.coef[:1:-1]).statistic == pytest.approx(0, abs=1e-20)


def test_a_start_is_matched_by_name(df, fit):
    assert len(fit.update(start=fit.coef[::-1]).history) == 1
    with pytest.raises(gk.DataError, match="each of these once"):
        fit.update(start={"x": 0})


def test_other_names_go_by_position_unless_a_known_one_is_out_of_place(fit):
    theirs = fit.coef.rename({"Intercept": "const"})
    assert len(fit.update(start=theirs).history) == 1
    assert len(gk.fit_glm(fit.X, fit.y, "poisson", start=theirs).history) == 1
    with pytest.raises(gk.DataError, match="no name 'const'"):
        fit.update(start=theirs[::-1])


@pytest.mark.parametrize(
    "names", [["x", "t"], ["x0", "x1"], [0, 1], pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])]
)
def test_new_rows_for_a_fit_from_arrays_are_matched_by_name(df, names):
    X = df[["x", "t"]].set_axis(names, axis=1)
    fit = gk.fit_glm(X, df.z)
    for new in (X.iloc[[3], ::-1], X.iloc[3, ::-1], X.iloc[3, ::-1].to_dict(), X.to_numpy()[3]):
        assert fit.predict(new).item() == pytest.approx(fit.fitted[3])


def test_one_new_row_in_any_form(df, fit):
    for new in (df.loc[4], {"x": df.x[4], "g": "b"}, {"x": [df.x[4]], "g": "b"}):
        assert fit.predict(new).item() == pytest.approx(fit.fitted[4])


def test_a_masked_value_is_missing(df, fit):
    def masked(column):
        return np.ma.masked_array(column, np.broadcast_to((df.index == 4), column.T.shape).T)

    for role in ("weights", "offset"):
        assert 4 not in gk.glm("z ~ x", df, **{role: masked(df.n)}).fitted.index
    assert gk.glm("z ~ x", {"z": df.z, "x": masked(df.x)}).nobs == 59
    given = {"X": fit.X, "y": fit.y, "weights": df.w.to_numpy(), "offset": df.w.to_numpy()}
    for role, values in given.items():
        with pytest.raises(gk.DataError, match=f"'{role}' .* row 4.* masked"):
            gk.fit_glm(**given | {role: masked(values)})
    assert np.flatnonzero(gk.fit_glm(fit.X, fit.y).predict(masked(fit.X)).isna()).tolist() == [4]
    with pytest.raises(gk.DataError, match="missing at position 4"):
        gk.censored_exponential(masked(df.z), df.y)
