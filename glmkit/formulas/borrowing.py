"""The caller's constants and functions, for formulas such as y ~ I(t - t0)."""

import copy
import datetime
import inspect
import pickle
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from glmkit.errors import DataError

CONSTANTS = (int, float, str, np.generic, list, tuple, dict, datetime.date, datetime.timedelta, ModuleType)


def callers_scope() -> Mapping[str, Any]:
    """The variables of the nearest caller outside glmkit."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("glmkit."):
        frame = frame.f_back
    return ChainMap(frame.f_locals, frame.f_globals) if frame else {}


def is_constant(value: Any, rows: int) -> bool:
    """A stray array must not stand in for a misspelt column, so only a short one, such as knots, is lent."""
    return isinstance(value, CONSTANTS) or (
        type(value) is np.ndarray and value.ndim == 1 and len(value) < rows
    )


class Borrowed(dict[str, Any]):
    """What a formula has borrowed. It can be pickled, even if some of that cannot."""

    def take(self, name: str, value: Any) -> None:
        self[name] = copy.copy(value) if isinstance(value, list | dict | np.ndarray) else value

    def __deepcopy__(self, memo: dict[int, Any]) -> "Borrowed":
        return Borrowed(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Borrowed, ({name: _portable(name, value) for name, value in self.items()},)


@dataclass(frozen=True)
class _Module:
    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)


@dataclass(frozen=True)
class _LeftBehind:
    name: str

    def __call__(self, *args: Any, **options: Any) -> Any:
        raise DataError(
            f"this fit was pickled, and {self.name} could not go with it. Define that at the top "
            "level of a module, or make its result a column."
        )


def _portable(name: str, value: Any) -> Any:
    if isinstance(value, ModuleType):
        return _Module(value.__name__)
    try:
        pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return _LeftBehind(name)
    return value
