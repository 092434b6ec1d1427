"""Reading the chapters, for the tests that inspect them."""

import re
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "notebooks").glob("*.ipynb"))
NUMBER = r"(?<![\w.])\d[\d,]*\.\d+(?:e[-+]?\d+)?"
FAMILIAR = {"1.96", "3.84"}  # the 5% points of the normal and of χ² on 1 df


def read(path):
    return nbformat.read(path, as_version=4)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def text_of(output):
    return output.get("text") or output.get("data", {}).get("text/plain", "")


def storage_faults(notebook):
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    faults = {
        "not run in order": [cell.execution_count for cell in code] != list(range(1, len(code) + 1)),
        "stderr or error": any(
            o.get("name") == "stderr" or o.output_type == "error" for o in outputs(notebook)
        ),
        "machine path": re.search(
            r"(?<![\w.:])/(home|Users|root|tmp|usr|var|opt|work)/|\b[A-Z]:\\\w+\\|site-packages",
            "\n".join([*map(text_of, outputs(notebook)), *(cell.source for cell in notebook.cells)]),
        ),
        "comparison switched off": any(
            "NBVAL" in cell.source or "nbval" in str(cell.metadata) for cell in code
        ),
    }
    return [fault for fault, found in faults.items() if found]


def unsupported_numbers(notebook):
    """Decimals in the prose, outside the exercises, that no cell shows to those digits."""
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    shown = [
        float(n.replace(",", ""))
        for n in re.findall(NUMBER, "\n".join([*map(text_of, outputs(notebook)), *code]))
    ]
    prose = [c.source for c in notebook.cells if c.cell_type == "markdown" and not c.metadata.get("tags")]
    return [
        quoted
        for quoted in sorted(set(re.findall(NUMBER, "\n".join(prose))) - FAMILIAR)
        if not any(abs(value - float(quoted)) <= 0.5001 * 10 ** -len(quoted.split(".")[1]) for value in shown)
    ]
