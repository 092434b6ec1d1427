"""Read a table as people really save one. Where the file is ambiguous, ask instead of guessing."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import os
import re
import unicodedata
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from glmkit.errors import DataError, listing, unknown

Rows = dict[int, list[Any]]  # cells by line number, without the blank lines; an empty cell is ""

COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7z": lzma}
MISSING = {"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "."}
# Among words these may be real levels: sodium, a negative test.
MISSING_AMONG_NUMBERS = {mark.lower() for mark in MISSING} | {"n.a.", "-", "--", "–", "—", "?", "missing"}
PLAIN = str.maketrans("−\xa0\u202f’．０１２３４５６７８９", "-  '.0123456789")
NUMBER = {
    point: re.compile(
        rf"[+-]?(((0|[1-9]\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)"  # whole part, perhaps in thousands
        rf"([{point}]\d*)?|[{point}]\d+)(e[+-]?\d+)?|inf)",
        re.IGNORECASE | re.ASCII,
    )
    for point, group in [(".", ","), (",", ".")]
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    missing: list[str] | None = None,
    table: str | None = None,
) -> pd.DataFrame:
    """Read delimited text, .xlsx, .rds or .RData, whatever the file's extension.

    No option is needed until an error asks for it. `sep` is one character, " " meaning any run of
    spaces; `decimal` is "." or ","; `header_row` is the line that holds the names, counted from 1,
    or 0 if none does; `missing` replaces the usual spellings of a missing value; `table` names a
    sheet or an R object.
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"read_table needs the path of a file, not a {type(path).__name__}.")
    if decimal not in (None, ".", ","):
        raise unknown("decimal mark", decimal, ".,")
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise DataError(f"sep must be one character, such as ';', or ' ' for any spaces, not {sep!r}.")
    if missing is not None and not isinstance(missing, list | tuple | set):
        raise DataError(f"missing must be a list, such as ['NA', '-999'], not {missing!r}.")
    marks = None if missing is None else {"", *map(str, missing)}
    try:
        content = Path(path).expanduser().read_bytes()
        for magic, library in COMPRESSED.items():
            content = library.decompress(content) if content.startswith(magic) else content
        if re.match(rb"RD[XA][23]\n|X\n\0\0\0", content):
            return _read_r(content, table, encoding)
        if content.startswith(b"PK\x03\x04"):
            rows, text = _read_sheet(content, table), ""
        else:
            text = _decode(content, encoding)
            rows, sep = _split(text, sep)
        columns = _columns(rows, header_row, sep, text)
        return _frame(columns, decimal, marks, sep, text)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise DataError(f"There is no file {str(path)!r}. The working folder is {Path.cwd()}.") from None
    except Exception as error:  # the libraries fail in many ways on a damaged file
        raise DataError(f"{path} cannot be read ({type(error).__name__}: {error}).") from error


def _choose(tables: dict[str, Any], name: str | None, kind: str) -> Any:
    if not tables:
        raise DataError(f"It holds no {kind}.")
    if name is None and len(tables) > 1:
        raise DataError(f"It holds more than one {kind}: {listing(tables)}. Choose with table=.")
    if name is not None and name not in tables:
        raise unknown(kind, name, tables)
    return tables[next(iter(tables)) if name is None else name]


def _read_r(content: bytes, name: str | None, encoding: str | None) -> pd.DataFrame:
    import rdata

    def data_frame(columns: Any, attrs: Any) -> Any:
        if len(attrs.get("names", ())) > len(set(attrs.get("names", ()))):
            raise DataError(f"Column names are repeated among {listing(attrs['names'])}. Rename them in R.")
        # A time series arrives with its own index, which would match no row and turn into NaN.
        plain = {key: v.to_numpy() if isinstance(v, pd.Series) else v for key, v in columns.items()}
        for key, values in plain.items():
            if getattr(values, "ndim", 1) > 1:
                if values.shape[1:] != (1,):  # scale() leaves a matrix of one column
                    raise DataError(f"Column {str(key)!r} is a matrix. Split it into columns in R.")
                plain[key] = np.ravel(values)
        return classes["data.frame"](plain, attrs)

    classes = rdata.conversion.DEFAULT_CLASS_MAP
    ours: dict[Any, Any] = {
        "data.frame": data_frame,
        "Date": lambda days, _: pd.to_datetime(days, unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(seconds, unit="s", utc=True),
    }
    with warnings.catch_warnings(action="ignore"):  # it warns of a tibble, and reads it well
        parsed = rdata.parser.parse_data(content, extension=".rda" if content[:2] == b"RD" else ".rds")
        found = rdata.conversion.convert(parsed, {**classes, **ours}, default_encoding=encoding or "utf-8")
    objects = found if isinstance(found, dict) else {name or "": found}
    frames = {str(key): value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    frame = _choose(frames, name, "data frame").rename(columns=str)
    for column, values in frame.items():  # the types that the same table would get from a CSV file
        if values.dtype.kind in "iuf":
            frame[column] = values.astype(
                "float64" if values.dtype.kind == "f" or values.hasnans else "int64"
            )
        elif values.dtype.kind == "b" and not values.hasnans:
            frame[column] = values.astype(bool)
        elif isinstance(values.dtype, pd.StringDtype):
            frame[column] = pd.Series(values.to_numpy(object, na_value=None), frame.index)
    return _with_row_names(frame, frame.index.tolist())


def _read_sheet(content: bytes, name: str | None) -> Rows:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), data_only=only) for only in (True, False)
        )
    used = {
        sheet.title: sheet for sheet in values.worksheets if any(set(row) - {None} for row in sheet.values)
    }
    sheet = _choose(used, name, "sheet with data")
    for cell in (cell for row in formulas[sheet.title] for cell in row if cell.data_type == "f"):
        if sheet[cell.coordinate].value is None and sheet[cell.coordinate].data_type == "n":
            raise DataError(
                f"The formula in {cell.coordinate} has no stored value. Open the file and save it again."
            )
    rows = {line: [_trim(cell) for cell in row] for line, row in enumerate(sheet.values, 1)}
    for block in sheet.merged_cells.ranges:  # a label merged downwards belongs to each of its rows
        for line in range(block.min_row, block.max_row if block.min_col == block.max_col else 0):
            rows[line + 1][block.min_col - 1] = rows[line][block.min_col - 1]
    return {line: row for line, row in rows.items() if _filled(row)}


def _decode(content: bytes, encoding: str | None) -> str:
    if encoding is None and content.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        encoding = "utf-32"
    elif encoding is None and content.startswith((b"\xff\xfe", b"\xfe\xff")):
        encoding = "utf-16"
    elif encoding is None and content[:4].count(0) == 2:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    if encoding is None and b"\0" in content:
        raise DataError("It is not text, .xlsx, .rds or .RData. Save it as one of those.")
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", "replace")
        # Safe without asking: scattered accents on which the two Latin code pages of Windows agree.
        doubtful = re.search(rb"[\x80-\xaf]|[\x80-\xff]{3}", content) or text != content.decode(
            "cp1250", "replace"
        )
        if encoding or doubtful:
            line = content.count(b"\n", 0, error.start)
            sample = content[max(error.start - 12, 0) : error.start + 12]
            pages = ["cp1252", "cp1250", "cp1251", "mac_roman"]
            readings = ", ".join(
                f"{sample.decode(page, 'replace')!r} with encoding={page!r}" for page in pages
            )
            raise DataError(
                f"Line {line + 1} is not {encoding or 'UTF-8'}, and the code page cannot be told. "
                f"It reads {readings}. Pass the encoding that is right."
            ) from None
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _trim(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()
    return "" if cell is None else cell


def _filled(row: list[Any]) -> int:
    return len(row) - row.count("")


def _is_rule(row: list[Any]) -> bool:
    return len(row) > 1 and all(isinstance(cell, str) and not cell.strip("-–=") for cell in row)


def _parse(text: str, sep: str, strict: bool) -> Rows:
    if sep == " ":
        text = re.sub(r"(?m) +$", "", text.replace("\t", " "))
    else:
        text = re.sub(rf'(?m)" +(?={re.escape(sep)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=strict)
    rows, line = {}, 1
    try:
        for row in reader:
            rows[line], line = [_trim(cell) for cell in row], reader.line_num + 1
    except csv.Error:
        if strict:
            raise DataError(
                f"Line {line} has a quotation mark that is not closed, or text after one."
            ) from None
    return {line: row for line, row in rows.items() if any(row)}


def _split(text: str, sep: str | None) -> tuple[Rows, str]:
    if declared := re.match(r"sep=(.)(?=\n)", text):  # Excel's convention
        text, sep = text[declared.end() :], sep or declared[1]
    if sep is None:
        start = "\n".join(text.split("\n", 500)[:500])
        votes = {}  # how many lines each separator cuts into the same number of cells
        for mark in ",;\t| ":
            rows = list(_parse(start, mark, strict=False).values())
            if mark == " ":  # spaces beside another separator are only padding
                rows = [row for row in rows if not re.search(r"[;|]|,(?!\d)|\D,", " ".join(row))]
            widths = Counter(map(len, rows))
            width = max(widths, key=lambda width: (widths[width], width), default=1)
            votes[mark] = (widths[width] if width > 1 else 0) - (mark == " ") / 2  # spaces lose a tie
        sep, *tied = (mark for mark in votes if votes[mark] == max(votes.values()))
        if tied and votes[sep]:
            raise DataError(f"The separator could be any of {listing([sep, *tied])}. Choose with sep=.")
    return _parse(text, sep, strict=True), sep


def _number(cell: Any, point: str) -> int | float | None:
    """The cell's value, given the decimal mark. Codes such as 007 are not numbers."""
    if not isinstance(cell, str):
        return cell if type(cell) in (int, float) else None
    cell = cell if cell.isascii() else cell.translate(PLAIN)
    if not NUMBER[point].fullmatch(cell):
        return None
    cell = re.sub(r"[ ',]" if point == "." else r"[ '.]", "", cell).replace(",", ".")
    if cell.lstrip("+-").isdigit():
        return (
            int(cell) if len(cell) < 40 and abs(int(cell)) <= 2**53 else None
        )  # a float would merge such codes
    return float(cell)


def _is_word(cell: Any) -> bool:
    """Whether the cell is neither a number nor a sign for a missing one."""
    blank = cell == "" or str(cell).lower() in MISSING_AMONG_NUMBERS
    return not blank and _number(cell, ".") is None and _number(cell, ",") is None


def _find_header(rows: Rows) -> int:
    lines = list(rows)[:500]
    width = Counter(len(rows[line]) for line in reversed(lines)).most_common(1)[0][0]
    fullest = max(_filled(rows[line]) for line in lines if len(rows[line]) == width)
    lower = [
        rows[line] for line in lines[max(len(lines) // 2, len(lines) - 20) :] if len(rows[line]) == width
    ]
    numeric = [i for i, cells in enumerate(zip(*lower, strict=True)) if not any(map(_is_word, cells))]
    numeric = [i for i in numeric if any(row[i] != "" for row in lower)]

    def over_numbers(line: int) -> list[Any]:
        row = [""] * (width - len(rows[line])) + rows[line]  # R writes no name over its row names
        return [row[i] for i in numeric if row[i] != ""]

    def is_title(line: int) -> bool:
        row = rows[line]
        lone = _filled(row) == 1 and (fullest > 2 or fullest == 2 and row[0] != "" and len(row) == width)
        return lone or bool(numeric) and len(row) != width and _filled(row) not in (fullest - 1, fullest)

    header, *below = [line for line in lines if not is_title(line)] or lines
    words = over_numbers(below[0]) if below else []
    if words and all(map(_is_word, words)):
        # One word over one column of numbers may be a mere stray cell, unless the line above is like a title.
        set_apart = below[0] > header + 1 or str(rows[header][0]).startswith("#")
        if len(words) > 1 or set_apart or _filled(rows[header]) < _filled(rows[below[0]]):
            raise DataError(
                f"Lines {header} and {below[0]} both look like column names. Choose with header_row=, "
                "and delete any line of units."
            )
    if not all(map(_is_word, [cell for cell in over_numbers(header) if str(cell).lower() != "na"])):
        raise DataError(
            f"Line {header} should hold the column names, but has numbers: {listing(rows[header], 5)}. "
            f"Pass header_row={header} if these are names, or header_row=0 if there are none; or choose sep=."
        )
    return header


def _columns(rows: Rows, header: int | None, sep: str | None, text: str) -> dict[str, list[Any]]:
    """The cells below the header, by column name. Row names come under the name ""."""
    if not rows:
        raise DataError("It is empty.")
    header = _find_header(rows) if header is None else header
    if header != 0 and header not in rows:
        raise DataError(f"header_row={header!r} is not a line with anything on it. Lines count from 1.")
    body = {line: row for line, row in rows.items() if line > header and not _is_rule(row)}
    if not body:
        raise DataError("It has column names but no rows.")
    label = next(cell for cell in body[max(body)] if cell != "")
    if (
        re.fullmatch("(?i)(grand )?(totals?|sum):?", str(label))
        and sum(label in r for r in body.values()) == 1
    ):
        raise DataError(
            f"Line {max(body)} is labelled {label!r} and would count as an observation. Delete it."
        )
    line, first = next(iter(body.items()))
    names = [
        " ".join(str(name).split()) for name in rows.get(header, [f"V{i + 1}" for i in range(len(first))])
    ]
    if len(first) == len(names) + 1 and names[0] and any(row[-1] != "" for row in body.values()):
        quoted = text.split("\n", line)[line - 1].startswith('"')
        if (quoted or sep in (" ", "\t") and len(names) > 1) and len(
            {row[0] for row in body.values()}
        ) == len(body):
            names.insert(0, "")  # as R's write.table leaves it
    while names and not names[-1]:
        names.pop()
    for line, row in body.items():
        if len(row) < len(names) or _filled(row[len(names) :]):
            raise DataError(
                f"Line {line} has {len(row)} cells ({listing(row, 5)}), but line {header or min(body)} "
                f"has {len(names)} names. Mend the line, or choose sep= or header_row=."
            )
    if repeated := [name for name, count in Counter(names).items() if name and count > 1]:
        raise DataError(f"Line {header} has the column name {listing(repeated)} more than once. Rename one.")
    columns: dict[str, list[Any]] = {}
    for i, (name, cells) in enumerate(zip(names, map(list, zip(*body.values(), strict=False)), strict=False)):
        if not name and _filled(cells) and (columns or len(set(cells)) < len(cells)):
            raise DataError(
                f"Column {i + 1} has no name on line {header}. Give it one, or choose header_row=."
            )
        if name or _filled(cells):
            columns[name] = cells
    return columns


def _frame(
    columns: dict[str, list[Any]], decimal: str | None, missing: set[str] | None, sep: str | None, text: str
) -> pd.DataFrame:
    readings = {name: _as_numbers(cells, decimal, missing) for name, cells in columns.items()}
    proven = {point for reading in readings.values() if len(reading) == 1 for point in reading}
    typed = {}
    for name, cells in columns.items():
        reading = readings[name]
        if not reading:
            typed[name] = _as_labels(name, cells, missing, text)
            continue
        point = next(iter(reading))
        if len(reading) == 2 and (
            cell := next((c for c in cells if reading["."][c] != reading[","][c]), None)
        ):
            if len(proven) == 1:
                (point,) = proven
            elif sep != "," or "," in cell:
                raise DataError(
                    f"In column {name!r}, {cell!r} is {reading['.'][cell]} with decimal='.' and "
                    f"{reading[','][cell]} with decimal=','. Pass the one that is right."
                )
        values = pd.Series([reading[point][cell] for cell in cells])
        typed[name] = values.astype("float64") if values.hasnans else values
    row_names = typed.pop("", None)
    frame = pd.DataFrame(typed)
    return frame if row_names is None else _with_row_names(frame, row_names.tolist())


def _as_numbers(cells: list[Any], decimal: str | None, missing: set[str] | None) -> dict[str, dict[Any, Any]]:
    """For each decimal mark under which the whole column is numbers, the value of every distinct cell."""
    readings = {}
    for point in decimal or ".,":
        values: dict[Any, Any] = {}
        for cell in dict.fromkeys(cells):
            blank = (
                str(cell) in missing if missing else cell == "" or str(cell).lower() in MISSING_AMONG_NUMBERS
            )
            values[cell] = None if blank else _number(cell, point)
            if values[cell] is None and not blank:
                break
        else:
            readings[point] = values
    return readings


def _as_labels(name: str, cells: list[Any], missing: set[str] | None, text: str) -> pd.Series:
    marks = missing or MISSING | {""}
    levels = {cell for cell in set(cells) if str(cell) not in marks}
    if levels and all(isinstance(level, datetime.datetime) for level in levels):
        return pd.Series([cell if cell in levels else None for cell in cells])
    for mark in sorted(MISSING.intersection(cells)) if missing is None else ():
        # R quotes a level and never a missing value. Among country codes, NA is Namibia.
        if f'"{mark}"' in text or mark == "NA" and all(re.fullmatch("[A-Z]{2,3}", str(v)) for v in levels):
            raise DataError(
                f"In column {name!r}, {mark!r} may be a level or a missing value. List the spellings of "
                f"missing in this file: missing=[] for none, or missing=[{mark!r}], for example."
            )
    labels = pd.Series([str(cell) if cell in levels else None for cell in cells])
    if levels and {str(level).lower() for level in levels} <= {"true", "false"}:
        return (
            labels.str.lower()
            .map({"true": True, "false": False})
            .astype("boolean" if labels.hasnans else "bool")
        )
    return labels


def _with_row_names(frame: pd.DataFrame, names: list[Any]) -> pd.DataFrame:
    """Row names become the index, unless they only count the rows."""
    counting = [str(name) for name in names] == [str(i + 1) for i in range(len(frame))]
    return frame.reset_index(drop=True) if counting else frame.set_axis(pd.Index(names))
