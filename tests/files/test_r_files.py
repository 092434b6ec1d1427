import bz2
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from glmkit.errors import DataError
from glmkit.files import limits
from glmkit.files.tables import read_table
from glmkit.files.unpacking import unpack

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize(
    ("file", "table"), [("trial.rds", None), ("tibble.rds", None), ("two.RData", "trial")]
)
def test_a_data_frame_saved_by_r(file, table):
    frame = read_table(FIXTURES / file, table=table)
    assert frame.pop("seen").tolist() == [pd.Timestamp("2024-03-01"), pd.NaT, pd.Timestamp("2024-12-25")]
    expected = {
        "dose": [1.5, np.nan, 3],
        "n": [10, 20, 30],
        "y": [1, np.nan, 3],
        "town": ["Tromsø", None, "NA"],
        "arm": pd.Categorical(["low", "high", None], ["low", "high"]),
        "ok": [True, False, True],
    }
    assert_frame_equal(frame, pd.DataFrame(expected))


def test_a_time_series_and_a_scaled_column_keep_their_values():
    assert read_table(FIXTURES / "series.rds").to_dict("list") == {"x": [1.5, 2], "z": [-1, 1]}


def test_the_only_data_frame_in_an_r_workspace():
    assert_frame_equal(read_table(FIXTURES / "one.RData"), pd.DataFrame({"x": [1.5, 2]}, index=["a", "b"]))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("two.RData", "'trial', 'named'.*table="),
        ("vector.rds", "no data frame"),
        ("matrix.rds", "'m' is a matrix"),
        ("repeated.rds", "repeated among"),
        ("column_own_class.rds", "Column 'odd' has R's class 'score'"),
        ("column_posixlt.rds", "Column 'odd'.*as.POSIXct"),
        ("column_list.rds", "Column 'odd' is a list"),
        ("column_nested.rds", "Column 'odd' is itself a data frame"),
        ("column_raw.rds", "raw bytes.*saveRDS"),
        ("workspace_with_bytes.RData", "saveRDS"),
    ],
)
def test_an_r_file_without_one_clear_table(file, message):
    with pytest.raises(DataError, match=message):
        read_table(FIXTURES / file)


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("down", [3, 2, 1]),
        ("big", pd.array([2**53 + 1, None, -5], "Int64")),
        ("count", [3e9, np.nan, -5]),
        ("span", [1.5, np.nan, 3]),
        ("code", [1, np.nan, np.nan]),
        ("grade", pd.Categorical(["low", None, "high"], ["low", "high"], ordered=True)),
        ("soil", pd.Categorical(["clay", "NA", "sand"], ["clay", "sand", "NA"])),
        ("digits", ["1e+05", None, "0.3"]),
        ("sorted", [1.0, 2, 3]),
        ("latin", ["ø", None, "é"]),
    ],
)
def test_a_known_class_has_the_values_that_r_shows(column, expected):
    assert_series_equal(read_table(FIXTURES / "known.rds")[column], pd.Series(expected, name=column))


def test_columns_that_r_computed():
    frame = read_table(FIXTURES / "computed.rds")
    assert frame.to_dict("list") == {"x": [1, 2], "means": [1.5, 3.5], "spline": [0, 1]}


def test_a_table_without_names_is_refused():
    with pytest.raises(DataError, match="no names"):
        read_table(FIXTURES / "unnamed.rds")


def test_dates_and_times():
    frame = read_table(FIXTURES / "known.rds")
    assert frame["day"].tolist() == [pd.Timestamp("2020-02-29"), pd.NaT, pd.Timestamp("1900-01-01")]
    assert frame["time"].tolist() == [
        pd.Timestamp("2020-01-01 9:00Z"),
        pd.NaT,
        pd.Timestamp("2020-07-01 8:00Z"),
    ]


def test_a_file_saved_as_text():
    expected = read_table(FIXTURES / "known.rds").drop(columns=["big", "count"])
    assert_frame_equal(read_table(FIXTURES / "known_as_text.rds"), expected)


def test_only_the_chosen_object_of_a_workspace_need_be_readable():
    assert read_table(FIXTURES / "workspace.RData", table="named")["x"].to_dict() == {"a": 1.5, "b": 2}


def test_an_r_file_at_a_low_level_of_bzip2(tmp_path):
    (tmp_path / "low.rds").write_bytes(bz2.compress(unpack(FIXTURES / "trial.rds"), 1))
    assert_frame_equal(read_table(tmp_path / "low.rds"), read_table(FIXTURES / "trial.rds"))


def test_the_limit_on_cells_holds_for_an_r_file(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 20)
    with pytest.raises(DataError, match="3 rows by 7 columns"):
        read_table(FIXTURES / "trial.rds")
