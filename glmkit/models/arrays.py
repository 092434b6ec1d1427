"""Checking the arrays that `fit_glm` is given, and lining up their rows."""

from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError
from glmkit.fitting.maximise import Problem
from glmkit.formulas.columns import as_column, finite, is_text, missing
from glmkit.formulas.design import EMPTY_ROWS
from glmkit.formulas.factors import as_factor
from glmkit.formulas.frames import by_label, from_polars
from glmkit.maths.families import Family
from glmkit.maths.links import Link
from glmkit.models.inputs import read_response


def read_arrays(
    X: Any, y: Any, weights: Any, offset: Any, family: Family, link: Link
) -> tuple[Problem, list[str], pd.Index | None, list[str]]:
    """The problem, the names of its columns, the labels of its rows, and notes for the summary."""
    X, y, weights, offset = _aligned([from_polars(part) for part in (X, y, weights, offset)])
    names, index = (list(map(str, X.columns)), X.index) if isinstance(X, pd.DataFrame) else (None, None)
    # A float array is checked by choose_basis, at no extra cost in time or memory.
    X = X if type(X) is np.ndarray and X.dtype == float else finite("X", X, index)
    if X.ndim != 2 or not len(X):
        raise DataError(f"X must be a matrix with at least one row, but its shape is {X.shape}.")
    y = _response(y, index)
    weights, offset = (
        np.full(len(X), x) if isinstance(x, int | float | np.number) else x for x in (weights, offset)
    )
    for role, values, most in (("y", y, 2), ("weights", weights, 1), ("offset", offset, 1)):
        if values is not None and (np.shape(values)[:1] != (len(X),) or np.ndim(values) > most):
            raise DataError(f"X has {len(X)} rows, but {role} has the shape {np.shape(values)}.")
    y, w, trials, note = read_response("y", y, weights, family, index)
    offset = np.zeros(len(X)) if offset is None else finite("offset", offset, index).copy()
    notes = [note] if note else []
    if not w.all():
        if not (rows := w > 0).any():
            raise DataError("There are no rows left: every one has a weight of zero, or no trials.")
        index = (pd.RangeIndex(len(X)) if index is None else index)[rows]
        X, y, w, trials, offset = (part[rows] for part in (X, y, w, trials, offset))
        notes.append(EMPTY_ROWS.format((~rows).sum()))
    names = names or [f"x{j}" for j in range(X.shape[1])]
    return Problem(X, y, w, trials, offset, family, link), names, index, notes


def _aligned(parts: list[Any]) -> list[Any]:
    indexes = [part.index for part in parts if isinstance(part, pd.Series | pd.DataFrame)]
    if len(indexes) > 1:
        parts = [by_label(part, indexes[0]) for part in parts]
        if not all(x.index.equals(indexes[0]) for x in parts if isinstance(x, pd.Series | pd.DataFrame)):
            raise DataError(
                "The inputs have different row labels. Align them, or pass arrays to match by position."
            )
    return parts


def _response(y: Any, index: pd.Index | None) -> Any:
    if np.ndim(y) == 1 and (np.asarray(y).dtype.kind in "OU" or isinstance(y, pd.Series) and is_text(y)):
        y = as_column(pd.Series(y), "y")
        if (gaps := missing(y)).any():
            raise DataError(f"y is missing at position {gaps.argmax()}. Drop such rows, or use glm.")
        if is_text(y):
            return as_factor(y)
    y = finite("y", y, index)
    return y[:, 0] if y.shape[1:] == (1,) else y
