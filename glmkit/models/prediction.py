"""Predictions from a fit, with confidence intervals that stay inside the range of the mean."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, unknown
from glmkit.fitting.start import eta_limits
from glmkit.formulas.columns import as_floats, as_frame
from glmkit.formulas.design import column_for
from glmkit.maths.links import Array
from glmkit.models.summary import warn_if_unreliable

if TYPE_CHECKING:
    from glmkit.models.fit import Fit


@np.errstate(all="ignore")
def predict(fit: Fit, data: Any, scale: str, interval: bool, level: float, offset: Any) -> Any:
    if scale not in ("response", "link"):
        raise unknown("scale", scale, ("response", "link"))
    if data is None:
        if offset is not None:
            raise DataError("An offset for prediction needs the rows that it belongs to: pass the data too.")
        X, eta, index = fit.X, fit._eta, fit._labels.rows
    else:
        X, total_offset, index = _new_rows(fit, data, offset)
        eta = X @ (fit._T @ fit._gamma) + total_offset
    columns = {"fit": eta}
    if interval:
        warn_if_unreliable(fit, np.ones(X.shape[1], dtype=bool), "A Wald interval")
        se = np.linalg.norm(X @ fit._root, axis=1)
        margin = fit._critical_value(level) * se
        columns |= {"se": se, "lower": eta - margin, "upper": eta + margin}
    if scale == "response":
        columns = _as_means(fit, columns)
    return pd.DataFrame(columns, index) if interval else pd.Series(columns["fit"], index, name="predicted")


def _new_rows(fit: Fit, data: Any, offset: Any) -> tuple[Array, Array, pd.Index]:
    design, given = fit._labels.design, fit._labels.offset
    if design:
        frame = as_frame(data)
        X, total = design.coding.apply(frame)
    else:
        names = fit._labels.names
        frame = as_frame(data) if isinstance(data, pd.DataFrame) else pd.DataFrame(np.atleast_2d(data))
        by_name = isinstance(data, pd.DataFrame) and names != [f"x{j}" for j in range(len(names))]
        if by_name and (absent := [name for name in names if name not in frame]):
            raise unknown("column", absent[0], frame.columns)
        X = as_floats("X", frame[names] if by_name else frame)
        total = np.zeros(len(X))
        if X.shape[1] != len(names):
            raise DataError(
                f"The model has {len(names)} coefficients, but the new X has {X.shape[1]} columns."
            )
    if offset is None and given is not None:
        if not isinstance(given, str):
            raise DataError("The model was fitted with an array as its offset, so predict needs offset= too.")
        offset = given
    if offset is not None:
        total = total + as_floats("offset", column_for("offset", offset, frame))
    return X, total, frame.index


def _as_means(fit: Fit, columns: dict[str, Array]) -> dict[str, Array]:
    low, high = eta_limits(fit.family, fit.link)
    eta = columns["fit"]
    if (outside := (eta < low) | (eta > high)).any():
        message = (
            f"With the {fit.link.name} link, {outside.sum()} of the rows have no valid mean, and are NaN."
        )
        warnings.warn(message, stacklevel=5)
    means = {"fit": fit.link.h(eta)}
    if "se" in columns:
        lower, upper = np.sort(
            [fit.link.h(columns[end].clip(low, high)) for end in ("lower", "upper")], axis=0
        )
        # If the interval for η spans the inverse link's pole, that for μ is open at one end.
        means |= {
            "se": columns["se"] * np.abs(fit.link.dh(eta)),
            "lower": np.select([means["fit"] > upper, means["fit"] < lower], [upper, -np.inf], lower),
            "upper": np.select([means["fit"] > upper, means["fit"] < lower], [np.inf, lower], upper),
        }
    return {name: np.where(outside, np.nan, values) for name, values in means.items()}
