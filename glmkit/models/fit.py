"""A fitted GLM. Apart from the estimate and its deviance, everything is worked out when first asked for."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from glmkit.errors import DataError, unknown
from glmkit.fitting.basis import triangle
from glmkit.fitting.maximise import Estimate, nested_deviance
from glmkit.formulas.design import Design
from glmkit.maths.families import Binomial, Family
from glmkit.maths.likelihood import Likelihood, inverse_root
from glmkit.maths.links import Array
from glmkit.models import intervals, prediction
from glmkit.models.report import Report, Reported
from glmkit.models.summary import summarise

PERFECT = 1e-26  # Pearson's statistic, relative to the size of the data, at the level of rounding error
quietly = np.errstate(all="ignore")  # NaN and infinity are answers here: a saturated fit has no dispersion


class Labels(NamedTuple):
    """What a fit knows beyond its numbers."""

    names: list[str]
    rows: pd.Index | None
    design: Design | None
    offset: Any  # the offset argument as it was given
    notes: list[str]


class Fit(Reported):
    """The result of `glm` or `fit_glm`. Values per row cover the rows used, and carry their labels."""

    def __init__(
        self,
        X: Array,
        T: Array,
        model: Likelihood,
        trials: Array,
        labels: Labels,
        method: str,
        found: Estimate,
    ) -> None:
        self.X, self.y, self.weights, self.offset = X, model.y, model.w, model.offset
        self.family, self.link, self.method = model.family, model.link, method
        self.nobs, self.df_resid = len(X), len(X) - X.shape[1]
        self.converged = bool(found.ascent.converged) and not (found.separation or found.on_boundary)
        self.deviance = model.deviance(found.ascent.beta)
        # The model works with coefficients γ of a well-conditioned basis Z = XT, and β = Tγ.
        self._model, self._T, self._gamma = model, T, found.ascent.beta
        self._trials, self._labels, self._found = trials, labels, found
        self._at_supremum = bool(found.ascent.converged or found.separation or found.on_boundary)

    @cached_property
    def coef(self) -> pd.Series:
        return pd.Series(self._T @ self._gamma, self._names, name="coef", copy=False)

    @cached_property
    def se(self) -> pd.Series:
        return pd.Series(np.hypot.reduce(self._root, axis=1, initial=0), self._names, name="se", copy=False)

    @cached_property
    def vcov(self) -> pd.DataFrame:
        """φF⁻¹ at the estimate."""
        return pd.DataFrame(self._root @ self._root.T, self._names, self._names)

    @cached_property
    @quietly
    def se_observed(self) -> pd.Series:
        """Standard errors from the observed information H, in place of F."""
        if (root := inverse_root(self._model.observed_information(self._gamma))) is None:
            raise DataError(
                "The observed information is not positive definite: this fit is not at a maximum."
            )
        root = self._T @ root
        return pd.Series(np.sqrt(self.dispersion * np.vecdot(root, root)), self._names, name="se_observed")

    @cached_property
    def dispersion(self) -> float:
        """1 if the family fixes it, and otherwise Pearson's statistic over `df_resid`."""
        if self.family.fixed_dispersion:
            return 1.0
        pearson = float(np.sum(self.residuals("pearson") ** 2))
        is_rounding = pearson <= PERFECT * self._model.size  # which would pass for a tiny, significant noise
        return pearson * (not is_rounding) / self.df_resid if self.df_resid else np.nan

    @cached_property
    @quietly
    def loglik(self) -> float:
        if not self.dispersion > 0:
            return np.nan
        return float(self.family.loglik(self.y, self.weights, self.deviance, self._trials))

    @property
    def aic(self) -> float:
        return -2 * self.loglik + 2 * (len(self._gamma) + (not self.family.fixed_dispersion))

    @cached_property
    @quietly
    def null_deviance(self) -> float:
        """The deviance with only the offset and, if the model has one, the intercept."""
        if self._has_intercept and not self.offset.any():
            mean = np.full(self.nobs, np.average(self.y, weights=self.weights))
            return float(self.family.unit_deviance(self.y, mean) @ self.weights)
        return nested_deviance(replace(self._model, X=np.ones((self.nobs, int(self._has_intercept)))))

    @cached_property
    def history(self) -> pd.DataFrame:
        """The coefficients and the deviance at the start (row 0) and after each step."""
        gammas, logliks = map(np.array, zip(*self._found.ascent.history, strict=True))
        table = np.column_stack([gammas @ self._T.T, self.deviance + 2 * (logliks[-1] - logliks)])
        return pd.DataFrame(table, columns=[*self._names, "deviance"]).rename_axis("iteration")

    @cached_property
    def linear_predictor(self) -> pd.Series:
        return self._per_row(self._eta, "linear_predictor")

    @cached_property
    @quietly
    def fitted(self) -> pd.Series:
        return self._per_row(self.link.h(self._eta), "fitted")

    @cached_property
    def leverage(self) -> pd.Series:
        """The diagonal of the hat matrix, Wᵢ xᵢᵀF⁻¹xᵢ."""
        whitened = self._model.X @ self._unit_root
        leverage = self._W * np.vecdot(whitened, whitened)
        return self._per_row(np.where(leverage > 1 - 1e-10, 1, leverage), "leverage")

    @cached_property
    def cooks_distance(self) -> pd.Series:
        h = self.leverage
        return (self._standardise(self.residuals("pearson")) ** 2 * h / (1 - h) / len(self._gamma)).rename(
            "cooks_distance"
        )

    @quietly
    def residuals(self, kind: str = "deviance") -> pd.Series:
        """Of the kind "deviance", "pearson", "response", "working" or "standardised" (deviance)."""
        mu = self.link.h(self._eta)
        raw = self.y - mu
        kinds = {
            "deviance": lambda: (
                np.sign(raw)
                * np.sqrt(self.weights * self.family.deviances(self.y, self._eta, self.link).clip(0))
            ),
            "pearson": self._pearson,
            "response": lambda: raw,
            "working": lambda: np.divide(*self.family.contributions(self.y, self._eta, self.link)[1:]),
            "standardised": lambda: self._standardise(self.residuals()).to_numpy(),
        }
        if kind not in kinds:
            raise unknown("kind of residual", kind, kinds)
        return self._per_row(kinds[kind](), kind)

    def confint(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """Confidence intervals for the coefficients, by the method "wald" or "profile"."""
        methods = {"wald": intervals.wald, "profile": intervals.profile}
        if method not in methods:
            raise unknown("method", method, methods)
        return pd.DataFrame(methods[method](self, level), self._names, ["lower", "upper"])

    def predict(
        self,
        data: Any = None,
        *,
        scale: str = "response",
        interval: bool = False,
        level: float = 0.95,
        offset: Any = None,
    ) -> Any:
        """Means for new rows, or η with scale="link". An incomplete row gives NaN.

        With interval=True, a table of fit, se, lower and upper. The interval is for the mean, made on η.
        """
        return prediction.predict(self, data, scale, interval, level, offset)

    def simulate(self, n: int | None = None, *, seed: Any = None) -> Any:
        """New responses from the fitted model, on the scale of `y`: a Series, or a table of n columns."""
        draws = self._draw(np.random.default_rng(seed), 1 if n is None else n)
        if n is None:
            return self._per_row(draws[0], "simulated")
        return pd.DataFrame(draws.T, self._labels.rows).rename_axis(columns="simulated")

    def summary(self) -> Report:
        return summarise(self)

    def _draw(self, rng: np.random.Generator, n: int) -> Array:
        check_count(n)
        if type(self.family).draw is Family.draw:
            raise DataError(
                f"The {self.family.name} family has no distribution to simulate from, only two moments."
            )
        if isinstance(self.family, Binomial) and (self.weights % 1).any():
            raise DataError(
                "Binomial weights are numbers of trials in a simulation, so they must be whole numbers."
            )
        self._require_dispersion("simulate with")
        mu = np.broadcast_to(self.link.h(self._eta), (n, self.nobs))
        return self.family.draw(rng, mu, self.weights, self.dispersion)

    def _require_dispersion(self, purpose: str) -> None:
        if not self.dispersion > 0:
            raise DataError(f"The fit is perfect, so it gives no estimate of the dispersion to {purpose}.")

    def _critical_value(self, level: float) -> float:
        """The z quantile, or t if φ is estimated."""
        upper = intervals.upper_tail(level)
        return float(
            special.ndtri(upper) if self.family.fixed_dispersion else special.stdtrit(self.df_resid, upper)
        )

    def _pearson(self) -> Array:
        _, u, W = self.family.contributions(self.y, self._eta, self.link)
        mu = self.link.h(self._eta)  # u/√W is ±(y − μ)/√V, and stays finite when μ rounds to 1
        return np.where(self.y == mu, 0, np.sign(self.y - mu) * np.abs(u) * np.sqrt(self.weights / W))

    def _standardise(self, residuals: pd.Series) -> pd.Series:
        return residuals / np.sqrt(self.dispersion * (1 - self.leverage)).replace(0, np.nan)

    def _per_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self._labels.rows, name=name)

    @cached_property
    def _names(self) -> pd.Index:
        return _index(tuple(self._labels.names)).view()

    @cached_property
    def _has_intercept(self) -> bool:
        return bool((np.ptp(self.X, axis=0) == 0).any())

    @cached_property
    def _infinite(self) -> Array:
        """Which coefficients separation leaves without a finite estimate."""
        separation = self._found.separation
        return separation.coefficients(self.X) if separation else np.zeros(len(self._gamma), dtype=bool)

    @cached_property
    def _eta(self) -> Array:
        return self._model.eta(self._gamma)

    @cached_property
    @quietly
    def _W(self) -> Array:
        return self.weights * self.family.contributions(self.y, self._eta, self.link)[2]

    @cached_property
    def _unit_root(self) -> Array:
        """L with LLᵀ = F⁻¹ for γ. Variances worked out from a root lose half as many digits."""
        if self.converged and (root := inverse_root(self._found.ascent.F)) is not None:
            return root
        R = triangle(np.sqrt(self._W)[:, None] * self._model.X)
        return np.linalg.inv(R) if (np.abs(R.diagonal()) > 1e-150).all() else np.full_like(R, np.nan)

    @cached_property
    @quietly
    def _root(self) -> Array:
        """L with LLᵀ = vcov."""
        return self._T @ self._unit_root * self.dispersion**0.5


def check_count(n: Any) -> None:
    if not isinstance(n, int | np.integer) or n < 1:
        raise DataError(f"n must be a positive whole number, not {n!r}.")


@lru_cache(maxsize=64)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Building an Index takes as long as a small fit, and a simulation asks for the same one every time."""
    return pd.Index(names)
