"""From checked tables to an instance: the rows as stated, then phases, then progress."""

import numpy as np
import pandas as pd

from ..core import values
from ..core.case import SETTINGS, Case
from ..core.messages import Findings
from .clashes import report_clashes
from .links import read_predecessors
from .phases import Phases
from .preparing.calendars import ends_a_shift, read_calendar, read_status, read_times
from .preparing.outline import links_of_activities, read_phases
from .preparing.people import add_assignments, read_absences, read_assignments
from .preparing.progress import read_progress, with_progress
from .preparing.tasks import read_durations, read_splits, report_other_columns, with_percent_lags
from .project import Instance, Stated
from .resources import read_allowed_sites, read_needs, read_transport, read_units, site_names
from .working_time import Calendar


def build(case: Case, findings: Findings) -> Instance:
    """The instance of a checked case. Raises InputError if its tables contradict each other."""
    activities = case.tables["Activities"]
    instance = _whole_project(case, findings)
    resume = read_times(activities["Resume"], instance.calendar, findings)
    report_other_columns(activities, instance, findings)
    findings.raise_errors()
    _report_idle_tables(case, instance, findings)
    if instance.calendar.start is None and instance.has_elapsed_time:
        text = "Elapsed time depends on the weekday, so time 0 counts as a Monday. Set Start date."
        findings.assumed(text, SETTINGS, column="Start date")
    instance = with_progress(instance, resume, findings)
    report_clashes(instance, findings)
    return instance


def _report_idle_tables(case: Case, instance: Instance, findings: Findings) -> None:
    """Resources that came from Microsoft Project may well be idle."""
    resources = case.tables["Resources"]
    if (resources["UID"] == "").any() and not instance.stated.needs.any():
        text = (
            "No activity needs any of these, so they hold nothing up. Name them in the column "
            "Resources of Activities, or in Requirements."
        )
        findings.outside(text, "Resources")
    if len(instance.sites) > 1 and instance.allowed.all() and not instance.fixed_units.any():
        text = (
            "No activity and no unit is tied to a site, so all work can run at one and nothing "
            "travels. Fill in Sites for activities or their phases."
        )
        findings.outside(text, "Activities", column="Sites")


def _whole_project(case: Case, findings: Findings) -> Instance:
    """As if nothing had happened yet."""
    tables, activities = case.tables, case.tables["Activities"]
    calendar = read_calendar(case.settings, tables["Holidays"], findings)
    names = tuple(values.name_index(activities["Activity"]))
    phases, sites = read_phases(activities, findings), site_names(tables)
    homes, part_time = read_units(tables["Resources"], sites)
    assignments = read_assignments(activities["Resources"], homes, findings)
    needs = read_needs(tables, pd.Index(names), pd.Index(homes, dtype="str"), findings)
    add_assignments(needs, assignments, homes, part_time, findings)
    stated = _stated(activities, names, needs, phases, calendar, findings)
    works = ~phases.is_summary
    elapsed = stated.elapsed
    splits = read_splits(activities["Splits"], stated.duration * ~elapsed, calendar, findings)
    breaks = [sum(end - begin for begin, end in splits.get(row, ())) for row in range(len(names))]
    status = read_status(case.settings["Status date"], calendar, findings)
    progress = read_progress(activities, stated.duration, ~works, status, calendar, findings)
    # A phase's pin cannot hold all of its activities, so it counts as their earliest start.
    earliest = np.fmax(stated.earliest, np.where(works, 0, stated.fixed_start))
    deadline = phases.passed_down(np.fmin(stated.deadline, np.inf), np.minimum)
    allowed = phases.passed_down(read_allowed_sites(activities, sites, findings), np.logical_and)
    text = "Its phase allows none of its sites. Change Sites in one of the two."
    if not findings.failed:
        findings.each(~allowed.any(axis=1), lambda _: text, "Activities", "Sites")
    return Instance(
        names=names,
        labels=tuple(long or short for long, short in zip(activities["Name"], names, strict=True)),
        duration=stated.duration + breaks,
        links=links_of_activities(stated.links, phases, progress.actual_start, names, findings),
        earliest=phases.passed_down(np.fmax(earliest, 0), np.maximum) * works,
        deadline=np.where(works, deadline, np.inf),
        fixed_start=np.where(works, stated.fixed_start, np.nan),
        sites=sites,
        transport=read_transport(tables["Transport"], sites, findings),
        allowed=allowed | ~works[:, None],
        resources=tuple(homes),
        homes=tuple(np.array(units, np.int64) for units in homes.values()),
        part_time=part_time,
        needs=needs.round(12) * works[:, None],
        absences=read_absences(tables["Absences"], homes, calendar, findings),
        may_pause=phases.passed_down(_flags(activities, "May pause"), np.logical_or) & ~elapsed,
        elapsed=elapsed,
        splits=splits,
        dated_evening=_dated_evening(activities, calendar),
        calendar=calendar,
        phases=phases,
        progress=progress,
        stated=stated,
        baseline_start=read_times(activities["Baseline start"], calendar, findings),
        baseline_finish=read_times(activities["Baseline finish"], calendar, findings),
    )


def _flags(activities: pd.DataFrame, column: str) -> np.ndarray:
    return activities[column].fillna(False).to_numpy(bool)


def _stated(
    activities: pd.DataFrame,
    names: tuple[str, ...],
    needs: np.ndarray,
    phases: Phases,
    calendar: Calendar,
    findings: Findings,
) -> Stated:
    summary = phases.is_summary
    duration = read_durations(activities["Duration"], summary, findings)
    links = read_predecessors(activities, names, calendar, findings)
    elapsed = _flags(activities, "Elapsed") & (duration > 0)
    links = with_percent_lags(links, duration, elapsed, summary, findings)
    earliest, deadline, fixed_start = (
        read_times(activities[column], calendar, findings)
        for column in ("Earliest start", "Deadline", "Fixed start")
    )
    manual = _flags(activities, "Manual")
    for rows, column, text in (
        (
            summary & needs.any(axis=1),
            "Resources",
            "A phase does no work, so it uses no resources.",
        ),
        (summary & ~np.isnan(fixed_start), "Fixed start", "For a phase this is an earliest start."),
        (
            ~summary & manual & np.isnan(fixed_start),
            "Manual",
            "Manual needs a Fixed start to hold.",
        ),
    ):
        if rows.any():
            findings.unused(text, "Activities", int(rows.argmax()), column)
    return Stated(duration, links, earliest, deadline, fixed_start, manual, elapsed, needs)


def _dated_evening(activities: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """By the most binding date that a row has. An Actual finish is always an evening."""
    evening = np.zeros(len(activities), bool)
    for column in ("Earliest start", "Fixed start", "Actual finish", "Actual start"):
        is_evening = column == "Actual finish" or ends_a_shift(activities[column], calendar)
        evening = np.where(activities[column].notna(), is_evening, evening)
    return evening
