"""The column Resources, as in `Ann[50%], Bob`, and the table Absences."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.text import cell_text, listed, slug, split_list, suggestion
from ..durations import NUMBER
from ..links import AND, NOTHING, Names
from ..periods import Period
from ..project import FOR_GOOD_DAYS, MOBILE, Absence, Unit
from ..tables import REQUIREMENTS
from ..working_time import Calendar, week_named
from .calendars import read_times

_ITEM = re.compile(rf"(.+?)\s*[\[(]\s*({NUMBER})\s*(%?)\s*[\])]")
_OTHER_ITEMS = (
    (re.compile(rf"^(.+?)[\s:@-]+({NUMBER})\s*%$"), r"\1[\2%]"),
    (re.compile(r"^(\d+) ?[x×] (.+)$"), r"\2[\1]"),
    (re.compile(r"^(.+?) [x×] ?(\d+)$"), r"\1[\2]"),
)
_JOINED = re.compile(rf"{AND}|\s*[+/]\s*")
_BRACKETED_COMMA = re.compile(r"(?<=\d),(?=\d+\s*%?\s*[\])])")


class Assignment(NamedTuple):
    activity: int
    resource: str
    units: float | None  # None for a bare name


def read_assignments(
    cells: pd.Series, homes: dict[str, list[int]], findings: Findings
) -> list[Assignment]:
    """A name that Resources lacks joins `homes`, with as many mobile units as anything needs."""
    listed_there, known = list(homes), Names(list(homes))
    new: dict[str, str] = {}
    assignments = []
    spellings: dict[str, str] = {}
    for row, item in _listed_items(cells, known, findings):
        name, units = _item(item, known)
        if (at := known.find(name)) is not None:
            assignments.append(Assignment(row, listed_there[at], units))
        elif re.search(r"[\[\]]", name) or (units or 0) > (REQUIREMENTS["Units"].maximum or 0):
            text = f'Resources has "{item}". Write Ann, Ann[50%] or Fitter[2].'
            findings.error(text, "Activities", row, "Resources")
        elif name.casefold() not in NOTHING:
            if name.casefold() not in new and listed_there:
                text = f'"{name}" is not in Resources, so it counts as one more resource.'
                hint = suggestion(name, listed_there) or " Add it there."
                findings.assumed(text + hint, "Activities", row, "Resources")
            elif name.casefold() not in new and (twin := spellings.get(_stem(name))):
                text = (
                    f'"{twin}" and "{name}" look alike, but count as different. If they are one '
                    "resource, spell them alike, with any number as in Fitter[2]."
                )
                findings.alike(text, "Activities", row, "Resources")
            name = new.setdefault(name.casefold(), name)
            spellings.setdefault(_stem(name), name)
            homes[name] = max(homes.get(name, [MOBILE]), [MOBILE] * math.ceil(units or 1))
            assignments.append(Assignment(row, name, units))
    if new and not listed_there:
        text = f"There is just enough of {listed(new.values())} for the largest single need."
        findings.assumed(
            f"{text} List them in Resources to say otherwise.", "Resources", quiet=True
        )
    return assignments


def _listed_items(cells: pd.Series, known: Names, findings: Findings) -> list[tuple[int, str]]:
    """With their rows. `Ann & Bob` is two where either turns up elsewhere too; `R&D` is one."""

    def is_one(text: str) -> bool:
        return known.find(_item(text, known)[0]) is not None or text.casefold() in NOTHING

    items = []
    for row, cell in enumerate(cells.tolist()):
        cell = _BRACKETED_COMMA.sub(".", cell)
        lines = [cell] if is_one(cell) else cell.splitlines()
        items += [
            (row, i) for line in lines for i in ([line] if is_one(line) else split_list(line))
        ]
    parts = {i: [i] if is_one(i) else list(filter(None, _JOINED.split(i))) for _, i in items}
    names = {i: {_item(part, known)[0].casefold() for part in own} for i, own in parts.items()}
    uses = Counter(name for own in names.values() for name in own)
    for item, own in names.items():
        if not any(uses[name] > 1 or known.find(name) is not None for name in own):
            parts[item] = [item]
    if either := next(((row, i) for row, i in items if "/" in i and len(parts[i]) > 1), None):
        text = f'"{either[1]}" counts as needing {listed(parts[either[1]])} together.'
        advice = "If any one will do, make them one resource with several units."
        findings.assumed(f"{text} {advice}", "Activities", either[0], "Resources")
    return [(row, part) for row, item in items for part in parts[item]]


def _stem(name: str) -> str:
    """The same for `Tower crane`, `tower-crane` and `2 tower cranes`."""
    bare = re.sub(r"^\d+\s+|(?<![\d.])0+(?=\d)", "", name)
    return slug(re.sub(r"(?<=\d)\W+(?=\d)", "to", bare)).removesuffix("s")


def _item(text: str, known: Names) -> tuple[str, float | None]:
    if known.find(text) is not None:
        return text, None
    others = (form.sub(usual, text) for form, usual in _OTHER_ITEMS if form.fullmatch(text))
    if not (found := _ITEM.fullmatch(text) or _ITEM.fullmatch(next(others, ""))):
        return text, None
    return found[1], float(found[2]) / (100 if found[3] else 1)


def add_assignments(
    needs: np.ndarray,
    assignments: list[Assignment],
    homes: dict[str, list[int]],
    part_time: dict[Unit, float],
    findings: Findings,
) -> None:
    """A bare name takes one unit, or all that a part-timer has."""
    numbers = {name: number for number, name in enumerate(homes)}
    for row, name, units in assignments:
        k = numbers[name]
        if units is None:
            sizes = (part_time.get((k, unit), 1.0) for unit in range(len(homes[name])))
            units = needs[row, k] or max(sizes, default=1.0)
        if needs[row, k] and not math.isclose(needs[row, k], units):
            text = f"It needs {units:g} of {name} here but {needs[row, k]:g} elsewhere. Keep one."
            findings.error(text, "Activities", row, "Resources")
        needs[row, k] = units


def people_text(needs: np.ndarray, resources: Sequence[str]) -> str:
    """One activity's needs, as the column Resources has them."""
    items = [
        resources[k] + ("" if n == 1 else f"[{100 * n:g}%]" if n % 1 else f"[{n:g}]")
        for k, n in enumerate(needs.tolist())
        if n
    ]
    return ("; " if any("," in item for item in items) else ", ").join(items)


def read_absences(
    rows: pd.DataFrame, homes: dict[str, list[int]], calendar: Calendar, findings: Findings
) -> tuple[Absence, ...]:
    """One for each unit and stretch of working time from 0 on."""
    resources, known, absences = list(homes), Names(list(homes)), []
    begins, ends = (read_times(rows[end], calendar, findings, "Absences") for end in ("From", "To"))
    for_good = FOR_GOOD_DAYS / calendar.days_in(calendar.unit)
    for row, (name, unit, reason) in enumerate(rows[["Resource", "Unit", "Reason"]].to_numpy()):
        begin, end, k = begins[row], ends[row], known.find(name)
        if k is None:
            text = f'"{name}" is not among the resources. Add it to Resources or correct it here.'
            findings.error(text + suggestion(name, resources), "Absences", row, "Resource")
            continue
        units = range(len(homes[resources[k]]))
        if unit > len(units):
            text = f"Unit is {unit:g}, but {name} has {len(units)}. Correct it, or leave it blank."
            findings.error(text, "Absences", row, "Unit")
        elif end < begin or _is_reversed(rows["From"][row], rows["To"][row]):
            findings.error("To is before From. Swap the two.", "Absences", row, "To")
        elif end == begin and rows["To"].dtype.kind != "M":
            text = f"From and To are the same point in time, so {name} is never away. Raise To."
            findings.unused(text, "Absences", row, "To")
        else:
            if pd.isna(rows["To"][row]) and not rows["Weekdays"][row]:
                text = f"To is blank, so {name} is away for good. For one day, repeat From in To."
                findings.assumed(text, "Absences", row, "To")
            period = float(np.fmax(begin, 0)), float(for_good if np.isnan(end) else end)
            periods = _on_weekdays(period, rows["Weekdays"][row], calendar, row, findings)
            absences += [
                Absence(k, each, a, b, reason)
                for each in (units if np.isnan(unit) else [int(unit) - 1])
                for a, b in periods
                if b > a
            ]
    return tuple(absences)


def _is_reversed(first: object, last: object) -> bool:
    dates = isinstance(first, pd.Timestamp) and isinstance(last, pd.Timestamp)
    return dates and cell_text(last)[:10] < cell_text(first)[:10]


def _on_weekdays(
    period: Period, weekdays: str, calendar: Calendar, row: int, findings: Findings
) -> list[Period]:
    if not weekdays:
        return [period]
    week = week_named(weekdays)
    if week is None or calendar.start is None:
        text = f'Weekdays is "{weekdays}". Write Fri or Mon-Wed, and set a Start date.'
        findings.error(text, "Absences", row, "Weekdays")
        return []
    first, last = (calendar.moment(time).date() for time in period)
    count = min((last - first).days + 1, FOR_GOOD_DAYS * 7 // 5)
    days = (datetime.combine(first + timedelta(n), datetime.min.time()) for n in range(count))
    return [
        (max(period[0], calendar.time(day)), min(period[1], calendar.time(day, True)))
        for day in days
        if week[day.weekday()]
    ]
