"""The quick way through a long text file: pandas parses it, once its first rows have shown the layout.

pandas is lax. It fills a short row, takes the code 007 for 7, and lets a stray quotation mark pass. So it
is trusted only with a regular body. On any other this gives None, and text.py reads cell by cell.
"""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from glmkit.files import cells
from glmkit.files.layout import STROKES, TOTAL, Layout
from glmkit.files.options import Options
from glmkit.files.row_names import as_frame

NEWLINE, SPACE, QUOTE, ZERO, NINE = b'\n "09'
PLAIN_NUMBER = {point: re.compile(rf"[+-]?(?!0\d)\d*[{point}]?\d+([eE][+-]?\d+)?") for point in ".,"}
# Older versions get the last of 17 digits wrong unless asked, and newer ones warn when asked.
OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
EVERY_DIGIT: dict[str, Any] = {"float_precision": "round_trip"} if OLD_PANDAS else {}


def read_long_text(text: str, sep: str, head: Layout, options: Options) -> pd.DataFrame | None:
    body = text.split("\n", min(head.body) - 1)[-1].rstrip("\n") + "\n"
    if not sep.isascii() or sep.isalnum() or sep in "+-." or not _has_only_observations(body, sep):
        return None
    point, proven, numeric = _plain_columns(head.columns(), options)
    places = [head.places[name] for name in numeric]
    content = body.encode()
    if not _is_regular(np.frombuffer(content, np.uint8), ord(sep), head, places):
        return None
    table = _parse(content, sep, point, head, places, options)
    numbers = {name: table[head.places[name]] for name in numeric}
    kinds = "if" if proven or sep == "," or point not in body else "i"  # 1.234 might be 1234
    if not all(values.dtype.kind in kinds and _is_exact(values) for values in numbers.values()):
        return None

    # The other columns go by the usual rules, which need see each distinct cell only once.
    coded = {name: pd.factorize(table[place]) for name, place in head.places.items() if name not in numeric}
    distinct = {name: list(map(cells.trim, found.tolist())) for name, (_, found) in coded.items()}
    if cells.proven_marks(cells.readings(found, options) for found in distinct.values()) - {point}:
        return None
    typed = cells.typed_columns(distinct, options, sep, text, proven)
    columns = {name: values.take(coded[name][0]).reset_index(drop=True) for name, values in typed.items()}
    for name, values in numbers.items():
        codes = cells.missing_codes(options, point)
        columns[name] = values.mask(values.isin(codes)) if codes else values
    if "" in columns and not columns[""].is_unique:
        return None
    return as_frame({name: columns[name] for name in head.places})


def _has_only_observations(body: str, sep: str) -> bool:
    """Whether it is free of blank lines, rules and a total, which layout.py deals with."""
    padding = rf'\s"{re.escape(sep)}'
    last_line = body[body.rfind("\n", 0, -1) + 1 :]
    return not (
        "\0" in body
        or re.search(rf"\n(?:[{padding}{re.escape(STROKES)}](?<!\n))*+\n", body)
        or TOTAL.match(re.sub(rf"^[{padding}]*", "", last_line))
    )


def _plain_columns(columns: dict[str, list[str]], options: Options) -> tuple[str, set[str], list[str]]:
    """The decimal mark; the same as a set, if proven; and the columns of numbers that pandas can parse."""
    blank = _blank_marks(options)
    filled = {name: set(column) - blank for name, column in columns.items()}
    plain = {
        point: [name for name, found in filled.items() if found and all(map(pattern.fullmatch, found))]
        for point, pattern in PLAIN_NUMBER.items()
    }
    if options.decimal:
        return options.decimal, {options.decimal}, plain[options.decimal]
    for point, other in [(".", ","), (",", ".")]:
        if any(cells.number(cell, other) is None for name in plain[point] for cell in filled[name]):
            return point, {point}, plain[point]
    return ".", set(), plain["."]


def _blank_marks(options: Options) -> set[str]:
    """Those with digits are left out, since pandas has its own idea of which numbers match them."""
    marks = options.missing_marks(cells.MISSING | cells.MISSING_AMONG_NUMBERS)
    return {mark for mark in marks if not re.search(r"\d", mark)}


def _is_regular(characters: np.ndarray, sep: int, head: Layout, numeric: list[int]) -> bool:
    """Whether quotes are sound, rows equally long, nameless columns empty, and numbers free of codes."""
    ends = np.flatnonzero((characters == sep) | (characters == NEWLINE))
    quotes = np.flatnonzero(characters == QUOTE)
    if len(quotes):
        beside = np.concatenate([characters[quotes[::2] - 1], characters[quotes[1::2] + 1]])
        if len(quotes) % 2 or not np.isin(beside, [sep, NEWLINE, QUOTE]).all():
            return False
        ends = ends[~np.logical_xor.accumulate(characters == QUOTE)[ends]]
    starts = np.concatenate([[0], ends[:-1] + 1])
    if sep == SPACE:
        starts, ends = starts[starts < ends], ends[starts < ends]
    width = len(head.body[min(head.body)])
    if not np.array_equal(
        np.flatnonzero(characters[ends] == NEWLINE), np.arange(width - 1, len(ends), width)
    ):
        return False
    nameless = [place for place in range(width) if place not in head.places.values()]
    if any((starts[place::width] < ends[place::width]).any() for place in nameless):
        return False
    return not _has_leading_zero(characters, starts.reshape(-1, width).take(numeric, axis=1).ravel(), sep)


def _has_leading_zero(characters: np.ndarray, starts: np.ndarray, sep: int) -> bool:
    before_digits = np.isin(np.arange(256), [byte for byte in b' \t\v\f"+-' if byte != sep])
    while len(starts):
        first = characters[starts]
        after_zero = characters[starts[first == ZERO] + 1]
        if ((after_zero >= ZERO) & (after_zero <= NINE)).any():
            return True
        starts = starts[before_digits[first]] + 1
    return False


def _parse(
    content: bytes, sep: str, point: str, head: Layout, numeric: list[int], options: Options
) -> pd.DataFrame:
    """Columns by place: numbers where they are expected, and otherwise the cells as they stand."""
    blank: dict[Any, list[str]] = {place: list(_blank_marks(options)) for place in numeric}
    return pd.read_csv(
        io.BytesIO(content),
        sep=sep,
        decimal=point,
        header=None,
        usecols=list(head.places.values()),
        dtype={place: object for place in head.places.values() if place not in numeric},
        na_values=blank,
        keep_default_na=False,
        skipinitialspace=True,
        low_memory=False,
        **EVERY_DIGIT,
    )


def _is_exact(values: pd.Series) -> bool:
    return bool(values.min() > -cells.LARGEST_WHOLE and values.max() < cells.LARGEST_WHOLE)
