import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from glmkit.errors import ConvergenceWarning, DataError
from glmkit.files.datasets import load
from glmkit.models.censored import censored_exponential

pytestmark = pytest.mark.filterwarnings("error")

SURVREG = json.loads((Path(__file__).parents[1] / "r" / "mixed.json").read_text())["censored"]


def test_the_veterans_agree_with_survreg():
    veteran = load("veteran")
    fit = censored_exponential(veteran["time"], veteran["status"])
    assert fit.converged
    got = {"log_mean": np.log(fit.mean), "se_log_mean": fit.se / fit.mean, "loglik": fit.loglik}
    assert got == pytest.approx(SURVREG, rel=1e-9)
    assert fit.history["mean"].iloc[0] == pytest.approx(veteran["time"].mean())
    assert fit.history.iloc[-1].tolist() == [fit.mean, fit.loglik]
    assert "137 subjects, 128 events" in repr(fit) and "130.18" in fit._repr_html_()


@pytest.mark.parametrize("event", [[1, 0, 1], [True, False, True], pd.array([True, False, True], "boolean")])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_units_and_codings(event, unit):
    fit = censored_exponential(np.array([0, 3, 5]) * unit, event)
    assert (fit.mean / unit, fit.se / unit) == pytest.approx((4, 4 / np.sqrt(2)), rel=1e-9)


def test_heavy_censoring_is_accurate_or_warns():
    time, event = np.ones(10_000), np.arange(10_000) == 0
    with pytest.warns(ConvergenceWarning, match="9,999 of 10,000 times censored"):
        slow = censored_exponential(time, event)
    assert not slow.converged and "did not converge" in repr(slow)
    fit = censored_exponential(time, event, max_iter=300_000)
    assert (fit.mean, fit.se) == pytest.approx((10_000, 10_000), rel=1e-9)


def test_the_fit_keeps_its_own_read_only_data():
    time = np.array([1.0, 2.0])
    fit = censored_exponential(time, [1, 0])
    time[0] = 9
    assert fit.time.tolist() == [1, 2] and fit.event.tolist() == [True, False]
    assert not fit.time.flags.writeable and not fit.event.flags.writeable


@pytest.mark.parametrize(
    "time, event, message",
    [
        ([1, 2], [0, 0], "no events"),
        ([], [], "no events"),
        ([1, -2], [1, 1], "time is -2 at position 1"),
        ([1, np.inf], [1, 0], "time is inf at position 1"),
        ([1, np.nan], [1, 1], "time is missing at position 1"),
        ([1, 2], pd.array([pd.NA, True]), "event is missing at position 0"),
        ([1, 2], [1, 2], "event is 2 at position 1"),
        ([1, 2], ["dead", "alive"], "'event' must be numeric"),
        (pd.to_timedelta([1, 2], "D"), [1, 1], "durations"),
        ([1, 2, 3], [1, 1], "same length, not 3 and 2"),
        ([0, 0], [1, 1], "total time is 0"),
        ([1e308, 1e308], [1, 1], "total time is inf"),
        ("time", "status", "one column"),
        (pd.Series([1, 2]), pd.Series([1, 0], index=[1, 1]), "cannot be matched"),
    ],
)
def test_refusals(time, event, message):
    with pytest.raises(DataError, match=message):
        censored_exponential(time, event)
