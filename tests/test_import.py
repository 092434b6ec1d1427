"""What `import glmkit` brings."""

import subprocess
import sys

import glmkit as gk


def test_importing_glmkit_stays_light():
    code = "import sys, glmkit; print(sorted({'statsmodels', 'sympy', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_has_a_docstring():
    assert [name for name in gk.__all__ if not getattr(gk, name).__doc__] == []
