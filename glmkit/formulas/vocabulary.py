"""The functions that a formula can call: R's common ones, and formulaic's transforms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS
from scipy import special

from glmkit.errors import DataError, listing, unknown
from glmkit.formulas.columns import is_text

CONTRASTS = TRANSFORMS["contr"]


def factor(x: Any, contrasts: Any = None, *, levels: Sequence[Any] | None = None) -> pd.Series:
    """Treat x as categories. The first level is the baseline, unless `contrasts` says otherwise."""
    if isinstance(contrasts, list) and levels is None:  # R's factor(x, levels)
        contrasts, levels = None, contrasts
    values = pd.Series(x).map(label, na_action="ignore") if _is_float(x) else pd.Series(x)
    result = values.astype("category")
    if _is_float(x):
        result = result.cat.reorder_categories(sorted(result.cat.categories, key=float))
    result = result.cat.rename_categories(label)
    if levels is not None:
        wanted = [label(level) for level in levels]
        if left_out := set(result.dropna()) - set(wanted):
            raise DataError(
                f"The levels given leave out {listing(sorted(map(str, left_out)))}, which the data have."
            )
        result = result.cat.set_categories(wanted)
    if getattr(contrasts, "base", None) is not None and isinstance(contrasts.base, int | float):
        contrasts.base = label(contrasts.base)
    result.attrs = {"contrasts": contrasts, "declared": True}
    return result


def relevel(x: Any, ref: Any) -> pd.Series:
    """The factor x with `ref` as its baseline."""
    result = factor(x)
    result.attrs["baseline"] = label(ref)
    return result


def levels_of(values: pd.Series) -> list[str]:
    """The levels that occur, with the baseline first."""
    levels = list(values.cat.remove_unused_categories().cat.categories)
    baseline = values.attrs.get("baseline", levels[0])
    if baseline not in levels:
        raise unknown("level", baseline, levels)
    return [baseline, *(level for level in levels if level != baseline)]


def label(level: Any) -> str:
    """A level as text, the same for 2 and 2.0."""
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def cbind(*columns: Any) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*columns))


def as_numeric(x: Any) -> np.ndarray:
    """As in R, a factor gives the positions of its levels, from 1."""
    return np.asarray(x.cat.codes + 1.0 if hasattr(x, "cat") else x, dtype=float)


def like(value: Any, other: Any) -> Any:
    """Levels are text, so a number that is compared with one must become text too."""
    if not (isinstance(other, pd.Series) and is_text(other)):
        return value
    if isinstance(value, list | tuple):
        return [like(item, other) for item in value]
    return label(value) if isinstance(value, int | float) else value


def _is_float(x: Any) -> bool:
    return getattr(x, "dtype", np.dtype(object)).kind == "f"


def _poly(x: Any, degree: float = 1, raw: bool = False, _state: Any = None) -> Any:
    if not (raw or _state) and degree >= len(np.unique(x)):
        raise DataError(f"A polynomial of degree {degree} needs more than {degree} distinct values.")
    return TRANSFORMS["poly"](np.asarray(x), degree=degree, raw=raw, _state=_state)


def _natural_spline(x: Any, df: int, _state: Any = None) -> Any:
    return TRANSFORMS["cr"](x, df=df, constraints="center", _state=_state)  # or it would span the intercept


for _transform in (_poly, _natural_spline):
    _transform.__is_stateful_transform__ = True  # type: ignore[union-attr]

VOCABULARY: dict[str, Any] = {
    **{name: TRANSFORMS[name] for name in ("bs", "center", "scale", "contr")},
    **{
        name: getattr(np, name) for name in ("exp", "expm1", "log1p", "log2", "log10", "sqrt", "abs", "floor")
    },
    **{
        name: getattr(np, name)
        for name in ("sin", "cos", "tan", "pi", "round", "mean", "median", "min", "max")
    },
    **dict.fromkeys(("factor", "as.factor", "C"), factor),
    **dict.fromkeys(("I", "offset"), lambda x: x),
    "Sum": CONTRASTS.sum,
    "Treatment": TRANSFORMS["Treatment"],
    **dict.fromkeys(("TRUE", "T"), True),
    **dict.fromkeys(("FALSE", "F"), False),
    "as.numeric": as_numeric,
    "c": lambda *values: list(values),
    "cbind": cbind,
    "cr": _natural_spline,
    "ifelse": np.where,
    "log": lambda x, base=np.e: np.log(x) / np.log(base),
    "np": np,
    "pmax": np.maximum,
    "pmin": np.minimum,
    "poly": _poly,
    "qlogis": special.logit,
    "relevel": relevel,
    "sd": lambda x: np.std(x, ddof=1),
    "sum": np.sum,
}
