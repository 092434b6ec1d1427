"""SymPy for the chapters: the normal Φ and φ, typesetting, and the proof that two expressions are equal."""

import random
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy
from scipy import special
from sympy.printing.latex import LatexPrinter

from glmkit.errors import DataError

POINTS, DIGITS = 12, 60  # what a numerical check needs
SIMPLIFIABLE = 150  # on expressions with more operations than this, `simplify` can take minutes


class _NormalFunction(sympy.Function):
    """Printed as `label`. lambdify uses the class's name, so a symbol may be called phi as well."""

    nargs = 1
    is_commutative = True

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_real or None

    def _sympystr(self, printer: Any) -> str:
        return f"{self.label}({printer.doprint(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"{self.letter}\left({printer.doprint(self.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")


class NormalCdf(_NormalFunction):
    """Φ, the standard normal distribution function."""

    label, letter = "Phi", r"\Phi"
    _imp_ = staticmethod(special.ndtr)

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return {-sympy.oo: sympy.S.Zero, 0: sympy.S.Half, sympy.oo: sympy.S.One}.get(x)

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return phi(self.args[0])

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return mpmath.ncdf, self.args


class NormalDensity(_NormalFunction):
    """φ, the standard normal density."""

    label, letter = "phi", r"\varphi"
    _imp_ = staticmethod(lambda x: np.exp(-np.square(x) / 2) / np.sqrt(2 * np.pi))

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return cls(-x) if x.could_extract_minus_sign() else {sympy.oo: sympy.S.Zero}.get(x)

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return -self.args[0] * self

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return mpmath.npdf, self.args


Phi, phi = NormalCdf, NormalDensity


class _Textbook(LatexPrinter):
    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        """y − μ, not −μ + y."""
        return sorted(expr.as_ordered_terms(), key=lambda term: term.as_coeff_Mul()[0].is_negative)

    def _print_log(self, expr: sympy.log, exp: str | None = None) -> str:
        bracketed = exp is None and isinstance(expr.args[0], sympy.binomial)
        return rf"\log {self._print(expr.args[0])}" if bracketed else super()._print_log(expr, exp)

    def _print_MatrixBase(self, expr: sympy.MatrixBase) -> str:
        rows = r" \\ ".join("&" + " && ".join(map(self._print, row)) for row in expr.tolist())
        return rf"\left(\begin{{aligned}} {rows} \end{{aligned}}\right)"


def typeset(expr: Any) -> str:
    return _Textbook().doprint(expr)


@dataclass(frozen=True, repr=False)
class Confirmation:
    by_hand: Any
    name: str
    proved: bool

    def _says(self, formula: str) -> str:
        how = "" if self.proved else f" (checked numerically at {POINTS} points, not proved)"
        return f"✓ SymPy confirms{how}: {formula}"

    def __repr__(self) -> str:
        return self._says(f"{self.name and self.name + ' = '}{self.by_hand}")

    def _repr_markdown_(self) -> str:
        return self._says(rf"$\displaystyle {self.name and self.name + ' = '}{typeset(self.by_hand)}$")


def confirm(by_machine: Any, by_hand: Any, name: str = "") -> Confirmation:
    """Show that two SymPy expressions or matrices are equal, or raise AssertionError. `name` is LaTeX."""
    machine, hand = _expression(by_machine), _expression(by_hand)
    left, right = _entries(machine), _entries(hand)
    if left.shape != right.shape:
        raise AssertionError(f"The shapes differ: {left.shape} by machine, {right.shape} by hand.")
    unproved = [(i, a, b) for i, (a, b) in enumerate(zip(left, right, strict=True)) if not is_zero(a - b)]
    for i, a, b in unproved:
        if objection := _numerical_objection(a, b):
            entry = f" in entry {divmod(i, left.cols)}" if len(left) > 1 else ""
            difference = sympy.simplify(a - b) if sympy.count_ops(a - b) < SIMPLIFIABLE else a - b
            raise AssertionError(f"By machine minus by hand{entry} is {difference}, {objection}")
    return Confirmation(hand, name, proved=not unproved)


def is_zero(expr: sympy.Expr) -> bool:
    """Whether SymPy can prove it, trying the quick ways first."""
    expr = expr.replace(Phi, lambda x: (1 + sympy.erf(x / sympy.sqrt(2))) / 2)
    expr = expr.replace(phi, lambda x: sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi))
    if sympy.expand(sympy.numer(sympy.together(expr))) == 0:
        return True
    expr = expr.replace(sympy.log, lambda x: sympy.expand_log(sympy.log(sympy.factor(x))))
    return sympy.count_ops(expr) < SIMPLIFIABLE and sympy.simplify(expr) == 0


def _expression(given: Any) -> Any:
    try:
        is_matrix = isinstance(given, list | tuple | np.ndarray)
        expr = sympy.ImmutableMatrix(given) if is_matrix else sympy.sympify(given, strict=True)
    except (TypeError, ValueError):
        expr = None
    if not isinstance(expr, sympy.Expr):
        raise DataError(f"confirm compares SymPy expressions or matrices, not {given!r}.")
    return expr


def _entries(expr: Any) -> sympy.Matrix:
    """As a matrix, with derivatives and sums carried out, and 0.5 read as ½."""
    expr = expr.doit()
    matrix = sympy.Matrix(expr if expr.is_Matrix else [expr])
    return matrix.xreplace({x: sympy.nsimplify(x, rational=True) for x in matrix.atoms(sympy.Float)})


def _numerical_objection(a: sympy.Expr, b: sympy.Expr) -> str:
    """Why a and b cannot be called equal; nothing if they agree to DIGITS digits at POINTS points."""
    rng, agreed = random.Random(0), 0
    symbols = sorted((s for s in a.free_symbols | b.free_symbols if s.is_Symbol), key=sympy.default_sort_key)
    if len({symbol.name for symbol in symbols}) < len(symbols):
        return "where two symbols have the same name but different assumptions."
    for low, high in [(0, 1), (-3, 3), (0, 8), (-8, 8)] * 2 * POINTS:
        point = {symbol: _allowed(symbol, rng.uniform(low, high)) for symbol in symbols}
        if None in point.values() or (a - b).has(sympy.Indexed, sympy.core.function.AppliedUndef):
            break
        left, right = (side.subs(point).doit().evalf(DIGITS + 20) for side in (a, b))
        if not (left.is_real or right.is_real):
            continue  # outside the domain of both, as p = 2 is for log(1 − p)
        gap = left - right
        if not (gap.is_finite and abs(gap) * 10**DIGITS < 1 + abs(left)):
            return f"which is {gap.evalf(5)}{f' at {point}' if point else ''}, not 0."
        if (agreed := agreed + 1) == POINTS:
            return ""
    return "which SymPy can neither reduce to 0 nor evaluate at enough points."


def _allowed(symbol: sympy.Symbol, near: float) -> sympy.Rational | None:
    """A number that meets the symbol's assumptions."""
    fraction, whole = sympy.Rational(2 * round(near * 500) + 1, 1000), sympy.Integer(round(2 * near))
    candidates = (sign * value for value in (fraction, whole, whole + 1, whole + 2) for sign in (1, -1))
    return next((value for value in candidates if sympy.check_assumptions(value, against=symbol)), None)
