"""Chapter 11 works on other data when only the lines marked as the student's are changed."""

import nbclient
import pytest

import glmkit as gk
from tests.notebooks.chapters import ROOT, read, text_of
from tests.notebooks.running import execute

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


def run_template(folder, focus):
    """The template up to its answer, without the sections that belong to its own example."""
    trial = gk.datasets.load("veteran").eval("lived = 1 * (time > 100)")
    trial.assign(celltype=trial.celltype.mask(trial.index < 7)).to_csv(folder / "trial.csv", index=False)
    notebook, kept, skipping = read(ROOT / "notebooks" / "11_your_own_data.ipynb"), [], False
    for cell in notebook.cells:
        if cell.source.startswith("## The answer"):
            break
        if cell.cell_type == "markdown" and cell.source.startswith("#"):
            skipping = "this example" in cell.source.splitlines()[0]
        if "# yours" in cell.source:
            for theirs, ours in (BINARY_WITH_A_FACTOR | {'"Temp", 10': focus}).items():
                cell.source = cell.source.replace(theirs, ours)
        kept += [] if skipping else [cell]
    notebook.cells = kept
    execute(notebook, folder)
    return "\n".join(text_of(output) for cell in kept for output in cell.get("outputs", []))


def test_a_binary_response_and_a_factor_with_gaps(tmp_path):
    shown = run_template(tmp_path, '"celltype", 1')
    assert "130 of 137 rows are complete" in shown and "logit link, 130 rows" in shown
    assert "celltype[T.large]" in shown.split("ratio  lower")[1]


def test_no_single_ratio_is_reported_for_a_curved_effect(tmp_path):
    with pytest.raises(nbclient.exceptions.CellExecutionError, match="No single ratio describes age"):
        run_template(tmp_path, '"age", 10')
