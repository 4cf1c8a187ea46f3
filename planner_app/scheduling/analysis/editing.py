"""Edits to a project's tables, worked out as plain cells. Nothing here changes its arguments.

`Columns` are whole columns of Activities, to be written together as one step.
"""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.text import cell_text, split_list
from ..links import Link, Names, read_links
from ..phases import TOP, Phases
from ..preparing.outline import read_phases
from ..preparing.public_holidays import public_holidays
from ..project import Instance
from ..timeline import Timeline
from ..working_time import TOLERANCE, Calendar

Columns = dict[str, list[Any]]


def phases_of(activities: pd.DataFrame) -> Phases:
    """The outline of a checked table of Activities, whatever errors it has."""
    return read_phases(activities, Findings())


def indented(activities: pd.DataFrame, rows: Sequence[int]) -> Columns:
    """Each row goes under the one above it at its level. Empty if none can."""
    parent = phases_of(activities).parent.copy()
    for row in _outermost(parent, rows):
        if len(above := np.flatnonzero(parent[:row] == parent[row])):
            parent[row] = above[-1]
    return _outline_columns(activities, Phases(parent))


def outdented(activities: pd.DataFrame, rows: Sequence[int]) -> Columns:
    """Each row leaves its phase, and takes those below it there along. Empty if none can."""
    parent = phases_of(activities).parent.copy()
    for row in reversed(_outermost(parent, rows)):
        if (phase := parent[row]) != TOP:
            parent[row + 1 :][parent[row + 1 :] == phase] = row
            parent[row] = parent[phase]
    return _outline_columns(activities, Phases(parent))


def _outermost(parent: np.ndarray, rows: Sequence[int]) -> list[int]:
    """A row whose phase is chosen too moves with that."""
    chosen = Phases(parent).passed_down(np.isin(np.arange(len(parent)), rows), np.logical_or)
    return [row for row in sorted(set(rows)) if parent[row] == TOP or not chosen[parent[row]]]


def _outline_columns(activities: pd.DataFrame, phases: Phases) -> Columns:
    """In each way that the table states its outline, or else as Outline level."""
    before = phases_of(activities)
    if (before.parent == phases.parent).all():
        return {}
    names, codes = _texts(activities, "Activity"), [""] * len(activities)
    top = np.flatnonzero(phases.parent == TOP).tolist()
    for phase, rows in [(TOP, top), *((row, phases.children[row]) for row in phases.order)]:
        for number, row in enumerate(rows, 1):
            codes[row] = f"{codes[phase]}.{number}" if phase != TOP else str(number)
    in_order = phases.order == list(range(len(names)))
    ways: Columns = {
        "Parent": ["" if row == TOP else names[row] for row in phases.parent],
        "WBS": codes,
        "Outline level": phases.level.tolist() if in_order else [None] * len(names),
    }
    columns = {name: cells for name, cells in ways.items() if any(_texts(activities, name))}
    if not columns:
        columns["Outline level"] = ways["Outline level"]
    durations = activities["Duration"].tolist()
    for row in np.flatnonzero(before.is_summary & ~phases.is_summary).tolist():
        durations[row] = durations[row] if cell_text(durations[row]) else 1
    return columns | {"Duration": durations, "Predecessors": _outer_links(activities, phases)}


def _outer_links(activities: pd.DataFrame, phases: Phases) -> list[str]:
    """Predecessors without the links between a phase and its own parts, which cannot hold."""
    names, cells = _texts(activities, "Activity"), _texts(activities, "Predecessors")
    known = Names(names, _texts(activities, "Name"))

    def is_inner(item: str, row: int) -> bool:
        links = (k for k in read_links(item, row, known, Calendar()) if isinstance(k, Link))
        return any(set(phases.leaves[k.before]) & set(phases.leaves[row]) for k in links)

    for row, cell in enumerate(cells):
        if is_inner(cell, row):
            cells[row] = "; ".join(i for i in split_list(cell, names) if not is_inner(i, row))
    return cells


def _texts(activities: pd.DataFrame, column: str) -> list[str]:
    return [cell_text(cell) for cell in activities[column].tolist()]


def time_cell(time: float, calendar: Calendar, finish: bool = False) -> datetime | float | None:
    """A time as a cell: a bare date where that is exact, and a number if there are no dates.
    `finish` is for the columns in which a bare date means the evening."""
    if np.isnan(time) or calendar.start is None:
        return None if np.isnan(time) else round(float(time), 9)
    moment = calendar.moment(time, finish)
    day = datetime.combine(moment.date(), datetime.min.time())
    return day if abs(calendar.time(day, finish) - time) < TOLERANCE else moment


def baseline(timeline: Timeline) -> Columns:
    """The plan, as the baseline against which later plans show their slip."""
    calendar = timeline.instance.calendar
    starts = [time_cell(time, calendar) for time in timeline.start.tolist()]
    finishes = [time_cell(time, calendar, True) for time in timeline.finish.tolist()]
    return {"Baseline start": starts, "Baseline finish": finishes}


def status_settings(calendar: Calendar, day: date) -> dict[str, Any]:
    """For replanning from a day: set these, then solve with the present plan as `start_from`."""
    return {"Status date": day} | ({"Start date": day} if calendar.start is None else {})


def progress_as_planned(timeline: Timeline, status: float) -> Columns:
    """Actual dates and remaining work, if everything went to plan until the time `status`."""
    instance, calendar = timeline.instance, timeline.instance.calendar
    works, finish = ~instance.phases.is_summary, timeline.finish
    done = works & (instance.progress.finished | (finish <= status + TOLERANCE))
    started = done | (works & (instance.progress.started | (timeline.start < status - TOLERANCE)))
    remaining: list[float | None] = [None] * instance.count
    for i in np.flatnonzero(started & ~done).tolist():
        now = max(status, float(timeline.plan.start[i]))
        left = finish[i] - now - sum(max(0, b - max(a, now)) for a, b in timeline.pauses(i))
        if instance.stated.elapsed[i]:
            left = (calendar.clock(finish[i], True) - calendar.clock(now)) / calendar.elapsed_hours(
                1
            )
        remaining[i] = round(float(left), 9)
    starts = [time_cell(time, calendar) for time in np.where(started, timeline.start, np.nan)]
    ends = [time_cell(time, calendar, True) for time in np.where(done, finish, np.nan)]
    for i in np.flatnonzero(done & timeline.is_milestone).tolist() if calendar.start else ():
        starts[i] = ends[i] = timeline.finish_dates[i]
    grown = works & ~started & (instance.progress.remaining > instance.stated.duration)
    for i in np.flatnonzero(grown).tolist():
        remaining[i] = float(instance.progress.remaining[i])
    return {"Actual start": starts, "Actual finish": ends, "Remaining": remaining}


def absence_row(
    instance: Instance, resource: int, unit: int | None, start: float, end: float
) -> dict[str, Any]:
    """A row for Absences. `unit` counts from 0, and None stands for all."""
    return {
        "Resource": instance.resources[resource],
        "Unit": None if unit is None or instance.capacity[resource] == 1 else unit + 1,
        "From": time_cell(start, instance.calendar),
        "To": time_cell(end, instance.calendar, True),
    }


def new_holidays(holidays: pd.DataFrame, place: str, first: date, last: date) -> pd.DataFrame:
    """The public holidays from `first` to `last` that Holidays lacks, as rows for it.
    Raises InputError if `place` is no known country or region."""
    rows = public_holidays(place, range(first.year, last.year + 1))
    known = pd.to_datetime(holidays["Date"].astype(object), errors="coerce")
    inside = rows["Date"].between(pd.Timestamp(first), pd.Timestamp(last))
    return rows[inside & ~rows["Date"].isin(known)].reset_index(drop=True)
