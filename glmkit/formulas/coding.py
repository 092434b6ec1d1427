"""Turning the terms of a formula into the columns of X, the same way for the data and for new rows."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula
from formulaic.errors import FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import C

from glmkit.errors import DataError, listing, unknown
from glmkit.formulas.columns import as_frame, complete_rows, finite, is_text, pick, plain
from glmkit.formulas.expression import Expression
from glmkit.formulas.formula import Parsed
from glmkit.formulas.vocabulary import factor, levels_of

MAX_COLUMNS = 2_000
MAX_CELLS = 250_000_000  # 2 GB of floats


class Coding:
    """The right-hand side of a formula, with the levels and transforms that it learnt from the data."""

    def __init__(self, parsed: Parsed, columns: Collection[str], scope: Mapping[str, Any]) -> None:
        self.parsed = parsed
        self.variables = [Expression(text, columns, scope) for text in parsed.variables]
        self.offsets = [Expression(text, columns, scope) for text in parsed.offsets]
        for text in parsed.removed:
            Expression(text, columns, scope)  # raises if misspelt, as in y ~ . - agee
        self.columns = list(dict.fromkeys(c for e in self.variables + self.offsets for c in e.columns))
        self.levels: dict[str, list[str]] = {}
        self.terms: dict[str, list[int]] = {}  # a term's name → its columns of X
        self.names: list[str] = []

    def learn(self, columns: dict[str, pd.Series], index: pd.Index) -> np.ndarray:
        values = self._evaluate(columns, index, learning=True)
        self._refuse_huge(len(index))
        terms = [
            Term([Factor(k, eval_method="lookup") for k in term] or [Factor("1", eval_method="literal")])
            for term in self.parsed.terms
        ]
        self._spec = ModelSpec(
            formula=SimpleFormula(terms, _ordering="none"), output="numpy", na_action="ignore"
        )
        X = self._matrix(values, len(index))
        self.names = list(self._spec.column_names)
        self.terms = {
            ":".join(term) or "Intercept": list(place)
            for term, place in zip(self.parsed.terms, self._spec.term_indices.values(), strict=True)
        }
        return X

    def apply(self, data: Any) -> tuple[np.ndarray, np.ndarray]:
        """X and the formula's offset for new rows. An incomplete row is NaN throughout."""
        frame = as_frame(data)
        if absent := [name for name in self.columns if name not in frame]:
            raise unknown("column", absent[0], frame.columns)
        picked = pick(frame, self.columns)
        rows = complete_rows(picked.values(), len(frame))
        X, offset = np.full((len(frame), len(self.names)), np.nan), np.full(len(frame), np.nan)
        if rows.any():
            columns, index = {name: plain(column, rows) for name, column in picked.items()}, frame.index[rows]
            X[rows] = self._matrix(self._evaluate(columns, index, learning=False), len(index))
            offset[rows] = self.offset(columns, index)
        return X, offset

    def offset(self, columns: dict[str, pd.Series], index: pd.Index) -> np.ndarray:
        return sum((finite(e.text, e(columns, index), index) for e in self.offsets), np.zeros(len(index)))

    def _evaluate(self, columns: dict[str, pd.Series], index: pd.Index, learning: bool) -> dict[str, Any]:
        values = {}
        for variable in self.variables:
            name, value = variable.text, variable(columns, index)
            categorical = not isinstance(value, dict) and is_text(value)
            # As in R, a logical term is a factor.
            logical = not isinstance(value, dict) and value.dtype == bool and value.ndim == 1
            if name in self.levels or (learning and (categorical or logical)):
                value = self._categories(name, value, index, learning)
            elif categorical:
                raise DataError(f"{name!r} was numeric when the model was fitted, but here it is text.")
            elif isinstance(value, dict):  # a spline basis, with formulaic's notes on how to code it
                finite(name, np.column_stack(list(value.values())), index)
            elif (value := finite(name, value, index)).ndim == 2:
                value = dict(enumerate(value.T, 1)) if value.shape[1] > 1 else value[:, 0]
            values[name] = value
        return values

    def _categories(self, name: str, value: Any, index: pd.Index, learning: bool) -> Any:
        value = value if getattr(value, "attrs", {}).get("declared") else factor(value)
        if value.isna().any():
            raise DataError(f"{name!r} gives no level for row {index[value.isna().argmax()]}.")
        if learning:
            self.levels[name] = levels_of(value)
            if len(self.levels[name]) == 1:
                raise DataError(
                    f"{name!r} is {self.levels[name][0]!r} in every row that the model uses, "
                    "so its effect cannot be estimated. Remove it from the formula."
                )
        elif unseen := set(value.unique()) - set(self.levels[name]):
            raise DataError(
                f"{name!r} has the level {listing(sorted(unseen))}, which the model has not seen. "
                f"It knows {listing(self.levels[name])}."
            )
        return C(
            value.cat.set_categories(self.levels[name]), value.attrs["contrasts"], levels=self.levels[name]
        )

    def _refuse_huge(self, n: int) -> None:
        sizes = {name: len(levels) for name, levels in self.levels.items()}
        terms = {frozenset(term) for term in self.parsed.terms}
        # A factor loses its baseline's column when the term without it is in the model too.
        p = sum(math.prod(sizes[v] - (term - {v} in terms) for v in term if v in sizes) for term in terms)
        if p > MAX_COLUMNS or n * p > MAX_CELLS or (p > n and sizes):
            widest = max(sizes, key=sizes.__getitem__, default=None)
            cause = (
                f" {widest!r} has {sizes[widest]:,} levels: is it an ID, or a number read as text?"
                if widest
                else ""
            )
            limit = "more coefficients than rows" if p > n else "too large"
            raise DataError(
                f"The design would have {n:,} rows and {p:,} columns, which is {limit} "
                f"(the limits are {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells).{cause}"
            )

    def _matrix(self, values: dict[str, Any], n: int) -> np.ndarray:
        try:
            matrix = self._spec.get_model_matrix(pd.DataFrame(index=range(n)), context=values)
        except (FormulaicError, ValueError) as error:
            raise DataError(f"Cannot code the terms of the formula: {error}") from error
        self._spec = matrix.model_spec  # type: ignore[assignment]
        return np.asarray(matrix, dtype=float)
