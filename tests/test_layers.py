"""Imports run one way, and the fitter never leans on its oracle."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import glmkit as gk

PACKAGE = Path(gk.__file__).parent
FORBIDDEN = {
    "maths": ("glmkit.data", "glmkit.models", "glmkit.teaching", "pandas", "sympy", "matplotlib"),
    "data": ("glmkit.maths", "glmkit.models", "glmkit.teaching", "sympy", "matplotlib"),
    "models": ("glmkit.teaching", "sympy", "matplotlib"),
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_nothing_from_above(layer):
    found = [name for path in (PACKAGE / layer).glob("*.py") for name in imports(path)]
    assert found and not [name for name in found if name.startswith(FORBIDDEN[layer])]


def test_only_compare_imports_statsmodels():
    users = [
        path.name for path in PACKAGE.rglob("*.py") if any("statsmodels" in name for name in imports(path))
    ]
    assert users == ["compare.py"]


def test_importing_glmkit_stays_light():
    code = "import sys, glmkit; print(sorted({'statsmodels', 'sympy', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_has_a_docstring():
    assert [name for name in gk.__all__ if not getattr(gk, name).__doc__] == []
