"""The work resources of a Project file: how many there are, who does what, and who is away."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

import pandas as pd

from ...working_time import Calendar, Shifts, week_text
from .calendars import Calendars, WorkingTimes, days_from, without
from .clock import as_cell, dates_column
from .elements import moment, number, text
from .outline import Task
from .remarks import Remarks

_WORK_RESOURCE = 1
_LAST_DAY = datetime(2049, 12, 31)  # that Project knows, and its word for "no end"


class Away(NamedTuple):
    start: datetime
    end: datetime
    reason: str
    unit: int | None = None  # counted from 1


@dataclass(eq=False)
class Person:
    """Or a machine, or a pool of either."""

    element: Element
    name: str
    units: float
    times: WorkingTimes
    away: list[Away] = field(default_factory=list)
    weekly: tuple[bool, ...] = (False,) * 7  # away every week, besides
    has_other_hours: bool = False  # works at times when the project does not


class Assignment(NamedTuple):
    element: Element
    person: Person
    units: float


def is_work_resource(resource: Element) -> bool:
    is_work = number(resource, "Type", 1) == _WORK_RESOURCE
    return is_work and not number(resource, "IsCostResource") and bool(text(resource, "Name"))


def shifts_within(own: WorkingTimes, project: WorkingTimes, day: date) -> Shifts:
    """When somebody counts as present. Other hours than the project's count as the whole day."""
    if _never_meets(own, project) and day not in own.exceptions:
        return project.on(day)
    return project.on(day) if without(own.on(day), project.on(day)) else own.on(day)


def _never_meets(own: WorkingTimes, project: WorkingTimes) -> bool:
    return not any(ours and theirs for ours, theirs in zip(own.week, project.week, strict=True))


class People:
    """Weekly patterns are followed up to the day `until`."""

    def __init__(
        self,
        project: Element,
        calendars: Calendars,
        calendar: Calendar,
        until: date,
        remarks: Remarks,
    ) -> None:
        assert calendar.start is not None
        self._calendar, self._standard, self._remarks = calendar, calendars.standard, remarks
        self._first, self._until = calendar.start, until
        self.by_uid: dict[str, Person] = {}
        self.assignments: dict[Task, list[Assignment]] = defaultdict(list)
        taken = set()
        for resource in project.iterfind("Resources/Resource"):
            uid, name = text(resource, "UID"), text(resource, "Name")
            if not is_work_resource(resource):
                if name:
                    remarks.note("Material and cost resources play no part in the plan", name)
                continue
            name = f"{name} ({uid})" if name.casefold() in taken else name
            taken.add(name.casefold())
            times = calendars.own(resource) or self._standard
            person = Person(resource, name, number(resource, "MaxUnits", 1), times)
            self._read_availability(person)
            if times != self._standard:
                self._read_calendar(person)
            self.by_uid[uid] = person

    def _read_availability(self, person: Person) -> None:
        stated = person.element.findall("AvailabilityPeriods/AvailabilityPeriod")
        periods = sorted(
            (
                moment(period, "AvailableFrom") or datetime.min,
                (moment(period, "AvailableTo") or _LAST_DAY).date(),
                number(period, "AvailableUnits", person.units),
            )
            for period in stated or [person.element]
        )
        person.units = max(units for _, _, units in periods) or 1
        free = datetime.combine(self._first, time())
        for start, last, units in periods:
            start = max(datetime.combine(start.date(), time()), free)
            end = datetime.combine(min(last, _LAST_DAY.date()), time()) + timedelta(1)
            if start > free:
                person.away.append(Away(free, start, "Not available"))
            if start < end:
                fewer = range(math.ceil(units) + 1, math.ceil(person.units) + 1)
                person.away += [Away(start, end, "Not available", unit) for unit in fewer]
                if units < person.units and units % 1:
                    what = "A period of part-time availability counts as full time for"
                    self._remarks.warn(what, person.name)
            free = max(free, end)
        if free < _LAST_DAY:
            person.away.append(Away(free, _LAST_DAY, "Not available"))

    def _read_calendar(self, person: Person) -> None:
        own, standard, time_of = person.times, self._standard, self._calendar.time
        special = [day for day in own.special_days if day >= self._first]
        days = sorted({*days_from(self._first, self._until), *special})
        person.has_other_hours = any(without(own.on(day), standard.on(day)) for day in days)
        if person.has_other_hours:
            what = "Hours outside the project's calendar cannot be used, so its hours hold for"
            self._remarks.warn(what, person.name)
        person.weekly = tuple(
            bool(standard.week[weekday])
            and not any(shifts_within(own, standard, d) for d in days if d.weekday() == weekday)
            for weekday in range(7)
        )
        absences: list[Away] = []
        for day in days:
            if person.weekly[day.weekday()] and day <= self._until:
                continue
            midnight, reason = datetime.combine(day, time()), own.names.get(day, "")
            for hours in without(standard.on(day), shifts_within(own, standard, day)):
                start, end = (midnight + timedelta(hours=hour) for hour in hours)
                last = absences[-1] if absences else None
                if last and last.reason == reason and time_of(last.end) == time_of(start):
                    start = absences.pop().start
                absences.append(Away(start, end, reason))
        person.away += absences

    def assign(self, project: Element, tasks: dict[str, Task]) -> None:
        for element in project.iterfind("Assignments/Assignment"):
            task = tasks.get(text(element, "TaskUID"))
            person = self.by_uid.get(text(element, "ResourceUID"))
            if not task or not person or (units := number(element, "Units", 1)) <= 0:
                continue
            if task.children:
                self._remarks.warn("A phase does no work, so nobody is kept busy by", task.title)
                continue
            if units > person.units and not task.actual_finish:
                what = f"More of {person.name} is assigned than there is, so all of it goes to"
                self._remarks.warn(what, task.title)
            self._keep_for(task, person)
            if all(other.person is not person for other in self.assignments[task]):
                self.assignments[task].append(Assignment(element, person, min(units, person.units)))

    def _keep_for(self, task: Task, person: Person) -> None:
        """Project lets somebody be given work after they have left. No plan could do that work."""
        for away in person.away:
            if away.end == _LAST_DAY and away.unit is None and not task.actual_finish:
                if (task.finish or datetime.combine(self._first, time.max)) > away.start:
                    person.away.remove(away)
                    what = "These have work after their availability ends, so they count as staying"
                    self._remarks.warn(what, person.name)
                return

    def absences_of(self, person: Person) -> list[tuple[float, float]]:
        """When all of its units are away, in working time."""
        spans = [(away.start, away.end) for away in person.away if away.unit is None]
        for day in days_from(self._first, self._until) if any(person.weekly) else ():
            if person.weekly[day.weekday()]:
                midnight = datetime.combine(day, time())
                spans.append((midnight, midnight + timedelta(1)))
        times = ((self._calendar.time(start), self._calendar.time(end)) for start, end in spans)
        return [(start, end) for start, end in times if start < end]

    def tables(self) -> dict[str, pd.DataFrame]:
        resources = [(person.name, person.units, uid) for uid, person in self.by_uid.items()]
        needs = [
            (task.activity, each.person.name, each.units)
            for task, assigned in self.assignments.items()
            for each in assigned
        ]
        columns = ["Resource", "Unit", "From", "To", "Weekdays", "Reason"]
        absences = pd.DataFrame(self._absence_rows(), columns=columns).astype({"Unit": float})
        return {
            "Requirements": pd.DataFrame(needs, columns=["Activity", "Resource", "Units"]),
            "Resources": pd.DataFrame(resources, columns=["Resource", "Units", "UID"]),
            "Absences": absences.assign(**{c: dates_column(absences[c]) for c in ("From", "To")}),
        }

    def _absence_rows(self) -> Iterator[tuple[object, ...]]:
        for person in self.by_uid.values():
            if any(person.weekly):
                ends = (datetime.combine(day, time()) for day in (self._first, self._until))
                yield person.name, None, *ends, week_text(person.weekly), "Day off"
            for start, end, reason, unit in person.away:
                last = None if end >= _LAST_DAY else as_cell(end, self._calendar, finish=True)
                yield person.name, unit, as_cell(start, self._calendar), last, "", reason
