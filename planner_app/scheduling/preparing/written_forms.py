"""Task lists as people keep them, in plain form: units in cells and headings, and indents."""

import re
from datetime import time, timedelta
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...core import values
from ...core.messages import Findings
from ...core.notation import is_in_percent
from ...core.schema import Field, Kind, Written
from ...core.text import cell_text, listed, split_list
from ..durations import NUMBER, TIME_UNITS, Span, heading_unit, read_spans
from ..links import NOTHING
from ..working_time import Calendar
from .calendars import usual_week

_ANY_NUMBER = Field("", Kind.NUMBER, "")
_TIMES = (
    *("Earliest start", "Deadline", "Fixed start", "Resume"),
    *("Actual start", "Actual finish", "Baseline start", "Baseline finish"),
)
_OTHER_UNIT = re.compile(r"\b(years?|yrs?|quarters?|fortnights?|sprints?|shifts?|sec(ond)?s?)\b")
_FRACTION = re.compile(r"^(?:(\d+)[ -])?(\d)[/\u2044]([1-9])(?= ?[^\W\d])")
_LEAST_PERCENT = 5  # under a heading with %, a smaller number is a cell that shows it as 500 %


def restate_activities(written: Written) -> pd.DataFrame:
    frame = _with_outline_levels(written)
    if "Activity" not in frame and _links_go_by_code(frame):
        frame = frame.assign(Activity=frame["WBS"])
    if "Activity" not in frame and "Name" in frame:
        numbered = "Predecessors" in frame and _are_row_numbers(
            frame["Predecessors"], frame["Name"]
        )
        frame = frame.assign(Activity=np.arange(len(frame)) + 1 if numbered else frame["Name"])
    frame = _with_times(_with_codes(frame, written.findings), written, "Activities", _TIMES)
    for column in ("Remaining", "Duration"):
        if column in frame and (converted := _in_time_unit(written, "Activities", column)):
            frame = frame.assign(**{column: converted[0]})
            if column == "Duration" and converted[1].any():
                flags = frame.get("Elapsed", pd.Series("", frame.index)).astype(object)
                frame = frame.assign(Elapsed=flags.mask(converted[1], "yes"))
    if "Predecessors" in frame and (unit := heading_unit(written.headings["Predecessors"])):
        names = set(map(cell_text, frame.get("Activity", ())))
        cells = [_with_lag_unit(cell_text(cell), unit, names) for cell in frame["Predecessors"]]
        frame = frame.assign(Predecessors=cells)
    return _with_percentages(frame) if "Percent complete" in frame else frame


def restate_transport(written: Written) -> pd.DataFrame:
    frame = written.frame
    if "Time" not in frame or not (converted := _in_time_unit(written, "Transport", "Time")):
        return frame
    # Such a cell keeps its words, so that it is refused.
    times = converted[0].astype(object).mask(converted[1], frame["Time"].astype(object))
    if converted[1].any() and heading_unit(written.headings["Time"]):
        text = "Transport times count working time, not elapsed time. Change the heading and times."
        written.findings.error(text, "Transport", column="Time")
    return frame.assign(Time=times if converted[1].any() else converted[0])


def restate_absences(written: Written) -> pd.DataFrame:
    return _with_times(written.frame, written, "Absences", ("From", "To"))


def restate_units(written: Written) -> pd.DataFrame:
    """Under `Units (%)`, 50 is half a unit."""
    if not is_in_percent(written.headings.get("Units", "")):
        return written.frame
    units, unreadable = values.convert(written.frame["Units"], _ANY_NUMBER)
    if unreadable.any():
        return written.frame
    return written.frame.assign(Units=units.mask(units > _LEAST_PERCENT, units / 100))


def _with_times(
    frame: pd.DataFrame, written: Written, table: str, columns: tuple[str, ...]
) -> pd.DataFrame:
    """Microsoft Project writes NA for no date. Numbers count the unit in a heading's brackets."""
    for column in columns:
        if column not in frame or frame[column].dtype.kind == "M":
            continue
        if frame[column].dtype.kind not in "fiu":
            texts = values.as_names(frame[column]).astype("str")
            if (is_none := texts.str.lower().isin((*NOTHING, "na", "nv"))).any():
                frame = frame.assign(**{column: texts.mask(is_none)})
        brackets = re.search(r"[(\[].*", written.headings[column])
        if brackets and (unit := heading_unit(brackets[0])) and not unit.elapsed:
            numbers, unreadable = values.convert(frame[column], _ANY_NUMBER)
            if not unreadable.any():
                factor = usual_week(written.settings, Findings()).amount(unit)
                frame = frame.assign(**{column: (numbers * factor).round(10)})
                written.findings.used(f"{column} was given in {unit.unit}.", table, column=column)
    return frame


def _in_time_unit(written: Written, table: str, column: str) -> tuple[pd.Series, np.ndarray] | None:
    """The column in the project's unit, and which cells are elapsed; None if it is plain already.
    Cells that cannot be read stay as they are."""
    cells, unit = written.frame[column], heading_unit(written.headings[column])
    if unit is None and (other := _OTHER_UNIT.search(written.headings[column].lower())):
        text = (
            f"The heading names {other[0]}, which Planner cannot convert, so {column} counts in "
            f"the Time unit. Give it in {listed(TIME_UNITS, 'or')}."
        )
        written.findings.assumed(text, table, column=column)
    if unit is None and cells.dtype.kind in "fiu":
        return None
    calendar = usual_week(written.settings, Findings())
    texts = pd.Series([_duration_text(cell) for cell in cells.tolist()], dtype="str")
    numbers = values.convert(texts, _ANY_NUMBER)[0].tolist()
    amounts, elapsed = cells.astype(object).tolist(), np.zeros(len(cells), bool)
    for row, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        spans = read_spans(text)
        if not spans and not np.isnan(number):
            spans = [(unit or Span(1, calendar.unit))._replace(amount=number)]
        if len({span.elapsed for span in spans}) == 1:
            amounts[row], elapsed[row] = _total(spans, calendar), spans[0].elapsed
    if unit and unit.unit != calendar.unit:
        text = f"{column} was given in {unit.unit}, and now counts {calendar.unit}"
        day = f"at {calendar.hours_per_day:g} working hours a day."
        written.findings.used(f"{text}, {day}", table, column=column)
    return pd.Series(amounts, cells.index), elapsed


def _total(spans: list[Span], calendar: Calendar) -> float:
    return round(sum(map(calendar.amount, spans)), 10)


def _duration_text(cell: object) -> str:
    """Microsoft Project marks an estimate with a question mark."""
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds() / 3600:.9f} hours"
    if isinstance(cell, time):
        return cell.isoformat()
    text = normalize("NFKC", re.sub(r"(?<=\d)(?=[¼½¾])", " ", cell_text(cell).rstrip("? ")))
    return _FRACTION.sub(lambda m: f"{int(m[1] or 0) + int(m[2]) / int(m[3]):.9f}", text)


def _with_lag_unit(cell: str, unit: Span, names: set[str]) -> str:
    words = f" {'elapsed ' * unit.elapsed}{unit.unit}"
    return "; ".join(
        item + words * (item not in names and bool(re.search(rf"[+-]\s*({NUMBER})$", item)))
        for item in split_list(cell, names)
    )


def _are_row_numbers(predecessors: pd.Series, names: pd.Series) -> bool:
    known = set(map(cell_text, names))
    items = (item for cell in predecessors for item in split_list(cell_text(cell), known))
    return len(known) < len(names) or any(i[0].isdigit() and i not in known for i in items)


def _links_go_by_code(frame: pd.DataFrame) -> bool:
    if "WBS" not in frame:
        return False
    links = map(cell_text, frame.get("Predecessors", ()))
    return "Name" not in frame or any(re.match(r"\d+\.\d", cell) for cell in links)


def _with_codes(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Activities called 1, 1.1 and 1.2 are an outline, unless 1 has a Duration of its own."""
    columns = set(frame.columns)
    if columns & {"Parent", "WBS", "Outline level"} or not columns >= {"Activity", "Duration"}:
        return frame
    names = [cell_text(cell) for cell in frame["Activity"].tolist()]
    above = {name.rpartition(".")[0] for name in names if re.fullmatch(r"\w+(\.\d+)+", name)}
    phases = [row for row, name in enumerate(names) if name in above]
    if working := [row for row in phases if cell_text(frame["Duration"].iloc[row])]:
        text = (
            f"{names[working[0]]} is numbered like a phase, but has a Duration, so it is planned "
            "as work. If it is a phase, copy the numbers to a column WBS."
        )
        findings.assumed(text, "Activities", working[0], "Duration")
    elif phases:
        text = "The numbers in Activity were taken for an outline of phases."
        findings.used(text, "Activities", column="WBS")
        return frame.assign(WBS=names)
    return frame


def _with_percentages(frame: pd.DataFrame) -> pd.DataFrame:
    """`50%` would be read as 0.5, which is wrong beside a plain 80."""
    cells = frame["Percent complete"]
    if cells.dtype.kind in "fiu":
        return frame
    texts = pd.Series([cell_text(cell) for cell in cells.tolist()], frame.index, dtype="str")
    if not (values.convert(texts, _ANY_NUMBER)[0] > 1).any():
        return frame
    return frame.assign(**{"Percent complete": texts.str.rstrip("% ")})


def _with_outline_levels(written: Written) -> pd.DataFrame:
    """Indented names, in tables that no reader has seen. One stray space makes no phase."""
    frame = written.frame
    for column in ("Name", "Activity"):
        if column not in frame or "Outline level" in frame:
            continue
        names = [cell.expandtabs(2) if isinstance(cell, str) else "" for cell in frame[column]]
        depths = np.array([len(name) - len(name.lstrip()) for name in names]) // 2
        if len(distinct := np.unique(depths)) > 1:
            text = f"The indents of {column} were taken for an outline of phases."
            written.findings.used(text, "Activities", column="Outline level")
            return frame.assign(**{"Outline level": distinct.searchsorted(depths) + 1})
    return frame
