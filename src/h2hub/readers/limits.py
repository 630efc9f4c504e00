"""Bounds on what is read, well above real use."""

from h2hub.errors import InputError

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2 * 2**30
# Workbooks, XML and JSON are parsed whole, at many times their size in memory.
WHOLE_BYTES = 2**29
FILES = 100_000
ARCHIVE_DEPTH = 3
ROWS = 50_000_000
COLUMNS = 5_000
CELLS = 500_000_000
SHEET_CELLS = 50_000_000
LINE_CHARACTERS = 1_000_000
TREE_DEPTH = 30
LISTS = 1_000
LIST_COLUMNS = 50_000
REPEATS = 1_000_000


def check(name: str, amount: int, limit: int, what: str) -> None:
    """Refuse an amount above its limit."""
    if amount > limit:
        raise InputError(
            f"{name} exceeds the limit of {limit:,} {what}. Check that it is the right file, "
            "and export only the columns, zones and years that you need."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    check(name, rows, ROWS, "rows")
    check(name, columns, COLUMNS, "columns")
    check(name, rows * columns, CELLS, "cells")
