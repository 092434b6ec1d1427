"""read_table beside pandas.read_csv, which is told the dialect and checks nothing."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timing import medians, report

import glmkit as gk

ROWS = 100_000


def reading() -> None:
    rng = np.random.default_rng(1)
    numbers = pd.DataFrame(rng.normal(size=(ROWS, 10)), columns=list("abcdefghij"))
    study = numbers.iloc[:, :5].round(2).mask(rng.random((ROWS, 5)) < 0.05)
    study = study.assign(
        count=rng.poisson(3, ROWS),
        arm=rng.choice(["placebo", "low", "high"], ROWS),
        town=rng.choice(["Köln", "San José", "York, North"], ROWS),
    )
    files: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "10 numbers to 4 decimals": (numbers.round(4), {}),
        "10 numbers in full": (numbers, {}),
        "numbers, labels and gaps": (study, {}),
        "the same with decimal commas": (study, {"sep": ";", "decimal": ","}),
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.csv")
        for name, (frame, dialect) in files.items():
            frame.to_csv(file, index=False, **dialect)
            readers = {
                "glmkit": partial(gk.read_table, file),
                "pandas": partial(pd.read_csv, file, **dialect),
            }
            pd.testing.assert_frame_equal(readers["glmkit"](), readers["pandas"](), rtol=1e-12, atol=1e-15)
            seconds = medians({who: lambda read=read: read().shape for who, read in readers.items()}, 9)
            ratio = seconds["glmkit"] / seconds["pandas"]
            times = f"glmkit {1000 * seconds['glmkit']:.4g} ms, pandas {1000 * seconds['pandas']:.4g} ms"
            work = f"read_table, {ROWS:,} rows, {name}"
            report(work, f"{times}: {ratio:.1f} times the time", "at most 3", ratio <= 3)
