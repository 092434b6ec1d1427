"""Stored answers from R 4.2, made by tests/r/glm.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import glmkit as gk

CASES = json.loads((Path(__file__).parents[1] / "r" / "glm.json").read_text())
pytestmark = pytest.mark.filterwarnings("error")


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda c: f"{c['data']}-{c['family']}-{c['link']}")


def table(case):
    return pd.read_csv(gk.datasets.path(case["data"]))


def fit_case(case, formula="formula", **options):
    return gk.glm(
        case[formula], table(case), case["family"], case["link"], weights=case["weights"], **options
    )


def agree(got, want, rtol=1e-6):
    np.testing.assert_allclose(np.asarray(got, float), np.asarray(want, float), rtol=rtol, atol=1e-300)


@each(CASES)
@pytest.mark.parametrize("method", ["fisher", "newton"])
def test_estimates_and_diagnostics(case, method):
    fit = fit_case(case, method=method)
    assert fit.converged
    for name, want in case["expect"].items():
        got = getattr(fit, name)
        agree(got[:8] if np.ndim(got) else got, want)


@each(CASES)
def test_residuals_and_predictions(case):
    fit = fit_case(case)
    for kind, want in case["residuals"].items():
        agree(fit.residuals(kind)[:8], want)
    predicted = fit.predict(table(case).loc[fit.fitted.index[:8]], interval=True)
    agree(predicted["fit"], case["predicted"]["fit"])
    agree(predicted["se"], case["predicted"]["se"])


@each(CASES)
@pytest.mark.parametrize("name", ["anova", "drop1"])
def test_deviance_tables(case, name):
    result = getattr(gk, name)(fit_case(case))
    agree(result["deviance"], case[name]["deviance"])
    agree(result["pvalue"][1:], case[name]["pvalue"], rtol=1e-5)


@each([case for case in CASES if case["smaller"]])
def test_tests_and_profile_intervals(case):
    small, large = fit_case(case, "smaller"), fit_case(case)
    agree(gk.lr_test(small, large).statistic, case["tests"]["lr"])
    agree(gk.score_test(small, large).statistic, case["tests"]["score"])
    agree(large.confint(method="profile"), case["profile"], rtol=1e-4)  # R interpolates on a grid


@each(CASES)
def test_statsmodels_agrees_too(case):
    assert gk.compare(fit_case(case)).table["agree"].all()
