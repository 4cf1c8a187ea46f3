"""The tables of a plan."""

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.checking import check_known
from ..core.messages import Findings
from ..core.values import positions
from .project import Instance
from .schedule import Plan, shares
from .timeline import Timeline
from .working_time import Calendar

_SAME_FINISH = 1e-4  # as loose as a number typed with four decimals


def with_dates(frame: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """A table with dates for its Start and Finish, if the project has a start date."""
    if calendar.start is None:
        return frame
    times = np.unique(frame[["Start", "Finish"]].to_numpy(float)).tolist()
    mornings, evenings = ({t: calendar.moment(t, end) for t in times} for end in (False, True))
    finish = frame["Finish"].map(evenings).astype("datetime64[s]")
    # A milestone belongs to the evening of the work that it follows.
    start = frame["Start"].map(mornings).astype("datetime64[s]").clip(upper=finish)
    if all(map(calendar.is_between_days, times)):
        start, finish = start.dt.normalize(), finish.dt.normalize()
    return frame.assign(**{"Start date": start, "Finish date": finish})


def write_plan(instance: Instance, plan: Plan) -> Tables:
    names = np.array(instance.names, object)
    order = np.lexsort(plan.uses.T[::-1])
    activity, resource, unit = plan.uses[order].T
    units = {
        "Activity": pd.Series(names[activity], dtype="str"),
        "Resource": pd.Series(np.array(instance.resources, object)[resource], dtype="str"),
        "Unit": unit + 1,
    }
    if instance.has_shares:
        units["Share"] = shares(instance, plan)[order].round(9)
    return {"Schedule": _schedule(Timeline(instance, plan)), "Units": pd.DataFrame(units)}


def _schedule(timeline: Timeline) -> pd.DataFrame:
    instance, plan, calendar = timeline.instance, timeline.plan, timeline.instance.calendar
    site = np.array(instance.sites, object)[plan.site]
    if len(instance.sites) > 1:
        site[instance.phases.is_summary] = None
    columns = {
        "Activity": np.array(instance.names, object),
        "Start": timeline.start.round(9),
        "Finish": timeline.finish.round(9),
        "Site": site,
    }
    schedule, planned = pd.DataFrame(columns), ~np.isnan(timeline.start)
    if instance.labels != instance.names:
        schedule["Name"] = pd.Series(instance.labels)
    if calendar.start is not None:
        times = np.unique([timeline.start[planned], timeline.finish[planned]]).tolist()
        whole_days = all(map(calendar.is_between_days, times))
        for name, moments in (("Start", timeline.start_dates), ("Finish", timeline.finish_dates)):
            dates = pd.Series(moments, dtype="datetime64[s]")
            schedule[f"{name} date"] = dates.dt.normalize() if whole_days else dates
    schedule["Total float"], schedule["Free float"] = timeline.total_float, timeline.free_float
    if (resumed := instance.progress.under_way & (plan.start > timeline.start)).any():
        schedule["Resume"] = np.where(resumed, plan.start.round(9), np.nan)
    if not np.isnan(timeline.slip).all():
        schedule["Slip"] = timeline.slip
    return schedule[planned].reset_index(drop=True)


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    def numbered(table: str, column: str, names: tuple[str, ...], source: str) -> np.ndarray:
        known = pd.Index(names, dtype="str")
        check_known(tables[table][column], known, source, table, findings)
        return positions(tables[table][column], known)

    schedule = tables["Schedule"]
    rows = numbered("Schedule", "Activity", instance.names, "Activities")
    stated, finish, resume = np.full((3, instance.count), np.nan)
    stated[rows], finish[rows], resume[rows] = (schedule[c] for c in ("Start", "Finish", "Resume"))
    site, is_summary = np.zeros(instance.count, np.int64), instance.phases.is_summary
    if len(instance.sites) > 1:
        site[rows] = numbered("Schedule", "Site", instance.sites, "Transport").clip(0)
        text = "Site is blank. Enter the site at which the activity runs."
        blank = schedule["Site"].isna() & ~is_summary[rows]
        findings.each(blank, lambda _: text, "Schedule", "Site")
    uses = (
        numbered("Units", "Activity", instance.names, "Activities"),
        numbered("Units", "Resource", instance.resources, "Resources"),
        tables["Units"]["Unit"].to_numpy(np.int64) - 1,
    )
    findings.raise_errors()
    # What is planned of a started activity is its rest, and it needs no units for the past.
    implied = np.where(instance.pinned, instance.fixed_start, finish - instance.duration)
    rest = np.where(np.isnan(resume) | instance.progress.finished, implied, resume)
    started = instance.progress.started
    start = np.where(started, np.where(np.isnan(rest), instance.earliest, rest), stated)
    start[is_summary] = 0
    parts_last = np.argsort(-tables["Units"]["Share"].fillna(1).to_numpy(), kind="stable")
    used = np.column_stack(uses)[parts_last]
    plan = Plan(start, site, used[~started[used[:, 0]] | (instance.needs[*used.T[:2]] > 0)], stated)
    findings.each(
        ((abs(finish - Timeline(instance, plan).finish) > _SAME_FINISH) & ~is_summary)[rows],
        lambda _: "Finish is not Start plus the activity's duration. Only Start counts.",
        "Schedule",
        "Finish",
        "warning",
    )
    return plan
