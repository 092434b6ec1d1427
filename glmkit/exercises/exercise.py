"""What an exercise is marked against."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Exercise:
    """A right answer, inputs to try, and typical wrong answers, each under its diagnosis.

    The answers are functions, and each case is a tuple of their arguments. A student may hand in a function,
    or a SymPy expression in symbols named like the arguments of `solution`.
    """

    solution: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    rtol: float = 1e-6
