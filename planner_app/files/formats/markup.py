"""Reading what web applications call an Excel file: a page of HTML tables, or Excel 2003's XML."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any

from defusedxml import ElementTree

from .cell_formats import as_shown
from .grid import Grid, Marks, Row, sheet_grid, with_merges_filled
from .limits import MOST_COLUMNS

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def markup_sheets(content: bytes, stem: str) -> dict[str, Grid]:
    """A page's only table is named after its file."""
    if re.search(rb"<(\w+:)?Workbook\b", content[:4096]):
        root = ElementTree.fromstring(content.strip())
        styles = root.iterfind(f"{_SS}Styles/{_SS}Style[{_SS}NumberFormat]")
        codes = {
            s.get(f"{_SS}ID"): s.find(f"{_SS}NumberFormat").get(f"{_SS}Format", "") for s in styles
        }
        grids = (_xml_sheet(sheet, codes) for sheet in root.iterfind(f"{_SS}Worksheet"))
        return {grid.label: grid for grid in grids}
    page = _Page()
    page.feed(_decoded(content))
    tables = [table for table in page.tables if len(table.rows) > 1]
    names = [stem] if len(tables) == 1 else [f"Table {n + 1}" for n in range(len(tables))]
    return {name: table.grid(name) for name, table in zip(names, tables, strict=True)}


class _Table:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.hidden: set[int] = set()
        self._merges: list[tuple[int, int, int]] = []
        self._covered: dict[int, int] = {}  # the last row of each column's merge from above
        self.number, self.at = 0, 0

    def start_row(self, number: int) -> None:
        self.number, self.at = number, 0

    def add(self, value: object, across: int, down: int) -> None:
        while self._covered.get(self.at, 0) >= self.number:
            self.at += 1
        if value != "":
            if not self.rows or self.rows[-1][0] != self.number:
                self.rows.append((self.number, {}))
            self.rows[-1][1][self.at] = value
        end = min(self.at + max(1, across), MOST_COLUMNS)
        if down > 1:
            self._merges.append((self.number, self.number + down - 1, self.at))
            self._covered |= dict.fromkeys(range(self.at, end), self.number + down - 1)
        self.at = end

    def grid(self, name: str) -> Grid:
        def rows() -> Iterator[Row]:
            return with_merges_filled(self.rows, self._merges)

        return sheet_grid(name, rows, self.number, Marks(self.hidden))


def _xml_sheet(sheet: Any, codes: dict[str, str]) -> Grid:
    table = _Table()
    for row in sheet.iterfind(f"{_SS}Table/{_SS}Row"):
        table.start_row(int(row.get(f"{_SS}Index", table.number + 1)))
        if row.get(f"{_SS}Hidden") == "1":
            table.hidden.add(table.number)
        for cell in row.iterfind(f"{_SS}Cell"):
            table.at = int(cell.get(f"{_SS}Index", table.at + 1)) - 1
            data = cell.find(f"{_SS}Data")
            text = "" if data is None else "".join(data.itertext())
            value: object = text
            if text and data.get(f"{_SS}Type") == "Number":
                value = as_shown(float(text), codes.get(cell.get(f"{_SS}StyleID"), ""))
            across, down = (1 + int(cell.get(f"{_SS}Merge{way}", 0)) for way in ("Across", "Down"))
            table.add(value, across, down)
    return table.grid(sheet.get(f"{_SS}Name", ""))


def _decoded(content: bytes) -> str:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        declared = re.search(rb"charset=[\"']?([\w-]+)", content[:4096])
        return content.decode(declared[1].decode() if declared else "cp1252")


class _Page(HTMLParser):
    """End tags of cells and rows may be left out, and tables may be nested."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._cell: tuple[list[str], int, int] | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif self._open and tag == "tr":
            (table := self._open[-1]).start_row(table.number + 1)
            if re.search(r"display:\s*none", given.get("style", "")):
                table.hidden.add(table.number)
        elif self._open and tag in ("td", "th"):
            spans = (given.get(way, "") for way in ("colspan", "rowspan"))
            across, down = (int(span) if span.isdecimal() else 1 for span in spans)
            self._cell = [], across, down
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell:
            self._cell[0].append(data)

    def _end_cell(self) -> None:
        if self._cell:
            parts, across, down = self._cell
            self._open[-1].add(re.sub(r"[ \t\r\n]+", " ", "".join(parts)).strip(" "), across, down)
        self._cell = None
