"""One variable of a formula, such as log(a.b) or I(t^2), evaluated as Python on the columns of a table."""

import ast
import keyword
import re
from collections.abc import Callable, Collection, Mapping
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from glmkit.data.columns import refuse_numbers_as_text
from glmkit.data.formula import NAME, TOKEN
from glmkit.data.vocabulary import VOCABULARY
from glmkit.errors import DataError, unknown


class Expression:
    """Column names reach Python only as aliases, so nothing in the data is ever run as code.

    What the first evaluation learns (a mean, the knots of a spline) is kept, and reused for new data.
    """

    def __init__(self, text: str, columns: Collection[str], scope: Mapping[str, Any]) -> None:
        self.text = text
        self.columns: dict[str, str] = {}  # name → alias
        self.borrowed: dict[str, Any] = {}  # the caller's constants and functions
        self.learnt: dict[int, Any] = {}
        source = re.sub(r"^\{(.*)\}$", r"(\1)", text, flags=re.DOTALL)
        self.source = TOKEN.sub(lambda token: self._translate(token, columns, scope), source)
        if not self.columns:
            raise unknown("column", text, columns)

    def __call__(self, columns: Mapping[str, pd.Series], index: pd.Index) -> Any:
        """The value in each row: an array, a Series, or a dict of columns."""
        if not re.search(
            r"""\b(?:factor|C|relevel|numeric)\s*\(|["']""", self.text
        ):  # text is expected there
            for name in self.columns:
                refuse_numbers_as_text(name, columns[name], index)
        value = self._run(columns)
        if not isinstance(value, dict) and np.shape(value)[:1] != (len(index),):
            raise DataError(f"{self.text!r} does not give one value for each row.")
        return value if isinstance(value, dict | pd.Series) else np.asarray(value)

    def _run(self, columns: Mapping[str, pd.Series]) -> Any:
        names = {alias: columns[name] for name, alias in self.columns.items()}
        if self.source in names:
            return names[self.source]
        names |= {"_words": VOCABULARY, "_call": self._call, "_number": _number, **self.borrowed}
        try:
            tree = _Instrument().visit(ast.parse(f"({self.source})", mode="eval"))
            with np.errstate(all="ignore"):
                return eval(compile(ast.fix_missing_locations(tree), "<formula>", "eval"), names)
        except Exception as error:
            raise DataError(f"Cannot work out {self.text!r}: {error}") from error

    def _translate(self, token: re.Match[str], columns: Collection[str], scope: Mapping[str, Any]) -> str:
        word, after = token[0], token.string[token.end() :].lstrip()
        if word == "^":
            return "**"
        if word.startswith("`"):
            return self._alias(word[1:-1], columns)
        is_argument_name = after.startswith("=") and not after.startswith("==")
        is_attribute = word.startswith(".") and word not in columns
        if not re.fullmatch(NAME, word) or is_argument_name or is_attribute:
            return word
        called = after.startswith("(")
        if word in columns and not called:
            return self._alias(word, columns)
        if word in VOCABULARY:
            return f"_words[{word!r}]"
        root, dot, attribute = word.partition(".")
        if keyword.iskeyword(word):
            return word
        if root in columns and dot and called:
            return self._alias(root, columns) + dot + attribute
        if root in VOCABULARY and dot and hasattr(VOCABULARY[root], attribute.partition(".")[0]):
            return f"_words[{root!r}].{attribute}"
        if root in scope and _can_borrow(scope[root], called):
            self.borrowed[root] = scope[root]
            return word
        raise unknown("function", word, VOCABULARY) if called else unknown("column", word, columns)

    def _alias(self, name: str, columns: Collection[str]) -> str:
        if name not in columns:
            raise unknown("column", name, columns)
        return self.columns.setdefault(name, f"_column{len(self.columns)}")

    def _call(self, place: int, function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
        if getattr(function, "__is_stateful_transform__", False):
            return function(*args, **options, _state=self.learnt.setdefault(place, {}))
        value = self.learnt[place] if place in self.learnt else function(*args, **options)
        if np.isscalar(value):
            self.learnt[place] = value
        return value


def _can_borrow(value: Any, called: bool) -> bool:
    """A stray array must not stand in for a misspelt column, so only constants and functions are lent."""
    return called or isinstance(value, int | float | str | np.number | list | tuple | ModuleType)


def _number(value: Any) -> Any:
    """True + True is 2 in R, but True in NumPy."""
    return value.astype(float) if getattr(value, "dtype", None) == np.bool_ else value


class _Instrument(ast.NodeTransformer):
    """Send every call through `_call`, and the operands of arithmetic through `_number`."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        place = ast.Constant(node.end_lineno * 10_000 + node.end_col_offset)  # type: ignore[operator]
        return ast.Call(ast.Name("_call", ast.Load()), [place, node.func, *node.args], node.keywords)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.BitAnd | ast.BitOr):
            node.left, node.right = (
                ast.Call(ast.Name("_number", ast.Load()), [side], []) for side in (node.left, node.right)
            )
        return node
