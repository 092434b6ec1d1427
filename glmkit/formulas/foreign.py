"""Calling code that knows nothing of R's missing values: NumPy, pandas' methods, the user's own functions.

There, NaN > 2 is False, which would turn a gap into data. So a gap in an argument is a gap in the result,
unless the function is known to look for gaps, or shows that it respects them.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from glmkit.formulas.columns import as_column, kind, missing, spread

LOOK_FOR_GAPS = {
    *("isna", "isnull", "notna", "notnull", "isnan", "isfinite"),
    *("fillna", "ffill", "bfill", "interpolate", "nan_to_num", "fmax", "fmin"),
}
NULLABLE = {"number": "Float64", "logical": "boolean", "text": "string"}


@dataclass(frozen=True)
class Member:
    """A method such as str.upper, or an attribute such as dt.year, as a function of its column."""

    path: str
    called: bool

    @property
    def __name__(self) -> str:
        return self.path

    def __call__(self, owner: Any, /, *args: Any, **options: Any) -> Any:
        member = attrgetter(self.path)(owner)
        return member(*args, **options) if self.called else member


def call_foreign(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any], n: int) -> Any:
    def each(x: Any, convert: Callable[[Any], Any]) -> Any:
        if type(x) in (list, tuple):  # as in np.select([x > 3, x > 1], …)
            return type(x)(each(item, convert) for item in x)
        return convert(x) if _has_rows(x, n) else x

    def call(convert: Callable[[Any], Any]) -> Any:
        return function(*each(args, convert), **{name: each(x, convert) for name, x in options.items()})

    columns: list[Any] = []
    each([args, *options.values()], columns.append)
    gaps = np.any([missing(x) for x in columns], axis=0)
    if isinstance(function, np.ufunc):  # long integers would overflow
        args = tuple(x.astype(float) if getattr(x, "dtype", None) in ("Int64", "UInt64") else x for x in args)
    if not gaps.any() or getattr(function, "__name__", "") in LOOK_FOR_GAPS:
        return call(lambda x: x)
    with suppress(Exception):  # much code cannot take pandas' NA; it is then given the complete rows
        value = call(_nullable)
        if type(value).__module__.startswith("pandas.") and not isinstance(value, pd.Series | pd.DataFrame):
            return value  # a groupby or a window, whose next method decides
        if isinstance(value, pd.Series) and len(value) == n and getattr(value.dtype, "na_value", 0) is pd.NA:
            conditions = [missing(x) for x in columns[1:] if kind(x) == "logical"]  # as in x.where(z > 2, 0)
            return as_column(value.mask(np.any(conditions, axis=0)) if conditions else value)
    if gaps.all():
        return pd.Series(np.full(n, np.nan))
    return _put_back(call(lambda x: _complete(x, ~gaps)), ~gaps)


def _complete(x: Any, rows: np.ndarray) -> Any:
    if isinstance(x, pd.Series) and kind(x) == "logical":
        return pd.Series(x[rows].to_numpy(bool))
    return x[rows].reset_index(drop=True) if hasattr(x, "index") else x[rows]


def _put_back(value: Any, rows: np.ndarray) -> Any:
    """A result for the complete rows, with gaps in the others. A summary is left as it is."""
    value = pd.Series(value) if isinstance(value, list) and len(value) == rows.sum() else value
    if not _has_rows(value, rows.sum()):
        return value
    if np.ndim(value) > 1 or (isinstance(value, np.ndarray) and kind(value) == "number"):
        return spread(np.asarray(value, dtype=float), rows)
    return as_column(as_column(pd.Series(value)).reindex(np.where(rows, np.cumsum(rows) - 1, -1)))


def _has_rows(x: Any, n: int) -> bool:
    return isinstance(x, pd.Series | pd.DataFrame | pd.Categorical | np.ndarray) and x.shape[:1] == (n,)


def _nullable(x: Any) -> Any:
    plain = isinstance(x, pd.Series) and isinstance(x.dtype, np.dtype) and kind(x) in NULLABLE
    return x.astype(NULLABLE[kind(x)]) if plain else x  # type: ignore[call-overload]
