"""Writing a result to the kind of file that its name asks for."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.control import Control
from ..core.messages import InputError
from ..core.report import Picture, Sheet
from ..core.result import Result
from .projects.project import PROJECT_SUFFIX, add_to_project
from .projects.scenarios import FIRST_NAME, SavedPlan, Scenario
from .reports.csv_writing import write_folder
from .saving import replacing


def export(
    result: Result,
    path: Path,
    control: Control,
    extra: Sequence[Sheet | Picture] = (),
    scenario: str = "",
) -> list[str]:
    """A workbook, a project, one of the problem's own formats, or else a folder of CSV files.

    `extra` sheets join a workbook, replacing any of the same name. Returns notes for the user.
    """
    if result.plan is None:
        raise InputError("There is no plan to export.")
    if path.suffix.lower() == ".xlsx":
        from .reports.excel_report import write_report

        report = result.problem.report(result, control)
        sheets = {sheet.name: sheet for sheet in (*report.sheets, *extra)}
        report = replace(report, sheets=(*sheets.values(),))
        return write_report(result, report, path, control, scenario)
    if path.suffix.lower() == PROJECT_SUFFIX:
        add_to_project(Scenario(FIRST_NAME, result.case, SavedPlan.of(result)), path, control)
        return []
    for other in result.problem.exports:
        if path.suffix.lower() == other.suffix:
            with replacing(path) as draft:
                return list(other.write(result, draft) or ())
    return write_folder(result.tables, path, control)
