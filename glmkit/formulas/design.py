"""From a formula and a table to the arrays of a model: which rows count, and their X, y and offset."""

import inspect
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, listing, unknown
from glmkit.formulas.coding import Coding
from glmkit.formulas.columns import as_frame, complete_rows, finite, is_text, pick, plain
from glmkit.formulas.expression import Expression
from glmkit.formulas.formula import parse, split
from glmkit.formulas.vocabulary import factor

EMPTY_ROWS = "Rows dropped for a weight of zero or no trials: {:,}."


@dataclass(frozen=True)
class Design:
    formula: str
    coding: Coding
    X: np.ndarray
    y: Any  # floats, two columns of floats from cbind, or a categorical Series
    offset: np.ndarray
    extra: dict[str, pd.Series]
    columns: dict[str, pd.Series]  # those that the terms use
    index: pd.Index  # the labels of the rows that were kept
    incomplete: int  # rows dropped for a missing value
    empty: int  # rows dropped for a weight of zero, or no trials
    simulated: bool

    @property
    def attrs(self) -> dict[str, bool]:
        """As on the frame, so that a figure can be stamped from either."""
        return {"simulated": self.simulated}

    @property
    def names(self) -> list[str]:
        return self.coding.names

    @property
    def notes(self) -> list[str]:
        """What a summary must say about the rows."""
        notes = [
            "The data are simulated." * self.simulated,
            f"Rows dropped for missing values: {self.incomplete:,}." * (self.incomplete > 0),
            EMPTY_ROWS.format(self.empty) * (self.empty > 0),
        ]
        return [note for note in notes if note]


def build_design(formula: str, data: Any, extra: Mapping[str, Any] | None = None) -> Design:
    """Code the complete rows. `extra` holds weights, an offset or groups, each a column name or an array."""
    left, right = split(formula)
    frame, scope = as_frame(data), _callers_scope()
    available = dict.fromkeys(frame.columns).keys()
    given = {role: source for role, source in (extra or {}).items() if source is not None}
    aligned = {role: column_for(role, source, frame) for role, source in given.items()}
    response = Expression(left, available, scope)
    taken = {*response.columns, *(source for source in given.values() if isinstance(source, str))}
    others = tuple(name for name in available if name not in taken) if "." in right else ()
    coding = Coding(parse(formula, others), available, scope)
    picked = pick(frame, [*response.columns, *coding.columns])

    complete = complete_rows([*picked.values(), *aligned.values()], len(frame))
    if not complete.any():
        gaps = [name for name, column in (picked | aligned).items() if column.isna().any()]
        raise DataError(
            f"There are no rows without a missing value in {listing(gaps)}."
            if gaps
            else "The data have no rows."
        )
    rows = complete.copy()
    if "weights" in aligned:
        rows[rows] = finite("weights", plain(aligned["weights"], rows), frame.index[rows]) != 0
    y = _response(response, picked, rows, frame.index)
    if y.ndim == 2:
        rows[rows] = has_trials = y.any(axis=1)
        y = y[has_trials]
    if not rows.any():
        raise DataError("There are no rows left: every one has a weight of zero, or no trials.")

    index = frame.index[rows]
    columns = {name: plain(picked[name], rows) for name in coding.columns}
    X = coding.learn(columns, index)
    kept = {role: plain(column, rows) for role, column in aligned.items()}
    dropped = int((~complete).sum()), int(complete.sum() - rows.sum())
    simulated = bool(frame.attrs.get("simulated"))
    return Design(
        formula, coding, X, y, coding.offset(columns, index), kept, columns, index, *dropped, simulated
    )


def column_for(role: str, source: Any, frame: pd.DataFrame) -> pd.Series:
    """A column of the frame, or an array with a value for each of its rows."""
    if isinstance(source, str):
        if source not in frame:
            raise unknown(f"column for the {role} called", source, frame.columns)
        return pick(frame, [source])[source]
    if np.shape(source) != (len(frame),):
        raise DataError(
            f"The {role} must have one value for each of the {len(frame)} rows, not shape {np.shape(source)}."
        )
    reordered = isinstance(source, pd.Series) and not source.index.equals(frame.index)
    if reordered and source.index.isin(frame.index).all():
        raise DataError(
            f"The Series given as {role} has the data's row labels in another order. "
            "Make it a column of the data, or pass .to_numpy() to match by position."
        )
    return pd.Series(source)


def _response(response: Expression, picked: dict[str, pd.Series], rows: np.ndarray, index: pd.Index) -> Any:
    if not rows.any():
        return np.empty(0)
    y = response({name: plain(picked[name], rows) for name in response.columns}, index[rows])
    if y.ndim == 1 and is_text(y):
        return y if getattr(y, "attrs", {}).get("declared") else factor(y)
    return finite(response.text, y, index[rows])


def _callers_scope() -> Mapping[str, Any]:
    """The variables of the nearest caller outside glmkit, for formulas such as y ~ I(t - t0)."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("glmkit."):
        frame = frame.f_back
    return ChainMap(frame.f_locals, frame.f_globals) if frame else {}
