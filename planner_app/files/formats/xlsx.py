"""Reading the sheets of an .xlsx or .xlsm workbook through calamine.

With the survey that corrects it, it is many times as fast as openpyxl (docs/benchmarks.md).
"""

import posixpath
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook

from ...core.control import Cancelled, Control
from .grid import Grid, Marks, Row, Sheet, full_batches, sheet_grid, with_merges_filled
from .limits import check_sheet_size
from .xlsx_survey import (
    Styles,
    Survey,
    hidden_columns_in,
    read_styles,
    survey,
    traits_in,
    write_compacted,
)

_GLANCE_BYTES = 1 << 18


def xlsx_sheets(path: Path, package: zipfile.ZipFile) -> dict[str, Sheet]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target"))).lstrip("/")
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    styles = cache(partial(_styles, path))
    sheets = {}
    for entry in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        if link in parts:
            name, part = entry.get("name"), parts[link]
            opener = partial(_open_sheet, path, name, part, styles)
            sheets[name] = Sheet(opener, partial(_has_rows, path, part))
    return sheets


def _styles(path: Path) -> Styles:
    with zipfile.ZipFile(path) as package:
        return read_styles(package)


def _has_rows(path: Path, part: str) -> bool:
    with zipfile.ZipFile(path) as package, package.open(part) as stream:
        rows = stream.read(_GLANCE_BYTES).split(b"row>")
    return sum(b"</v>" in row or b"is>" in row or b":v>" in row for row in rows) > 1


def _open_sheet(
    path: Path, name: str, part: str, styles: Callable[[], Styles], control: Control
) -> Grid:
    def load(source: Path) -> Any:
        with source.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return book.get_sheet_by_name(name)

    with (
        zipfile.ZipFile(path) as package,
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        step = partial(control.step, f"Reading {name}")
        found, source = survey(package, part, name, styles(), control), path
        check_sheet_size(name, found.cells)
        hidden_columns = hidden_columns_in(package, part)
        if not found.vouches:
            from .xlsx_unusual import open_unusual

            return open_unusual(path, name, part, styles(), hidden_columns, control)
        rows: Sequence[int] = range(found.last_row)
        columns: Sequence[int] = range(found.last_column + 1)
        if found.is_sparse:
            # Calamine holds the whole rectangle: gigabytes, for one cell in the last column.
            source = Path(scratch) / "compacted.xlsx"
            rows, columns = write_compacted(package, part, found, source, step)
        check_sheet_size(name, max(found.cells, len(rows) * len(columns)))
        sheet = control.detach(partial(load, source))
    if sheet is None:
        raise Cancelled
    moved = (rows, columns) if found.is_sparse else None
    merges = [(top + 1, end[0] + 1, left) for (top, left), end in sheet.merged_cell_ranges or ()]

    def filled_rows() -> Iterator[Row]:
        return with_merges_filled(_corrected(_stored_rows(sheet, moved), found), merges)

    marks = Marks(
        found.hidden,
        found.subtotals,
        found.groups,
        partial(traits_in, path, part, styles().indents, False),
        partial(traits_in, path, part, styles().units, True),
        partial(traits_in, path, part, styles().decimals, True),
        hidden_columns,
    )
    grid = sheet_grid(name, filled_rows, found.last_row, marks)
    seen = grid.top[-1][0] if grid.top else 0
    last_mended = max((*found.corrections, *(last for _, last, _ in merges)), default=0)
    if moved or sheet.end is None or last_mended > seen:
        return grid
    where = range(seen + 1, sheet.end[0] + 2), range(sheet.start[1], sheet.end[1] + 1)
    return replace(grid, rest=lambda: full_batches(islice(sheet.iter_rows(), seen, None), *where))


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
