"""The workbook a planner forwards: a summary page, then the problem's own sheets."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ..core.control import Control
from ..core.report import Picture, Report, Sheet
from ..core.result import Result
from ..core.text import cell_text, file_stem
from .csv_writing import write_csv
from .excel_sheets import ACCENT, INK, MUTED, Styles, insert_chart, write_sheet
from .saving import replacing

EXCEL_ROWS = 1_048_575  # below the heading

_LABEL_WIDTH, _VALUE_WIDTH, _NOTE_WIDTH = 34, 20, 56


@contextmanager
def new_workbook(path: Path) -> Iterator[tuple[Workbook, Styles]]:
    """A workbook in which text stays text, saved when the block ends without a fault."""
    with replacing(path) as draft, TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        draft.touch()  # fail now, not after minutes of writing
        options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
        book = Workbook(draft, options | {"tmpdir": scratch})
        try:
            yield book, Styles(book)
            book.close()
        except FileCreateError as fault:
            raise OSError(str(fault)) from fault
        finally:
            for page in book.worksheets():
                page.row_data_fh.close()


def write_report(result: Result, report: Report, path: Path, control: Control) -> list[str]:
    """Returns what the user must be told: where tables too long for Excel went."""
    long = [s for s in report.sheets if isinstance(s, Sheet) and len(s.frame) > EXCEL_ROWS]
    beside = {
        sheet.name: path.with_name(f"{path.stem}_{file_stem(sheet.name)}.csv") for sheet in long
    }
    notes = [
        f"{sheet.name} has {len(sheet.frame):,} rows, more than Excel can hold. It is in "
        f"{beside[sheet.name].name}, beside the workbook."
        for sheet in long
    ]
    sheets = [sheet for sheet in report.sheets if sheet.name not in beside]
    with new_workbook(path) as (book, styles):
        _write_summary(
            book, styles, result, replace(report, remarks=(*report.remarks, *notes)), sheets
        )
        for sheet in sheets:
            if isinstance(sheet, Picture):
                image = {"image_data": io.BytesIO(sheet.png), "description": sheet.description}
                page = book.add_worksheet(sheet.name)
                page.hide_gridlines(2)
                page.set_landscape()
                page.fit_to_pages(1, 1)
                page.insert_image(0, 0, f"{file_stem(sheet.name)}.png", image)
            else:
                write_sheet(book, styles, sheet, control)
        for sheet in long:
            write_csv(sheet.frame, beside[sheet.name], control)
    return notes


class _Page:
    """Writes down a page, line by line."""

    def __init__(self, page: Any, styles: Styles) -> None:
        self.page, self.styles, self.row = page, styles, 0

    def paragraph(self, text: str, **style: Any) -> None:
        lines = math.ceil(len(text) / (_LABEL_WIDTH + _VALUE_WIDTH + _NOTE_WIDTH - 5))
        self.page.set_row(self.row, max(1, lines) * 1.45 * style.get("font_size", 11))
        wrapped = self.styles(text_wrap=True, valign="top", **style)
        self.page.merge_range(self.row, 0, self.row, 2, "", wrapped)
        self.page.write_string(self.row, 0, text, wrapped)
        self.row += 1

    def section(self, title: str) -> None:
        self.row += 1
        self.paragraph(title, bold=True, font_color=ACCENT, bottom=1, bottom_color=ACCENT)

    def fact(self, label: str, value: float | str, note: str = "", bold: bool = False) -> None:
        self.page.write_string(self.row, 0, label, self.styles(bold=bold))
        if isinstance(value, str) or not math.isfinite(value):
            self.page.write_string(self.row, 1, cell_text(value), self.styles(align="right"))
        else:
            pattern = "#,##0" if value == round(value) else "#,##0.00"
            self.page.write_number(self.row, 1, value, self.styles(num_format=pattern, bold=bold))
        if note:
            self.page.write_string(self.row, 2, note, self.styles(font_color=MUTED, indent=1))
        self.row += 1


def _write_summary(
    book: Workbook,
    styles: Styles,
    result: Result,
    report: Report,
    sheets: Sequence[Sheet | Picture],
) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate((_LABEL_WIDTH, _VALUE_WIDTH, _NOTE_WIDTH)):
        sheet.set_column(column, column, width)
    page = _Page(sheet, styles)
    page.paragraph(result.problem.title, bold=True, font_size=18, font_color=INK)
    page.paragraph(f"{result.verdict}.", font_size=12, font_color=MUTED)
    page.section("The plan")
    for index, figure in enumerate(result.evaluation.figures if result.evaluation else ()):
        page.fact(figure.label, figure.value, figure.unit, bold=index == 0)
    if result.bound is not None:
        page.fact("Best possible", result.bound, "No plan can do better than this.")
    if remarks := [*report.remarks, *map(str, result.messages)]:
        page.section("Worth knowing")
        for remark in remarks:
            page.paragraph(remark)
    page.row += 1
    for table in sheets:
        if isinstance(table, Sheet) and len(table.frame):
            for chart in (chart for chart in table.charts if chart.on_summary):
                page.row += insert_chart(book, sheet, (page.row, 0), table, chart) - 1
    page.section("In this workbook")
    for table in sheets:
        link = styles(font_color=ACCENT, underline=1)
        sheet.write_url(page.row, 0, f"internal:'{table.name}'!A1", link, table.name)
        sheet.write_string(page.row, 1, table.description, styles(font_color=MUTED))
        page.row += 1
    page.section("How it was made")
    for name, value in result.case.settings.items():
        if value is not None:
            page.fact(name, cell_text(value))
    page.fact("Method", result.method)
    page.fact("Seconds spent solving", round(result.seconds, 2))
