"""Writing a case's own tables: samples, and cases that were edited or imported."""

from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from ..core.case import Case
from ..core.control import Control
from .leftovers import ABOUT_SHEET
from .reports.csv_writing import draft_csv, write_folder
from .reports.excel_book import new_workbook
from .reports.excel_rows import fits_sheet
from .reports.excel_sheets import write_sheet
from .reports.inputs import case_tables, file_beside, input_sheet, stand_in


def write_case(case: Case, path: Path, control: Control, about: str = "") -> list[str]:
    """A workbook for `.xlsx`, else a folder of CSV files. Returns notes for the user."""
    tables = case_tables(case)
    if path.suffix.lower() != ".xlsx":
        return write_folder(tables, path, control)
    if about:
        tables = {ABOUT_SHEET: pd.DataFrame({"About this workbook": about.splitlines()}), **tables}
    notes = []
    with ExitStack() as drafts, new_workbook(path, control) as book:
        for name, frame in tables.items():
            if fits_sheet(frame):
                write_sheet(book, input_sheet(name, frame))
                continue
            file = file_beside(path, name)
            write_sheet(book, stand_in(name, file))
            notes.append(
                f"{name} is too large for Excel. It is in {file.name}; keep them together."
            )
            notes += draft_csv(frame, file, control, drafts)
    return notes
