"""The workbook a planner forwards: a summary page, the problem's own sheets, and the inputs."""

import io
import math
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from ...core.control import Control
from ...core.report import Picture, Report, Sheet
from ...core.result import Result
from ...core.schema import SETTINGS
from ...core.text import cell_text, file_stem
from ..case_writing import case_tables, file_beside, input_sheet, stand_in
from ..formats.sources import INPUT_PREFIX
from .csv_writing import draft_csv
from .excel_rows import EXCEL_ROWS, fits_sheet
from .excel_sheets import ACCENT, INK, MUTED, Styles, insert_chart, new_workbook, write_sheet

_LABEL_WIDTH, _VALUE_WIDTH, _NOTE_WIDTH = 34, 20, 56
_LINE_HEIGHT = 17
_INPUT_TAB = "#9AA5B1"


def write_report(result: Result, report: Report, path: Path, control: Control) -> list[str]:
    """Returns what the user must be told: where tables too large for Excel went."""
    sheets, inputs, beside, notes = [], [], {}, []
    for sheet in report.sheets:
        if isinstance(sheet, Picture) or fits_sheet(sheet.frame):
            sheets.append(sheet)
            continue
        beside[file := file_beside(path, sheet.name)] = sheet.frame
        notes.append(
            f"{sheet.name} has {len(sheet.frame):,} rows, more than Excel can hold. It is in "
            f"{file.name}, beside the workbook."
        )
    for name, frame in case_tables(result.case, result.problem).items():
        name = INPUT_PREFIX + name
        if fits_sheet(frame):
            inputs.append(input_sheet(name, frame))
            continue
        inputs.append(stand_in(name, file := file_beside(path, name)))
        if len(frame) <= EXCEL_ROWS:
            beside[file] = frame
        where = f"It is in {file.name}, beside the workbook" if file in beside else "It is left out"
        notes.append(f"{name} is too large for Excel. {where}.")
    with ExitStack() as drafts, new_workbook(path) as (book, styles):
        remarks = (*report.remarks, *notes)
        _write_summary(book, styles, result, replace(report, remarks=remarks), sheets)
        for sheet in sheets:
            if isinstance(sheet, Picture):
                write_picture(book, sheet)
            else:
                write_sheet(book, styles, sheet, control)
        for sheet in inputs:
            write_sheet(book, styles, sheet, control).set_tab_color(_INPUT_TAB)
        for file, frame in beside.items():
            draft_csv(frame, file, control, drafts)
    return notes


def write_picture(book: Workbook, picture: Picture) -> None:
    image = {"image_data": io.BytesIO(picture.png), "description": picture.description}
    page = book.add_worksheet(picture.name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 1)
    page.insert_image(0, 0, f"{file_stem(picture.name)}.png", image)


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
        self.page.set_row(self.row, _LINE_HEIGHT)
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
    contents = [(table.name, table.name, table.description) for table in sheets]
    about_inputs = "The grey tabs. Planner opens this workbook as a case with its plan."
    for label, target, description in (
        *contents,
        ("Inputs", INPUT_PREFIX + SETTINGS, about_inputs),
    ):
        sheet.set_row(page.row, _LINE_HEIGHT)
        link = styles(font_color=ACCENT, underline=1)
        sheet.write_url(page.row, 0, f"internal:'{target}'!A1", link, label)
        sheet.write_string(page.row, 1, description, styles(font_color=MUTED))
        page.row += 1
    page.section("How it was made")
    for name, value in result.case.settings.items():
        if value is not None:
            page.fact(name, cell_text(value))
    page.fact("Method", result.method)
    page.fact("Seconds spent solving", round(result.seconds, 2))
