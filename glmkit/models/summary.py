"""What a fit says about itself: its table of coefficients, and any reason to distrust it."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from glmkit.errors import ConvergenceWarning, SeparationWarning, listing
from glmkit.maths.families import QuasiBinomial
from glmkit.models.report import Report, count, number, probability

if TYPE_CHECKING:
    from glmkit.models.fit import Fit

METHOD_NAMES = {"fisher": "Fisher scoring", "newton": "Newton–Raphson", "mm": "MM"}


def trouble(fit: Fit) -> Warning | None:
    ascent, separation, on_boundary = fit._found
    if separation:
        rows = count(separation.rows.sum(), "row")
        cause = f"Zero responses: the model can give a mean of exactly zero to {rows}"
        if isinstance(fit.family, QuasiBinomial):
            kind = "Complete" if separation.rows.all() else "Quasi-complete"
            cause = f"{kind} separation: the model can predict {rows} perfectly"
        return SeparationWarning(
            f"{cause}, so there is no finite estimate for {listing(fit._names[fit._infinite])}. These "
            "estimates, their standard errors and their Wald tests are meaningless. Report lr_test and "
            "confint(method='profile') in their place."
        )
    if on_boundary:
        return ConvergenceWarning(
            f"The estimate is on the boundary: with the {fit.link.name} link, the fitted mean of "
            f"{count(on_boundary, 'row')} is at the limit of its range. Standard errors and Wald tests "
            f"do not hold there. The {fit.family.default_link} link has no such boundary."
        )
    if not ascent.converged:
        return ConvergenceWarning(
            f"{METHOD_NAMES[fit.method]} did not converge in {count(len(ascent.history) - 1, 'step')}, so "
            "these are not the maximum likelihood estimates. Look at fit.history, then try another start, "
            "a larger max_iter or another link."
        )
    return None


def summarise(fit: Fit) -> Report:
    design, fixed = fit._labels.design, fit.family.fixed_dispersion
    ratio = fit.coef / fit.se.replace(0, np.nan)
    pvalue = 2 * (special.ndtr(-abs(ratio)) if fixed else special.stdtr(fit.df_resid, -abs(ratio)))
    columns = {"estimate": fit.coef, "SE": fit.se, "z" if fixed else "t": ratio}
    table = pd.DataFrame({name: column.map(number) for name, column in columns.items()}, dtype=object)
    table["p"] = np.array([probability(p) for p in pvalue], dtype=object)
    table.loc[fit._infinite] = ["meaningless", "–", "–", "–"]

    null_df = fit.nobs - fit._has_intercept
    facts = ["Dispersion fixed at 1" if fixed else f"Dispersion estimated as {number(fit.dispersion)}"]
    if not fit.dispersion > 0:
        facts = ["The fit is perfect, so it gives no estimate of the dispersion, and no tests"]
    if not np.isnan(fit.loglik):
        facts.append(f"log-likelihood {number(fit.loglik)}; AIC {number(fit.aic)}")
    deviance = (
        round(fit.deviance, 6) if fixed or not fit.dispersion > 0 else fit.deviance
    )  # a perfect fit shows as 0
    steps = count(len(fit._found.ascent.history) - 1, "step")
    warning = trouble(fit)
    return Report(
        design.formula if design else "Generalized linear model",
        [
            f"{fit.family.name} family, {fit.link.name} link, {count(fit.nobs, 'row')}",
            *fit._labels.notes,
            table,
            f"Deviance {number(deviance)} on {fit.df_resid} df; "
            f"null deviance {number(fit.null_deviance)} on {null_df} df",
            "; ".join(facts),
            f"Warning. {warning}" if warning else f"{METHOD_NAMES[fit.method]} converged in {steps}.",
        ],
    )


def warn_if_unreliable(fit: Fit, used: np.ndarray, what: str) -> None:
    """Warn the caller of a public function that `what` rests on standard errors that mean nothing."""
    if (infinite := fit._infinite & used).any():
        cause = f"separation leaves no finite estimate for {listing(fit._names[infinite])}"
        message = f"{what} is meaningless: {cause}. Use lr_test or a profile interval."
        warnings.warn(SeparationWarning(message), stacklevel=3)
    elif not fit.converged and not fit._found.separation:
        warnings.warn(ConvergenceWarning(f"{what} is unreliable. {trouble(fit)}"), stacklevel=3)
