"""How large a table may be. A small file can unpack to more than a laptop's memory."""

from collections.abc import Iterable

from glmkit.errors import DataError

MOST_BYTES = 100_000_000
MOST_CELLS = 10_000_000
ADVICE = "Save the part that you need as a file of its own, or read it with pandas."


def check_bytes(count: int) -> None:
    if count > MOST_BYTES:
        raise DataError(f"It is too large: the limit is {MOST_BYTES / 1e6:g} MB, once unpacked. {ADVICE}")


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise DataError(
            f"It is too large: {rows:,} rows by {columns:,} columns pass the limit of "
            f"{MOST_CELLS:,} cells. {ADVICE}"
        )


def join_within_limit(chunks: Iterable[bytes]) -> bytes:
    """The chunks as one. None is asked for after the limit is passed."""
    kept, count = [], 0
    for chunk in chunks:
        count += len(chunk)
        check_bytes(count)
        kept.append(chunk)
    return b"".join(kept)
