"""Reading the sheets of an .xlsx or .xlsm workbook through calamine."""

import posixpath
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook

from ...core.control import Control
from ...core.messages import Cancelled
from .grid import Grid, Row, sheet_grid, with_merges_filled
from .limits import check_sheet_size
from .xlsx_survey import Survey, survey, write_compacted


def xlsx_sheets(path: Path, package: zipfile.ZipFile) -> dict[str, Callable[[Control], Grid]]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target"))).lstrip("/")
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    sheets: dict[str, Callable[[Control], Grid]] = {}
    for entry in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        if link in parts:
            sheets[entry.get("name")] = partial(_open_sheet, path, entry.get("name"), parts[link])
    return sheets


def _open_sheet(path: Path, name: str, part: str, control: Control) -> Grid:
    def load(source: Path) -> Any:
        with source.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return book.get_sheet_by_name(name)

    with (
        zipfile.ZipFile(path) as package,
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        step = partial(control.step, f"Reading {name}")
        found = survey(package, part, step)
        rows: Sequence[int] = range(found.last_row)
        columns: Sequence[int] = range(found.last_column + 1)
        if found.is_sparse:
            # Calamine holds the whole rectangle: gigabytes, for one cell in the last column.
            path = Path(scratch) / "compacted.xlsx"
            rows, columns = write_compacted(package, part, found, path, step)
        check_sheet_size(name, max(found.cells, len(rows) * len(columns)))
        sheet = control.detach(partial(load, path))
    if sheet is None:
        raise Cancelled
    moved = (rows, columns) if found.is_sparse else None
    merges = [(top + 1, end[0] + 1, left) for (top, left), end in sheet.merged_cell_ranges or ()]

    def filled_rows() -> Iterator[Row]:
        return with_merges_filled(_corrected(_stored_rows(sheet, moved), found), merges)

    return sheet_grid(name, filled_rows, found.last_row)


def _stored_rows(sheet: Any, moved: tuple[Sequence[int], Sequence[int]] | None) -> Iterator[Row]:
    if sheet.end is None:
        return
    rows, columns = moved or (range(sheet.end[0] + 1), range(sheet.end[1] + 1))
    places = columns[sheet.start[1] : sheet.end[1] + 1]
    for index, cells in enumerate(sheet.iter_rows()):
        filled = {at: cell for at, cell in zip(places, cells, strict=False) if cell != ""}
        if filled:
            yield rows[index] + 1, filled


def _corrected(rows: Iterator[Row], found: Survey) -> Iterator[Row]:
    waiting = sorted(found.corrections, reverse=True)
    for number, cells in rows:
        while waiting and waiting[-1] <= number:
            earlier = waiting.pop()
            if earlier == number:
                cells |= found.corrections[number]
            else:
                yield earlier, found.corrections[earlier]
        yield number, cells
    yield from ((number, found.corrections[number]) for number in reversed(waiting))
