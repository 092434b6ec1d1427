"""The Wald, likelihood-ratio and score statistics, on the χ² scale, and when they apply."""

import numpy as np

from glmkit.errors import DataError
from glmkit.fitting.basis import triangle
from glmkit.fitting.estimate import Estimate
from glmkit.inference.covariance import standard_errors
from glmkit.inference.residuals import contributions, positive_dispersion, quietly
from glmkit.maths.likelihood import cross, solve
from glmkit.maths.links import Array


def wald(beta: Array, root: Array, C: Array, d: Array) -> float:
    """(Cβ − d)ᵀ(C vcov Cᵀ)⁻¹(Cβ − d), from a root of vcov."""
    se = standard_errors(root)
    scaled = C * np.where((se > 0) & (se < np.inf), se, 1)  # free of the units of β
    lengths = np.linalg.norm(scaled, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.matrix_rank(scaled / lengths) < len(C):
        raise DataError(
            "The rows of C are linearly dependent: one constraint follows from the others. Remove it."
        )
    R = triangle((C @ root).T)  # RᵀR = C vcov Cᵀ
    if not R.diagonal().all():
        raise DataError("The covariance matrix gives a constraint no variance, so it cannot be tested.")
    standardised = np.linalg.solve(R.T, C @ beta - d)
    return float(standardised @ standardised)


def likelihood_ratio(small: Estimate, large: Estimate) -> float:
    return max(small.deviance - large.deviance, 0) / positive_dispersion(large, "test with")


@quietly
def score(small: Estimate, large: Estimate) -> float:
    """sᵀF⁻¹s/φ of the larger model, at the smaller one's estimate."""
    (_, u, W), model = contributions(small), large.model
    s, F = (model.w * u) @ model.X, cross(model.X, model.w * W)
    return float(s @ solve(F, s)) / positive_dispersion(large, "test with")


def require_maximum(estimate: Estimate) -> None:
    if not estimate.at_supremum:
        raise DataError("A fit that has not converged cannot be tested: its deviance is not the smallest.")


def constraints_between(small: Estimate, large: Estimate) -> int:
    """How many constraints turn the larger model into the smaller. Both have the same number of rows."""
    inner, outer = small.model, large.model
    if (inner.family.name, inner.link.name) != (outer.family.name, outer.link.name):
        raise DataError("Models with different families or links are not nested. Compare their AICs.")
    if not np.allclose([inner.y, inner.w], [outer.y, outer.w], rtol=1e-12, atol=0):
        raise DataError("The fits are not on the same rows of data: their responses or weights differ.")
    if small.df_resid <= large.df_resid:
        advice = (
            "Compare their AICs." if small.df_resid == large.df_resid else "Give the smaller model first."
        )
        raise DataError(
            f"The first model is not nested in the second: it has {len(small.gamma)} coefficients, "
            f"and the second {len(large.gamma)}. {advice}"
        )
    Q, _ = np.linalg.qr(outer.X)
    inside = np.column_stack([inner.X, inner.offset - outer.offset])
    allowed = 1e-6 * np.linalg.norm(inside, axis=0)
    allowed[-1] += 1e-12 * np.linalg.norm(outer.offset)
    if (np.linalg.norm(inside - Q @ (Q.T @ inside), axis=0) > allowed).any():
        raise DataError(
            "The models are not nested: the smaller has a term or an offset that the larger cannot "
            "reproduce. Compare their AICs."
        )
    require_maximum(small)
    require_maximum(large)
    return small.df_resid - large.df_resid
