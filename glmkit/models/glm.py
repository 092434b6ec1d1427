"""Fitting a generalized linear model, from a formula or from arrays."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, unknown
from glmkit.fitting.basis import choose_basis
from glmkit.fitting.maximise import METHODS, estimate
from glmkit.fitting.start import first_guess, starting_values
from glmkit.formulas.columns import finite, is_text, plain
from glmkit.formulas.design import EMPTY_ROWS, build_design
from glmkit.formulas.vocabulary import factor
from glmkit.maths.families import Family, QuasiBinomial
from glmkit.maths.likelihood import Likelihood
from glmkit.maths.links import Array, Link, Logit
from glmkit.maths.scoring import MAX_ITER
from glmkit.models.fit import Fit, Labels
from glmkit.models.inputs import Response, check_own_link, read_response, resolve
from glmkit.models.summary import trouble


def glm(
    formula: str,
    data: pd.DataFrame,
    family: str | Family = "gaussian",
    link: str | Link | None = None,
    *,
    weights: Any = None,
    offset: Any = None,
    start: Any = None,
    method: str = "fisher",
    max_iter: int | None = None,
) -> Fit:
    """Fit a GLM to the complete rows of `data`. The formula is run as Python code.

    `weights` and `offset` are a column name or an array. `method` is "fisher", "newton" or, for logistic
    regression, "mm"; standard errors come from the expected information with all three.
    """
    family, link = resolve(family, link)
    design = build_design(formula, data, {"weights": weights, "offset": offset})
    name = design.coding.parsed.response
    response = read_response(name, design.y, design.extra.get("weights"), family, design.index)
    total_offset = design.offset + finite("offset", design.extra.get("offset", 0), design.index)
    notes = [*design.notes, response.note] if response.note else design.notes
    labels = Labels(design.names, design.index, design, offset, notes)
    return _fit(design.X, response, total_offset, family, link, labels, start, method, max_iter)


def fit_glm(
    X: Any,
    y: Any,
    family: str | Family = "gaussian",
    link: str | Link | None = None,
    *,
    weights: Any = None,
    offset: Any = None,
    start: Any = None,
    method: str = "fisher",
    max_iter: int | None = None,
) -> Fit:
    """Fit a GLM from arrays. X includes its intercept column, and is not copied: leave it unchanged.

    A binomial y is 0/1, a proportion with the trials as weights, or two columns: successes and failures.
    """
    family, link = resolve(family, link)
    names, index = (list(map(str, X.columns)), X.index) if isinstance(X, pd.DataFrame) else (None, None)
    labelled = [part.index for part in (X, y, weights, offset) if isinstance(part, pd.Series | pd.DataFrame)]
    if not all(labels.equals(labelled[0]) for labels in labelled[1:]):
        raise DataError(
            "The inputs have different row labels. Align them, or pass arrays to match by position."
        )
    # A float array is checked by choose_basis, at no extra cost in time or memory.
    X = X if type(X) is np.ndarray and X.dtype == float else finite("X", X, index)
    if X.ndim != 2 or not len(X):
        raise DataError(f"X must be a matrix with at least one row, but its shape is {X.shape}.")
    if np.ndim(y) == 1 and np.asarray(y).dtype.kind in "OU":
        if not (known := np.asarray(pd.notna(pd.Series(y)))).all():
            raise DataError(f"y is missing at position {known.argmin()}. Drop such rows, or use glm.")
        y = plain(pd.Series(y), known)
    y = factor(y) if isinstance(y, pd.Series) and is_text(y) else finite("y", y, index)
    y = y[:, 0] if y.shape[1:] == (1,) else y
    for role, values, most in (("y", y, 2), ("weights", weights, 1), ("offset", offset, 1)):
        if values is not None and (np.shape(values)[:1] != (len(X),) or np.ndim(values) > most):
            raise DataError(f"X has {len(X)} rows, but {role} has the shape {np.shape(values)}.")
    response = read_response("y", y, weights, family, index)
    total_offset = np.zeros(len(X)) if offset is None else finite("offset", offset, index).copy()
    notes = [response.note] if response.note else []
    if not response.w.all():
        if not (rows := response.w > 0).any():
            raise DataError("There are no rows left: every one has a weight of zero, or no trials.")
        index = (pd.RangeIndex(len(X)) if index is None else index)[rows]
        response = Response(response.y[rows], response.w[rows], response.trials[rows], response.note)
        X, total_offset = X[rows], total_offset[rows]
        notes.append(EMPTY_ROWS.format((~rows).sum()))
    labels = Labels(names or [f"x{j}" for j in range(X.shape[1])], index, None, offset, notes)
    return _fit(X, response, total_offset, family, link, labels, start, method, max_iter)


def _fit(
    X: Array,
    response: Response,
    offset: Array,
    family: Family,
    link: Link,
    labels: Labels,
    start: Any,
    method: str,
    max_iter: int | None,
) -> Fit:
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method == "mm" and not (isinstance(family, QuasiBinomial) and isinstance(link, Logit)):
        raise DataError(
            "The method 'mm' rests on a bound that holds only for the binomial family's logit link."
        )
    if max_iter is None:
        max_iter = MAX_ITER * (100 if method == "mm" else 1)  # MM takes many small steps
    Z, T = choose_basis(X, labels.names)
    with np.errstate(all="ignore"):  # a trial step may overflow or leave the valid range; it is then halved
        mu, eta = first_guess(response.y, response.w, family, link)
        check_own_link(link, mu)
        # Measured from the nearer limit, so that successes and failures count alike.
        nearer_limit = np.minimum(np.abs(mu), family.limits[1] - mu)
        size = float(response.w @ (nearer_limit**2 / family.variance(mu)))
        model = Likelihood(Z, response.y, response.w, offset, family, link, size)
        start = starting_values(model, (mu, eta)) if start is None else _checked_start(model, T, start)
        if start is None:
            raise DataError(
                f"No coefficients give a valid {family.name} mean in every row with the {link.name} link. "
                "Add an intercept, or choose another link."
            )
        fit = Fit(X, T, model, response.trials, labels, method, estimate(model, start, method, max_iter))
    if warning := trouble(fit):
        warnings.warn(warning, stacklevel=3)
    return fit


def _checked_start(model: Likelihood, T: Array, start: Any) -> Array:
    start = finite("start", start)
    if start.shape != (len(T),):
        raise DataError(
            f"start must have one value for each of the {len(T)} coefficients, not shape {start.shape}."
        )
    start = np.linalg.solve(T, start)
    if not np.isfinite(model.evaluate(start)[0]):
        raise DataError(
            f"start gives a mean that is not valid for the {model.family.name} family. Leave it out."
        )
    return start
