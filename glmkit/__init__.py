"""Generalized linear models, written to be read. The public interface is the names in `__all__`."""

from importlib import import_module
from typing import Any

from glmkit.errors import ConvergenceWarning, DataError, SeparationWarning
from glmkit.maths.families import Family
from glmkit.maths.links import Link
from glmkit.models.bootstrap import bootstrap
from glmkit.models.delta import delta_method
from glmkit.models.deviance_tables import anova, drop1
from glmkit.models.glm import fit_glm, glm
from glmkit.models.hypotheses import goodness_of_fit, lr_test, score_test, wald_test

# Loaded on first use, so that `import glmkit` does not wait for statsmodels, SymPy or Matplotlib.
_LAZY_MODULES = {"datasets": "files.datasets", "plots": "teaching.plots"}
_LAZY = {
    "read_table": "files.tables",
    "censored_exponential": "models.censored",
    "random_intercept": "models.mixed",
    "compare": "teaching.compare",
    "derive": "teaching.derive",
    "confirm": "teaching.symbolic",
    "Phi": "teaching.symbolic",
    "phi": "teaching.symbolic",
    "check": "exercises.marking",
    "Exercise": "exercises.marking",
    "slider": "teaching.slider",
    "source": "teaching.source",
}

__all__ = [
    "ConvergenceWarning",
    "DataError",
    "Family",
    "Link",
    "SeparationWarning",
    "anova",
    "bootstrap",
    "delta_method",
    "drop1",
    "fit_glm",
    "glm",
    "goodness_of_fit",
    "lr_test",
    "score_test",
    "wald_test",
    *_LAZY_MODULES,
    *_LAZY,
]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return import_module(f"glmkit.{_LAZY_MODULES[name]}")
    if name in _LAZY:
        return getattr(import_module(f"glmkit.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'glmkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
