"""What to type in place of the arguments that R and statsmodels have taught people."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
Result = TypeVar("Result")

DATA_SECOND = "The data come second: the order is glm(formula, data, family), unlike R's."
ADVICE = {
    "newdata": "Pass the new rows first, or as data=.",
    "subset": 'Filter the data first, as in data.query("age > 30").',
    "contrasts": "Say it in the formula, as in C(g, contr.sum) or relevel(g, ref='b').",
    "na_action": "Incomplete rows are always dropped, and the summary counts them.",
    "test": "Leave it out: the test is χ² if φ is fixed, and otherwise F. For R's Rao, use score_test.",
    "scope": "Leave it out, and pick rows from the table with .loc.",
    "parm": "Pick rows from the table, as in fit.confint().loc['x'].",
    "alpha": "Write level=0.95.",
    "se_fit": "Write interval=True, which adds the column se.",
    "dispersion": "To estimate φ, fit the quasibinomial or the quasipoisson family.",
    "exposure": "Write offset='log(exposure)'.",
    "REML": "Write reml=.",
    "groups": "Write group=.",
    "nsim": "Write n=.",
    **dict.fromkeys(("control", "maxit", "maxiter"), "Write max_iter=."),
    **dict.fromkeys(("var_weights", "freq_weights"), "Write weights=, which are prior weights."),
}


def advises(**special: str) -> Callable[[Callable[P, Result]], Callable[P, Result]]:
    """Give a function's TypeError for one of these keywords some advice. `special` adds to ADVICE."""

    def decorate(function: Callable[P, Result]) -> Callable[P, Result]:
        taken = inspect.signature(function).parameters
        advice = {word: text for word, text in (ADVICE | special).items() if word not in taken}

        @wraps(function)
        def advised(*args: P.args, **options: P.kwargs) -> Result:
            for word in options:
                if text := advice.get(word.replace(".", "_")):
                    raise TypeError(f"{function.__name__} has no argument {word!r}. {text}")
            if "data" in options and len(args) > 1 and function.__name__ == "glm":
                raise TypeError(DATA_SECOND)
            return function(*args, **options)

        return advised

    return decorate
