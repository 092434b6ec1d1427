"""What a check says about answers that match no known mistake."""

import numpy as np
import pytest
import sympy as sp

import glmkit as gk

SQUARES = gk.Exercise(lambda x: x**2, [(np.array([1.0, 2.0]),), (np.array([0.0, 3.0, -4.0]),)])
x = sp.Symbol("x", positive=True)


def in_place(x):
    x *= x
    return x


@pytest.mark.parametrize(
    "answer, status, says",
    [
        (in_place, "correct", "all 2"),
        ((x + 1) ** 2 - 2 * x - 1, "correct", "all 2"),
        (..., "not attempted", "not attempted yet"),
        (lambda x: ..., "not attempted", "not attempted yet"),
        (lambda x: x * ..., "not attempted", "not attempted yet"),
        (lambda x: None, "wrong", "return"),
        (lambda x: -(x**2), "wrong", "sign"),
        (lambda x: x**2 / 2, "wrong", "0.5 times"),
        (lambda x: x @ x, "wrong", "1 numbers where 2"),
        (lambda x: x**3 / x, "wrong", "division by zero"),
        (lambda x: x**3, "wrong", "With x = [1., 2.], you get [1., 8.], where the answer is [1., 4.]"),
        (lambda x: x[5], "wrong", "IndexError"),
        (lambda x: "<b>", "wrong", "should give numbers"),
        (sp.Symbol("y") ** 2, "wrong", "it has 'y'"),
        (np.array([1.0, 4.0]), "wrong", "the function itself"),
    ],
)
def test_feedback(answer, status, says):
    feedback = gk.check(SQUARES, answer)
    assert feedback.status == status and says in feedback.message
    assert "<b>" not in feedback._repr_html_()


def test_a_misspelt_exercise_suggests_the_nearest():
    with pytest.raises(gk.DataError, match="Did you mean 'beetle.information'"):
        gk.check("beetle.informaton", ...)
