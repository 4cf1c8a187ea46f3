"""The cells of Activities that describe one row's own work: duration, splits and lags."""

import re

import numpy as np
import pandas as pd

from ...core.cures import SetCells, Several, UseColumn
from ...core.messages import Findings
from ...core.text import cell_text, counted, slug, split_list
from ..durations import read_spans
from ..links import Link, Names, link_text, read_links
from ..periods import Period
from ..project import Instance
from ..tables import ACTIVITIES
from ..working_time import Calendar

# Columns of other planning tools that hold their results, or nothing that a plan could heed.
_HARMLESS = re.compile(r"cost|budget|colou?r|slack|float|critical|indicator|successor|^status$")
_DONE = re.compile(r"done|completed?|finished|closed|erledigt|fertig|abgeschlossen|terminé")
_BEGUN = re.compile(r"inprogress|started|ongoing|underway|wip|inarbeit|encours|cancell?ed")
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


def report_other_columns(activities: pd.DataFrame, instance: Instance, findings: Findings) -> None:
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
            if slug(name) == "status":
                _report_status(activities[name], instance, findings)
            elif "successor" in slug(name):
                _report_successors(activities, name, instance, findings)


def _report_status(cells: pd.Series, instance: Instance, findings: Findings) -> None:
    """Rows that it calls done or begun, though no progress is recorded for them."""
    progress, words = instance.progress, [slug(cell_text(cell)) for cell in cells.tolist()]
    is_new = ~(progress.started | progress.finished | instance.phases.is_summary)
    is_new &= ~(progress.remaining < instance.stated.duration) & ~(progress.fraction > 0)
    rows = [row for row in np.flatnonzero(is_new).tolist() if _DONE.fullmatch(words[row])]
    cure = SetCells("Count as done", "Activities", "Remaining", tuple(rows), 0) if rows else None
    rows += [row for row in np.flatnonzero(is_new).tolist() if _BEGUN.fullmatch(words[row])]
    if rows:
        text = (
            f'"{cells.name}" is not used, so work that it calls "{cells.iloc[rows[0]]}" is planned '
            f"in full, in {counted(len(rows), 'row')}. Fill in Percent complete or Actual finish."
        )
        findings.unused(text, "Activities", rows[0], str(cells.name), cure)


def _report_successors(
    activities: pd.DataFrame, column: str, instance: Instance, findings: Findings
) -> None:
    """Links that only this column has. In an export they repeat those of Predecessors."""
    known, calendar = Names(instance.names, instance.labels), instance.calendar
    linked = {link[:2] for link in instance.stated.links}
    lacking = [
        link._replace(before=row, after=link.before)
        for row, cell in enumerate(activities[column].tolist())
        for link in read_links(cell_text(cell), row, known, calendar)
        if isinstance(link, Link) and (row, link.before) not in linked
    ]
    if not lacking:
        return
    cells: dict[int, list[str]] = {}
    for link in lacking:
        own = cells.setdefault(link.after, split_list(activities["Predecessors"][link.after]))
        own.append(link_text(link, instance.names, calendar.unit))
    cures = (
        SetCells("", "Activities", "Predecessors", (row,), "; ".join(own))
        for row, own in cells.items()
    )
    text = (
        f'"{column}" has {counted(len(lacking), "link")}, starting here, that Predecessors lacks. '
        "Only Predecessors counts."
    )
    cure = Several("Add to Predecessors", tuple(cures))
    findings.unused(text, "Activities", lacking[0].before, column, cure)
