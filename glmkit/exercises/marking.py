"""Exercises that mark themselves, and say what is probably wrong."""

import copy
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from importlib import import_module
from textwrap import fill
from typing import Any

import numpy as np
import sympy

from glmkit.errors import listing, unknown
from glmkit.exercises import answers
from glmkit.exercises.exercise import Exercise

LOOKS = {"correct": ("✓", "#009E73"), "wrong": ("✗", "#D55E00"), "not attempted": ("○", "#888888")}


@dataclass(frozen=True)
class Feedback:
    status: str  # "correct", "wrong" or "not attempted"
    message: str

    def __repr__(self) -> str:
        return fill(f"{LOOKS[self.status][0]} {self.message}", 90)

    def _repr_html_(self) -> str:
        mark, colour = LOOKS[self.status]
        style = f"border-left: 4px solid {colour}; padding: 0.4em 0.8em"
        return f'<div style="{style}">{mark} {escape(self.message)}</div>'


NOT_ATTEMPTED = Feedback(
    "not attempted", "This exercise is not attempted yet. Replace the ... and run the cell again."
)


def check(exercise: str | Exercise, answer: Any) -> Feedback:
    """Try a student's function or SymPy expression on several inputs. A wrong answer never raises."""
    exercise = _find(exercise) if isinstance(exercise, str) else exercise
    names = list(inspect.signature(exercise.solution).parameters)
    if answer is ... or answer is None:
        return NOT_ATTEMPTED
    try:
        if isinstance(answer, sympy.Basic | sympy.MatrixBase | int | float | list | tuple):
            answer = _as_function(answer, names)
        elif not callable(answer):
            return _wrong("Hand in the function itself, without calling it, or a SymPy expression.")
        results = _run(answer, exercise)
    except Exception as error:
        if "ellipsis" in str(error).lower():
            return NOT_ATTEMPTED
        return _wrong(f"Trying your answer raised {type(error).__name__}: {error}")
    if results[0] is ...:
        return NOT_ATTEMPTED
    if any(result is None for result in results):
        return _wrong("Your function returns nothing. Is a return missing?")
    return _mark(exercise, results, names)


def _mark(exercise: Exercise, results: list[Any], names: list[str]) -> Feedback:
    try:
        got = [_flat(result) for result in results]
    except (TypeError, ValueError):
        return _wrong(f"Your answer should give numbers, but it gives {results[0]!r:.80}.")
    expected = _run(exercise.solution, exercise)
    want = [_flat(result) for result in expected]

    def agrees(others: list[np.ndarray]) -> list[bool]:
        return [_close(a, b, exercise.rtol) for a, b in zip(got, others, strict=True)]

    if all(agrees(want)):
        return Feedback("correct", f"Correct on all {len(want)} test inputs.")
    for diagnosis, mistake in exercise.mistakes.items():
        if all(agrees([_flat(result) for result in _run(mistake, exercise)])):
            return _wrong(diagnosis)
    first = agrees(want).index(False)
    mine, right = got[first], want[first]
    if mine.size != right.size:
        return _wrong(
            f"Your answer gives {mine.size} numbers where {right.size} are wanted. Check shapes and sums."
        )
    if all(agrees([-values for values in want])):
        return _wrong("This is the right answer with the wrong sign.")
    with np.errstate(all="ignore"):
        ratio = mine[np.abs(right).argmax()] / right[np.abs(right).argmax()]
        if ratio and np.isfinite(ratio) and all(agrees([ratio * values for values in want])):
            return _wrong(f"This is {ratio:.4g} times the right answer. Look for a lost or extra constant.")
    given = ", ".join(
        f"{name} = {_brief(value)}" for name, value in zip(names, exercise.cases[first], strict=False)
    )
    advice = "" if np.isfinite(mine).all() else " Look for a log of zero, a division by zero or an overflow."
    return _wrong(f"With {given}, you get {_brief(mine)}, where the answer is {_brief(right)}.{advice}")


def _find(name: str) -> Exercise:
    """The exercise "topic.name" is EXERCISES["name"] in glmkit.exercises.answers.topic."""
    topic, _, key = name.partition(".")
    topics = [module.name for module in pkgutil.iter_modules(answers.__path__)]
    if topic not in topics:
        raise unknown("set of exercises", topic, topics)
    exercises = import_module(f"glmkit.exercises.answers.{topic}").EXERCISES
    if key not in exercises:
        raise unknown("exercise", name, (f"{topic}.{known}" for known in exercises))
    return exercises[key]


def _as_function(expression: Any, names: list[str]) -> Callable[..., Any]:
    """Symbols are matched by name, whatever their assumptions. `lam` stands for the keyword lambda."""
    matrix = sympy.Matrix(
        expression if isinstance(expression, list | tuple | sympy.MatrixBase) else [expression]
    )
    used = {"lam" if str(symbol) == "lambda" else str(symbol): symbol for symbol in matrix.free_symbols}
    if strangers := sorted(set(used) - set(names)):
        raise NameError(f"the answer should be written in {listing(names)}, but it has {listing(strangers)}.")
    return sympy.lambdify([used.get(name, sympy.Dummy()) for name in names], matrix.doit())


def _run(function: Callable[..., Any], exercise: Exercise) -> list[Any]:
    with np.errstate(all="ignore"):  # the copies keep an answer that works in place from spoiling the cases
        return [function(*copy.deepcopy(case)) for case in exercise.cases]


def _flat(result: Any) -> np.ndarray:
    if isinstance(result, tuple | list):
        return np.concatenate([_flat(part) for part in result])
    return np.asarray(result, dtype=float).ravel()


def _close(a: np.ndarray, b: np.ndarray, rtol: float) -> bool:
    floor = 1e-4 * rtol * np.abs(b[np.isfinite(b)]).max(initial=0) or 1e-12
    return a.size == b.size and np.allclose(a, b, rtol=rtol, atol=floor, equal_nan=True)


def _brief(value: Any) -> str:
    if callable(value):
        return getattr(value, "__name__", "a function")
    text = np.array2string(np.squeeze(value), precision=4, threshold=8, edgeitems=2, separator=", ")
    return " ".join(text.split())


def _wrong(message: str) -> Feedback:
    return Feedback("wrong", f"Not yet. {message}")
