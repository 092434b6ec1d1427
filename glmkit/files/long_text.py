"""The quick way through a long text file: pandas parses it, once its first rows have shown the layout.

It is given only a regular body, and trusted only with plain numbers. Other columns go by cells.py.
"""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from glmkit.files import cells
from glmkit.files.layout import Layout
from glmkit.files.line_scan import cell_ends, columns_with_codes, observations
from glmkit.files.options import Options
from glmkit.files.row_names import as_frame

# Older versions get the last of 17 digits wrong unless asked, and newer ones warn when asked.
OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
EVERY_DIGIT: dict[str, Any] = {"float_precision": "round_trip"} if OLD_PANDAS else {}


def read_long_text(text: str, sep: str, head: Layout, options: Options) -> pd.DataFrame | None:
    """The table that reading cell by cell would give, or None where only that can tell."""
    body = observations(text, sep, head) if sep in ",;\t| :" else None
    ends = cell_ends(body, sep, head) if body else None
    if body is None or ends is None:
        return None
    proofs = {name: _proof(first) for name, first in head.columns().items() if not cells.is_word(first[-1])}
    point = options.decimal or ("," if "," in proofs.values() and "." not in proofs.values() else ".")
    coded = columns_with_codes(body, ends, point)
    hopeful = [name for name in proofs if head.places[name] not in coded]
    found = _parse(body, sep, point, head.places, hopeful, options)
    numbers = {name: found.pop(name) for name in hopeful if _is_plain(found[name])}
    if doubtful := {name: head.places[name] for name in hopeful if name not in numbers}:
        found |= _parse(body, sep, point, doubtful, [], options)

    # The rules need see each distinct cell only once.
    factors = {name: pd.factorize(column) for name, column in found.items()}
    distinct = {name: cells.trim_all(levels.tolist()) for name, (_, levels) in factors.items()}
    proven = {point for name in numbers if proofs[name] == point}
    proven |= cells.proven_marks(cells.readings(levels, options) for levels in distinct.values())
    sure = options.decimal or proven == {point} or not proven and (sep, point) == (",", ".")
    if not sure and (proven or point.encode() in body):  # 1.234 might be 1234
        return None
    columns = cells.typed_columns(distinct, options, sep, text, proven)
    for name, (codes, _) in factors.items():
        columns[name] = pd.Series(columns[name].array.take(codes), dtype=columns[name].dtype)
    absent = cells.missing_codes(options, point)
    for name, values in numbers.items():
        columns[name] = values.mask(values.isin(absent)) if absent else values
    if "" in columns and not columns[""].is_unique:
        return None
    return as_frame({name: columns[name] for name in head.places})


def _proof(column: list[str]) -> str | None:
    """The decimal mark of the first cell that is a number under only one."""
    for cell in column:
        if "." in cell or "," in cell:
            points = [point for point in ".," if cells.number(cell, point) is not None]
            if len(points) == 1:
                return points[0]
    return None


def _parse(
    body: bytes, sep: str, point: str, places: dict[str, int], numeric: list[str], options: Options
) -> dict[str, pd.Series]:
    """Numbers where they are hoped for, and otherwise the cells as they stand."""
    marks = options.missing_marks(cells.MISSING | cells.MISSING_AMONG_NUMBERS)
    words = [mark for mark in marks if not re.search(r"\d", mark)]  # pandas would match numbers its own way
    blank: dict[Any, list[str]] = {places[name]: words for name in numeric}
    table = pd.read_csv(
        io.BytesIO(body),
        sep=sep,
        decimal=point,
        header=None,
        usecols=list(places.values()),
        dtype={place: object for place in places.values() if place not in blank},
        na_values=blank,
        keep_default_na=False,
        skipinitialspace=True,
        low_memory=False,
        **EVERY_DIGIT,
    )
    return {name: table[place] for name, place in places.items()}


def _is_plain(column: pd.Series) -> bool:
    """Whether it holds numbers, none of them large enough to be a code."""
    return column.dtype.kind in "if" and np.fmax.reduce(np.abs(column.to_numpy(float))) < cells.LARGEST_WHOLE
