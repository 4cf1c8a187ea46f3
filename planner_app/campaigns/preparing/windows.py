"""Send windows: from an activity's span of days to its slots, one for each day it may be sent."""

import re

import numpy as np
import pandas as pd

from ...core.memory import require_memory
from ...core.messages import Findings
from ..rules import day_numbers, weekday_numbers
from ..tables import ACTIVITIES

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_RUNS = {"all": "1-7", "weekdays": "1-5", "workdays": "1-5", "weekend": "6-7", "weekends": "6-7"}
_BYTES_PER_PAIR = 40


def parse_weekdays(text: str) -> list[int]:
    """`Mon-Wed; Sat` as numbers from 0; all seven if blank. Raises ValueError."""

    def number(word: str) -> int:
        for at, name in enumerate(WEEKDAYS):
            if word == str(at + 1) or (len(word) > 1 and name.lower().startswith(word)):
                return at
        raise ValueError(f'Weekdays has "{word}". Write days like Mon-Fri or Tue; Thu.')

    days = set()
    for item in re.findall(r"[^\s;,/.]+", re.sub(r"\s*(-|\u2013|\bto\b)\s*", "-", text.lower())):
        first, _, last = _RUNS.get(item, item).partition("-")
        start = number(first)
        days |= {(start + step) % 7 for step in range((number(last or first) - start) % 7 + 1)}
    return sorted(days or range(7))


def window_days(first: float, last: float, weekdays: str, dated: bool) -> np.ndarray:
    """The days on which one activity may be sent; `last` may be blank. Raises ValueError."""
    days = first + np.arange(1 if np.isnan(last) else np.floor(last - first) + 1)
    return days[np.isin(weekday_numbers(days, dated), parse_weekdays(weekdays))]


def read_slots(activities: pd.DataFrame, findings: Findings) -> tuple[np.ndarray, np.ndarray]:
    """Each slot's activity and day, ordered by both. Raises InputError."""
    table, dated = ACTIVITIES.name, activities["Day"].dtype.kind == "M"
    first, last = day_numbers(activities["Day"]), day_numbers(activities["Last day"])
    findings.each(last < first, lambda _: "Last day is before Day. Swap them.", table, "Last day")
    findings.raise_errors()
    count = len(first) + np.nansum(last - first)
    what = f"{count:,.0f} {'activities' if count == len(first) else 'days of activities'}"
    cure = "Plan a shorter period at a time."
    require_memory(_BYTES_PER_PAIR * count**2, f"Comparing {what} with each other", cure)
    days = []
    for row, weekdays in enumerate(activities["Weekdays"]):
        try:
            days.append(window_days(first[row], last[row], weekdays, dated))
        except ValueError as fault:
            findings.error(str(fault), table, row, "Weekdays")
            continue
        if not len(days[-1]):
            text = "No day from Day to Last day is among these Weekdays. Widen one or the other."
            findings.error(text, table, row, "Weekdays")
    findings.raise_errors()
    activity = np.repeat(np.arange(len(days), dtype=np.int32), [len(some) for some in days])
    return activity, np.concatenate(days)
