"""A comparison of scenarios as a workbook."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...core.control import Control
from ...core.report import Picture, Sheet
from ..projects.comparing import Comparison, Side, figures_table, standing
from .excel_book import new_workbook
from .excel_sheets import write_sheet
from .excel_text import write_picture


def write_comparison(
    comparison: Comparison,
    everyone: Sequence[Side],
    path: Path,
    control: Control,
    pictures: Sequence[Picture] = (),
) -> None:
    """`everyone` are all the project's scenarios, whose figures get a sheet if they are more."""
    first, second = comparison.sides
    lines = [(side.name, standing(side)) for side in comparison.sides]
    lines += [("Inputs", line) for line in comparison.inputs.summary or ["They are the same."]]
    if comparison.plan:
        lines += [("Plan", line) for line in comparison.plan.summary or ["It is the same."]]
    title = f"From {first.name} to {second.name}"
    sheets = [
        Sheet("Figures", comparison.figures, formats={"Change": "+#,##0.00;-#,##0.00;0"}),
        Sheet("What differs", pd.DataFrame(lines, columns=["Part", title])),
        Sheet("Input changes", comparison.inputs.changes),
        *([Sheet("Plan changes", comparison.plan.changes)] if comparison.plan else ()),
        *([Sheet("All scenarios", figures_table(everyone))] if len(everyone) > 2 else ()),
    ]
    with new_workbook(path, control) as book:
        for sheet in sheets:
            write_sheet(book, sheet)
        for picture in pictures:
            write_picture(book, picture)
