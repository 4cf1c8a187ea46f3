"""The columns of the table beside the bars."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial

import numpy as np

from ....core.text import cell_text
from ....scheduling.analysis.insight import Insight
from ....scheduling.working_time import time_text
from ...widgets.gantt.chart import Column

NAME, DURATION, START, FINISH, PEOPLE = "Activity", "Duration", "Start", "Finish", "People"
DONE, SLIP, FLOAT = "Done", "Slip", "Float"
OPTIONAL = DURATION, START, FINISH, PEOPLE, DONE, SLIP, FLOAT


def _filled(insight: Insight) -> set[str]:
    """The columns that this project has something to show in."""
    instance = insight.instance
    has_baseline = not np.isnan(insight.slip).all()
    wanted = {PEOPLE: instance.stated.needs.any(), DONE: instance.progress.is_live}
    wanted |= {SLIP: has_baseline, FLOAT: has_baseline}
    return {title for title in OPTIONAL if wanted.get(title, True)}


def _called_for(insight: Insight) -> set[str]:
    """Those worth the room that they take from the bars. A plain project has none."""
    instance = insight.instance
    if instance.progress.is_live or not np.isnan(insight.slip).all():
        return {START, FINISH, DONE, SLIP}
    return {DURATION, START, FINISH} if instance.phases.is_summary.any() else set()


def gantt_columns(insight: Insight, choices: Mapping[str, bool]) -> list[Column]:
    """`choices` are those switched on or off by hand. Every cell is worked out now, so that
    painting need not."""
    cells, labels = _Cells(insight), insight.instance.labels
    unit = insight.instance.calendar.unit.title()
    columns = (
        Column(DURATION, cells.duration, cells.typed_duration, short_title=unit),
        Column(START, partial(cells.time, False), partial(cells.typed_time, False)),
        Column(FINISH, partial(cells.time, True), partial(cells.typed_time, True)),
        Column(PEOPLE, insight.people, cells.typed_people, is_wordy=True),
        Column(DONE, cells.done, cells.typed_done),
        Column(SLIP, cells.slip, is_alarming=cells.is_late),
        Column(FLOAT, cells.spare),
    )
    name = Column(NAME, labels.__getitem__, labels.__getitem__, is_wordy=True)
    filled, called_for = _filled(insight), _called_for(insight)
    chosen = [
        column._replace(is_spare=column.title not in {*called_for, *choices})
        for column in columns
        if choices.get(column.title, column.title in filled)
    ]
    texts = ([column.shown(activity) for activity in range(len(labels))] for column in chosen)
    return [name, *(c._replace(shown=t.__getitem__) for c, t in zip(chosen, texts, strict=True))]


def _number(value: float) -> str:
    return "" if np.isnan(value) else time_text(round(value, 2))


class _Cells:
    """A phase's cells follow from its activities, so they cannot be typed into."""

    def __init__(self, insight: Insight) -> None:
        self.insight, self.instance = insight, insight.instance
        self._is_phase, self._floats = insight.instance.phases.is_summary, insight.total_float
        self._dates = insight.start_dates, insight.finish_dates
        days = [day for days in self._dates for day in days if day]
        self._pattern = "%b %y" if days and (max(days) - min(days)).days > 330 else "%b"
        self._pattern += " %H:%M" * (self.instance.calendar.unit in ("hours", "minutes"))

    def duration(self, activity: int) -> str:
        stated = self.instance.stated
        length = self.insight.finish[activity] - self.insight.start[activity]
        number = _number(length if self._is_phase[activity] else stated.duration[activity])
        return number + "e" * bool(stated.elapsed[activity])

    def typed_duration(self, activity: int) -> str | None:
        duration = self.instance.stated.duration[activity]
        return None if self._is_phase[activity] else cell_text(duration)

    def _moment(self, is_finish: bool, activity: int) -> datetime | float:
        times = self.insight.finish if is_finish else self.insight.start
        return self._dates[is_finish][activity] or float(times[activity])

    def time(self, is_finish: bool, activity: int) -> str:
        moment = self._moment(is_finish, activity)
        if isinstance(moment, datetime):
            return f"{moment.day} {moment:{self._pattern}}"
        return _number(moment)

    def typed_time(self, is_finish: bool, activity: int) -> str | None:
        time = (self.insight.finish if is_finish else self.insight.start)[activity]
        if self._is_phase[activity] or np.isnan(time):
            return None
        if not isinstance(moment := self._moment(is_finish, activity), datetime):
            return cell_text(round(moment, 6))
        clock = "" if self.instance.calendar.is_between_days(time) else f" {moment:%H:%M}"
        return f"{moment:%Y-%m-%d}{clock}"

    def typed_people(self, activity: int) -> str | None:
        return None if self._is_phase[activity] else self.insight.people(activity)

    def done(self, activity: int) -> str:
        progress = self.instance.progress
        is_begun = progress.started[activity] or progress.fraction[activity] > 0
        return f"{progress.fraction[activity]:.0%}" if is_begun else ""

    def typed_done(self, activity: int) -> str | None:
        is_planned = not self._is_phase[activity] and not np.isnan(self.insight.start[activity])
        return self.done(activity) if is_planned else None

    def is_late(self, activity: int) -> bool:
        return bool(round(self.insight.slip[activity], 2) > 0)

    def slip(self, activity: int) -> str:
        return "+" * self.is_late(activity) + _number(self.insight.slip[activity])

    def spare(self, activity: int) -> str:
        """Work that has begun is held to its dates, so that a 0 would wrongly read as critical."""
        progress, spare = self.instance.progress, self._floats[activity]
        has_begun = progress.started[activity] or progress.fraction[activity] > 0
        is_held = has_begun and not spare and not self.insight.critical[activity]
        return "" if is_held else _number(spare)
