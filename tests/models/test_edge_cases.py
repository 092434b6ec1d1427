"""Cases in which a plausible implementation gives a wrong number and says nothing."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import glmkit as gk

pytestmark = pytest.mark.filterwarnings("error")


def quiet_glm(*args):
    with pytest.warns(gk.SeparationWarning):
        return gk.glm(*args)


@pytest.mark.parametrize(
    "idiom, plain",
    [
        ("0 + I(t > 9)", "0 + late"),
        ("x:I(t > 9)", "x:late"),
        ("I(factor(n) == 6 | t > 9)", "I(n == 6 | t > 9)"),
        ("I(factor(n) %in% c(6, 7))", "I(n %in% c(6, 7))"),
        ("as.numeric(factor(g))", "position"),
        ("factor(y, c(1, 0))", "I(y == 0)"),
        ("poly(x, 2, raw=T)", "x + I(x^2)"),
    ],
)
def test_r_idioms(df, idiom, plain):
    df = df.assign(late=np.where(df.t > 9, "yes", "no"), position=np.tile([1, 2, 3], 20))
    np.testing.assert_allclose(gk.glm(f"z ~ {idiom}", df).coef, gk.glm(f"z ~ {plain}", df).coef)


def test_a_natural_spline_leaves_room_for_the_intercept(df):
    fit = gk.glm("z ~ cr(x, df=4)", df)
    np.testing.assert_allclose(fit.predict(df[:2]), fit.fitted[:2])


@pytest.mark.parametrize("outlier", [1e3, 1e5, 1e6])
def test_a_profile_is_not_fooled_by_an_extreme_covariate(outlier):
    x, sign = np.append(np.arange(1, 10), outlier), np.array([-1, -1, 1, -1, 1, -1, 1, 1, -1, 1])
    fit = gk.glm("y ~ x", {"x": x, "y": sign > 0}, "binomial")
    for slope in fit.confint(method="profile").loc["x"]:
        held = optimize.minimize_scalar(lambda a, b=slope: 2 * np.logaddexp(0, -sign * (a + b * x)).sum())
        assert held.fun - fit.deviance == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


@pytest.mark.parametrize("trials", [1e2, 1e7, 1e10])
def test_it_does_not_matter_which_outcome_is_called_success(trials):
    data = pd.DataFrame({"k": [1, 3, 0, 0, 9, 12], "n": trials, "g": list("aabbcc")})
    rare, common = (quiet_glm(f"cbind({pair}) ~ g", data, "binomial") for pair in ("k, n - k", "n - k, k"))
    rest = gk.glm("cbind(k, n - k) ~ g", data[data.g != "b"], "binomial")
    assert [rare.deviance, common.deviance] == pytest.approx([rest.deviance] * 2, rel=1e-4)
    assert [rare.coef.iloc[2], -common.coef.iloc[2]] == pytest.approx([rest.coef.iloc[1]] * 2, rel=1e-5)


def test_huge_counts_do_not_blunt_the_fit_to_small_ones():
    fit = quiet_glm("k ~ g", {"k": [1e12, 1e12, 0, 0, 3, 1], "g": list("aabbcc")}, "poisson")
    assert fit.deviance == pytest.approx(gk.glm("k ~ 1", {"k": [3, 1]}, "poisson").deviance, abs=2e-3)


def test_a_gaussian_group_of_zeros_has_no_finite_log_mean(df):
    assert not quiet_glm("z ~ g", df.assign(z=df.z * (df.g != "c")), "gaussian", "log").converged


@pytest.mark.parametrize("family", ["gaussian", "gamma"])
def test_rounding_error_is_not_evidence(df, family):
    fit = gk.glm("z ~ t", df.assign(z=0.7), family)
    assert fit.dispersion == 0 and np.isnan(fit.aic) and "The fit is perfect" in fit.summary()
    with pytest.raises(gk.DataError, match="perfect"):
        gk.wald_test(fit, "t")


def test_an_interval_across_the_inverse_links_pole_is_open(df):
    fit = gk.glm("z ~ x", df, "gaussian", "inverse")
    near_pole = -0.98 * fit.coef["Intercept"] / fit.coef["x"]
    mean, _, lower, upper = fit.predict({"x": [near_pole]}, interval=True).iloc[0]
    assert 0 < lower < mean < upper == np.inf


def test_weighted_rates_get_the_offset_models_estimates_but_no_aic(df):
    rates, counts = (
        gk.glm("k/n ~ x", df, "poisson", weights="n"),
        gk.glm("k ~ x + offset(log(n))", df, "poisson"),
    )
    np.testing.assert_allclose(rates.vcov, counts.vcov)
    assert np.isnan(rates.aic)


def test_arrays_are_not_matched_wrongly_in_silence(df):
    X = df[["x"]].assign(one=1)
    with pytest.raises(gk.DataError, match="missing at position 3"):
        gk.fit_glm(X, df.y.map({0: "no", 1: "yes"}).mask(df.index == 3), "binomial")
    with pytest.raises(gk.DataError, match="row labels"):
        gk.fit_glm(X, df.k, "poisson", offset=df.w.set_axis(df.index + 1))
    fit = gk.fit_glm(X, df.k.astype(object), "poisson")
    np.testing.assert_allclose(fit.predict(X[["one", "x"]]), fit.fitted)
    with pytest.raises(gk.DataError, match="no column 'x'"):
        fit.predict(X.rename(columns={"x": "xx"}))


def test_compare_says_when_statsmodels_is_at_fault(df):
    with warnings.catch_warnings(action="ignore"), pytest.raises(AssertionError, match="missed the maximum"):
        gk.compare(gk.glm("count ~ t + I(t^2) + I(t^3)", df.assign(t=df.t + 2000), "poisson"))
