"""A plan as Microsoft Project XML."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from ...core.result import Result
from ..instance import Instance
from ..plan import Plan
from ..resources import MOBILE
from ..working_time import Calendar
from .ms_project import (
    ACTIVITY_FIELD,
    LINK_TYPES,
    MUST_START_ON,
    NAMESPACE,
    PLANNED_NOTE,
    SITE_FIELD,
    START_NO_EARLIER,
)

_FORMATS = {"minutes": 3, "hours": 5, "days": 7, "weeks": 9, "months": 11}
_ILLEGAL = dict.fromkeys((*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF), " ")


def write_ms_project(result: Result, path: Path) -> None:
    """Project knows no sites, so each task is held at its planned start by a constraint."""
    instance, plan = result.instance, result.plan
    calendar = replace(instance.calendar, start=instance.calendar.start or date.today())
    minutes = round(60 * calendar.hours_per_day)
    project = Element("Project", xmlns=NAMESPACE)
    _fill(
        project,
        SaveVersion=14,
        ScheduleFromStart=1,
        StartDate=calendar.moment(0),
        FinishDate=calendar.moment(result.objective or 0, True),
        CalendarUID=1,
        DefaultStartTime=_clock(calendar.opening_hour),
        DefaultFinishTime=_clock(calendar.opening_hour + calendar.hours_per_day),
        MinutesPerDay=minutes,
        MinutesPerWeek=minutes * sum(calendar.week),
        DaysPerMonth=4 * sum(calendar.week),
        DurationFormat=_FORMATS[calendar.unit],
    )
    fields = SubElement(project, "ExtendedAttributes")
    for number, name, alias in (SITE_FIELD, ACTIVITY_FIELD):
        _add(fields, "ExtendedAttribute", FieldID=number, FieldName=name, Alias=alias)
    _calendar(SubElement(project, "Calendars"), calendar)
    scheduled = np.flatnonzero(~np.isnan(plan.start)).tolist()
    tasks = SubElement(project, "Tasks")
    for activity in scheduled:
        _task(tasks, instance, plan, calendar, activity)
    _resources(SubElement(project, "Resources"), instance)
    _assignments(SubElement(project, "Assignments"), instance, plan, calendar, scheduled)
    indent(project)
    ElementTree(project).write(path, "UTF-8", xml_declaration=True)


def _fill(element: Element, **children: object) -> Element:
    """The schema prescribes the order of the children. None leaves one out."""
    for tag, value in children.items():
        if value is not None:
            text = value.isoformat() if isinstance(value, datetime) else str(value)
            SubElement(element, tag).text = text.translate(_ILLEGAL)
    return element


def _add(parent: Element, tag: str, **children: object) -> Element:
    return _fill(SubElement(parent, tag), **children)


def _clock(hours: float) -> str:
    return f"{datetime.min + timedelta(minutes=round(60 * hours)):%H:%M:%S}"


def _minutes(time: float, calendar: Calendar) -> float:
    return time * calendar.days_in(calendar.unit) * calendar.hours_per_day * 60


def _span(time: float, calendar: Calendar) -> str:
    minutes, seconds = divmod(round(60 * _minutes(time, calendar)), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{seconds}S"


def _calendar(calendars: Element, calendar: Calendar) -> None:
    standard = _add(calendars, "Calendar", UID=1, Name="Standard", IsBaseCalendar=1)
    days = SubElement(standard, "WeekDays")
    opens, closes = calendar.opening_hour, calendar.opening_hour + calendar.hours_per_day
    for number in range(1, 8):  # from Sunday
        working = calendar.week[(number - 2) % 7]
        day = _add(days, "WeekDay", DayType=number, DayWorking=int(working))
        if working:
            times = SubElement(day, "WorkingTimes")
            _add(times, "WorkingTime", FromTime=_clock(opens), ToTime=_clock(closes))
    exceptions = SubElement(standard, "Exceptions")
    for holiday in sorted(set(calendar.holidays)):
        exception = _add(exceptions, "Exception", EnteredByOccurrences=0)
        _add(exception, "TimePeriod", FromDate=f"{holiday}T00:00:00", ToDate=f"{holiday}T23:59:00")
        _fill(exception, Occurrences=1, Name="Holiday", Type=1, DayWorking=0)


def _task(tasks: Element, instance: Instance, plan: Plan, calendar: Calendar, i: int) -> None:
    duration, deadline = instance.duration[i], instance.deadline[i]
    start, unit = calendar.moment(plan.start[i], not duration), _FORMATS[calendar.unit]
    own_date = instance.pinned[i] or 0 < plan.start[i] <= instance.earliest[i]
    task = _add(
        tasks,
        "Task",
        UID=i + 1,
        ID=i + 1,
        Name=instance.labels[i],
        Type=1,  # fixed duration
        OutlineLevel=1,
        Start=start,
        Finish=calendar.moment(plan.start[i] + duration, True),
        Duration=_span(duration, calendar),
        DurationFormat=unit,
        EffortDriven=0,
        Milestone=int(duration == 0),
        Summary=0,
        RemainingDuration=_span(duration, calendar),
        ConstraintType=MUST_START_ON if instance.pinned[i] else START_NO_EARLIER,
        ConstraintDate=start,
        Deadline=calendar.moment(deadline, True) if np.isfinite(deadline) else None,
        Notes=None if own_date else PLANNED_NOTE,
    )
    for before, _, kind, lag, *_ in instance.links_into[i]:
        tenths, code = round(10 * _minutes(lag, calendar)), LINK_TYPES.index(kind)
        _add(
            task,
            "PredecessorLink",
            PredecessorUID=before + 1,
            Type=code,
            LinkLag=tenths,
            LagFormat=unit,
        )
    _add(task, "ExtendedAttribute", FieldID=SITE_FIELD[0], Value=instance.sites[plan.site[i]])
    _add(task, "ExtendedAttribute", FieldID=ACTIVITY_FIELD[0], Value=instance.names[i])


def _resources(resources: Element, instance: Instance) -> None:
    for k, (name, homes) in enumerate(zip(instance.resources, instance.homes, strict=True), 1):
        places = ("mobile" if home == MOBILE else instance.sites[home] for home in homes)
        notes = ", ".join(f"Unit {unit}: {place}" for unit, place in enumerate(places, 1))
        _add(
            resources, "Resource", UID=k, ID=k, Name=name, Type=1, MaxUnits=len(homes), Notes=notes
        )


def _assignments(
    assignments: Element, instance: Instance, plan: Plan, calendar: Calendar, scheduled: list[int]
) -> None:
    for number, (row, k) in enumerate(np.argwhere(instance.needs[scheduled]).tolist(), 1):
        activity = scheduled[row]
        start, duration = plan.start[activity], instance.duration[activity]
        work = _span(duration * instance.needs[activity, k], calendar)
        _add(
            assignments,
            "Assignment",
            UID=number,
            TaskUID=activity + 1,
            ResourceUID=k + 1,
            Finish=calendar.moment(start + duration, True),
            RemainingWork=work,
            Start=calendar.moment(start, not duration),
            Units=instance.needs[activity, k],
            Work=work,
        )
