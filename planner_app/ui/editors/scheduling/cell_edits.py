"""What typing into the table beside the bars does to the project."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.schema import Field, Kind
from ....core.text import cell_text
from ....core.values import convert_one
from ....scheduling.analysis.insight import Insight
from ....scheduling.durations import read_spans
from ....scheduling.periods import within
from ....scheduling.working_time import TOLERANCE, Calendar
from . import gantt_columns as columns
from .activity_table import ACTIVITIES, ungrouped
from .project import Project

_DURATION = Field(columns.DURATION, Kind.NUMBER, "", minimum=0)
_DONE = Field(columns.DONE, Kind.NUMBER, "", minimum=0, maximum=100)


def typed_time(text: str, title: str, calendar: Calendar, is_finish: bool, near: float) -> float:
    """A number, or a date. One without a year, as the table shows it, is the one nearest to the
    time `near`. Raises ValueError."""
    field = Field(title, Kind.DAY, "")
    if calendar.start is not None and any(map(str.isalpha, text)) and len(text.split()) == 2:
        year = calendar.moment(near).year
        with suppress(ValueError):
            days = [convert_one(f"{text} {year + step}", field) for step in (0, 1, -1)]
            return min((calendar.time(day, is_finish) for day in days), key=lambda t: abs(t - near))
    value = convert_one(ungrouped(text), field)
    if value is None:
        raise ValueError(f"{title} cannot be blank.")
    if isinstance(value, float):
        if calendar.start is not None:
            raise ValueError(f'{title} is "{text}". Enter a date, as in {calendar.start}.')
        return value
    if calendar.start is None:
        raise ValueError("The project has no Start date. Set one, or enter a time counted from 0.")
    return calendar.time(value, is_finish)


class CellEdit:
    """Of one row of Activities, which is `activity` in the plan that is shown."""

    def __init__(self, project: Project, insight: Insight, activity: int, row: int) -> None:
        self.project, self.insight, self.activity, self.row = project, insight, activity, row
        self.instance, self.calendar = insight.instance, insight.instance.calendar
        self.table = project.activities

    def enter(self, title: str, text: str) -> None:
        """Raises ValueError with words for the user."""
        if title == columns.NAME:
            self._set({"Name": "" if text == self.table.names[self.row] else text})
        elif title == columns.DURATION:
            if (
                not read_spans(text.rstrip("? "))
                and convert_one(ungrouped(text), _DURATION) is None
            ):
                raise ValueError("Duration cannot be blank. Enter 0 for a milestone.")
            self._set({"Duration": ungrouped(text)})
        elif title == columns.PEOPLE:
            self.project.resource_tables.set_people(self.row, text)
        elif title == columns.DONE:
            self._set_done((convert_one(text.rstrip("% "), _DONE) or 0) / 100)
        else:
            is_finish = title == columns.FINISH and not self.insight.is_milestone[self.activity]
            near = float(self.insight.start[self.activity])
            time = typed_time(text, title, self.calendar, is_finish, near)
            (self._set_finish if is_finish else self._set_start)(time)

    def _set(self, cells: dict[str, Any]) -> None:
        text = f"Change {self.table.labels[self.row]}"
        self.project.document.set_cells(ACTIVITIES, [self.row], cells, text)

    def _cell(self, column: str, time: float, is_finish: bool = False) -> dict[str, Any]:
        return {column: self.table.time_cell(column, time, is_finish)}

    def _set_start(self, time: float) -> None:
        """As in Microsoft Project, a typed start is kept as the earliest start."""
        instance, i = self.instance, self.activity
        if instance.progress.started[i]:
            cells = self._cell("Actual start", time)
            if self.insight.is_milestone[i]:
                cells |= self._cell("Actual finish", time, True)
            self._set(cells)
            return
        if not self.project.is_movable:
            raise ValueError("The plan no longer fits the project. Solve first.")
        column = "Fixed start" if instance.pinned[i] else "Earliest start"
        earliest, fixed_start = instance.earliest.copy(), instance.fixed_start.copy()
        fixed_start[i] = np.nan
        if column == "Earliest start" and earliest[i] == instance.stated.earliest[i]:
            earliest[i] = np.fmax(instance.progress.status, 0)
        freed = replace(instance, earliest=earliest, fixed_start=fixed_start)
        site = int(self.insight.plan.site[i])
        self.project.move(i, time, site, freed, self._cell(column, time))

    def _set_finish(self, time: float) -> None:
        """The start stays, so the work changes."""
        instance, i = self.instance, self.activity
        if instance.progress.finished[i]:
            self._set(self._cell("Actual finish", time, True))
            return
        start = float(self.insight.plan.start[i])
        away = instance.away_of(i, self.insight.plan.units[i]) if instance.may_pause[i] else []
        work = (
            time - start - sum(min(b, time) - max(a, start) for a, b in within(away, start, time))
        )
        is_started = instance.progress.started[i]
        # The bar also holds splits, and perhaps work that is done.
        stated = instance.progress.remaining if is_started else instance.stated.duration
        work -= instance.duration[i] - stated[i]
        if instance.stated.elapsed[i]:
            hours = self.calendar.clock(time, True) - instance.start_clock(i, start)
            work = hours / self.calendar.elapsed_hours(1)
        if work < TOLERANCE:
            when = self.calendar.moment_text(start)
            raise ValueError(f"That leaves no time for its work from {when}. Enter a later Finish.")
        self._set({"Remaining" if is_started else "Duration": round(work, 9)})

    def _set_done(self, fraction: float) -> None:
        """Work counts as having begun, and ended, when it was planned to, or by the status date."""
        instance, i = self.instance, self.activity
        start, finish = self.insight.start[i], self.insight.finish[i]
        duration, status = instance.stated.duration[i], instance.progress.status
        if not instance.progress.started[i]:
            start = np.fmin(start, max(status - fraction * duration, 0) if status > 0 else np.nan)
        if status > start or (status == start and not duration):
            finish = min(finish, status)
        cells: dict[str, Any] = dict.fromkeys(("Actual finish", "Remaining", "Percent complete"))
        if not fraction:
            cells |= {"Actual start": None, "Resume": None}
        elif not cell_text(self.table.frame["Actual start"].iloc[self.row]):
            cells |= self._cell("Actual start", start)
        if fraction == 1:
            cells |= self._cell("Actual finish", finish, True) | {"Resume": None}
            if self.insight.is_milestone[i]:
                cells["Actual start"] = cells["Actual finish"] = self.table.milestone_cell(
                    "Actual start", finish, self.insight.start_dates[i]
                )
        elif fraction:
            cells["Remaining"] = round(duration * (1 - fraction), 9)
        self._set(cells)
