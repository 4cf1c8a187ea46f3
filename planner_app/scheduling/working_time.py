"""Between working time, which a plan counts from 0, and dates."""

import math
import re
from calendar import day_abbr
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.messages import Findings
from ..core.schema import SETTINGS
from ..core.text import listed, slug
from .tables import TIME_UNITS

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
TOLERANCE = 1e-6  # times this close are the same
_LATEST_TIME = 1e9
_LAST_DATE = np.datetime64("9999-12-30")


@dataclass(frozen=True)
class Calendar:
    """A working day is one stretch of `hours_per_day`, and a month is four working weeks."""

    start: date | None = None
    unit: str = "days"
    week: tuple[bool, ...] = (True,) * 5 + (False,) * 2
    hours_per_day: float = 8.0
    holidays: tuple[date, ...] = ()

    def days_in(self, unit: str) -> float:
        hour, week = 1 / self.hours_per_day, sum(self.week)
        return {"minutes": hour / 60, "hours": hour, "weeks": week, "months": 4 * week}.get(unit, 1)

    @property
    def opening_hour(self) -> float:
        return 8.0 if self.hours_per_day < 16 else 0.0

    @cached_property
    def _workdays(self) -> np.busdaycalendar:
        return np.busdaycalendar(self.week, list(self.holidays))

    def moment(self, time: float, finish: bool = False) -> datetime:
        """A `finish` between two days is the evening of the first, not the morning after."""
        days = time * self.days_in(self.unit)
        whole = math.ceil(days - TOLERANCE) - 1 if finish else math.floor(days + TOLERANCE)
        whole = max(whole, 0) if time >= 0 else whole
        hours = self.opening_hour + max(0.0, days - whole) * self.hours_per_day
        seconds = min(round(hours * 3600), 24 * 3600 - 1)
        midnight = datetime.combine(self.days(np.array([whole]))[0], datetime.min.time())
        return midnight + timedelta(seconds=seconds)

    def time(self, moment: datetime, finish: bool = False) -> float:
        """Working time at a moment. A bare date is its morning, or as a `finish` its evening."""
        assert self.start is not None
        days = float(finish and self.is_working(moment.date()))
        hours = moment.hour + moment.minute / 60 + moment.second / 3600
        if hours and self.is_working(moment.date()):
            days = min(1.0, max(0.0, (hours - self.opening_hour) / self.hours_per_day))
        first, last = sorted((self.start, moment.date()))
        between = int(np.busday_count(first, last, busdaycal=self._workdays))
        days += between if first == self.start else -between
        return round(float(days / self.days_in(self.unit)), 9)

    def days(self, numbers: np.ndarray) -> list[date]:
        """The dates of working days, counted from 0."""
        assert self.start is not None
        first = np.array([self.start], "datetime64[D]")
        days = np.busday_offset(first, numbers.astype(int), "forward", busdaycal=self._workdays)
        return np.minimum(days, _LAST_DATE).tolist()

    def is_working(self, day: date) -> bool:
        return bool(np.is_busday(day, busdaycal=self._workdays))

    def is_between_days(self, time: float) -> bool:
        days = time * self.days_in(self.unit)
        return abs(days - round(days)) < TOLERANCE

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


def unit_named(text: str) -> str | None:
    """`d`, `day` and `working days` all mean days."""
    word = re.sub(r"^(working|work|business)", "", slug(text))
    word = {"hr": "h", "hrs": "h", "wk": "w", "wks": "w", "mins": "min", "m": "min"}.get(word, word)
    return next((unit for unit in TIME_UNITS if word and unit.startswith(word)), None)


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


def read_calendar(
    settings: Mapping[str, Any], holidays: pd.DataFrame, findings: Findings
) -> Calendar:
    unit, week = unit_named(settings["Time unit"]), week_named(settings["Working days"])
    if unit is None:
        text = f'Time unit is "{settings["Time unit"]}". Enter {listed(TIME_UNITS, "or")}.'
        findings.error(text, SETTINGS, column="Time unit")
    if week is None:
        text = f'Working days is "{settings["Working days"]}". Write Mon-Fri or Mon; Wed; Thu.'
        findings.error(text, SETTINGS, column="Working days")
    start = settings["Start date"]
    if start is None and len(holidays):
        findings.warning("Holidays count only once Start date is set.", "Holidays")
    return Calendar(
        None if start is None else start.date(),
        unit or Calendar.unit,
        week or Calendar.week,
        float(settings["Hours per day"]),
        tuple(day.date() for day in holidays["Date"]),
    )


def read_times(column: pd.Series, calendar: Calendar, findings: Findings) -> np.ndarray:
    """A column of Activities, of numbers or dates, in working time. A blank is NaN."""
    name = str(column.name)
    if column.dtype.kind != "M":
        times = column.to_numpy(float)
        text = f"{name} is too large. Enter a date, or a time counted from the project's start."
        findings.each(np.abs(times) > _LATEST_TIME, lambda _: text, "Activities", name)
        return times
    if calendar.start is None:
        if column.notna().any():
            text = f"{name} is a date, but the project has no Start date. Set one in Settings."
            findings.error(text, "Activities", int(column.notna().argmax()), name)
        return np.full(len(column), np.nan)
    if name == "Fixed start":
        findings.each(
            [pd.notna(day) and not calendar.is_working(day.date()) for day in column],
            lambda _: "Fixed start is not a working day, so the next working day is used.",
            "Activities",
            name,
            "warning",
        )
    return np.array(
        [np.nan if pd.isna(day) else calendar.time(day, name == "Deadline") for day in column]
    )
