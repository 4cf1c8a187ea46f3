"""Task lists as people keep them, in plain form: units in cells and headings, and indents."""

import re
from datetime import time, timedelta

import numpy as np
import pandas as pd

from ...core import values
from ...core.messages import Findings
from ...core.schema import Field, Kind, Written
from ...core.text import cell_text, split_list
from ..durations import NUMBER, Span, heading_unit, read_spans
from ..working_time import Calendar
from .calendars import usual_week

_ANY_NUMBER = Field("", Kind.NUMBER, "")


def restate_activities(written: Written) -> pd.DataFrame:
    frame = _with_outline_levels(written)
    if "Activity" not in frame and "Name" in frame:
        numbered = "Predecessors" in frame and _are_row_numbers(
            frame["Predecessors"], frame["Name"]
        )
        frame = frame.assign(Activity=np.arange(len(frame)) + 1 if numbered else frame["Name"])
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


def _in_time_unit(written: Written, table: str, column: str) -> tuple[pd.Series, np.ndarray] | None:
    """The column in the project's unit, and which cells are elapsed; None if it is plain already.
    Cells that cannot be read stay as they are."""
    cells, unit = written.frame[column], heading_unit(written.headings[column])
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
    return cell.isoformat() if isinstance(cell, time) else cell_text(cell).rstrip("? ")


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
