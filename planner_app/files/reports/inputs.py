"""A case's own tables as sheets, and what stands in for one that is too large for Excel."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...core.case import SETTINGS, Case, Tables
from ...core.problem import Problem
from ...core.report import Sheet
from ...core.text import file_stem
from ..formats.sources import ELSEWHERE


def case_tables(case: Case, problem: Problem[Any, Any] | None = None) -> Tables:
    """The settings as a table, then the others. Given the `problem`, optional tables that are
    empty are left out."""
    settings = {"Problem": case.problem} | {n: v for n, v in case.settings.items() if v is not None}
    values = pd.Series(list(settings.values()), dtype=object)
    optional = {table.name for table in problem.tables if not table.required} if problem else ()
    tables = {n: frame for n, frame in case.tables.items() if len(frame) or n not in optional}
    return {SETTINGS: pd.DataFrame({"Setting": list(settings), "Value": values}), **tables}


def input_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    """Numbers are shown as they were typed."""
    typed = (
        n for n, column in frame.items() if column.dtype.kind in "fiu" or column.dtype == object
    )
    return Sheet(name, frame, formats=dict.fromkeys(typed, "General"))


def file_beside(workbook: Path, table: str) -> Path:
    return workbook.with_name(f"{workbook.stem}_{file_stem(table)}.csv")


def stand_in(name: str, file: Path) -> Sheet:
    """Without it, an optional table that is not in the workbook would go unmissed."""
    return Sheet(name, pd.DataFrame({ELSEWHERE: [file.name]}))
