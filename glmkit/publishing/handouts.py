"""Copies of the workbook, written so that nobody's work is ever overwritten."""

import json
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.sign import NotebookNotary

from glmkit import bundled
from glmkit.errors import DataError

RECORD = ".glmkit.json"  # checksums of what was written to a folder, to tell our files from changed ones


def chapters(solutions: bool = True) -> dict[str, NotebookNode]:
    """The shipped chapters in order, by file name."""
    found = {}
    for file in sorted(bundled.NOTEBOOKS.glob("[0-9][0-9]_*.ipynb")):
        try:
            found[file.name] = notebook = nbformat.read(file, as_version=4)
        except (ValueError, nbformat.ValidationError) as error:
            raise DataError(f"{file} is not a valid notebook: {error}") from error
        notebook.cells = [
            c for c in notebook.cells if solutions or "solution" not in c.metadata.get("tags", [])
        ]
    if not found:
        raise DataError(f"There are no chapters in {bundled.NOTEBOOKS}.")
    return found


def files(solutions: bool = True) -> Iterator[tuple[str, bytes]]:
    """The name and content of every file in a copy."""
    for name, notebook in chapters(solutions).items():
        yield name, (nbformat.writes(notebook) + "\n").encode()
    yield "rise.css", (bundled.NOTEBOOKS / "rise.css").read_bytes()


def write(folder: Path, contents: Iterable[tuple[str, bytes]]) -> None:
    """Write files, reporting each. One that is there already is replaced only if it is as we left it."""
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, not a folder.")
    if folder.resolve() == bundled.NOTEBOOKS.resolve():
        raise DataError(f"{folder} holds the workbook's own chapters. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        written = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):  # without a record, every file that differs is kept
        written = {}
    for name, content in contents:
        file = folder / name
        old = file.read_bytes() if file.is_file() else None
        ours = old is not None and sha256(old).hexdigest() == written.get(name)
        if old == content:
            print(f"up to date  {file}", flush=True)
        elif file.is_symlink() or (file.exists() and not ours):
            print(f"kept        {file} (it has been changed; move it away to get a fresh one)", flush=True)
            continue
        else:
            file.write_bytes(content)
            print(f"{'refreshed' if ours else 'wrote':<12}{file}", flush=True)
        written[name] = sha256(content).hexdigest()
        (folder / RECORD).write_text(json.dumps(written, indent=1))


def trust(folder: Path) -> None:
    """Tell Jupyter to trust the chapters that are exactly as shipped, so that their sliders work unrun."""
    shipped, without_solutions = chapters(), chapters(solutions=False)
    with NotebookNotary() as notary:
        for name in shipped:
            try:
                notebook = nbformat.read(folder / name, as_version=4)
            except Exception:  # a student's damaged file is no reason not to start
                continue
            if notebook in (shipped[name], without_solutions[name]):
                notary.sign(notebook)
