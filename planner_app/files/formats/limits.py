"""How much Planner reads, so that more is refused at once and not after minutes of swapping."""

import zipfile

from ...core.memory import require_memory
from ..faults import refusal

MOST_ROWS = 200_000_000
MOST_TABLE_CELLS = 2_000_000_000
MOST_SHEET_CELLS = 50_000_000
MOST_COLUMNS = 100_000
MOST_WORKBOOK_BYTES = 4_000_000_000
MOST_PROJECT_BYTES = 100_000_000_000

_TABLE_BYTES_PER_CELL = 16
_SHEET_BYTES_PER_CELL = 100
_SMALLER_TABLE = "Leave out rows or columns that the plan does not need, or split the case."
_OUT_OF_THE_WORKBOOK = (
    "Save the largest sheets as CSV or Parquet files beside the workbook, and delete them from it."
)


def check_table_size(place: str, rows: int, columns: int) -> None:
    _check(place, rows, MOST_ROWS, "rows", _SMALLER_TABLE)
    _check(place, columns, MOST_COLUMNS, "columns", _SMALLER_TABLE)
    _check(place, rows * columns, MOST_TABLE_CELLS, "cells", _SMALLER_TABLE)
    cure = f"Close other programs. {_SMALLER_TABLE}"
    require_memory(rows * columns * _TABLE_BYTES_PER_CELL, f"Reading {place}", cure)


def check_sheet_size(place: str, cells: int) -> None:
    _check(place, cells, MOST_SHEET_CELLS, "cells", _OUT_OF_THE_WORKBOOK)
    require_memory(cells * _SHEET_BYTES_PER_CELL, f"Reading {place}", _OUT_OF_THE_WORKBOOK)


def check_workbook_size(place: str, package: zipfile.ZipFile) -> None:
    _check(place, _unpacked(package), MOST_WORKBOOK_BYTES, "bytes unpacked", _OUT_OF_THE_WORKBOOK)
    texts = sum(part.file_size for part in package.infolist() if "sharedStrings" in part.filename)
    require_memory(2 * texts, f"Reading {place}", _OUT_OF_THE_WORKBOOK)


def check_project_size(place: str, package: zipfile.ZipFile) -> None:
    cure = "Keep its scenarios in several projects."
    _check(place, _unpacked(package), MOST_PROJECT_BYTES, "bytes unpacked", cure)


def _unpacked(package: zipfile.ZipFile) -> int:
    return sum(part.file_size for part in package.infolist())


def _check(place: str, amount: int, most: int, what: str, cure: str) -> None:
    if amount > most:
        text = f"This has about {amount:,} {what}, and Planner reads up to {most:,}. {cure}"
        raise refusal(place, text)
