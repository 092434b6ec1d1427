"""The ways of installing glmkit agree with each other, and work away from the clone."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.browser import driving

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
CHAPTERS = sorted(file.name for file in (ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_conda_environment_asks_for_what_the_lab_extra_does():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    assert sorted(conda + pip["pip"]) == sorted(
        [*wanted, f"python{PROJECT['requires-python']}", "pip", "-e ."]
    )


def test_every_requirement_is_pinned_to_a_version_that_it_allows():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert [line for line in lines if not re.fullmatch(r"[\w-]+==[\w.]+", line)] == []
    pins = dict(line.split("==") for line in lines)
    for requirement in map(
        Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
    ):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


@pytest.fixture(scope="module", params=["wheel", "git URL"])
def installed(request, tmp_path_factory):
    """The `glmkit` command and its environment, installed from a copy of the source that is then removed."""
    scratch = tmp_path_factory.mktemp("installed")
    source, target = scratch / "source", scratch / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", "__pycache__", ".*_cache"))
    (source / "notebooks/.ipynb_checkpoints").mkdir(exist_ok=True)
    (source / "notebooks/.ipynb_checkpoints/stray.ipynb").touch()
    if request.param == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", scratch, source)
        (requirement,) = scratch.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Test"]):
            run(*git, *step)
        requirement = f"git+{source.as_uri()}"
    run(*PIP, "install", *OFFLINE, "--target", target, requirement)
    shutil.rmtree(source)
    return target / "bin/glmkit", {**os.environ, "PYTHONPATH": str(target)}


def test_an_installed_copy_carries_the_data_and_exports(installed, tmp_path):
    command, env = installed
    where = "import glmkit; print(glmkit.datasets.path('beetle').parent)"
    data = Path(run(sys.executable, "-c", where, env=env, cwd=tmp_path).strip())
    assert data == Path(env["PYTHONPATH"], "glmkit/_bundled/datasets")
    assert {file.name for file in data.glob("*.csv")} == {file.name for file in ROOT.glob("datasets/*.csv")}
    assert list(data.parent.rglob("stray.ipynb")) == []
    run(command, "export", tmp_path, env=env, cwd=tmp_path)
    assert all((tmp_path / name).with_suffix(".html").is_file() for name in CHAPTERS)


def test_a_copied_chapter_runs_and_gives_its_stored_outputs(installed, tmp_path):
    command, env = installed
    run(command, "copy", tmp_path, env=env, cwd=tmp_path)
    assert sorted(file.name for file in tmp_path.glob("*.ipynb")) == CHAPTERS
    nbval = ["-m", "pytest", "--nbval", f"--nbval-sanitize-with={ROOT / 'tests/nbval.cfg'}"]
    run(sys.executable, *nbval, "03_beetle_grouped_logit.ipynb", env=env, cwd=tmp_path)


def test_lab_serves_a_fresh_copy(installed, tmp_path):
    command, env = installed
    with driving.serve([command, "lab"], tmp_path, env) as url:
        assert "JupyterLab" in driving.request(url("lab"))
        served = json.loads(driving.request(url("api/contents")))["content"]
    assert sorted(entry["name"] for entry in served) == [*CHAPTERS, "rise.css"]
    assert (tmp_path / "glmkit-workbook" / CHAPTERS[0]).is_file()
