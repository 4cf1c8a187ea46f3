"""Reading the sheets of an Excel 97-2003 workbook through xlrd, which knows their formats."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from ...core.control import Control
from .cell_formats import as_shown
from .grid import Grid, Marks, Row, Sheet, sheet_grid, with_merges_filled

_CLOCK_FORMAT = re.compile(r"\[?h+\]?:mm?(:ss?)?(;@)?", re.IGNORECASE)


def xls_sheets(content: bytes) -> dict[str, Sheet]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    return {
        name: Sheet(partial(_open_sheet, book, name), partial(_has_rows, book, name))
        for name in book.sheet_names()
    }


def _has_rows(book: Any, name: str) -> bool:
    return book.sheet_by_name(name).nrows > 1


def _open_sheet(book: Any, name: str, control: Control) -> Grid:
    sheet = book.sheet_by_name(name)
    merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
    patterns = (book.format_map.get(style.format_key) for style in book.xf_list)
    codes = {at: pattern.format_str for at, pattern in enumerate(patterns) if pattern}

    def value(cell: Any) -> object:
        code = codes.get(cell.xf_index, "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            if _CLOCK_FORMAT.fullmatch(code):
                return timedelta(cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value.encode(errors="replace").decode()
        return as_shown(cell.value, code)

    def rows() -> Iterator[Row]:
        for index in range(sheet.nrows):
            cells = {
                at: value(cell) for at, cell in enumerate(sheet.row(index)) if cell.value != ""
            }
            if cells:
                yield index + 1, cells

    def indents(column: int) -> dict[int, int]:
        reaching = (index for index in range(sheet.nrows) if sheet.row_len(index) > column)
        styles = {index: book.xf_list[sheet.cell_xf_index(index, column)] for index in reaching}
        return {index + 1: style.alignment.indent_level for index, style in styles.items()}

    hidden = [index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden]
    groups = {index + 1: row.outline_level for index, row in sheet.rowinfo_map.items()}
    marks = Marks(hidden, (), groups, indents)
    return sheet_grid(name, lambda: with_merges_filled(rows(), merges), sheet.nrows, marks)
