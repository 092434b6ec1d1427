"""Figures with sliders. Every frame is drawn beforehand, so moving one needs no kernel and no network."""

import json
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from math import isclose
from numbers import Real
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from glmkit.errors import DataError, listing
from glmkit.teaching.figures import encode, publish, rasterise


def slider(
    draw: Callable[..., Figure],
    controls: Mapping[str, Iterable[Any]],
    *,
    alt: str,
    start: Any = None,
    data: Any = None,
) -> None:
    """Display `draw(*values)` with a slider for each of one or two controls, given as label: values.

    `start` holds the values to open with, by default the first. Where scripts do not run, that frame is
    shown alone.
    """
    if not isinstance(controls, Mapping) or len(controls) not in (1, 2):
        raise DataError('controls must be a dict of one or two labels with values, like {"θ": [8, 10, 12]}.')
    choices = {
        label: list(values) if isinstance(values, Iterable) else [] for label, values in controls.items()
    }
    for label, values in choices.items():
        if len(values) < 2:
            raise DataError(f"The control {label!r} needs at least two values.")
    if start is None:
        start = [values[0] for values in choices.values()]
    start = start if isinstance(start, tuple | list) else [start]
    if len(start) != len(choices):
        raise DataError(f"start must give one value for each of {listing(choices)}.")
    sliders, first = [], 0
    for (label, values), value in zip(choices.items(), start, strict=True):
        position = _position(value, label, values)
        sliders.append({"label": str(label), "values": [_text(v) for v in values], "start": position})
        first = first * len(values) + position
    frames = []
    for index, combination in enumerate(product(*choices.values())):
        picture = rasterise(fig := draw(*combination), data, colours=96, dpi=125)
        frames.append(encode(picture, "webp"))
        if index == first:
            still, width = encode(picture, "png"), round(100 * fig.get_figwidth())
    # An untrusted notebook loses these attributes without a word, where a <script> would bring up a warning.
    attributes = {
        "data-frames": " ".join(f"data:image/webp;base64,{frame}" for frame in frames),
        "data-sliders": json.dumps(sliders),
        "onload": Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    }
    publish(still, alt, width, f"Slider over {' and '.join(map(str, choices))}", **attributes)


def _text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{round(value, 12) + 0:.{4 if abs(value) < 1000 else 7}g}"  # a grid's -2e-17 is meant as 0


def _position(start: Any, label: str, values: list[Any]) -> int:
    for index, value in enumerate(values):
        numbers = isinstance(value, Real) and isinstance(start, Real)
        if isclose(value, start, abs_tol=1e-12) if numbers else value == start:
            return index
    raise DataError(f"start = {start!r} is not among the values of {label!r}: {listing(map(_text, values))}.")
