"""The calendars of an export. Those that came in change only on the days that were edited."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element

from ...working_time import Shifts
from .calendars import Calendars, days_from, exception_days, exceptions_of, shifts_of
from .draft import Draft
from .elements import add, fill, number, part, remove, text

Days = Mapping[date, tuple[Shifts, str]]  # each day's hours, and what it is called

_HOLIDAYS_AHEAD = timedelta(2 * 366)  # after the plan's end; a country's holidays go on for ever


def clock_text(hours: float) -> str:
    return f"{datetime.min + timedelta(minutes=round(60 * hours)):%H:%M:%S}"


def new_calendar(project: Element, name: str, base: str | None = None) -> Element:
    calendars = part(project, "Calendars")
    uid = 1 + max((int(number(each, "UID")) for each in calendars), default=0)
    facts = {
        "UID": uid,
        "Name": name,
        "IsBaseCalendar": int(not base),
        "BaseCalendarUID": base or -1,
    }
    return add(calendars, "Calendar", **facts)


def write_project_calendar(draft: Draft) -> None:
    project, calendar, calendars = draft.project, draft.calendar, Calendars(draft.project)
    element, stated = calendars.elements.get(calendars.standard_uid), calendars.standard
    is_new = element is None
    if element is None:
        element = new_calendar(project, "Standard")
    fill(project, CalendarUID=text(element, "UID"))
    if is_new or stated.week != tuple(calendar.usual_shifts):
        week = part(element, "WeekDays")
        week[:] = week.findall("WeekDay[DayType='0']")
        for day in range(7):  # from Sunday
            shifts = calendar.usual_shifts[day - 1]
            _add_shifts(add(week, "WeekDay", DayType=day + 1), shifts)
        stated = Calendars(project).standard
    assert calendar.start is not None
    holidays = draft.case.tables["Holidays"]
    names = {day.date(): name for day, name in zip(holidays["Date"], holidays["Name"], strict=True)}
    last = calendar.moment(draft.insight.makespan).date() + _HOLIDAYS_AHEAD
    days = {*stated.special_days, *names, *days_from(calendar.start, last)}
    days = {day for day in days if day >= calendar.start or day in names}
    edited = {
        day: (calendar.shifts_on(day), names.get(day) or "Holiday" * (not calendar.is_working(day)))
        for day in days
        if calendar.shifts_on(day) != stated.on(day)
    }
    set_days(project, element, edited)


def set_days(project: Element, calendar: Element, days: Days) -> None:
    """Project allows no two exceptions on one day, so one that is in the way is taken apart."""
    if not days:
        return
    wanted: dict[date, tuple[Shifts, str]] = {}
    for exception in exceptions_of(calendar):
        covered = exception_days(exception)
        if exception.tag == "WeekDay" or not days.keys().isdisjoint(covered):
            wanted |= dict.fromkeys(covered, (shifts_of(exception), text(exception, "Name")))
            if exception.tag == "Exception":
                part(calendar, "Exceptions").remove(exception)
    for week in calendar.findall("WeekDays"):
        remove(week, "WeekDay[DayType='0']")
    usual = Calendars(project).named(text(calendar, "UID"))
    runs: list[list[date]] = []
    for day, kind in sorted((wanted := wanted | dict(days)).items()):
        if runs and runs[-1][-1] + timedelta(1) == day and wanted[runs[-1][-1]] == kind:
            runs[-1].append(day)
        elif kind[0] != usual.on(day):
            runs.append([day])
    for run in runs:
        shifts, name = wanted[run[0]]
        exception = add(part(calendar, "Exceptions"), "Exception", EnteredByOccurrences=0)
        first, last = datetime.combine(run[0], time()), datetime.combine(run[-1], time(23, 59))
        add(exception, "TimePeriod", FromDate=first, ToDate=last)
        _add_shifts(fill(exception, Occurrences=len(run), Name=name or None, Type=1), shifts)


def _add_shifts(day: Element, shifts: Shifts) -> None:
    fill(day, DayWorking=int(bool(shifts)))
    for begin, end in shifts:
        times = part(day, "WorkingTimes")
        add(times, "WorkingTime", FromTime=clock_text(begin), ToTime=clock_text(end))
