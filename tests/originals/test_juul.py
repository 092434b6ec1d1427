"""The real juul data: `GLMKIT_DATA=folder pytest tests/originals`. Expected values are R's, as printed."""

import os

import numpy as np
import pytest

import glmkit as gk
from tests.notebooks.chapters import ROOT, outputs, read, storage_faults, text_of, unsupported_numbers
from tests.notebooks.running import execute

pytestmark = pytest.mark.filterwarnings("error::glmkit.SeparationWarning")


@pytest.fixture
def juul(monkeypatch):
    monkeypatch.setenv("GLMKIT_DATA", os.environ["GLMKIT_TEST_ORIGINALS"])
    data = gk.datasets.load("juul")
    assert not data.attrs.get("simulated"), "Point GLMKIT_DATA at a folder that holds juul.txt.gz."
    return data


def normal(b):
    return np.array([-b[0], 1]) / b[1]


def logistic(b):
    return normal(b) * [1, np.pi / np.sqrt(3)]


def lognormal(b):
    m, sigma = normal(b)
    return np.exp(m + sigma**2 / 2) * np.sqrt([1, np.expm1(sigma**2)])


@pytest.mark.parametrize(
    "term, link, moments, printed",
    [
        (
            "age",
            "probit",
            normal,
            "-11.37034 0.862328 1.06350 0.081066 197.3901 13.18563 1.15965 0.11853 0.10902",
        ),
        (
            "age",
            "logit",
            logistic,
            "-20.01321 1.517289 2.02839 0.154378 200.6643 13.19011 1.19542 0.11950 0.12163",
        ),
        (
            "log(age)",
            "probit",
            lognormal,
            "-29.06051 11.28672 2.70431 1.04948 198.0464 13.17970 1.17001 0.11890 0.11055",
        ),
    ],
)
def test_the_table_to_its_printed_digits(juul, term, link, moments, printed):
    fit = gk.glm(f"menarche ~ {term}", juul, "binomial", link)
    delta = gk.delta_method(fit, moments)
    ours = [*fit.coef, *fit.se, fit.deviance, *delta.estimate, *delta.se]
    assert [
        f"{v:.{len(p.split('.')[1])}f}" for v, p in zip(ours, printed.split(), strict=True)
    ] == printed.split()
    assert (fit.nobs, fit.y.sum(), round(fit.null_deviance, 4)) == (519, 263, 719.3924)


def test_chapter_2_runs_on_the_original_and_its_prose_holds(juul):
    notebook = read(ROOT / "notebooks" / "02_juul_latent_time.ipynb")
    execute(notebook)
    assert text_of(outputs(notebook)[0]).startswith("These are the original data.")
    assert storage_faults(notebook) == []
    assert unsupported_numbers(notebook) == []
