"""The functions that a formula can call: R's common ones, and formulaic's transforms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS
from scipy import special

from glmkit.errors import DataError, listing, unknown

CONTRASTS = TRANSFORMS["contr"]


def factor(x: Any, contrasts: Any = None, *, levels: Sequence[Any] | None = None) -> pd.Series:
    """Treat x as categories. The first level is the baseline, unless `contrasts` says otherwise."""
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
    return np.asarray(x, dtype=float)


def _is_float(x: Any) -> bool:
    return getattr(x, "dtype", np.dtype(object)).kind == "f"


def _poly(x: Any, degree: float = 1, raw: bool = False, _state: Any = None) -> Any:
    if not (raw or _state) and degree >= len(np.unique(x)):
        raise DataError(f"A polynomial of degree {degree} needs more than {degree} distinct values.")
    return TRANSFORMS["poly"](np.asarray(x), degree=degree, raw=raw, _state=_state)


_poly.__is_stateful_transform__ = True  # type: ignore[attr-defined]

VOCABULARY: dict[str, Any] = {
    **{name: TRANSFORMS[name] for name in ("bs", "cr", "cc", "center", "scale", "standardize", "contr")},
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
    "TRUE": True,
    "FALSE": False,
    "as.numeric": as_numeric,
    "c": lambda *values: list(values),
    "cbind": cbind,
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
