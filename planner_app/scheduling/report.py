"""The workbook of a plan: schedule, Gantt chart, each unit's diary, transports and resource use."""

import numpy as np
import pandas as pd

from ..core.control import Control
from ..core.report import Chart, Report, Sheet
from ..core.result import Result
from ..core.text import counted
from .analysis.insight import Insight
from .links import critical_path
from .plan import with_dates


def report(result: Result, control: Control) -> Report:
    insight = Insight(result.instance, result.plan)
    instance = insight.instance
    schedule = result.tables["Schedule"]
    rows = np.flatnonzero(~np.isnan(insight.plan.start))
    schedule = schedule.assign(
        Critical=np.where(insight.critical[rows], "yes", ""),
        **{"Held back by": [" ".join(hold.text for hold in insight.holds(int(i))) for i in rows]},
    ).sort_values(["Start", "Finish"], kind="stable")
    sheets = [
        Sheet("Schedule", schedule, "When and where each activity runs, and what it waits for."),
        _gantt(insight, rows),
    ]
    if instance.resources:
        sheets += [
            Sheet("By unit", _diaries(insight), "Each unit's work and trips, in order."),
            _resource_use(insight),
        ]
    if insight.deliveries:
        sheets.append(Sheet("Transports", _transports(insight), "Outputs that change site."))
    sheets.append(Sheet("Units", result.tables["Units"], "The units that each activity uses."))
    return Report(tuple(sheets), _remarks(insight))


def _remarks(insight: Insight) -> tuple[str, ...]:
    instance, calendar = insight.instance, insight.instance.calendar
    early, _ = critical_path(instance.spans, instance.links)
    chain = calendar.span_text((early + instance.duration).max())
    remarks = [
        f"The links alone would take {chain}. Anything more is due to units, transport and dates.",
        f"{counted(insight.critical.sum(), 'activity', 'activities')} of {instance.count:,} cannot "
        "slip without delaying the end. Schedule marks them as critical.",
    ]
    if calendar.start is not None:
        remarks.insert(0, f"The project runs from {calendar.period_text(0, insight.makespan)}.")
    return tuple(remarks)


def _gantt(insight: Insight, rows: np.ndarray) -> Sheet:
    instance, plan = insight.instance, insight.plan
    rows = rows[np.lexsort((insight.finish[rows], plan.start[rows]))]
    titles = [f"At {site}" for site in instance.sites] if len(instance.sites) > 1 else ["Duration"]
    lengths = {
        title: np.where(plan.site[rows] == site, instance.duration[rows], np.nan)
        for site, title in enumerate(titles)
    }
    labels = [instance.labels[i] + " ◆" * (instance.spans[i] == 0) for i in rows]
    frame = pd.DataFrame({"Activity": labels, "Start": plan.start[rows], **lengths})
    title = f"Schedule, in working {instance.calendar.unit} from the start"
    chart = Chart(title, "gantt", "Activity", ("Start", *titles))
    return Sheet("Gantt", frame, "The schedule as a chart, coloured by site.", charts=(chart,))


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
    available = np.maximum(instance.capacity * insight.makespan, 1e-9)
    trips, travel = np.zeros((2, len(available)))
    for trip in insight.trips:
        trips[trip.resource] += 1
        travel[trip.resource] += trip.arrives - trip.leaves
    frame = pd.DataFrame(
        {
            "Resource": instance.resources,
            "Units": instance.capacity,
            "At work": instance.duration @ instance.needs / available,
        }
    )
    if len(instance.sites) > 1:
        frame = frame.assign(
            Travelling=travel / available, Mobile=instance.mobile_units, Trips=trips
        )
    shares = tuple(name for name in ("At work", "Travelling") if name in frame)
    chart = Chart("Share of the project's time", "bar", "Resource", shares, on_summary=True)
    formats = dict.fromkeys(shares, "0%")
    return Sheet("Resource use", frame, "How busy each resource is.", formats, (chart,))
