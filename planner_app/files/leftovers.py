"""What the files hold and the case does not: lines for the account of a plan."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.case import Case, Origin, column_letter
from ..core.checking import declared_names
from ..core.cures import ChooseSource, LeaveOutRows
from ..core.messages import Message
from ..core.problem import Problem
from ..core.schema import SETTINGS_TABLE, Table, find
from ..core.text import counted, listed, slug, suggestion
from .formats.grid import Marks, Source
from .mappings.vocabulary import OTHER_TITLES, words

Problems = Sequence[Problem[Any, Any]]

ABOUT_SHEET = "About"  # describes a sample

_LINKS = "dependenc|preceden|predecessor|successor|relationship"


def unread_sources(
    sources: Iterable[Source], problem: Problem[Any, Any], problems: Problems
) -> list[Message]:
    filled = (s for s in sources if not _is_our_own(s) and s.has_rows())
    return [_unread(source.name, source.name, problem, problems) for source in filled]


def _is_our_own(source: Source) -> bool:
    return source.name == ABOUT_SHEET or find(source.name, [SETTINGS_TABLE]) is not None


def unread_files(
    files: Iterable[Path], problem: Problem[Any, Any], problems: Problems
) -> list[Message]:
    return [_unread(file.stem, file.name, problem, problems) for file in files]


def _unread(name: str, place: str, problem: Problem[Any, Any], problems: Problems) -> Message:
    """A warning if it may well have been meant to count."""
    readers = [other.title for other in problems if find(name, other.tables)]
    if own := find(name, problem.tables):
        text = f"This was not read, though it is named like the table {own.name}."
    elif readers:
        text = f"This is filled in, but {problem.title} does not use it. It counts in "
        text += f"{listed(readers, most=4)}."
    elif near := next((table for table in problem.tables if _is_near(name, table)), None):
        text = f"This was not read. Rename it if it is the table {near.name}."
        cure = ChooseSource("Choose its sheet", near.name)
        return Message(text, "warning", place=place, part="not used", cure=cure)
    elif meant := next((table for table in problem.tables if _is_about(name, table)), None):
        text = f"This was not read. If it should count, it belongs in the table {meant.name}."
    elif re.search(_LINKS, slug(name)) and find("Predecessors", problem.tables[0].columns):
        text = "This was not read. If these links should count, put them in Predecessors."
    else:
        return Message("This was not read.", "note", place=place, part="not used")
    return Message(text, "warning", place=place, part="not used")


def _is_near(name: str, table: Table) -> bool:
    """`Site`, `Sites (2)` and `New sites` are near to Sites."""
    given = set(words(name))
    has_name = any(set(words(known)) <= given for known in (table.name, *table.aliases))
    return has_name or bool(suggestion(name, [table.name]))


def _is_about(name: str, table: Table) -> bool:
    return table.name in OTHER_TITLES and bool(re.search(OTHER_TITLES[table.name], slug(name)))


def hidden_columns(
    table: Table, origin: Origin, frame: pd.DataFrame, marks: Marks
) -> list[Message]:
    """Those that count. It is usual to hide a column that one relies on, so this is no warning."""
    declared = declared_names(list(frame.columns), table)
    return [
        Message(
            f"The column {name} is hidden in the sheet, but it counts.",
            "note",
            place=f"{origin.sheet}, column {column_letter(at)}",
            part="used",
        )
        for name, at in origin.columns.items()
        if at in marks.hidden_columns and name in declared and frame[name].notna().any(axis=None)
    ]


def unlike_units(case: Case, tables: Sequence[Table]) -> list[Message]:
    """Amounts that are set against each other, under headings such as (kg) and (t)."""
    stated: dict[str, tuple[str, str, str]] = {}  # by column: its unit, heading and sheet
    for table in tables:
        if origin := case.origins.get(table.name):
            for given, name in declared_names(list(origin.columns), table).items():
                heading = origin.headings.get(name, given)
                if unit := re.search(r"[(\[](.*[^\W\d].*)[)\]]$", heading):
                    stated[name] = slug(unit[1]), heading, origin.sheet
    if not stated.keys() >= {"Demand", "Capacity"}:
        return []
    (one, demand, _), (other, capacity, sheet) = stated["Demand"], stated["Capacity"]
    if one.startswith(other) or other.startswith(one):
        return []
    text = f'"{demand}" and "{capacity}" count as one unit. If they differ, convert one of them.'
    return [Message(text, "warning", place=sheet, part="assumed")]


def hidden_rows(table: str, origin: Origin, rows: int, marks: Marks) -> list[Message]:
    if not marks.hidden:
        return []
    numbers = origin.header_row + 1 + np.arange(rows) if origin.rows is None else origin.rows
    hidden = numbers[np.isin(numbers, list(marks.hidden))].tolist()
    if not hidden:
        return []
    text = "This row is hidden or filtered out in the sheet, but it is included in the plan."
    if len(hidden) > 1:
        text = (
            f"{counted(len(hidden), 'row')}, starting here, are hidden or filtered out in the "
            "sheet, but they are included in the plan."
        )
    cure = LeaveOutRows("Leave out hidden rows", table, tuple(hidden))
    place = f"{origin.sheet}, row {hidden[0]}"
    return [Message(text, "warning", table, place=place, part="used", cure=cure)]
