"""The errors and warnings that glmkit raises, and the wording they share."""

import inspect
import warnings
from collections.abc import Iterable
from difflib import get_close_matches

BENEATH_THE_USER = ("glmkit", "functools", "numpy")  # the last two lend their decorators


class DataError(ValueError):
    """The data, formula or arguments cannot give a meaningful answer."""


class ConvergenceWarning(UserWarning):
    """The iteration did not reach an ordinary maximum of the likelihood."""


class SeparationWarning(UserWarning):
    """Some maximum likelihood estimates are infinite."""


def warn(warning: Warning) -> None:
    """Point the warning at the user's own line, however deep it arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "glmkit").partition(".")[0] in BENEATH_THE_USER:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Quote the first few names, for use in a message."""
    quoted = [repr(str(name)) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")


def unknown(kind: str, name: object, choices: Iterable[object]) -> DataError:
    """The error for a name that is not among the choices, with the nearest one."""
    known = {str(choice).lower(): str(choice) for choice in choices}
    nearest = get_close_matches(str(name).lower(), known, n=1)
    guess = f" Did you mean {known[nearest[0]]!r}?" if nearest else ""
    choice = f" The choices are {listing(known.values())}." if known else ""
    return DataError(f"There is no {kind} {name!r}.{guess}{choice}")
