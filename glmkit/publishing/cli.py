"""The `glmkit` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError
from pathlib import Path

from glmkit import bundled
from glmkit.errors import DataError, unknown
from glmkit.files import datasets

DEFAULT_FOLDER = Path("glmkit-workbook")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    args, for_jupyter = parser.parse_known_args(argv)
    if for_jupyter and args.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(for_jupyter)}")
    try:
        if args.command == "fetch":
            return _fetch(args.names or list(datasets.ORIGINALS))
        from glmkit.publishing import handouts

        if args.command == "lab":
            _lab(args.folder, for_jupyter)
        elif args.command == "copy":
            handouts.write(args.folder, handouts.files(args.solutions))
        else:
            from glmkit.publishing import export

            handouts.write(args.folder, export.files(args.solutions))
            print(f"Open {args.folder / 'index.html'} in a browser.")
    except (PackageNotFoundError, ModuleNotFoundError) as error:
        return _fail(f'{error.name} is missing. Install the extra "lab": in a clone, pip install ".[lab]"')
    except (DataError, OSError) as error:
        return _fail(error)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("glmkit", description="A workbook on generalized linear models.")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab", help="open the workbook in JupyterLab", epilog="Options such as --port=8890 go to JupyterLab."
    )
    where = f"where to keep your copy (default: ./{DEFAULT_FOLDER}, or in a clone its own notebooks)"
    lab.add_argument("folder", metavar="DIR", type=_folder, nargs="?", help=where)
    for name, what in [
        ("copy", "copy the notebooks to a folder"),
        ("export", "write the workbook as web pages"),
    ]:
        command = commands.add_parser(name, help=what)
        command.add_argument("folder", metavar="DIR", type=_folder, help="changed files in it are kept")
        command.add_argument(
            "--no-solutions", dest="solutions", action="store_false", help="omit the solutions"
        )
    fetch = commands.add_parser("fetch", help="download the data sets for which stand-ins are shipped")
    fetch.add_argument("names", metavar="NAME", nargs="*", help=f"default: {' '.join(datasets.ORIGINALS)}")
    return parser


def _folder(text: str) -> Path:
    return Path(text).expanduser()


def _lab(folder: Path | None, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    from glmkit.publishing import handouts

    folder = folder or (bundled.NOTEBOOKS if bundled.IN_CHECKOUT else DEFAULT_FOLDER)
    if folder.resolve() != bundled.NOTEBOOKS.resolve():
        # Only what is missing, or opening a copy made with --no-solutions would bring them back.
        missing = {name: content for name, content in handouts.files() if not (folder / name).exists()}
        handouts.write(folder, missing.items())
        print(f"Opening your copy in {folder}. The files already there are kept as they are.", flush=True)
    handouts.trust(folder)
    first = next(iter(handouts.chapters()))
    LabApp.launch_instance(
        [f"--ServerApp.root_dir={folder.resolve()}", f"--LabApp.default_url=/lab/tree/{first}", *options]
    )


def _fetch(names: list[str]) -> int:
    status = 0
    for name in names:
        try:
            if name not in datasets.ORIGINALS:
                raise unknown("data set to fetch called", name, datasets.ORIGINALS)
            print(f"{name}: {len(datasets.fetch(name))} rows, in {datasets.path(name)}", flush=True)
        except (DataError, OSError) as error:
            status = _fail(error)
    return status


def _fail(message: object) -> int:
    print(f"glmkit: {message}", file=sys.stderr)
    return 1
