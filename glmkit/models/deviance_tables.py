"""Analysis of deviance: terms added in turn, or dropped one at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from glmkit.errors import DataError
from glmkit.fitting.basis import choose_basis
from glmkit.fitting.maximise import nested_deviance
from glmkit.formulas.coding import Coding
from glmkit.models.fit import Fit
from glmkit.models.hypotheses import require_maximum, verdict
from glmkit.models.report import Table


def anova(fit: Fit) -> pd.DataFrame:
    """Test each term given only those before it. `change` is the fall in deviance when it is added."""
    terms = dict(_coding(fit).terms)
    columns = terms.pop("Intercept", [])
    deviance = _deviance(fit, columns)
    rows = {"(null)": {"df_resid": fit.nobs - len(columns), "deviance": deviance}}
    for term, added in terms.items():
        columns, before = columns + added, deviance
        deviance = _deviance(fit, columns)
        rows[term] = _row(fit, len(added), before - deviance, fit.dispersion, len(columns), deviance)
    return _table(rows)


def drop1(fit: Fit) -> pd.DataFrame:
    """Test each term given all the others. A term inside an interaction stays, and is not tested."""
    coding, p = _coding(fit), len(fit.coef)
    variables = dict(zip(coding.terms, map(set, coding.parsed.terms), strict=True))
    # R's drop1 divides by the mean deviance, where its anova divides by Pearson's estimate.
    phi = 1 if fit.family.fixed_dispersion else fit.deviance / fit.df_resid if fit.dispersion > 0 else np.nan
    rows = {"(full)": {"df_resid": fit.df_resid, "deviance": fit.deviance}}
    for term, dropped in coding.terms.items():
        if variables[term] and not any(variables[term] < other for other in variables.values()):
            deviance = _deviance(fit, [j for j in range(p) if j not in dropped])
            rows[term] = _row(fit, len(dropped), deviance - fit.deviance, phi, p - len(dropped), deviance)
    return _table(rows)


def _coding(fit: Fit) -> Coding:
    if not fit._labels.design:
        raise DataError("A fit from arrays has no terms. Fit it with glm and a formula, or use lr_test.")
    require_maximum(fit)
    return fit._labels.design.coding


@np.errstate(all="ignore")
def _deviance(fit: Fit, columns: list[int]) -> float:
    if len(columns) == len(fit.coef):
        return fit.deviance
    Z, _ = choose_basis(fit.X[:, columns], list(fit._names[columns]))
    return nested_deviance(replace(fit._model, X=Z))


def _row(fit: Fit, df: int, change: float, phi: float, p: int, deviance: float) -> dict[str, float]:
    change = max(change, 0)
    test = verdict("", change / phi if phi > 0 else np.nan, df, fit)
    F = {} if fit.family.fixed_dispersion else {"F": test.statistic / df}
    return {
        "df_resid": fit.nobs - p,
        "deviance": deviance,
        "df": df,
        "change": change,
        **F,
        "pvalue": test.pvalue,
    }


def _table(rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    return Table(list(rows.values()), index=list(rows))
