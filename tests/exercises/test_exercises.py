import pkgutil
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import glmkit as gk
from glmkit.exercises import answers

SLIPS = tomllib.loads(Path(__file__).with_name("slips.toml").read_text(encoding="utf-8"))


def definitions():
    modules = (module.name for module in pkgutil.iter_modules(answers.__path__))
    return {
        f"{topic}.{key}": exercise
        for topic in modules
        for key, exercise in import_module(f"glmkit.exercises.answers.{topic}").EXERCISES.items()
    }


def test_an_untouched_stub_is_not_attempted(exercise):
    assert exercise.mark("").status == "not attempted"


def test_the_worked_solution_is_correct(exercise):
    feedback = exercise.mark(exercise.solution)
    assert feedback.status == "correct", feedback


@pytest.mark.parametrize(
    "name, right, wrong, diagnosis", [(name, *slip) for name in SLIPS for slip in SLIPS[name]]
)
def test_a_typical_slip_gets_its_diagnosis(exercises, name, right, wrong, diagnosis):
    exercise = exercises[name]
    assert right in exercise.solution
    feedback = exercise.mark(exercise.solution.replace(right, wrong))
    assert feedback.status == "wrong" and diagnosis in feedback.message, feedback


def test_every_check_has_an_exercise_and_a_tested_slip(exercises):
    assert set(definitions()) == set(exercises) == set(SLIPS)


@pytest.mark.parametrize("name, definition", definitions().items(), ids=definitions())
def test_no_known_mistake_passes_or_hides_behind_another(name, definition):
    for diagnosis, mistake in definition.mistakes.items():
        assert diagnosis in gk.check(name, mistake).message
