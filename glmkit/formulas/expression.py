"""One variable of a formula, such as log(a.b) or I(t^2), evaluated as Python on the columns of a table."""

import ast
import keyword
import re
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, unknown
from glmkit.formulas.columns import refuse_numbers_as_text
from glmkit.formulas.formula import NAME, TOKEN
from glmkit.formulas.vocabulary import VOCABULARY, like

# Python's words bind as loosely as R's signs do, so x > 2 & z < 7 needs no brackets.
R_OPERATORS = {"^": "**", "&": " and ", "|": " or ", "!": " not ", "%in%": " in "}


class Expression:
    """Column names reach Python only as aliases, so nothing in the data is ever run as code.

    What the first evaluation learns (a mean, the knots of a spline) is kept, and reused for new data.
    """

    def __init__(self, text: str, columns: Collection[str], scope: Mapping[str, Any]) -> None:
        self.text = text
        self.columns: dict[str, str] = {}  # name → alias
        self.borrowed: dict[str, Any] = {}  # the caller's constants and functions
        self.learnt: dict[str, Any] = {}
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
        names: dict[str, Any] = {alias: columns[name] for name, alias in self.columns.items()}
        if self.source in names:
            return names[self.source]
        names |= {"_words": VOCABULARY, "_call": self._call, "_np": np, "_like": like, **self.borrowed}
        try:
            tree = _Vectorise().visit(ast.parse(f"({self.source})", mode="eval"))
            with np.errstate(all="ignore"):
                return eval(compile(ast.fix_missing_locations(tree), "<formula>", "eval"), names)
        except Exception as error:
            raise DataError(f"Cannot work out {self.text!r}: {error}") from error

    def _translate(self, token: re.Match[str], columns: Collection[str], scope: Mapping[str, Any]) -> str:
        word, after = token[0], token.string[token.end() :].lstrip()
        if re.fullmatch(r"\d+", word) and after.startswith(("^", "**")):
            return f"{word}.0"  # NumPy refuses 10^-3 in integers
        if word in R_OPERATORS:
            return R_OPERATORS[word]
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

    def _call(self, place: str, function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
        if getattr(function, "__is_stateful_transform__", False):
            return function(*args, **options, _state=self.learnt.setdefault(place, {}))
        value = self.learnt[place] if place in self.learnt else function(*args, **options)
        if np.isscalar(value):
            self.learnt[place] = value
        return value


def _can_borrow(value: Any, called: bool) -> bool:
    """A stray array must not stand in for a misspelt column, so only constants and functions are lent."""
    return called or isinstance(value, int | float | str | np.number | list | tuple | ModuleType)


class _Vectorise(ast.NodeTransformer):
    """Make logic work row by row and True + True be 2, as in R, and send every call through `_call`."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        place = ast.Constant(f"{node.end_lineno}:{node.end_col_offset}")
        return ast.Call(ast.Name("_call", ast.Load()), [place, node.func, *node.args], node.keywords)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        return ast.BinOp(_numpy("multiply", node.left, ast.Constant(1)), node.op, node.right)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        name = "logical_and" if isinstance(node.op, ast.And) else "logical_or"
        return reduce(lambda left, right: _numpy(name, left, right), node.values)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.USub):  # pandas would read −True as False
            return _numpy("multiply", node.operand, ast.Constant(-1))
        return _numpy("logical_not", node.operand) if isinstance(node.op, ast.Not) else node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) > 1:
            return node
        left, (right,), like = node.left, node.comparators, ast.Name("_like", ast.Load())
        left, right = ast.Call(like, [left, right], []), ast.Call(like, [right, left], [])
        is_in = isinstance(node.ops[0], ast.In)
        return _numpy("isin", left, right) if is_in else ast.Compare(left, node.ops, [right])


def _numpy(function: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Attribute(ast.Name("_np", ast.Load()), function, ast.Load()), list(arguments), [])
