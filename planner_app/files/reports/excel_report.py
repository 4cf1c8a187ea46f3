"""The workbook a planner forwards: a summary page, the problem's own sheets, and the inputs."""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ...core.account import by_part
from ...core.case import SETTINGS
from ...core.control import Control
from ...core.report import Gantt, Page, Picture, Report, Sheet
from ...core.result import Result
from ...core.text import cell_text
from ..formats.sources import INPUT_PREFIX
from .csv_writing import draft_csv
from .excel_book import ACCENT, GREY_TAB, INK, MUTED, new_workbook
from .excel_gantt import write_gantt
from .excel_rows import EXCEL_ROWS, fits_sheet
from .excel_sheets import insert_chart, write_sheet
from .excel_text import TextPage, write_picture
from .inputs import case_tables, file_beside, input_sheet, stand_in

_WIDTHS = (34, 20, 56)  # of a label, its value and a note
_LINE_HEIGHT = 17


def write_report(
    result: Result, report: Report, path: Path, control: Control, scenario: str = ""
) -> list[str]:
    """Returns what the user must be told: where tables too large for Excel went."""
    sheets: list[Page] = []
    inputs, beside, notes = [], {}, []
    for sheet in report.sheets:
        if not isinstance(sheet, Sheet) or fits_sheet(sheet.frame):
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
    with ExitStack() as drafts, new_workbook(path, control) as book:
        for file, frame in beside.items():
            notes += draft_csv(frame, file, control, drafts)
        page = _Summary(book, "Summary", _WIDTHS)
        _write_summary(page, result, scenario, [*report.remarks, *notes], sheets)
        for sheet in sheets:
            if isinstance(sheet, Picture):
                write_picture(book, sheet)
            elif isinstance(sheet, Gantt):
                write_gantt(book, sheet)
            else:
                write_sheet(book, sheet)
        for sheet in inputs:
            write_sheet(book, sheet).set_tab_color(GREY_TAB)
    return notes


class _Summary(TextPage):
    def section(self, title: str) -> None:
        self.row += 1
        self.paragraph(title, bold=True, font_color=ACCENT, bottom=1, bottom_color=ACCENT)

    def fact(self, label: str, value: float | str, note: str = "", bold: bool = False) -> None:
        sheet, style = self.sheet, self.book.style
        sheet.set_row(self.row, _LINE_HEIGHT)
        sheet.write_string(self.row, 0, label, style(bold=bold))
        if isinstance(value, str) or not math.isfinite(value):
            sheet.write_string(self.row, 1, cell_text(value), style(align="right"))
        else:
            pattern = "#,##0" if value == round(value) else "#,##0.00"
            sheet.write_number(self.row, 1, value, style(num_format=pattern, bold=bold))
        if note:
            sheet.write_string(self.row, 2, note, style(font_color=MUTED, indent=1))
        self.row += 1

    def link(self, label: str, target: str, description: str) -> None:
        sheet, style = self.sheet, self.book.style
        sheet.set_row(self.row, _LINE_HEIGHT * (1 + len(description) // sum(_WIDTHS[1:])))
        underlined = style(font_color=ACCENT, underline=1, valign="top")
        sheet.write_url(self.row, 0, f"internal:'{target}'!A1", underlined, label)
        wrapped = style(font_color=MUTED, text_wrap=True, valign="top")
        sheet.merge_range(self.row, 1, self.row, 2, "", wrapped)
        sheet.write_string(self.row, 1, description, wrapped)
        self.row += 1


def _write_summary(
    page: _Summary,
    result: Result,
    scenario: str,
    remarks: Sequence[str],
    sheets: Sequence[Page],
) -> None:
    title = ": ".join(filter(None, (result.problem.title, scenario)))
    page.paragraph(title, bold=True, font_size=18, font_color=INK)
    page.paragraph(f"{result.verdict}.", font_size=12, font_color=MUTED)
    if result.caveats:
        page.section("Warnings about the data")
        for caveat in result.caveats:
            page.paragraph(str(caveat))
    page.section("The plan")
    for index, figure in enumerate(result.evaluation.figures if result.evaluation else ()):
        page.fact(figure.label, figure.value, figure.unit, bold=index == 0)
    if result.bound is not None:
        best = result.objective if result.status == "optimal" else None
        page.fact(
            "Best possible",
            result.bound if best is None else best,
            "No plan can do better than this.",
        )
    if remarks := [*remarks, *(str(m) for m in result.messages if m not in result.account)]:
        page.section("Worth knowing")
        for remark in remarks:
            page.paragraph(remark)
    page.row += 1
    for table in sheets:
        if isinstance(table, Sheet) and len(table.frame):
            for chart in (chart for chart in table.charts if chart.on_summary):
                page.row += insert_chart(page.book, page.sheet, (page.row, 0), table, chart) - 1
    page.section("In this workbook")
    for table in sheets:
        page.link(table.name, table.name, table.description)
    about_inputs = "The grey tabs. Planner opens this workbook as a case with its plan."
    page.link("Inputs", INPUT_PREFIX + SETTINGS, about_inputs)
    page.section("What the plan rests on")
    for part, lines in by_part(result.account).items():
        page.paragraph(part, bold=True)
        for line in lines:
            page.paragraph(f"{line}{' (Accepted.)' * (line.key in result.case.accepted)}")
    page.section("How it was made")
    for field in result.problem.settings:
        if (value := result.case.settings.get(field.name)) is not None:
            page.fact(field.label or field.name, cell_text(value))
    page.fact("Method", result.method)
    page.fact("Seconds spent solving", round(result.seconds, 2))
