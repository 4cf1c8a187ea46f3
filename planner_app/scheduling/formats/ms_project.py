"""The vocabulary of Microsoft Project XML, and its calendar."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element

from ..working_time import Calendar

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their code
(
    AS_LATE_AS_POSSIBLE,
    MUST_START_ON,
    MUST_FINISH_ON,
    START_NO_EARLIER,
    START_NO_LATER,
    FINISH_NO_EARLIER,
    FINISH_NO_LATER,
) = range(1, 8)

# Number, name and alias of the custom fields that an export fills.
SITE_FIELD = (188743731, "Text1", "Site")
ACTIVITY_FIELD = (188743734, "Text2", "Planner activity")
PLANNED_NOTE = "Held at the start that Planner chose."

Shifts = tuple[tuple[float, float], ...]

_OFFICE_HOURS: Shifts = ((8.0, 12.0), (13.0, 17.0))
_LONGEST_BREAK = 3_660  # days


def number(element: Element, tag: str, default: float = 0) -> float:
    return float(element.findtext(tag) or default)


def moment(element: Element, tag: str) -> datetime | None:
    text = element.findtext(tag)
    return datetime.fromisoformat(text.strip()).replace(tzinfo=None) if text else None


def minutes_in(span: str | None) -> float:
    """`PT7H30M0S` is 450."""
    if not (parts := re.fullmatch(r"PT(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?", span or "PT")):
        raise ValueError(f'"{span}" is not a duration')
    hours, minutes, seconds = (float(part or 0) for part in parts.groups())
    return 60 * hours + minutes + seconds / 60


@dataclass
class ProjectCalendar:
    """The project's own calendar, and what Planner's cannot express of it."""

    calendar: Calendar
    shifts: Shifts  # hours of the usual working day
    losses: list[str] = field(default_factory=list)

    def time(self, when: datetime) -> float:
        """Working days from the start, counting the day's breaks as Project does."""
        hour, midnight = when.hour + when.minute / 60, datetime(when.year, when.month, when.day)
        worked = sum(min(max(hour, begin), end) - begin for begin, end in self.shifts)
        share = worked / sum(end - begin for begin, end in self.shifts)
        return self.calendar.time(midnight) + share * self.calendar.is_working(when.date())


def read_project_calendar(project: Element) -> ProjectCalendar:
    by_id = {each.findtext("UID"): each for each in project.iterfind("Calendars/Calendar")}
    own = by_id.get(project.findtext("CalendarUID"), Element(""))
    base = by_id.get(own.findtext("BaseCalendarUID"), Element(""))
    week = {day: _OFFICE_HOURS if day < 5 else () for day in range(7)}
    holidays: set[date] = set()
    losses = []
    for source in (base, own):
        exceptions = source.findall("Exceptions/Exception")
        for day in source.iterfind("WeekDays/WeekDay"):
            if kind := int(number(day, "DayType")):
                week[(kind - 2) % 7] = _shifts(day) if number(day, "DayWorking") else ()
            else:
                exceptions.append(day)
        for exception in exceptions:
            first, last = (moment(exception, f"TimePeriod/{end}Date") for end in ("From", "To"))
            if number(exception, "DayWorking"):
                losses.append("days with special working hours")
            elif first and last:
                days = min((last.date() - first.date()).days + 1, _LONGEST_BREAK)
                daily = number(exception, "Type", 1) in (1, 7) and number(exception, "Period") <= 1
                if daily or days == 1:
                    holidays.update(first.date() + timedelta(day) for day in range(days))
                else:
                    losses.append("recurring days off")
        if source.find("WorkWeeks/WorkWeek") is not None:
            losses.append("special work weeks")
    usual = Counter(shifts for shifts in week.values() if shifts)
    if not usual:
        raise ValueError("its calendar has no working day")
    if len(usual) > 1:
        losses.append("working days of different lengths")
    calendar = Calendar(
        start=(moment(project, "StartDate") or datetime.now()).date(),
        week=tuple(bool(week[day]) for day in range(7)),
        hours_per_day=(number(project, "MinutesPerDay") or 480) / 60,
        holidays=tuple(sorted(holidays)),
    )
    return ProjectCalendar(calendar, usual.most_common(1)[0][0], list(dict.fromkeys(losses)))


def _shifts(day: Element) -> Shifts:
    def hour(shift: Element, tag: str) -> float:
        hours, minutes, *_ = (shift.findtext(tag) or "0:0").split(":")
        return int(hours) + int(minutes) / 60

    shifts = [
        (hour(shift, "FromTime"), hour(shift, "ToTime") or 24)
        for shift in day.iterfind("WorkingTimes/WorkingTime")
    ]
    return tuple(shift for shift in shifts if shift[0] < shift[1]) or _OFFICE_HOURS
