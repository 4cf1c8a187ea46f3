"""What has happened, and the project that is left to plan after it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.text import listed
from ..links import Link
from ..project import Instance, Progress
from ..working_time import TOLERANCE, Calendar
from .calendars import read_times
from .standing import with_what_stands


def read_progress(
    activities: pd.DataFrame,
    duration: np.ndarray,
    is_summary: np.ndarray,
    status: float,
    calendar: Calendar,
    findings: Findings,
) -> Progress:
    """As it is recorded, with NaN for what is not. A summary's own cells do not count."""
    start, finish = (
        np.where(is_summary, np.nan, read_times(activities[column], calendar, findings))
        for column in ("Actual start", "Actual finish")
    )
    if activities["Actual finish"].dtype.kind == "M":  # a milestone has no morning and evening
        same_day = activities["Actual start"].eq(activities["Actual finish"]).to_numpy()
        finish = np.where(same_day & (duration == 0), start, finish)
    text = "Actual finish is before Actual start. Correct one of them."
    findings.each(finish < start - TOLERANCE, lambda _: text, "Activities", "Actual finish")
    percent = activities["Percent complete"].to_numpy(float)
    fraction = percent / 100
    if 0 < np.nanmax(percent, initial=0) <= 1:
        fraction = percent
        text = "Percent complete is nowhere above 1, so 1 counts as 100 %."
        findings.assumed(text, "Activities", column="Percent complete", quiet=True)
    elif (small := (percent > 0) & (percent < 1)).any():
        text = "Percent complete runs to 100 in other rows, so this is less than 1 %."
        findings.assumed(text, "Activities", int(small.argmax()), "Percent complete")
    given = activities["Remaining"].to_numpy(float)
    remaining = np.where(np.isnan(given), (duration * (1 - fraction)).round(10), given)
    if (rest := ~np.isnan(finish) & (given > 0)).any():
        text = "It has an Actual finish, so Remaining does not count."
        findings.unused(text, "Activities", int(rest.argmax()), "Remaining")
    remaining[is_summary] = np.nan
    return Progress(status, start, finish, remaining, np.where(is_summary, np.nan, fraction))


def with_progress(instance: Instance, resume: np.ndarray, findings: Findings) -> Instance:
    """The rest of a project whose `progress` is as recorded. `resume` is that column's times."""
    progress = _completed(instance, findings)
    instance = replace(instance, progress=progress)
    if (idle := ~np.isnan(resume) & ~progress.started).any():
        text = "Resume counts only for an activity that has started. Use Splits or Earliest start."
        findings.unused(text, "Activities", int(idle.argmax()), "Resume")
    rest = _rest(instance, resume)
    return with_what_stands(_without_past_links(rest, instance, findings), findings)


def _completed(instance: Instance, findings: Findings) -> Progress:
    """Every started activity gets an actual start and what remains, and a finished one its end."""
    progress, status, duration = instance.progress, instance.progress.status, instance.duration
    work = instance.stated.duration
    start, finish, remaining = (
        times.copy()
        for times in (progress.actual_start, progress.actual_finish, progress.remaining)
    )

    def assume(rows: np.ndarray, column: str, text: str) -> None:
        if rows.any():
            names = listed((instance.titles[row] for row in np.flatnonzero(rows)), most=5)
            findings.assumed(text.format(names), "Activities", int(rows.argmax()), column)

    for i in np.flatnonzero(progress.finished & ~progress.started).tolist():
        start[i] = instance.start_for(i, finish[i], (), True)
    is_done = (progress.fraction == 1) & ~(remaining > 0)
    undated = np.isnan(start) & ((remaining < work) | is_done)
    if undated.any():
        known = replace(
            instance, fixed_start=np.where(np.isnan(start), instance.fixed_start, start)
        )
        soonest = np.fmax(np.nan_to_num(known.heads.min(axis=1), posinf=0), instance.fixed_start)
        start[undated] = np.fmin(soonest, status - (work - remaining)).clip(0)[undated]
    text = "Actual start is blank for {}, which made progress. The earliest possible start counts."
    assume(undated, "Actual start", text)
    unknown = ~np.isnan(start) & np.isnan(finish) & np.isnan(remaining)
    for i in np.flatnonzero(unknown).tolist():
        passed = max(0.0, status - start[i]) if status > start[i] else 0.0
        if instance.elapsed[i] and passed:
            hours = instance.calendar.clock(status) - instance.calendar.clock(start[i])
            passed = hours / instance.calendar.elapsed_hours(1)
        remaining[i] = max(0.0, work[i] - passed)
    text = "Neither Remaining nor Percent complete is given for {}, so work has gone as planned."
    assume(unknown & (start < status) & (work > 0), "Remaining", text)
    for i in np.flatnonzero(~np.isnan(start) & np.isnan(finish) & (remaining == 0)).tolist():
        planned = instance.finish(i, start[i]) if duration[i] else start[i]
        finish[i] = min(planned, status) if status > start[i] else planned
    remaining = np.where(np.isnan(finish), np.where(np.isnan(remaining), work, remaining), 0)
    fraction = np.where(np.isnan(finish), 1 - remaining / np.where(work > 0, work, 1), 1).clip(0, 1)
    fraction[np.isnan(start)] = 0
    done, total = (instance.phases.rolled_up(part, np.add) for part in (fraction * work, work))
    summaries = instance.phases.is_summary
    fraction[summaries] = (done / np.where(total > 0, total, 1))[summaries]
    return Progress(status, start, finish, remaining, fraction)


def _rest(instance: Instance, resume: np.ndarray) -> Instance:
    """Nothing is planned before the status date. From then on a started activity holds its units,
    at once or from its Resume; what was recorded for a later time holds them then."""
    progress, work = instance.progress, instance.stated.duration
    now = float(np.fmax(progress.status, 0))
    duration = np.where(progress.started, 0, instance.duration + progress.remaining - work)
    earliest = np.where(instance.phases.is_summary, 0, np.maximum(instance.earliest, now))
    fixed_start, needs, splits = (
        instance.fixed_start.copy(),
        instance.needs.copy(),
        {**instance.splits},
    )
    for i in np.flatnonzero(progress.started).tolist():
        start, finish = progress.actual_start[i], progress.actual_finish[i]
        own, left = splits.pop(i, []), progress.remaining[i]
        if progress.finished[i]:
            begins = max(0.0, min(finish, max(start, now)))
            duration[i] = max(0.0, finish - begins)
            needs[i] *= duration[i] > 0
        else:
            done = max(0.0, work[i] - left)
            begins = max(start, now, resume[i] if resume[i] > start else now)
            if not (progress.status > start or resume[i] > start):  # it runs on from its start
                left, done = max(left, done + left - (begins - start)), 0.0
            for begin, end in own:  # those that lie behind it are done too
                done += (end - begin) * (begin <= done)
            splits[i] = [(begin - done, end - done) for begin, end in own if begin > done]
            duration[i] = left + sum(end - begin for begin, end in splits[i])
            if instance.elapsed[i]:
                hours = instance.calendar.elapsed_hours(left)
                duration[i] = instance.calendar.after(begins, hours) - begins
        earliest[i] = fixed_start[i] = begins
    is_past = progress.finished & (progress.actual_start < progress.actual_finish)
    return replace(
        instance,
        duration=duration,
        earliest=earliest,
        deadline=np.where(progress.finished, np.inf, instance.deadline),
        fixed_start=fixed_start,
        needs=needs,
        splits=splits,
        may_pause=instance.may_pause & ~progress.finished,
        elapsed=instance.elapsed & ~progress.started,
        dated_evening=instance.dated_evening | is_past,
    )


def _without_past_links(rest: Instance, whole: Instance, findings: Findings) -> Instance:
    """What has happened stands, and so does a manual date. A link from a time that is known, but
    is no end of the remaining work, becomes an earliest start."""
    progress, calendar = rest.progress, rest.calendar
    manual = whole.stated.manual & whole.pinned & ~progress.started
    earliest, fixed_start = rest.earliest.copy(), rest.fixed_start.copy()
    links: list[Link] = []
    for link in rest.links:
        before, after, kind = link[:3]
        if (
            manual[after]
            or progress.finished[after]
            or (progress.started[after] and kind[1] == "S")
        ):
            continue
        time = (progress.actual_start if kind[0] == "S" else progress.actual_finish)[before]
        if np.isnan(time) or (kind[0] == "F" and time >= 0):
            links.append(link)
            time = np.nan
        else:
            hours = calendar.elapsed_hours(link.lag)
            time = calendar.after(time, hours, kind[0] == "F") if link.elapsed else time + link.lag
            time = rest.start_for(after, time, (), False) if kind[1] == "F" else time
            earliest[after] = max(earliest[after], time)
        if progress.started[after] and not time <= fixed_start[after]:
            fixed_start[after] = np.nan  # its finish has to wait, so its rest may
    if loose := sorted({link.after for link in rest.links if manual[link.after]}):
        names = listed((rest.titles[row] for row in loose), most=5)
        text = f"Manual dates hold against links, so predecessors may end too late for {names}."
        findings.unused(text, "Activities", loose[0], "Manual")
    earliest[manual] = np.fmax(fixed_start, np.fmax(progress.status, 0))[manual]
    return replace(rest, links=tuple(links), earliest=earliest, fixed_start=fixed_start)
