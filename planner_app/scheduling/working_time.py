"""Between working time, which a plan counts from 0, and dates."""

import re
from bisect import bisect_left, bisect_right
from calendar import day_abbr
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import accumulate

import numpy as np

from .durations import CLOCK_HOURS, Span

Shifts = tuple[tuple[float, float], ...]  # the hours from which and to which a day is worked

TOLERANCE = 1e-6  # times this close are the same
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ANY_MONDAY = date(2001, 1, 1)  # where the clock starts if the project has no date
_LAST_DATE = date(9999, 12, 30)
_HOUR = r"(\d{1,2})(?:[:.](\d\d))?(?::00)?\s*([ap]m)?"


@dataclass(frozen=True)
class Calendar:
    """A day of work is `hours_per_day` long, and a month is four working weeks.

    Days count from the first, and the clock counts hours from its midnight.
    """

    start: date | None = None
    unit: str = "days"
    week: tuple[bool, ...] = (True,) * 5 + (False,) * 2
    hours_per_day: float = 8.0
    holidays: tuple[date, ...] = ()
    shifts: tuple[Shifts, ...] = ()  # from Monday; without them a day is one stretch
    special_days: tuple[tuple[date, Shifts], ...] = ()
    start_hour: float = 0.0

    def days_in(self, unit: str) -> float:
        hour, week = 1 / self.hours_per_day, float(sum(self.week))
        if self.shifts:
            week = sum(map(hours_in, self.usual_shifts)) * hour
        return {"minutes": hour / 60, "hours": hour, "weeks": week, "months": 4 * week}.get(unit, 1)

    @cached_property
    def unit_hours(self) -> float:
        return self.days_in(self.unit) * self.hours_per_day

    def amount(self, span: Span) -> float:
        """A span in this calendar's unit, of working or of elapsed time as the span is."""
        if span.elapsed:
            return span.amount * CLOCK_HOURS[span.unit] / CLOCK_HOURS[self.unit]
        return span.amount * self.days_in(span.unit) / self.days_in(self.unit)

    def elapsed_hours(self, amount: float) -> float:
        return amount * CLOCK_HOURS[self.unit]

    @cached_property
    def usual_shifts(self) -> tuple[Shifts, ...]:
        opens = 8.0 if self.hours_per_day < 16 else 0.0
        plain = ((opens, opens + self.hours_per_day),)
        days = zip(self.shifts or (plain,) * 7, self.week, strict=True)
        return tuple((shifts or plain) if working else () for shifts, working in days)

    @property
    def opening_hour(self) -> float:
        return next(shifts[0][0] for shifts in self.usual_shifts if shifts)

    @property
    def first_day(self) -> date:
        return self.start or _ANY_MONDAY

    @cached_property
    def _exceptions(self) -> dict[int, Shifts]:
        dated = dict.fromkeys(self.holidays, ()) | dict(self.special_days) if self.start else {}
        return {(day - self.first_day).days: dated[day] for day in sorted(dated)}

    def _usual(self, day: int) -> Shifts:
        return self.usual_shifts[(self.first_day.weekday() + day) % 7]

    def _shifts(self, day: int) -> Shifts:
        return self._exceptions.get(day, self._usual(day))

    def shifts_on(self, day: date) -> Shifts:
        return self._shifts((day - self.first_day).days)

    def is_working(self, day: date) -> bool:
        return bool(self.shifts_on(day))

    @cached_property
    def _running_hours(self) -> tuple[list[float], list[int], list[float]]:
        """Those of a usual week, the exceptional days, and the hours that they add."""
        week = accumulate((hours_in(self._usual(day)) for day in range(7)), initial=0.0)
        added = (hours_in(s) - hours_in(self._usual(day)) for day, s in self._exceptions.items())
        return list(week), list(self._exceptions), list(accumulate(added, initial=0.0))

    def _hours_before(self, day: int) -> float:
        week, exceptional, added = self._running_hours
        return day // 7 * week[7] + week[day % 7] + added[bisect_left(exceptional, day)]

    def _hours_until(self, clock: float) -> float:
        day, hour = int(clock // 24), clock % 24
        today = sum(min(max(hour, begin), end) - begin for begin, end in self._shifts(day))
        return self._hours_before(day) + today

    @cached_property
    def _origin(self) -> float:
        return self._hours_until(self.start_hour)

    def time_at(self, clock: float) -> float:
        return (self._hours_until(clock) - self._origin) / self.unit_hours

    def clock(self, time: float, finish: bool = False) -> float:
        """A `finish` between two shifts is the end of the first, not the start of the second."""
        hours, slack = self._origin + time * self.unit_hours, TOLERANCE * self.unit_hours
        inside = hours - slack if finish and abs(time) > TOLERANCE else hours + slack
        days = range(1 - self.first_day.toordinal(), (_LAST_DATE - self.first_day).days)
        day = days[max(0, bisect_right(days, inside, key=self._hours_before) - 1)]
        worked = self._hours_before(day)
        for begin, end in self._shifts(day):
            if inside < worked + end - begin:
                return 24 * day + min(end, begin + max(0.0, hours - worked))
            worked += end - begin
        return 24.0 * day

    def after(self, time: float, hours: float, finish: bool = False) -> float:
        """The working time when `hours` have elapsed since `time`."""
        return self.time_at(self.clock(time, finish) + hours)

    def stretches(self, until: float) -> np.ndarray:
        """Rows of the clock at which each shift begins and ends, from the first day to `until`."""
        days = range(int(self.clock(until) // 24) + 1)
        return np.array([(24 * d + a, 24 * d + b) for d in days for a, b in self._shifts(d)])

    def moment_at(self, clock: float, finish: bool = False) -> datetime:
        seconds = round(clock * 3600)
        seconds -= bool(finish and seconds % 86_400 == 0)  # midnight would name the next day
        last = (_LAST_DATE - self.first_day).days * 86_400
        midnight = datetime.combine(self.first_day, datetime.min.time())
        return midnight + timedelta(seconds=min(seconds, last))

    def moment(self, time: float, finish: bool = False) -> datetime:
        """A `finish` between two days is the evening of the first, not the morning after."""
        return self.moment_at(self.clock(time, finish), finish and abs(time) > TOLERANCE)

    def time(self, moment: datetime, finish: bool = False) -> float:
        """Working time at a moment. A bare date is its morning, or as a `finish` its evening."""
        hours = moment.hour + moment.minute / 60 + moment.second / 3600 or 24 * finish
        return round(self.time_at(24 * (moment.date() - self.first_day).days + hours), 9)

    @cached_property
    def has_even_days(self) -> bool:
        """Whether time 0 is a morning and every working day is one day of work."""
        lengths = [hours_in(shifts) for shifts in self.usual_shifts if shifts]
        even = np.allclose(lengths, self.hours_per_day)
        return even and not self.special_days and self.is_between_days(0)

    def days(self, numbers: np.ndarray) -> list[date]:
        """The dates on which these days of work, counted from 0, begin."""
        if not self.has_even_days:
            times = numbers.astype(int) / self.days_in(self.unit)
            return [self.moment(time).date() for time in times.tolist()]
        first = np.array([self.first_day], "datetime64[D]")
        days = np.busday_offset(first, numbers.astype(int), "forward", self.week, self.holidays)
        return np.minimum(days, np.datetime64(_LAST_DATE)).tolist()

    def is_between_days(self, time: float) -> bool:
        day = int(self.clock(time) // 24)
        return abs(self.time_at(24 * day) - time) <= TOLERANCE

    def span_text(self, time: float) -> str:
        return f"{time_text(time)} {self.unit[:-1] if time == 1 else self.unit}"

    def moment_text(self, time: float, finish: bool = False) -> str:
        """`time 12`, or with a start date `Tue 16 Mar 2027`."""
        if self.start is None:
            return f"time {time_text(time)}"
        moment = self.moment(time, finish)
        clock = "" if self.is_between_days(time) else f" {moment:%H:%M}"
        return f"{day_abbr[moment.weekday()]} {moment.day} {moment:%b %Y}{clock}"

    def period_text(self, start: float, finish: float) -> str:
        """`time 3 to 5`, or the two dates."""
        end = time_text(finish) if self.start is None else self.moment_text(finish, True)
        begin = self.moment_text(start)
        return begin if begin == end else f"{begin} to {end}"


def time_text(time: float) -> str:
    return f"{time + 0.0:,.3f}".rstrip("0").rstrip(".")


def week_named(text: str) -> tuple[bool, ...] | None:
    """`Mon-Fri`, `Sun to Thu`, `Mon; Wed`, `all`, a count such as `6`, or `1111100`."""
    text = text.strip().casefold()
    if re.fullmatch("[01]{7}", text):
        return tuple(digit == "1" for digit in text) if "1" in text else None
    if re.fullmatch("[1-7]|all", text):
        return tuple(day < int(text.replace("all", "7")) for day in range(7))
    working: set[int] = set()
    for part in re.split(r"[;,\s]+", re.sub(r"\s*(-|–|\bto\b)\s*", "-", text).strip(";, ")):
        ends = [_weekday(word) for word in part.split("-")]
        if min(ends) < 0 or len(ends) > 2:
            return None
        working.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(day in working for day in range(7))


def week_text(week: tuple[bool, ...]) -> str:
    """As `week_named` reads it."""
    days = [day[:3].title() for day, working in zip(_WEEKDAYS, week, strict=True) if working]
    return f"Mon-{days[-1]}" if len(days) > 2 and all(week[: len(days)]) else "; ".join(days)


def _weekday(word: str) -> int:
    if re.fullmatch("[1-7]", word):
        return int(word) - 1
    matching = [day for day, name in enumerate(_WEEKDAYS) if name.startswith(word.rstrip("."))]
    return matching[0] if len(matching) == 1 else -1


def hours_in(shifts: Shifts) -> float:
    return sum(end - begin for begin, end in shifts)


def hour_named(text: str) -> float | None:
    """`13:30` and `1:30 pm` are 13.5."""
    if not (found := re.fullmatch(_HOUR, text.strip().casefold())):
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    hour = hour % 12 + 12 * (found[3] == "pm") if found[3] else hour
    return hour + minute / 60 if minute < 60 and hour + minute / 60 <= 24 else None


def shifts_named(text: str) -> Shifts | None:
    """`08:00-12:00, 13:00-17:00`. They must follow each other within one day."""
    hours = [hour_named(found[0]) for found in re.finditer(_HOUR, text.casefold())]
    rest = re.sub(rf"{_HOUR}|\bto\b|\band\b|[-–,;\s]", "", text.casefold())
    known = [
        24.0 if at % 2 and not hour else hour for at, hour in enumerate(hours) if hour is not None
    ]
    if rest or not known or len(known) % 2 or len(known) < len(hours) or known != sorted(known):
        return None
    shifts = tuple(zip(known[::2], known[1::2], strict=True))
    return shifts if all(begin < end for begin, end in shifts) else None


def shifts_text(shifts: Shifts) -> str:
    """As `shifts_named` reads it."""
    clocks = [
        [f"{m // 60:02}:{m % 60:02}" for h in shift for m in [round(60 * h)]] for shift in shifts
    ]
    return ", ".join(map("-".join, clocks))
