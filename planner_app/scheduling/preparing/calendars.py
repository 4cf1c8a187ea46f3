"""The project's calendar from its settings and Holidays, and dates as working time."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...core.case import SETTINGS
from ...core.cures import SetSetting
from ...core.messages import Findings, InputError
from ...core.text import cell_text, listed
from ..durations import TIME_UNITS, unit_named
from ..working_time import Calendar, Shifts, hour_named, hours_in, shifts_named, week_named
from .public_holidays import public_holidays

_LATEST_TIME = 1e9
_HOLIDAY_YEARS = 30
_EVENINGS = ("Deadline", "Actual finish", "Baseline finish", "To")  # what a bare date means there


def usual_week(settings: Mapping[str, Any], findings: Findings) -> Calendar:
    """The calendar without its dates. A faulty setting is reported, and has its default."""

    def refuse(name: str, advice: str) -> None:
        findings.error(f'{name} is "{settings[name]}". {advice}', SETTINGS, column=name)

    if (unit := unit_named(settings["Time unit"])) is None:
        refuse("Time unit", f"Enter {listed(TIME_UNITS, 'or')}.")
    if (week := week_named(settings["Working days"])) is None:
        refuse("Working days", "Write Mon-Fri or Mon; Wed; Thu.")
    if (shifts := _weekly_shifts(settings["Working times"] or "")) is None:
        refuse("Working times", "Write 08:00-12:00, 13:00-17:00, and perhaps ; Fri 08:00-12:00.")
    if (start_hour := hour_named(settings["Start time"] or "0")) is None:
        refuse("Start time", "Write a time of day, as in 13:00.")
    hours = settings["Hours per day"]
    return Calendar(
        unit=unit or Calendar.unit,
        week=week or Calendar.week,
        hours_per_day=Calendar.hours_per_day if isinstance(hours, str) else float(hours),
        shifts=shifts or (),
        start_hour=start_hour or 0.0,
    )


def _weekly_shifts(text: str) -> tuple[Shifts, ...] | None:
    """From Monday. A part that names weekdays overrules one that names none."""
    if not text:
        return ()
    week: list[Shifts] = [()] * 7
    for words, hours in re.findall(r"(\D*)(\d(?:[^a-z]|[ap]m\b|to\b)*)|\D+", text.casefold()):
        days = week_named(words.strip(" :;,") or "all")
        if days is None or (shifts := shifts_named(hours)) is None:
            return None
        for day in np.flatnonzero(days):
            week[day] = shifts if words.strip(" :;,") else week[day] or shifts
    return tuple(week)


def read_calendar(
    settings: Mapping[str, Any], holidays: pd.DataFrame, findings: Findings
) -> Calendar:
    calendar, start = usual_week(settings, findings), settings["Start date"]
    _check_working_times(calendar, findings)
    if start is None:
        if len(holidays):
            findings.unused("Holidays count only once Start date is set.", "Holidays")
        if settings["Public holidays"]:
            text = "Public holidays count only once Start date is set."
            findings.unused(text, SETTINGS, column="Public holidays")
        return calendar
    cells = holidays["Working times"].tolist()
    hours = [shifts_named(cell) if cell else () for cell in cells]
    findings.each(
        [shifts is None for shifts in hours],
        lambda row: (
            f'Working times is "{cells[row]}". Write 08:00-12:00, or nothing for a day off.'
        ),
        "Holidays",
        "Working times",
    )
    days = dict.fromkeys(_public(settings["Public holidays"], start.year, findings), ())
    listed_days = days | dict(zip((day.date() for day in holidays["Date"]), hours, strict=True))
    return replace(
        calendar,
        start=start.date(),
        holidays=tuple(day for day, shifts in listed_days.items() if not shifts),
        special_days=tuple((day, shifts) for day, shifts in listed_days.items() if shifts),
    )


def _check_working_times(calendar: Calendar, findings: Findings) -> None:
    lengths = {round(hours_in(shifts), 6) for shifts in calendar.usual_shifts if shifts}
    if len(lengths) == 1 and abs((hours := lengths.pop()) - calendar.hours_per_day) > 1e-4:
        findings.assumed(
            f"Working times add up to {hours:g} hours a day, but a day of work counts "
            f"{calendar.hours_per_day:g}, as Hours per day says.",
            SETTINGS,
            column="Hours per day",
            cure=SetSetting(f"Count {hours:g} hours", "Hours per day", hours),
        )
    if len(set(calendar.shifts)) > 1:
        usual = max(calendar.shifts, key=calendar.shifts.count)
        days = zip(calendar.shifts, calendar.week, strict=True)
        if any(shifts not in ((), usual) and not working for shifts, working in days):
            text = (
                "Working times names a day that is not among Working days, so it stays a day off."
            )
            findings.unused(text, SETTINGS, column="Working times")


def _public(place: str | None, first_year: int, findings: Findings) -> list[date]:
    if not place:
        return []
    last_year = min(first_year + _HOLIDAY_YEARS, 9999)
    try:
        rows = public_holidays(place, range(first_year, last_year))
    except InputError as fault:
        findings.error(str(fault), SETTINGS, column="Public holidays")
        return []
    text = f"The public holidays of {place} are days off, until the end of {last_year - 1}."
    findings.used(text, SETTINGS, column="Public holidays")
    return [day.date() for day in rows["Date"]]


def read_times(
    column: pd.Series, calendar: Calendar, findings: Findings, table: str = "Activities"
) -> np.ndarray:
    """A column of numbers or dates, in working time. A blank is NaN."""
    name = str(column.name)
    if column.dtype.kind != "M":
        times = column.to_numpy(float, copy=True)
        text = f"{name} is too large. Enter a date, or a time counted from the project's start."
        findings.each(np.abs(times) > _LATEST_TIME, lambda _: text, table, name)
        return times
    if calendar.start is None:
        if column.notna().any():
            text = f"{name} is a date, but the project has no Start date. Set one in Settings."
            findings.error(text, table, int(column.notna().argmax()), name)
        return np.full(len(column), np.nan)
    if name == "Fixed start":
        findings.each(
            [pd.notna(day) and not calendar.is_working(day.date()) for day in column],
            lambda _: "Fixed start is not a working day, so the next working day is used.",
            table,
            name,
            "warning",
        )
    return np.array(
        [np.nan if pd.isna(day) else calendar.time(day, name in _EVENINGS) for day in column], float
    )


def read_status(value: object, calendar: Calendar, findings: Findings) -> float:
    """The setting Status date in working time; NaN if there is none."""
    if isinstance(value, pd.Timestamp) and calendar.start is None:
        text = f"Status date is {cell_text(value)}, but the project has no Start date. Set one."
        findings.error(text, SETTINGS, column="Status date")
    elif isinstance(value, pd.Timestamp):
        return calendar.time(value)
    elif isinstance(value, float) and abs(value) > _LATEST_TIME:
        text = "Status date is too large. Enter a date, or a time counted from the project's start."
        findings.error(text, SETTINGS, column="Status date")
    return value if isinstance(value, float) else np.nan


def ends_a_shift(column: pd.Series, calendar: Calendar) -> np.ndarray:
    """Which dates name the moment at which work stops, as 17:00 may."""
    if column.dtype.kind != "M" or calendar.start is None:
        return np.zeros(len(column), bool)
    return np.array(
        [pd.notna(day) and calendar.moment(calendar.time(day), True) == day for day in column], bool
    )
