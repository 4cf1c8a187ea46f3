"""The columns of the Gantt chart: hours, days, weeks, months or years, as the length demands."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import count

import numpy as np
import pandas as pd

from ...core.report import Column
from ..working_time import TOLERANCE, Calendar, time_text

When = datetime | float  # a date if the project has a start date, or else working time

_MOST_COLUMNS = 112  # still legible across one sheet of A3
_MOST_DAYS_BY_HOUR = 4
_PER_GROUP = 5


@dataclass(frozen=True)
class Grid:
    """Column `p` runs from `edges[p]` to `edges[p + 1]`. `times` are the edges in working time."""

    step: str  # in words
    columns: tuple[Column, ...]
    edges: list[When]
    times: np.ndarray

    def at(self, when: When) -> int:
        return min(max(bisect_right(self.edges, when) - 1, 0), len(self.columns) - 1)

    def touched(self, start: When, finish: When) -> tuple[int, int]:
        """The first and the last column."""
        first = self.at(start)
        return first, min(max(bisect_left(self.edges, finish) - 1, first), len(self.columns) - 1)

    def filled(self, start: float, finish: float) -> tuple[int, int]:
        """The first and last column whose working time lies wholly between two times. If there is
        none, the last comes before the first."""
        begins, ends = self.times[:-1], self.times[1:]
        inside = (begins >= start - TOLERANCE) & (ends <= finish + TOLERANCE) & (ends > begins)
        found = np.flatnonzero(inside)
        return (int(found[0]), int(found[-1])) if len(found) else (0, -1)


def numbered_grid(calendar: Calendar, first: float, last: float, whole: bool) -> Grid:
    """For a project without dates. `whole` says that nothing happens between whole times."""
    least = max((last - first) / _MOST_COLUMNS, 1 if whole else (last - first) / 40, 1e-3)
    steps = (m * 10.0**power for power in count(math.floor(math.log10(least))) for m in (1, 2, 5))
    step = next(step for step in steps if step >= least)
    begin = math.floor(first / step / _PER_GROUP + TOLERANCE) * _PER_GROUP
    end = max(1, math.ceil(last / step / _PER_GROUP - TOLERANCE)) * _PER_GROUP
    edges = (np.arange(begin, end + 1) * step).round(9)
    columns = tuple(
        Column(
            time_text(edges[at - at % _PER_GROUP]),
            time_text(edge) if len(time_text(edges[-1])) <= 3 else "",
            ruled=at % _PER_GROUP == 0,
        )
        for at, edge in enumerate(edges[:-1].tolist())
    )
    return Grid(calendar.span_text(step), columns, edges.tolist(), edges)


def dated_grid(calendar: Calendar, first: datetime, last: datetime, whole: bool) -> Grid:
    """`whole` says that nothing starts or ends within a day."""
    midnight = datetime.combine(first.date(), time())
    monday, days = midnight - timedelta(first.weekday()), (last - midnight).days + 1
    if days <= _MOST_DAYS_BY_HOUR and not whole:
        step, edges = "an hour", _working_hours(calendar, first, last)
        columns = [
            Column(f"{at:%a} {at.day} {at:%b %Y}", str(at.hour), ruled=at.date() != before.date())
            for before, at in zip([first, *edges], edges[:-1], strict=False)
        ]
    elif (weeks := (last - monday).days // 7 + 1) * 7 <= _MOST_COLUMNS:
        step, edges = "a day", [monday + timedelta(day) for day in range(7 * weeks + 1)]
        columns = [
            Column(
                f"{at:%b %Y}",
                str(at.day),
                f"{at:%a}"[0],
                off=not calendar.is_working(at.date()),
                ruled=at.weekday() == 0,
            )
            for at in edges[:-1]
        ]
    elif weeks <= _MOST_COLUMNS:
        step = "a week, under the date of its Monday"
        edges = [monday + timedelta(weeks=week) for week in range(weeks + 1)]
        columns = [Column(f"{at:%b %Y}", str(at.day), ruled=at.day <= 7) for at in edges[:-1]]
    else:
        step, edges, columns = _months(first, last)
    times = np.array([calendar.time(edge) for edge in edges])
    idle = np.diff(times) <= 0
    marked = tuple(p._replace(off=p.off or bool(off)) for p, off in zip(columns, idle, strict=True))
    return Grid(step, marked, list(edges), times)


def _working_hours(calendar: Calendar, first: datetime, last: datetime) -> list[datetime]:
    def is_worked(at: datetime) -> bool:
        return any(a < at.hour + 1 and at.hour < b for a, b in calendar.shifts_on(at.date()))

    hours = pd.date_range(first.date(), datetime.combine(last.date(), time(23)), freq="h")
    # Elapsed work may begin or end out of hours.
    ends = {at.replace(minute=0, second=0) for at in (first, max(first, last - timedelta(0, 1)))}
    edges = sorted({at for at in hours.to_pydatetime() if is_worked(at)} | ends)
    return [*edges, edges[-1] + timedelta(hours=1)]


def _months(first: datetime, last: datetime) -> tuple[str, list[datetime], list[Column]]:
    begin, end = (12 * at.year + at.month - 1 for at in (first, last))
    sizes = (1, 3, *(12 * years for years in (1, 2, 5, 10, 20, 50, 100)))
    size = next(size for size in sizes if end // size - begin // size < _MOST_COLUMNS)
    months = range(begin // size * size, end + size + 1, size)
    edges = [datetime(min(month // 12, 9999), month % 12 + 1, 1) for month in months]
    if size >= 12:
        columns = [Column(f"{at.year // 10}0s", f"{at:%y}") for at in edges[:-1]]
        return "a year" if size == 12 else f"{size // 12} years", edges, columns
    labels = [f"{at:%b}" if size == 1 else f"Q{at.month // 3 + 1}" for at in edges[:-1]]
    columns = [
        Column(str(at.year), label, ruled=at.month == 1)
        for at, label in zip(edges, labels, strict=False)
    ]
    return "a month" if size == 1 else "a quarter", edges, columns
