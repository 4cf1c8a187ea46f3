"""The ticks of the time axis. It counts working time, so days off take no room."""

import math
import re
from datetime import date, datetime, timedelta

import numpy as np

from ....scheduling.working_time import Calendar, hours_in, time_text
from .chart import MARGIN

Ticks = list[tuple[float, str]]

_LABEL_WIDTH = 44
_LEAST_WEEK_WIDTH = 12
_LEAD = MARGIN + 1  # pixels before the chart's first moment, which get no tick


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def axis_ticks(calendar: Calendar, first: float, last: float, scale: float) -> tuple[Ticks, Ticks]:
    """The upper and the lower line, from time `first` to `last` at `scale` pixels a unit."""
    if calendar.start is None:
        step = round_step(_LABEL_WIDTH / scale)
        numbers = range(math.ceil(first / step), math.ceil(last / step) + 1)
        return [(0, calendar.unit.title())], [(n * step, time_text(n * step)) for n in numbers]
    per_day = 1 / calendar.days_in(calendar.unit)
    day_width, days = scale * per_day, _working_days(calendar, first, last, scale)
    if day_width >= 260:
        least = _LABEL_WIDTH * calendar.hours_per_day / day_width
        hours = next((step for step in (0.25, 0.5, 1, 2) if step >= least), 4)
        times = [
            time + hour / calendar.unit_hours
            for time, day in days
            if time + 24 / calendar.unit_hours >= first
            for hour in np.arange(0, hours_in(calendar.shifts_on(day)), hours).tolist()
        ]
        clock = [(time, f"{calendar.moment(time):%H:%M}") for time in times]
        return _periods(days, "day", "%a %d %b %Y"), clock
    months = _periods(days, "month", "%B %Y")
    if day_width >= 20:
        return months, _periods(days, "day", "%a %d" if day_width >= 56 else "%d")
    if day_width * sum(calendar.week) >= 22:
        return months, _periods(days, "week", "%d")
    return _periods(days, "year", "%Y"), _periods(days, "month", "%b") if day_width >= 1.4 else []


def wordings(label: str) -> list[str]:
    """A tick's label, and for a month ever shorter ones."""
    month = re.fullmatch(r"(\D{3})\D* (\d{4})", label)
    return [label, f"{month[1]} {month[2]}", month[1]] if month else [label]


def week_starts(calendar: Calendar, first: float, last: float, scale: float) -> list[float]:
    """None if the project has no dates, or if they would lie too close to tell apart."""
    week_width = scale * calendar.days_in("weeks") / calendar.days_in(calendar.unit)
    if calendar.start is None or week_width < _LEAST_WEEK_WIDTH:
        return []
    return [time for time, _ in _periods(_working_days(calendar, first, last, scale), "week", "")]


def _working_days(
    calendar: Calendar, first: float, last: float, scale: float
) -> list[tuple[float, date]]:
    """When each begins, or only some if they are thinner than a pixel."""
    per_day = 1 / calendar.days_in(calendar.unit)
    day_width = scale * per_day
    # Back to the start of the month or year in view, whose label is still shown.
    earliest = math.floor(first / per_day) - (370 if day_width < 2 else 32)
    earliest = max(earliest, math.floor(min(0.0, first + _LEAD / scale) / per_day))
    step = max(1, int(0.5 / day_width))
    if calendar.has_even_days:
        indexes = np.arange(earliest, last / per_day + 1, step)
        return list(zip((indexes * per_day).tolist(), calendar.days(indexes), strict=True))
    begin, end = (calendar.moment(time).date() for time in (earliest * per_day, last))
    dates = (begin + timedelta(days) for days in range(0, (end - begin).days + 1, step))
    return [
        (calendar.time(datetime(day.year, day.month, day.day)), day)
        for day in dates
        if step > 1 or calendar.is_working(day)
    ]


def _periods(days: list[tuple[float, date]], period: str, pattern: str) -> Ticks:
    """A tick at the first working day of each day, week, month or year."""
    firsts: dict[object, tuple[float, date]] = {}
    for time, day in days:
        monday = day - timedelta(day.weekday())
        key = {"day": day, "week": monday, "month": (day.year, day.month), "year": day.year}
        firsts.setdefault(key[period], (time, day))
    return [(time, re.sub(r"\b0", "", f"{day:{pattern}}")) for time, day in firsts.values()]
