import numpy as np
import pytest
import sympy
from scipy import stats
from sympy import Matrix, exp, log, sqrt

from glmkit.errors import DataError
from glmkit.teaching.symbolic import Phi, confirm, phi, typeset

eta, x, y = sympy.symbols("eta x y", real=True)
p, q = sympy.symbols("p q", positive=True)
k = sympy.Symbol("k", integer=True, positive=True)


def test_the_normal_functions_differentiate_into_each_other():
    assert Phi(2 * eta).diff(eta) == 2 * phi(2 * eta)
    assert Phi(eta).diff(eta, 2) == -eta * phi(eta)
    assert (Phi(0), Phi(-sympy.oo), Phi(sympy.oo), phi(-eta)) == (sympy.S.Half, 0, 1, phi(eta))


def test_they_are_never_shown_as_erf():
    curvature = log(Phi(eta)).diff(eta, 2)
    for form in (curvature, sympy.simplify(curvature), curvature.evalf()):
        shown = sympy.latex(form)
        assert r"\Phi" in shown and r"\varphi" in shown and "erf" not in shown
    assert str(phi(eta) / Phi(eta)) == "phi(eta)/Phi(eta)"
    assert sympy.latex(phi(eta) ** 2) == r"\varphi\left(\eta\right)^{2}"


def test_they_evaluate_even_in_the_tail_and_beside_a_symbol_called_phi():
    dispersion, at = sympy.Symbol("phi"), np.array([-30, -1.5, 0, 2])
    ratio, want = phi(eta) / Phi(eta) / dispersion, stats.norm.pdf(at) / stats.norm.cdf(at) / 2
    np.testing.assert_allclose(sympy.lambdify([eta, dispersion], ratio)(at, 2), want, rtol=1e-12)
    by_evalf = [float(ratio.evalf(subs={eta: value, dispersion: 2})) for value in at]
    np.testing.assert_allclose(by_evalf, want, rtol=1e-12)


def test_typeset_puts_positive_terms_first():
    assert typeset(y - eta) == r"y - \eta"


@pytest.mark.parametrize(
    "by_machine, by_hand",
    [
        (
            (y * log(Phi(eta)) + (1 - y) * log(1 - Phi(eta))).diff(eta),
            phi(eta) * (y - Phi(eta)) / (Phi(eta) * Phi(-eta)),
        ),
        (log(1 + exp(eta)).diff(eta, 2), 1 / (1 + exp(-eta)) * (1 - 1 / (1 + exp(-eta)))),
        (log(p * q), log(p) + log(q)),
        (x / 10, 0.1 * x),
        (sympy.Derivative(x**2, x), 2 * x),
        (Matrix([-x / y]).jacobian([x, y]).T, [-1 / y, x / y**2]),
        (log(sympy.Function("h")(x)).diff(x), sympy.Function("h")(x).diff(x) / sympy.Function("h")(x)),
    ],
)
def test_identities_are_proved(by_machine, by_hand):
    assert confirm(by_machine, by_hand).proved


@pytest.mark.parametrize(
    "by_machine, by_hand",
    [
        (sympy.atan(p) + sympy.atan(1 / p), sympy.pi / 2),  # true only because p is positive
        (x * (sympy.atan(p) + sympy.atan(1 / p) - sympy.pi / 2), 0),
        (sympy.floor(k / 2) + sympy.ceiling(k / 2), k),
    ],
)
def test_a_numerical_check_says_that_it_is_one(by_machine, by_hand):
    result = confirm(by_machine, by_hand)
    assert not result.proved
    assert "checked numerically" in repr(result) and "checked numerically" in result._repr_markdown_()


@pytest.mark.parametrize(
    "by_machine, by_hand",
    [
        (phi(eta).diff(eta), eta * phi(eta)),
        (sqrt(x**2), x),
        (sympy.atan(x) + sympy.atan(1 / x), sympy.pi / 2),
        (log(x**2), 2 * log(x)),
        (exp(x), exp(x) + x / 10**40),
        (Phi(eta), 1 / (1 + exp(-1.702 * eta))),
        (sympy.Function("h")(x), sympy.Function("g")(x)),
        (1 / (x - x), 1),
        (1, 2),
        (x * (sympy.atan(p) + sympy.atan(1 / p) - sympy.pi / 2) + 1, 2),  # a hidden zero in one term only
    ],
)
def test_unequal_expressions_are_refused(by_machine, by_hand):
    with pytest.raises(AssertionError, match="By machine minus by hand"):
        confirm(by_machine, by_hand)


def test_a_refusal_shows_what_is_wrong():
    with pytest.raises(AssertionError, match=r"entry \(1, 0\) is -2\*x"):
        confirm(Matrix([[1, 2], [-x, 4]]), Matrix([[1, 2], [x, 4]]))
    with pytest.raises(AssertionError, match="shapes differ"):
        confirm(Matrix([x, y]), Matrix([[x, y]]))
    with pytest.raises(AssertionError, match="same name but different assumptions"):
        confirm(x, sympy.Symbol("x"))


@pytest.mark.parametrize("given", ["x", ..., None, sympy.Eq(x, y)])
def test_only_expressions_can_be_confirmed(given):
    with pytest.raises(DataError, match="SymPy expressions"):
        confirm(x, given)


def test_display():
    result = confirm(Phi(eta).diff(eta), phi(eta), "D")
    assert repr(result) == "✓ SymPy confirms: D = phi(eta)"
    assert result._repr_markdown_() == r"✓ SymPy confirms: $\displaystyle D = \varphi\left(\eta\right)$"
    assert repr(confirm(x + x, 2 * x)) == "✓ SymPy confirms: 2*x"
    assert r"\begin{aligned} &x && y \end{aligned}" in confirm([[x, y]], [[x, y]])._repr_markdown_()
