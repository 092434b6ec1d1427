"""Exercises are tested with the text of the notebooks themselves."""

import re
from functools import cache
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


class NotebookExercise:
    def __init__(self, setup, stub, solution):
        self.setup = setup
        self.stub, self.call = stub.rstrip().rsplit("\n", 1)
        self.name = re.match(r'gk\.check\("([\w.]+)"', self.call)[1]
        self.solution = re.search(r"```python\n(.*?)```", solution, re.DOTALL)[1]

    def mark(self, answer):
        """The feedback on `answer`, run after only the chapter's set-up cell and the stub."""
        names = {}
        exec("\n".join([self.setup, self.stub, answer]), names)
        return eval(self.call, names)


@cache
def all_exercises():
    found = []
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        setup = next(cell.source for cell in cells if cell.cell_type == "code")
        stubs, solutions = (
            [c.source for c in cells if tag in c.metadata.get("tags", [])] for tag in ("stub", "solution")
        )
        found += [NotebookExercise(setup, *pair) for pair in zip(stubs, solutions, strict=True)]
    return {exercise.name: exercise for exercise in found}


@pytest.fixture
def exercises():
    return all_exercises()


def pytest_generate_tests(metafunc):
    if "exercise" in metafunc.fixturenames:
        metafunc.parametrize("exercise", all_exercises().values(), ids=all_exercises())
