"""Writing a case's own tables: samples, templates and edited cases."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..core.case import Case
from ..core.checking import empty_table
from ..core.control import Control
from ..core.problem import Problem
from ..core.report import Sheet
from ..core.schema import SETTINGS, Field
from ..core.text import cell_text, file_stem
from ..core.values import expectation
from .csv_writing import write_csv
from .excel_report import EXCEL_ROWS, new_workbook
from .excel_sheets import write_sheet


def write_case(case: Case, path: Path, control: Control, about: str = "") -> list[str]:
    """A workbook for `.xlsx`, else a folder of CSV files. Returns notes for the user."""
    settings = {"Problem": case.problem} | {n: v for n, v in case.settings.items() if v is not None}
    rows = pd.DataFrame({"Setting": list(settings), "Value": map(cell_text, settings.values())})
    tables = {SETTINGS: rows, **case.tables}
    if path.suffix.lower() != ".xlsx":
        for name, frame in tables.items():
            write_csv(frame, path / f"{file_stem(name)}.csv", control)
        return []
    if about:
        tables = {"About": pd.DataFrame({"About this workbook": about.splitlines()}), **tables}
    notes = []
    with new_workbook(path) as (book, styles):
        for name, frame in tables.items():
            if len(frame) <= EXCEL_ROWS:
                write_sheet(book, styles, Sheet(name, frame, formats=_as_typed(frame)), control)
                continue
            beside = path.with_name(f"{path.stem}_{file_stem(name)}.csv")
            write_csv(frame, beside, control)
            notes.append(
                f"{name} is too long for Excel. It is in {beside.name}; keep them together."
            )
    return notes


def _as_typed(frame: pd.DataFrame) -> dict[str, str]:
    return {name: "General" for name, column in frame.items() if column.dtype.kind in "fiu"}


def write_template(problem: Problem[Any, Any], path: Path) -> None:
    """A workbook with the problem's sheets and headings, and a sheet that explains them."""

    def explained(sheet: str, field: Field) -> tuple[str, ...]:
        return sheet, field.name, "yes" if field.required else "no", expectation(field), field.help

    guide = [explained(SETTINGS, setting) for setting in problem.settings]
    for table in problem.tables:
        guide.append((table.name, "", "yes" if table.required else "no", "", table.help))
        guide += [explained(table.name, column) for column in table.columns]
    tables = {table.name: empty_table(table) for table in problem.tables}
    tables["Help"] = pd.DataFrame(guide, columns=["Sheet", "Column", "Needed", "Holds", "Meaning"])
    settings = {setting.name: cell_text(setting.default) for setting in problem.settings}
    write_case(Case(problem.name, tables, settings), path, Control())
