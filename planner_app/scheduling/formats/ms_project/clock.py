"""The calendar of the project as Planner's, with its settings and holidays."""

from calendar import day_abbr
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from ...working_time import Calendar, hours_in, shifts_text, week_text
from .calendars import WorkingTimes
from .elements import number


def planner_calendar(project: Element, times: WorkingTimes, origin: datetime) -> Calendar:
    lengths = {hours_in(shifts) for shifts in times.week if shifts}
    if not lengths:
        raise ValueError("its calendar has no working day")
    # Project's "day" may be shorter or longer than every day that is worked. Planner's is not.
    day = lengths.pop() if len(lengths) == 1 else (number(project, "MinutesPerDay") or 480) / 60
    special = [special for special in times.special_days if special >= origin.date()]
    hour, shifts = origin.hour + origin.minute / 60, times.on(origin.date())
    return Calendar(
        start=origin.date(),
        week=tuple(map(bool, times.week)),
        hours_per_day=min(max(day, 1), 24),
        holidays=tuple(each for each in special if not times.on(each)),
        shifts=times.week,
        special_days=tuple((each, times.on(each)) for each in special if times.on(each)),
        start_hour=hour if shifts and hour > shifts[0][0] else 0.0,
    )


def calendar_settings(calendar: Calendar) -> dict[str, Any]:
    week = calendar.usual_shifts
    usual = Counter(shifts for shifts in week if shifts).most_common(1)[0][0]
    others = (f"{day_abbr[day]} {shifts_text(s)}" for day, s in enumerate(week) if s and s != usual)
    settings = {
        "Start date": calendar.start,
        "Working days": week_text(calendar.week),
        "Hours per day": calendar.hours_per_day,
        "Working times": "; ".join((shifts_text(usual), *others)),
    }
    if calendar.start_hour:
        settings["Start time"] = "{:02}:{:02}".format(*divmod(round(60 * calendar.start_hour), 60))
    return settings


def holidays_table(calendar: Calendar, times: WorkingTimes) -> pd.DataFrame:
    days = sorted((*calendar.holidays, *(day for day, _ in calendar.special_days)))
    return pd.DataFrame(
        {
            "Date": dates_column(datetime.combine(day, time()) for day in days),
            "Name": [times.names.get(day, "") for day in days],
            "Working times": [shifts_text(times.on(day)) if times.on(day) else "" for day in days],
        }
    )


def dates_column(moments: Iterable[datetime | None]) -> pd.Series:
    return pd.Series(list(moments), dtype="datetime64[s]")


def as_cell(when: datetime, calendar: Calendar, finish: bool = False) -> datetime:
    """A bare date wherever that says the same: its morning, or as a `finish` its evening."""
    midnight = datetime.combine(when.date(), time())
    if when == midnight:
        return when - timedelta(days=finish)
    shifts, hour = calendar.shifts_on(when.date()), (when - midnight).seconds / 3600
    return midnight if shifts and hour == (shifts[-1][1] if finish else shifts[0][0]) else when
