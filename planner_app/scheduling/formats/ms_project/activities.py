"""What a Project file says of a task, as the cells of a row of Activities."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ....core.text import cell_text
from ...links import Link, link_text
from ...working_time import Calendar
from .clock import as_cell
from .elements import (
    LINK_TYPES,
    OWN_DATE_NOTE,
    PLANNED_NOTE,
    Constraint,
    is_elapsed,
    is_percentage,
    minutes,
    moment,
    number,
    text,
)
from .outline import Task

_MINUTES_ON_THE_CLOCK = 24 * 60  # in an elapsed day


class Predecessor(NamedTuple):
    task: Task
    kind: str
    lag: float  # in days
    elapsed: bool
    percent: float | None

    def __str__(self) -> str:
        link = Link(0, 0, self.kind, self.lag, self.elapsed, self.percent)
        return link_text(link, [self.task.activity])


@dataclass(eq=False)
class Activity:
    """Lengths are in days: of work, or on the clock if it is `elapsed`."""

    task: Task
    duration: float
    elapsed: bool
    predecessors: list[Predecessor] = field(default_factory=list)
    has_lost_links: bool = False
    was_held: bool = False  # by an earlier export, whose hold is now lifted
    earliest: datetime | None = None
    deadline: datetime | None = None
    fixed: datetime | None = None
    manual: bool = False
    remaining: float | None = None
    resume: datetime | None = None
    splits: list[tuple[float, float]] = field(default_factory=list)  # work before, and length

    def cells(self, calendar: Calendar) -> dict[str, Any]:
        task, is_leaf = self.task, not self.task.children
        baseline = baseline_of(task.element)
        dates = {
            "Earliest start": self.earliest,
            "Deadline": self.deadline,
            "Fixed start": self.fixed,
            "Actual start": task.actual_start if is_leaf else None,
            "Actual finish": task.actual_finish if is_leaf else None,
            "Resume": self.resume,
            "Baseline start": None if baseline is None else moment(baseline, "Start"),
            "Baseline finish": None if baseline is None else moment(baseline, "Finish"),
        }
        splits = ("+".join(cell_text(round(days, 9)) for days in split) for split in self.splits)
        return {
            "Activity": task.activity,
            "Name": text(task.element, "Name"),
            "Duration": round(self.duration, 10) if is_leaf else None,
            "Predecessors": "; ".join(map(str, self.predecessors)),
            "Parent": task.parent.activity if task.parent else None,
            **{
                column: when and as_cell(when, calendar, column.endswith(("finish", "Deadline")))
                for column, when in dates.items()
            },
            "Remaining": self.remaining and round(self.remaining, 10),
            "May pause": (is_leaf and not self.elapsed) or None,
            "Elapsed": self.elapsed or None,
            "Splits": "; ".join(splits) or None,
            "Manual": self.manual or None,
            "UID": task.uid,
        }


def baseline_of(task: Element) -> Element | None:
    """The main one of the eleven that a task may have."""
    return next((each for each in task.iterfind("Baseline") if not number(each, "Number")), None)


def read_activity(task: Task, tasks: dict[str, Task], calendar: Calendar) -> Activity:
    element = task.element
    elapsed = is_elapsed(element, "DurationFormat") and not task.children
    activity = Activity(task, _days(minutes(element, "Duration"), elapsed, calendar), elapsed)
    for link in element.iterfind("PredecessorLink"):
        before = tasks.get(text(link, "PredecessorUID"))
        if not before or (number(link, "CrossProject") and not is_external(before)):
            activity.has_lost_links = True
        else:
            activity.predecessors.append(_predecessor(link, before, calendar))
    _read_constraint(activity, calendar)
    if not task.children and not task.actual_finish:
        done = number(element, "PercentComplete") / 100
        if text(element, "RemainingDuration") and task.actual_start:
            activity.remaining = _days(minutes(element, "RemainingDuration"), elapsed, calendar)
        elif done:
            activity.remaining = activity.duration * (1 - done)
    return activity


def is_external(task: Task) -> bool:
    return bool(number(task.element, "ExternalTask"))


def _days(length: float, elapsed: bool, calendar: Calendar) -> float:
    return length / (_MINUTES_ON_THE_CLOCK if elapsed else 60 * calendar.hours_per_day)


def _predecessor(link: Element, before: Task, calendar: Calendar) -> Predecessor:
    kind, amount = LINK_TYPES[int(number(link, "Type", 1))], number(link, "LinkLag")
    elapsed = bool(amount) and is_elapsed(link, "LagFormat")
    if not amount or not is_percentage(link):
        return Predecessor(before, kind, _days(amount / 10, elapsed, calendar), elapsed, None)
    elapsed |= is_elapsed(before.element, "DurationFormat")
    lag = _days(amount / 100 * minutes(before.element, "Duration"), elapsed, calendar)
    return Predecessor(before, kind, lag, elapsed, None if elapsed or before.children else amount)


def _read_constraint(activity: Activity, calendar: Calendar) -> None:
    task = activity.task
    kind, when = number(task.element, "ConstraintType"), moment(task.element, "ConstraintDate")
    activity.deadline = moment(task.element, "Deadline")
    if kind == Constraint.START_NO_EARLIER and PLANNED_NOTE in (
        notes := text(task.element, "Notes")
    ):
        own = re.search(re.escape(OWN_DATE_NOTE) + r" ([\d-]+ [\d:]+)", notes)
        activity.was_held, when = True, datetime.fromisoformat(own[1]) if own else None
    if not when:
        return

    def other_end(direction: int) -> datetime:
        if not activity.duration or activity.elapsed:
            return when + direction * timedelta(activity.duration)
        if when == (task.start if direction > 0 else task.finish):
            return (task.finish if direction > 0 else task.start) or when
        return calendar.moment(calendar.time(when) + direction * activity.duration, direction > 0)

    if kind in (Constraint.START_NO_LATER, Constraint.FINISH_NO_LATER):
        last = when if kind == Constraint.FINISH_NO_LATER else other_end(1)
        activity.deadline = min(last, activity.deadline or last)
    elif kind in (Constraint.START_NO_EARLIER, Constraint.FINISH_NO_EARLIER):
        activity.earliest = when if kind == Constraint.START_NO_EARLIER else other_end(-1)
    elif kind in (Constraint.MUST_START_ON, Constraint.MUST_FINISH_ON):
        start = when if kind == Constraint.MUST_START_ON else other_end(-1)
        activity.earliest, activity.fixed = (start, None) if task.children else (None, start)
