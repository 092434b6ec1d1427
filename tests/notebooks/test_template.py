"""Chapter 11 works on other data when only the lines marked as the student's are changed."""

import pytest
from nbformat.v4 import new_code_cell

import glmkit as gk
from tests.notebooks.chapters import ROOT, read, text_of
from tests.notebooks.running import execute

TEMPLATE = ROOT / "notebooks" / "11_your_own_data.ipynb"
BINARY_WITH_A_FACTOR = {
    'gk.datasets.path("airquality")': '"trial.csv"',
    'response = "Ozone"': 'response = "lived"',
    '["Month"]': '["celltype"]',
    '"Ozone": "ozone (ppb)"': '"lived": "lived 100 days"',
    '"Temp": "temperature (°F)"': '"karno": "health"',
    '"Wind": "wind (mph)"': '"age": "age"',
    '"Solar.R": "sunshine (langleys)",': "",
    '"Ozone ~ Temp + Wind + Solar.R"': '"lived ~ karno + age + celltype"',
    '"gamma", "log"': '"binomial", "logit"',
    "I(Wind^2)": "I(age^2)",
}


def template(focus):
    """The template's cells up to its answer, without the sections that belong to its own example."""
    kept, skipping = [], False
    for cell in read(TEMPLATE).cells:
        if cell.source.startswith("## The answer"):
            break
        if cell.cell_type == "markdown" and cell.source.startswith("#"):
            skipping = "this example" in cell.source.splitlines()[0]
        if "# yours" in cell.source:
            for theirs, ours in (BINARY_WITH_A_FACTOR | {'"Temp", 10': focus}).items():
                cell.source = cell.source.replace(theirs, ours)
        kept += [] if skipping else [cell]
    return kept


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """The outputs for each focus. The runs share a kernel, which is slow to start, but no variables."""
    folder = tmp_path_factory.mktemp("template")
    trial = gk.datasets.load("veteran").eval("lived = 1 * (time > 100)")
    trial.assign(celltype=trial.celltype.mask(trial.index < 7)).to_csv(folder / "trial.csv", index=False)
    notebook, runs = read(TEMPLATE), {"factor": template('"celltype", 1'), "curve": template('"age", 10')}
    notebook.cells = [cell for cells in runs.values() for cell in (*cells, new_code_cell("%reset -f"))]
    execute(notebook, folder, allow_errors=True)
    return {name: [o for cell in cells for o in cell.get("outputs", [])] for name, cells in runs.items()}


def errors(outputs):
    return [output.evalue for output in outputs if output.output_type == "error"]


def test_a_binary_response_and_a_factor_with_gaps(outputs):
    assert errors(outputs["factor"]) == []
    shown = "\n".join(map(text_of, outputs["factor"]))
    assert "130 of 137 rows are complete" in shown and "logit link, 130 rows" in shown
    assert "celltype[T.large]" in shown.split("ratio  lower")[1]


def test_no_single_ratio_is_reported_for_a_curved_effect(outputs):
    assert "No single ratio describes age" in errors(outputs["curve"])[0]
