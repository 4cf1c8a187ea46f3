"""The calendars of a Project file: which hours of which days are worked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from dateutil import rrule

from ...periods import Period
from ...working_time import Shifts
from .elements import moment, number, text

OFFICE_HOURS: Shifts = ((8.0, 12.0), (13.0, 17.0))

_FURTHEST = timedelta(days=20 * 366)  # from its beginning, an exception is followed no further
_YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY = range(2, 7)
_EVERY_WEEKDAY = 8
_MONTH_ITEMS = (range(7), range(5), (5, 6), (6,), *((day,) for day in range(6)))
_LAST_POSITION = 4


@dataclass(frozen=True)
class WorkingTimes:
    week: tuple[Shifts, ...] = (OFFICE_HOURS,) * 5 + ((),) * 2  # from Monday
    work_weeks: dict[date, Shifts] = field(default_factory=dict)
    exceptions: dict[date, Shifts] = field(default_factory=dict)
    names: dict[date, str] = field(default_factory=dict, compare=False)  # of exceptions

    def on(self, day: date) -> Shifts:
        return self.exceptions.get(day, self.work_weeks.get(day, self.week[day.weekday()]))

    @property
    def special_days(self) -> list[date]:
        """Those that differ from the usual week."""
        days = sorted({*self.work_weeks, *self.exceptions})
        return [day for day in days if self.on(day) != self.week[day.weekday()]]


class Calendars:
    """By UID. A derived calendar takes from its base whatever it does not say itself."""

    def __init__(self, project: Element) -> None:
        self.elements = {text(each, "UID"): each for each in project.iterfind("Calendars/Calendar")}
        self._read: dict[str, WorkingTimes] = {}
        self.standard_uid = text(project, "CalendarUID") or next(iter(self.elements), "")
        self.standard = self.named(self.standard_uid)

    def own(self, owner: Element) -> WorkingTimes | None:
        """That of a task or a resource, if it has one."""
        uid = text(owner, "CalendarUID")
        return self.named(uid) if uid in self.elements else None

    def named(self, uid: str) -> WorkingTimes:
        if uid not in self._read:
            self._read[uid] = WorkingTimes()  # also ends a circle of bases
            if (calendar := self.elements.get(uid)) is not None:
                derived = not number(calendar, "IsBaseCalendar")
                base = self.named(text(calendar, "BaseCalendarUID")) if derived else WorkingTimes()
                self._read[uid] = _derived(calendar, base)
        return self._read[uid]


def without(spans: Iterable[Period], gaps: Iterable[Period]) -> tuple[Period, ...]:
    """What is left of hours of a day, or of stretches of working time."""
    left = list(spans)
    for first, last in gaps:
        parts = (part for a, b in left for part in ((a, min(b, first)), (max(a, last), b)))
        left = [(begin, end) for begin, end in parts if begin < end]
    return tuple(left)


def days_from(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(day) for day in range(min(last - first, _FURTHEST).days + 1))


def _derived(calendar: Element, base: WorkingTimes) -> WorkingTimes:
    own, work_weeks, exceptions = _weekdays(calendar), dict(base.work_weeks), dict(base.exceptions)
    for work_week in calendar.iterfind("WorkWeeks/WorkWeek"):
        changed = _weekdays(work_week)
        if period := _period(work_week):
            days = days_from(period[0].date(), period[1].date())
            work_weeks |= {day: changed[day.weekday()] for day in days if day.weekday() in changed}
    names = dict(base.names)
    for exception in exceptions_of(calendar):
        dates = exception_days(exception)
        exceptions |= dict.fromkeys(dates, shifts_of(exception))
        names |= dict.fromkeys(dates, text(exception, "Name"))
    week = tuple(own.get(day, base.week[day]) for day in range(7))
    return WorkingTimes(week, work_weeks, exceptions, names)


def exceptions_of(calendar: Element) -> list[Element]:
    """A later one overrules an earlier one, so those that recur come first."""
    # Before Project 2007 an exception was a weekday of type 0, and later files have both forms.
    stated = calendar.findall("Exceptions/Exception")
    stated = stated or calendar.findall("WeekDays/WeekDay[DayType='0']")
    return sorted(stated, key=lambda each: number(each, "Type", 1) == 1)


def _weekdays(owner: Element) -> dict[int, Shifts]:
    days = (*owner.iterfind("WeekDays/WeekDay"), *owner.iterfind("WeekDay"))
    return {(int(n) - 2) % 7: shifts_of(day) for day in days if (n := number(day, "DayType"))}


def _period(owner: Element) -> tuple[datetime, datetime] | None:
    first, last = (moment(owner, f"TimePeriod/{end}Date") for end in ("From", "To"))
    return (first, last) if first and last else None


def exception_days(exception: Element) -> list[date]:
    if not (period := _period(exception)):
        return []
    first = datetime.combine(period[0].date(), datetime.min.time())
    until = first + min(period[1] - first, _FURTHEST)
    days = rrule.rrule(dtstart=first, until=until, wkst=rrule.SU, **_recurrence(exception, first))
    return [day.date() for day in days]


def _recurrence(exception: Element, first: datetime) -> dict[str, Any]:
    kind = number(exception, "Type", 1)
    every = {"interval": max(1, int(number(exception, "Period", 1)))}
    if kind == _WEEKLY:
        mask = int(number(exception, "DaysOfWeek"))  # Sunday is the lowest bit
        weekdays = [(bit - 1) % 7 for bit in range(7) if mask >> bit & 1]
        return every | {"freq": rrule.WEEKLY, "byweekday": weekdays or None}
    if kind == _EVERY_WEEKDAY:
        return {"freq": rrule.DAILY, "byweekday": range(5)}
    if kind in (_YEARLY, _MONTHLY):
        day = min(max(int(number(exception, "MonthDay", first.day)), 1), 31)
        # A month that is too short has it on its last day.
        within: dict[str, Any] = {"bymonthday": range(min(day, 28), day + 1), "bysetpos": -1}
    elif kind in (_YEARLY_BY_POSITION, _MONTHLY_BY_POSITION):
        position = int(number(exception, "MonthPosition"))
        within = {
            "byweekday": _MONTH_ITEMS[int(number(exception, "MonthItem"))],
            "bysetpos": -1 if position >= _LAST_POSITION else position + 1,
        }
    else:
        return every | {"freq": rrule.DAILY}
    if kind in (_MONTHLY, _MONTHLY_BY_POSITION):
        return within | every | {"freq": rrule.MONTHLY}
    month = int(number(exception, "Month", first.month - 1)) % 12 + 1
    return within | {"freq": rrule.YEARLY, "bymonth": month}


def shifts_of(day: Element) -> Shifts:
    def hour(shift: Element, tag: str) -> float:
        hours, minutes, *_ = (text(shift, tag) or "0:0").split(":")
        return int(hours) + int(minutes) / 60

    if not number(day, "DayWorking"):
        return ()
    shifts = sorted(
        (hour(shift, "FromTime"), hour(shift, "ToTime") or 24)
        for shift in day.iterfind("WorkingTimes/WorkingTime")
        if text(shift, "FromTime")
    )
    return tuple(shift for shift in shifts if shift[0] < shift[1]) or OFFICE_HOURS
