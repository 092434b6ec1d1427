"""The data frame in an .rds or .RData file. rdata parses the file, and only that one object is converted."""

import re
import warnings
from typing import Any

import pandas as pd

from glmkit.errors import DataError, listing
from glmkit.files.limits import check_cells
from glmkit.files.options import Options
from glmkit.files.r_columns import as_column
from glmkit.files.r_objects import RObject, pairs
from glmkit.files.row_names import with_row_names

# A workspace has one more line at the top. Then come the format (portable, native or text) and its version.
SIGNATURE = re.compile(
    rb"(?:RD[XBA][23]\r?\n)?"
    rb"([XB]\n(?:\0\0\0[\2\3]|[\2\3]\0\0\0)|A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n)"
)


def is_r_file(content: bytes) -> bool:
    return SIGNATURE.match(content) is not None


def read_r(content: bytes, options: Options) -> pd.DataFrame:
    parsed = _parse(content)
    native = parsed.extra.encoding
    if native in (None, "ANSI_X3.4-1968", "US-ASCII", "ASCII"):  # R had no locale, and kept the bytes as read
        native = "utf-8"
    top = RObject(parsed.object, options.encoding or native)
    if "data.frame" in top.classes:
        return _as_frame(top)
    frames = [(name, member) for name, member in _members(top) if "data.frame" in member.classes]
    if len(dict(frames)) < len(frames):
        raise DataError("Its data frames have no names of their own. In R, saveRDS the one table.")
    return _as_frame(options.choose(dict(frames), "data frame"))


def _parse(content: bytes) -> Any:
    import rdata

    signature = SIGNATURE.match(content)
    if signature is None:
        raise DataError("It cannot be read as an R file.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of parts of functions and models
            # rdata's own expansion of compact vectors loses values, and heeds no limit.
            return rdata.parser.parse_data(
                content[signature.start(1) :], extension=".rds", expand_altrep=False
            )
    except Exception as error:  # it fails in many ways, on sound files too
        cause = (
            "it holds raw bytes" if "RObjectType.RAW" in str(error) else f"{type(error).__name__}: {error}"
        )
        raise DataError(
            f"It cannot be read ({cause}). It is damaged, or holds something that only R knows. In R, "
            'save the one table, as a plain data.frame: saveRDS(my_table, "my_table.rds").'
        ) from error


def _members(top: RObject) -> list[tuple[str, RObject]]:
    """The objects in a workspace or a list."""
    if top.kind == "LIST":
        return list(pairs(top.node, top.encoding))
    if top.kind != "VEC":
        return []
    members = top.elements()
    return list(zip(map(str, top.strings("names") or [""] * len(members)), members, strict=True))


def _as_frame(table: RObject) -> pd.DataFrame:
    names = ["NA" if name is None else name for name in table.strings("names")]
    if not names and table.elements():
        raise DataError("Its columns have no names. Name them in R.")
    if len(set(names)) < len(names):
        raise DataError(f"Column names are repeated among {listing(names)}. Rename them in R.")
    row_names = as_column(table.attributes["row.names"])
    automatic = len(row_names) == 2 and row_names.dtype.kind == "f"  # R stores 1, ..., n as NA, -n
    count = abs(int(row_names[1])) if automatic else len(row_names)
    check_cells(count, len(names))
    columns = {}
    for name, column in zip(names, table.elements(), strict=True):
        try:
            columns[name] = as_column(column)
            if len(columns[name]) != count:
                raise DataError(f"has {len(columns[name]):,} values for {count:,} rows.")
        except DataError as error:
            raise DataError(f"Column {name!r} {error}") from None
    frame = pd.DataFrame(columns, index=pd.RangeIndex(count))
    return frame if automatic else with_row_names(frame, row_names)
