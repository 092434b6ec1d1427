"""An editor sees each public name for what it is, whether or not it is loaded lazily."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import glmkit as gk

ROOT = Path(__file__).parents[1]


def test_mypy_knows_every_public_name_and_no_other(tmp_path):
    lines = ["import glmkit as gk"]
    for name in gk.__all__:
        thing = getattr(gk, name)
        home, own = (
            (thing.__name__, "") if inspect.ismodule(thing) else (thing.__module__, f".{thing.__name__}")
        )
        lines += [f"import {home}", f"reveal_type(gk.{name})", f"reveal_type({home}{own})"]
    (tmp_path / "user.py").write_text("\n".join([*lines, "gk.comapre"]))
    # Without the libraries' types, which would take a minute to read.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    command = [sys.executable, "-m", "mypy", *options, "--cache-dir", tmp_path, tmp_path / "user.py"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    types = re.findall(r'Revealed type is "(.*)"', said)
    assert len(types) == 2 * len(gk.__all__) and types[::2] == types[1::2], said
    lazy = [kind for name, kind in zip(gk.__all__, types[::2], strict=True) if name not in vars(gk)]
    assert lazy and "Any" not in lazy, said
    assert re.findall(r'error: ([^;\[]*")', said) == ['Module has no attribute "comapre"'], said
