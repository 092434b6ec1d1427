"""What the caller has said about a file. `read_table` explains each option."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

from glmkit.errors import DataError, listing, unknown

Table = TypeVar("Table")


@dataclass(frozen=True)
class Options:
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    missing: Collection[object] | None = None
    table: str | None = None

    def __post_init__(self) -> None:
        sep, missing = self.sep, self.missing
        if self.decimal not in (None, ".", ","):
            raise unknown("decimal mark", self.decimal, ".,")
        if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
            raise DataError(f"sep must be one character, such as ';', or ' ' for any spaces, not {sep!r}.")
        if missing is not None and not isinstance(missing, list | tuple | set):
            raise DataError(f"missing must be a list, such as ['NA', '-999'], not {missing!r}.")

    def missing_marks(self, usual: set[str]) -> set[str]:
        """The spellings of a missing value: the caller's, or else the usual ones, and an empty cell."""
        return {"", *(usual if self.missing is None else map(str, self.missing))}

    def choose(self, tables: Mapping[str, Table], kind: str) -> Table:
        """The table that was asked for, or the only one."""
        if not tables:
            raise DataError(f"It holds no {kind}.")
        if self.table is None and len(tables) > 1:
            raise DataError(f"It holds more than one {kind}: {listing(tables)}. Choose with table=.")
        if self.table is not None and self.table not in tables:
            raise unknown(kind, self.table, tables)
        return tables[next(iter(tables)) if self.table is None else self.table]
