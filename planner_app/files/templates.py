"""A workbook to fill in: headings, help, drop-down lists, and example rows that solve."""

import io
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.case import SETTINGS, Case, Tables, column_letter
from ..core.checking import blank_column, check_case
from ..core.control import Control
from ..core.problem import Problem
from ..core.report import Sheet
from ..core.schema import Field, Kind, Table, find
from ..core.shipped import shipped
from ..core.text import cell_text
from ..core.values import expectation, is_blank
from .conventions import READING_SETTINGS
from .reports.excel_book import ACCENT, FAINT, GREY_TAB, INK, MUTED, Book, new_workbook
from .reports.excel_rows import EXCEL_ROWS
from .reports.excel_sheets import write_sheet
from .reports.excel_text import TextPage
from .reports.inputs import input_sheet

_FIGURES = (Kind.NUMBER, Kind.WHOLE, Kind.DAY, Kind.DATE)
_HELP_WIDTHS = {"Column": 22, "Needed": 9, "Holds": 32, "Meaning": 64, "Example": 22}
_INTRODUCTION = (
    "The sheets hold a small invented example, which solves as it is. Replace its rows with your "
    "own. Leave an optional sheet or column empty if you do not need it. Select a cell to see "
    "what belongs in it. The + above a sheet's last column unfolds columns that few plans need."
)


def write_template(problem: Problem[Any, Any], path: Path) -> None:
    case, shown = _example(problem)
    settings = (*problem.settings, *READING_SETTINGS)
    rows: list[tuple[str, Any, str]] = [("Problem", problem.name, problem.question)]
    rows += [(field.name, case.settings.get(field.name), field.help) for field in settings]
    frame = pd.DataFrame(rows, columns=["Setting", "Value", "Meaning"], dtype=object)
    with new_workbook(path, Control()) as book:
        _write_help(book, problem, shown)
        page = write_sheet(book, input_sheet(SETTINGS, frame))
        for row, field in enumerate(settings, 2):
            page.data_validation(row, 1, row, 1, _validation(field, problem))
        for table in (table for table in problem.tables if not table.hidden):
            _write_table(book, problem, table, case.tables[table.name])


def _write_table(book: Book, problem: Problem[Any, Any], table: Table, frame: pd.DataFrame) -> None:
    """Columns that few cases need come last, in a group that is folded away."""
    rare = [f for f in table.columns if f.advanced and is_blank(frame[f.name]).all()]
    fields = sorted(table.columns, key=rare.__contains__)
    own = [name for name in frame if not find(name, fields)]
    names = [field.name for field in fields]
    usual = len(names) - len(rare)
    names[usual:usual] = own
    page = write_sheet(book, _sheet(table, frame[names]))
    page.set_tab_color(ACCENT if table.required else GREY_TAB)
    for field in fields:
        at = names.index(field.name)
        page.data_validation(1, at, EXCEL_ROWS, at, _validation(field, problem))
        if field in rare:
            style = book.style(num_format="General" if field.kind in _FIGURES else "@")
            page.set_column(at, at, len(field.name) + 5, style, {"level": 1, "hidden": True})
    if rare:
        page.set_column(len(names), len(names), None, None, {"collapsed": True})


def _example(problem: Problem[Any, Any]) -> tuple[Case, Tables]:
    """The case that fills the sheets, and examples of every table for the help."""
    files = sorted((shipped("resources") / "templates").glob("*.toml"))
    families = (tomllib.loads(file.read_text("utf-8")) for file in files)
    family: Any = next((f for f in families if problem.name in f["settings"]), {})

    def checked(rows: dict[str, str]) -> Case:
        tables = {name: pd.read_csv(io.StringIO(text), dtype=str) for name, text in rows.items()}
        case = Case(problem.name, tables, family.get("settings", {}).get(problem.name, {}))
        return check_case(case, problem.tables, problem.settings)[0]

    filled = family.get("filled", {})
    case = checked(filled)
    for table in problem.tables:
        frame = case.tables[table.name]
        for field in (f for f in table.columns if f.read_by and problem.name not in f.read_by):
            frame[field.name] = blank_column(field, len(frame))
    return case, checked(filled | family.get("shown", {})).tables


def _sheet(table: Table, frame: pd.DataFrame) -> Sheet:
    """Names are formatted as text, so that Excel leaves 007 and long numbers alone."""
    formats = {name: "General" for name, column in frame.items() if column.dtype.kind == "f"}
    return Sheet(table.name, frame, formats=formats)


def _validation(field: Field, problem: Problem[Any, Any]) -> dict[str, Any]:
    """Excel warns of a doubtful entry, but lets it stand."""
    text = f"{field.help} Enter {expectation(field)}." if not field.choices else field.help
    rule: dict[str, Any] = {
        "validate": "any",
        "input_title": field.name[:32],
        "input_message": text if len(text) <= 255 else f"{text[:252]}...",
        "error_type": "warning",
    }
    if choices := ("yes", "no") if field.kind is Kind.FLAG else field.choices:
        return rule | {"validate": "list", "source": list(choices)}
    if field.refers_to:
        table = next(table for table in problem.tables if table.name == field.refers_to[0])
        at = column_letter(table.columns.index(table[field.refers_to[1]]))
        return rule | {"validate": "list", "source": f"='{table.name}'!${at}$2:${at}$100000"}
    if field.kind in (Kind.NUMBER, Kind.WHOLE):
        return rule | {
            "validate": "integer" if field.kind is Kind.WHOLE else "decimal",
            "criteria": "between",
            "minimum": -(2**31) + 1 if field.minimum is None else field.minimum,
            "maximum": 1e15 if field.maximum is None else field.maximum,
            "error_message": f"Enter {expectation(field)}.",
        }
    return rule


def _write_help(book: Book, problem: Problem[Any, Any], examples: Tables) -> None:
    page = TextPage(book, "Help", list(_HELP_WIDTHS.values()))
    page.sheet.set_landscape()
    page.paragraph(f"{problem.title}: {problem.question}", bold=True, font_size=16, font_color=INK)
    page.paragraph(_INTRODUCTION, font_color=MUTED)
    plain = book.style(text_wrap=True, valign="top", bottom=1, bottom_color=FAINT)
    for table in (table for table in problem.tables if not table.hidden):
        page.row += 1
        page.paragraph(table.name + " (optional)" * (not table.required), bold=True, font_size=13)
        page.paragraph(table.help, font_color=MUTED)
        page.cells(list(_HELP_WIDTHS), book.heading_style())
        for field in table.columns:
            example = next(filter(None, map(cell_text, examples[table.name][field.name])), "")
            needed = "yes" if field.required else "no"
            page.cells([field.name, needed, expectation(field), field.help, example], plain)
