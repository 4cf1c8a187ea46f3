"""The cells of Activities that describe one row's own work: duration, splits and lags."""

import re

import numpy as np
import pandas as pd

from ...core.cures import UseColumn
from ...core.messages import Findings
from ...core.text import slug, split_list
from ..durations import read_spans
from ..links import Link
from ..periods import Period
from ..tables import ACTIVITIES
from ..working_time import Calendar

# Columns of other planning tools that hold their results, or nothing that a plan could heed.
_HARMLESS = re.compile(r"cost|budget|colou?r|slack|float|critical|indicator|successor|^status$")
_DATED = {"start": "Earliest start", "finish": "Deadline", "end": "Deadline"}


def read_durations(column: pd.Series, is_summary: np.ndarray, findings: Findings) -> np.ndarray:
    duration = column.to_numpy(float)
    text = "Duration is blank. Enter a number or a length such as 3 days; 0 makes a milestone."
    findings.each(np.isnan(duration) & ~is_summary, lambda _: text, "Activities", "Duration")
    if (own := is_summary & (duration > 0)).any():
        text = "A phase lasts as long as its activities, so its own Duration does not count."
        findings.unused(text, "Activities", int(own.argmax()), "Duration", quiet=True)
    return np.where(is_summary, 0, np.nan_to_num(duration))


def read_splits(
    cells: pd.Series, work: np.ndarray, calendar: Calendar, findings: Findings
) -> dict[int, list[Period]]:
    """Each activity's breaks, from its start. `work` is 0 for those that can have none."""

    def amount(text: str) -> float:
        spans = read_spans(text.strip()) or read_spans(f"{text.strip()} {calendar.unit}")
        is_work = spans and not any(span.elapsed for span in spans)
        return sum(map(calendar.amount, spans)) if is_work else np.nan

    splits: dict[int, list[Period]] = {}
    for row, cell in enumerate(cells.tolist()):
        paused = 0.0
        for done, length in sorted(
            tuple(map(amount, i.partition("+")[::2])) for i in split_list(cell)
        ):
            if not (0 < done < work[row] and length > 0):
                text = f'Splits is "{cell}". Write 2+3 for a break of 3 after 2 of its work.'
                findings.error(text, "Activities", row, "Splits")
                break
            splits.setdefault(row, []).append((done + paused, done + paused + length))
            paused += length
    return splits


def with_percent_lags(
    links: tuple[Link, ...],
    duration: np.ndarray,
    elapsed: np.ndarray,
    is_summary: np.ndarray,
    findings: Findings,
) -> tuple[Link, ...]:
    """Each lag in per cent gets its length, which is elapsed if the predecessor's is."""
    resolved = []
    for link in links:
        if link.percent is not None:
            if is_summary[link.before]:
                text = "A phase has no duration of its own to take a percentage of. Enter a time."
                findings.error(text, "Activities", link.after, "Predecessors")
            lag = float(duration[link.before]) * link.percent / 100
            link = link._replace(lag=lag, elapsed=bool(elapsed[link.before]))
        resolved.append(link)
    return tuple(resolved)


def report_other_columns(activities: pd.DataFrame, findings: Findings) -> None:
    """Those that task lists often have. Any other that is not known gets the usual warning."""
    spoken_of = {message.column for message in findings.messages if message.table == "Activities"}
    for name in activities.columns[len(ACTIVITIES.columns) :]:
        if name in spoken_of or activities[name].isna().all():
            continue
        if column := _DATED.get(re.sub("^(planned|scheduled)|date$", "", slug(name))):
            text = f'"{name}" is not used, since Planner works out the dates itself.'
            cure = UseColumn(f"Use as {column}", "Activities", name, column)
            advice = f"If these dates must hold, make it the {column}."
            findings.unused(f"{text} {advice}", "Activities", column=name, cure=cure)
        elif _HARMLESS.search(slug(name)):
            findings.unused(f'"{name}" is not used.', "Activities", column=name, quiet=True)
