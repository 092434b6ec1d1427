"""Columns of any dtype, reduced to three kinds: floats, booleans and text."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, listing

NUMERIC_OBJECTS = {"integer", "floating", "mixed-integer-float", "decimal", "empty"}


def as_frame(data: Any) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame | dict):
        raise DataError(
            f"The data must be a DataFrame, not a {type(data).__name__}. read_table reads a file."
        )
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except ValueError as error:
        raise DataError(f"The data do not make a table: {error}") from error
    return frame if frame.columns.inferred_type == "string" else frame.rename(columns=str)


def pick(frame: pd.DataFrame, names: Collection[str]) -> dict[str, pd.Series]:
    picked = {name: frame[name] for name in names}
    if repeated := [name for name, column in picked.items() if column.ndim > 1]:
        raise DataError(f"More than one column is called {listing(repeated)}. Rename them.")
    return picked


def complete_rows(columns: Iterable[pd.Series], n: int) -> np.ndarray:
    rows = np.ones(n, dtype=bool)
    for column in columns:
        rows &= ~np.asarray(pd.isna(column.array))
    return rows


def plain(column: pd.Series, rows: np.ndarray) -> pd.Series:
    """The chosen rows of a column, none of them missing. Integers become floats, which cannot overflow."""
    values = column.array if rows.all() else column.array[rows]
    kind = pd.api.types.infer_dtype(np.asarray(values)) if column.dtype == object else column.dtype.kind
    if isinstance(column.dtype, pd.CategoricalDtype) or kind in ("M", "m"):
        return pd.Series(values)
    if kind in ("b", "boolean"):
        return pd.Series(np.asarray(values, dtype=bool))
    if kind in ("i", "u", "f") or kind in NUMERIC_OBJECTS:
        return pd.Series(np.asarray(values, dtype=float))
    return pd.Series([str(value) for value in values], dtype=object)


def is_text(values: Any) -> bool:
    return isinstance(values.dtype, pd.CategoricalDtype) or values.dtype.kind in "OUS"


def refuse_numbers_as_text(name: str, values: pd.Series, index: pd.Index) -> None:
    """One stray cell makes a whole column text, and a factor with a level for each number."""
    if values.dtype != object:
        return
    codes, levels = pd.factorize(values)
    numbers = pd.to_numeric([level.replace(",", ".") for level in levels], errors="coerce")
    is_number = np.isfinite(numbers)
    strays = np.flatnonzero(~is_number[codes])
    advice = f"If it really holds categories, write factor({name})."
    if len(strays) == 0:
        if (numbers % 1).any() or len(levels) > max(len(values) / 2, 5):
            raise DataError(
                f"The column {name!r} holds numbers stored as text, such as {levels[0]!r}. Convert it with "
                f"pandas.to_numeric, or read the file with read_table, which knows decimal commas. {advice}"
            )
    elif len(strays) < len(values) / 2 and (len(strays) <= 2 or is_number.sum() > 5 * (~is_number).sum()):
        cells = ", ".join(f"{values[i]!r} in row {index[i]}" for i in strays[:5])
        raise DataError(
            f"The column {name!r} looks numeric, but was read as text because of {cells}. "
            f"Correct such cells or mark them as missing. {advice}"
        )


def as_floats(name: str, values: Any) -> np.ndarray:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m", "c"):
        raise DataError(
            f"{name!r} holds dates, durations or complex numbers. Convert it to plain numbers first."
        )
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name!r} must be numeric: {error}") from error


def finite(name: str, values: Any, index: pd.Index | None = None) -> np.ndarray:
    """The values as floats, or an error that says where they are not finite numbers."""
    array = as_floats(name, values)
    if not np.isfinite(array).all():
        rows = np.unique(np.nonzero(~np.isfinite(np.atleast_1d(array)))[0])
        raise DataError(
            f"{name!r} is NaN or infinite in {len(rows)} of the rows, first in row "
            f"{rows[0] if index is None else index[rows[0]]}. Look for a missing value, a division by zero, "
            "or the log or root of a number that is not positive."
        )
    return array
