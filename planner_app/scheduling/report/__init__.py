"""The workbook of a plan: schedule, Gantt charts, units' diaries, transports and resource use."""

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Chart, Page, Report, Sheet
from ...core.result import Result
from ...core.text import counted
from ..analysis.insight import Insight
from ..links import critical_path
from ..plan import with_dates
from .gantt import Charts, period_of

_MOST_BARS_ON_SUMMARY = 15


def report(result: Result, control: Control) -> Report:
    insight = Insight(result.instance, result.plan)
    instance = insight.instance
    charts = Charts(insight)
    sheets: list[Page] = [_schedule(result.tables["Schedule"], insight), charts.project()]
    if instance.stated.needs.any():
        sheets.append(charts.people())
    if instance.resources:
        sheets += [
            Sheet("By unit", _diaries(insight), "Each unit's work and trips, in order."),
            _resource_use(insight),
        ]
    if insight.deliveries:
        sheets.append(Sheet("Transports", _transports(insight), "Outputs that change site."))
    sheets.append(Sheet("Units", result.tables["Units"], "The units that each activity uses."))
    return Report(tuple(sheets), _remarks(insight))


def _schedule(table: pd.DataFrame, insight: Insight) -> Sheet:
    rows = np.flatnonzero(~np.isnan(insight.start))
    table = table.assign(
        Critical=np.where(insight.critical[rows], "yes", ""),
        **{"Held back by": [" ".join(hold.text for hold in insight.holds(int(i))) for i in rows]},
    )
    if not insight.instance.phases.is_summary.any():
        table = table.sort_values(["Start", "Finish"], kind="stable")
    return Sheet("Schedule", table, "When and where each activity runs, and what it waits for.")


def _remarks(insight: Insight) -> tuple[str, ...]:
    instance, calendar = insight.instance, insight.instance.calendar
    works = ~instance.phases.is_summary
    remarks = [
        f"{counted(insight.critical[works].sum(), 'activity', 'activities')} of {works.sum():,} "
        "cannot slip without delaying the end. Schedule marks them as critical.",
    ]
    is_on_the_clock = instance.elapsed.any() or any(link.elapsed for link in instance.links)
    if not instance.progress.is_live and not is_on_the_clock:
        early, _ = critical_path(instance.spans, instance.links)
        chain = calendar.span_text((early + instance.duration).max())
        more = "Anything more is due to units, transport and dates."
        remarks.insert(0, f"The links alone would take {chain}. {more}")
    if calendar.start is not None:
        remarks.insert(0, f"The project runs from {period_of(insight)}.")
    return tuple(remarks)


def _diaries(insight: Insight) -> pd.DataFrame:
    instance, plan = insight.instance, insight.plan
    place = [instance.sites[site] for site in plan.site]
    trips = {(trip.resource, trip.unit, trip.before): trip for trip in insight.trips}
    rows = []
    for (resource, unit), users in insight.rosters.items():
        who = instance.resources[resource], unit + 1
        for i in users:
            rows.append(
                (*who, "Work", instance.labels[i], place[i], plan.start[i], insight.finish[i])
            )
            if trip := trips.get((resource, unit, i)):
                way = f"{place[i]} → {place[trip.after]}"
                rows.append((*who, "Trip", "", way, trip.leaves, trip.arrives))
    columns = ["Resource", "Unit", "What", "Activity", "Site", "Start", "Finish"]
    return with_dates(pd.DataFrame(rows, columns=columns), instance.calendar)


def _transports(insight: Insight) -> pd.DataFrame:
    instance = insight.instance
    place = [instance.sites[site] for site in insight.plan.site]
    rows = [
        (instance.labels[a], instance.labels[b], place[a], place[b], leaves, arrives)
        for (a, b, *_), leaves, arrives in insight.deliveries
    ]
    frame = pd.DataFrame(rows, columns=["Output of", "Needed by", "From", "To", "Start", "Finish"])
    return with_dates(frame.sort_values("Start", kind="stable"), instance.calendar)


def _resource_use(insight: Insight) -> Sheet:
    instance = insight.instance
    time_left = insight.makespan - np.fmax(instance.progress.status, 0)
    available = np.maximum(instance.supply * time_left, 1e-9)
    trips, travel = np.zeros((2, len(available)))
    for trip in insight.trips:
        trips[trip.resource] += 1
        travel[trip.resource] += trip.arrives - trip.leaves
    frame = pd.DataFrame(
        {
            "Resource": instance.resources,
            "Units": instance.supply,
            "At work": instance.duration @ instance.needs / available,
        }
    )
    if len(instance.sites) > 1:
        frame = frame.assign(
            Travelling=travel / available, Mobile=instance.mobile_units, Trips=trips
        )
    shares = tuple(name for name in ("At work", "Travelling") if name in frame)
    is_short = len(frame) <= _MOST_BARS_ON_SUMMARY
    chart = Chart("Share of the project's time", "bar", "Resource", shares, on_summary=is_short)
    formats = dict.fromkeys(shares, "0%")
    return Sheet("Resource use", frame, "How busy each resource is.", formats, (chart,))
