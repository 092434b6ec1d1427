"""The Wald, likelihood-ratio, score and goodness-of-fit tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from glmkit.errors import DataError, unknown
from glmkit.fitting.basis import triangle
from glmkit.formulas.columns import finite
from glmkit.maths.families import QuasiBinomial
from glmkit.maths.likelihood import cross, solve
from glmkit.maths.links import Array
from glmkit.models.fit import Fit
from glmkit.models.report import Report, Reported, number, probability
from glmkit.models.summary import warn_if_unreliable


@dataclass(frozen=True, repr=False)
class Verdict(Reported):
    """A test statistic on the χ² scale. Where φ is estimated, statistic / df is referred to F."""

    name: str
    statistic: float
    df: int
    df_resid: int | None = None
    note: str = ""

    @property
    def pvalue(self) -> float:
        if self.df_resid is None:
            return float(special.chdtrc(self.df, self.statistic))
        return float(special.fdtrc(self.df, self.df_resid, self.statistic / self.df))

    def summary(self) -> Report:
        line = f"statistic {number(self.statistic)} on {self.df} df"
        if self.df_resid is not None:
            line += f", or F = {number(self.statistic / self.df)} on {self.df} and {self.df_resid} df"
        return Report(self.name, [f"{line}; p-value {probability(self.pvalue)}", *filter(None, [self.note])])


def wald_test(fit: Fit, C: Any, d: Any = 0) -> Verdict:
    """Test Cβ = d. C is a matrix with a row for each constraint, or the name of a term or a coefficient."""
    p = len(fit.coef)
    C = np.eye(p)[_columns_of(fit, C)] if isinstance(C, str) else np.atleast_2d(finite("C", C))
    d = finite("d", d).ravel()
    if C.shape[1:] != (p,) or not len(C) or len(d) not in (1, len(C)):
        raise DataError(
            f"C needs {p} columns and d a value for each row of C, not shapes {C.shape} and {d.shape}."
        )
    scaled = C * np.linalg.norm(fit._T / np.abs(fit._model.X).max(axis=0), axis=1)  # free of the units of β
    lengths = np.linalg.norm(scaled, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.matrix_rank(scaled / lengths) < len(C):
        raise DataError(
            "The rows of C are linearly dependent: one constraint follows from the others. Remove it."
        )
    warn_if_unreliable(fit, C.any(axis=0), "This Wald test")
    fit._require_dispersion("test with")
    R = triangle((C @ fit._root).T)  # RᵀR = C vcov Cᵀ
    standardised = np.linalg.solve(R.T, C @ fit.coef.to_numpy() - d)
    return verdict("Wald test", standardised @ standardised, len(C), fit)


def lr_test(small: Fit, large: Fit) -> Verdict:
    """Test the smaller model within the larger by the difference of their deviances, over the larger's φ."""
    df = _check_nested(small, large)
    return verdict(
        "Likelihood-ratio test", _scaled(max(small.deviance - large.deviance, 0), large), df, large
    )


@np.errstate(all="ignore")
def score_test(small: Fit, large: Fit) -> Verdict:
    """Test the smaller model by sᵀF⁻¹s/φ of the larger one, at the smaller one's estimate."""
    df = _check_nested(small, large)
    _, u, W = large.family.contributions(large.y, small._eta, large.link)
    s = (large.weights * u) @ large._model.X
    return verdict(
        "Score test", _scaled(s @ solve(cross(large._model.X, large.weights * W), s), large), df, large
    )


def goodness_of_fit(fit: Fit, kind: str = "deviance") -> Verdict:
    """Test the model against the saturated one, by the "deviance" or the "pearson" statistic."""
    if kind not in ("deviance", "pearson"):
        raise unknown("kind of statistic", kind, ("deviance", "pearson"))
    if not fit.family.fixed_dispersion:
        raise DataError(
            f"The {fit.family.name} family estimates φ from the residuals, so they cannot test the fit."
        )
    binomial = isinstance(fit.family, QuasiBinomial)
    if binomial and np.isin(fit.y, (0, 1)).all():
        raise DataError(
            "This test is not valid for ungrouped binary data. The χ² approximation needs many trials in "
            "each row; with one, the saturated model grows with the sample and the deviance says nothing "
            "about fit. Group rows with equal covariates, or compare with a larger model by lr_test."
        )
    if not fit.df_resid:
        raise DataError("The model is saturated, so no degrees of freedom are left to test its fit.")
    require_maximum(fit)
    expected = fit.weights * (np.minimum(fit.fitted, 1 - fit.fitted) if binomial else fit.fitted)
    sparse = int((expected < 5).sum())
    note = f"The χ² reference is rough: {sparse} of {fit.nobs} rows have an expected count below 5."
    statistic = float((fit.residuals(kind) ** 2).sum())
    return Verdict(f"Goodness of fit ({kind})", statistic, fit.df_resid, None, note * (sparse > fit.nobs / 5))


def verdict(name: str, statistic: Any, df: int, fit: Fit) -> Verdict:
    return Verdict(name, float(statistic), df, None if fit.family.fixed_dispersion else fit.df_resid)


def _scaled(statistic: float, fit: Fit) -> float:
    fit._require_dispersion("test with")
    return statistic / fit.dispersion


def _columns_of(fit: Fit, name: str) -> list[int]:
    design = fit._labels.design
    known = {column: [j] for j, column in enumerate(fit._names)} | (design.coding.terms if design else {})
    if name in known:
        return known[name]

    def parts(term: str) -> list[str]:
        return sorted(term.replace(" ", "").replace("`", "").split(":"))

    for term, columns in known.items():
        if parts(term) == parts(name):
            return columns
    raise unknown("term", name, reversed(known))


def require_maximum(fit: Fit) -> None:
    if not fit._at_supremum:
        raise DataError("A fit that has not converged cannot be tested: its deviance is not the smallest.")


def _check_nested(small: Fit, large: Fit) -> int:
    """The number of constraints that turn the larger model into the smaller."""
    if (small.family.name, small.link.name) != (large.family.name, large.link.name):
        raise DataError("Models with different families or links are not nested. Compare their AICs.")
    labels = small._labels.rows, large._labels.rows
    same_labels = labels[0] is None or labels[1] is None or labels[0].equals(labels[1])
    if small.nobs != large.nobs or not same_labels:
        raise DataError(
            f"The fits are not on the same rows (they use {small.nobs} and {large.nobs}). "
            "If one dropped rows for missing values, drop those from the data and fit both again."
        )
    if not (_close(small.y, large.y) and _close(small.weights, large.weights)):
        raise DataError("The fits are not on the same rows of data: their responses or weights differ.")
    if small.df_resid <= large.df_resid:
        raise DataError(
            f"The first model is not nested in the second: it has {len(small.coef)} coefficients, "
            f"and the second {len(large.coef)}. Give the smaller model first."
        )
    Q, _ = np.linalg.qr(large._model.X)
    inside = np.column_stack([small._model.X, small.offset - large.offset])
    allowed = 1e-6 * np.linalg.norm(inside, axis=0)
    allowed[-1] += 1e-12 * np.linalg.norm(large.offset)
    if (np.linalg.norm(inside - Q @ (Q.T @ inside), axis=0) > allowed).any():
        raise DataError(
            "The models are not nested: the smaller has a term or an offset that the larger cannot "
            "reproduce. Compare their AICs."
        )
    require_maximum(small)
    require_maximum(large)
    return small.df_resid - large.df_resid


def _close(a: Array, b: Array) -> bool:
    return np.allclose(a, b, rtol=1e-12, atol=0)
