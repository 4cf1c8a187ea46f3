"""Reading the sheets of a workbook into typed columns."""

import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from ..core.control import Control
from ..core.messages import Cancelled, InputError, Message
from ..core.schema import Table
from ..core.text import cell_text
from ..core.values import UNCALCULATED
from .formulas import uncalculated_cells
from .grid import HEADER_SEARCH_ROWS, RawTable, Source, assemble, compact, find_header

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_BATCH_ROWS = 5_000


def workbook_sources(path: Path) -> list[Source]:
    with _open(path) as book:
        return [Source(name, partial(_read_sheet, path, name)) for name in book.sheet_names]


def _open(path: Path) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_path(path)
    except CalamineError as fault:
        raise _unreadable(path, fault) from fault


def _unreadable(path: Path, fault: Exception) -> InputError:
    if isinstance(fault, PasswordError):
        text = "This workbook is protected by a password. Save a copy without one and open that."
    else:
        text = "This file is damaged or is not a workbook. Open it in Excel and save it as .xlsx."
    return InputError([Message(text, place=path.name)])


def _read_sheet(path: Path, name: str, table: Table, control: Control) -> RawTable:
    def load() -> Any:
        with _open(path) as book:
            return book.get_sheet_by_name(name)

    control.step(f"Reading {name}")
    try:
        sheet = control.detach(load)
        if sheet is None:
            raise Cancelled
        rows = _rows(sheet, uncalculated_cells(path, name, control))
    except (CalamineError, zipfile.BadZipFile) as fault:
        raise _unreadable(path, fault) from fault
    top = list(islice(rows, HEADER_SEARCH_ROWS)) or [[]]
    header = find_header(top, table)
    columns: list[list[pa.Array]] = [[] for _ in top[header]]
    body, done = chain(top[header + 1 :], rows), 0
    while batch := list(islice(body, _BATCH_ROWS)):
        control.step(f"Reading {name}", min(1.0, done / max(1, sheet.total_height)))
        done += len(batch)
        for chunks, cells in zip(columns, zip(*batch, strict=True), strict=True):
            chunks.append(_typed(cells))
    return assemble(name, header + 1, top[header], columns)


def _rows(sheet: Any, faulty: dict[tuple[int, int], str]) -> Iterator[list[object]]:
    """Every row from the sheet's first, all of one width and starting in column A."""
    last_row, last_column = sheet.end or (-1, -1)
    width = 1 + max([last_column, *(column for _, column in faulty)])
    height = 1 + max([last_row, *(row for row, _ in faulty)])
    by_row: dict[int, list[tuple[int, str]]] = {}
    for (row, column), error in faulty.items():
        by_row.setdefault(row, []).append((column, error or UNCALCULATED))
    stored = sheet.iter_rows() if sheet.end else iter(())
    for number in range(height):
        cells: list[object] = next(stored, [])
        if len(cells) < width:
            cells = [""] * (last_column + 1 - len(cells)) + cells + [""] * (width - last_column - 1)
        for column, marker in by_row.get(number, ()):
            cells[column] = marker
        yield cells


def _typed(cells: tuple[object, ...]) -> pa.Array:
    if set(map(type, cells)) == {float}:
        return pa.array(cells, pa.float64())
    return compact(pa.array([cell_text(cell) or None for cell in cells], pa.string()))
