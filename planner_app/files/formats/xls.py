"""Reading the sheets of an Excel 97-2003 workbook."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import xlrd

from ...core.control import Control
from .grid import Grid, Row, sheet_grid, with_merges_filled


def xls_sheets(content: bytes) -> dict[str, Callable[[Control], Grid]]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    return {name: partial(_open_sheet, book, name) for name in book.sheet_names()}


def _open_sheet(book: Any, name: str, control: Control) -> Grid:
    sheet = book.sheet_by_name(name)
    merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
    patterns = (book.format_map.get(style.format_key) for style in book.xf_list)
    digits = [len(p.format_str) if p and re.fullmatch("00+", p.format_str) else 0 for p in patterns]

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value.encode(errors="replace").decode()
        shown = digits[cell.xf_index] if 0 <= cell.xf_index < len(digits) else 0
        return f"{cell.value:0{shown}.0f}" if shown and cell.value % 1 == 0 else cell.value

    def rows() -> Iterator[Row]:
        for index in range(sheet.nrows):
            cells = {
                at: value(cell) for at, cell in enumerate(sheet.row(index)) if cell.value != ""
            }
            if cells:
                yield index + 1, cells

    return sheet_grid(name, lambda: with_merges_filled(rows(), merges), sheet.nrows)
