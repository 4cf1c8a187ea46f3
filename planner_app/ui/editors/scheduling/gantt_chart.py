"""A plan as a Gantt chart."""

import math
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from ....core.result import Result
from ....scheduling.analysis.insight import Insight
from ....scheduling.resources import MOBILE
from ....scheduling.working_time import TOLERANCE
from ...widgets.gantt.chart import Arrow, GanttChart, Load, Row, Span, Spans

Grouping = Literal["activity", "site", "unit"]

ALL_UNITS = "All units"


def facts(insight: Insight, activity: int) -> list[str]:
    """When, where and with what."""
    instance, plan = insight.instance, insight.plan
    if np.isnan(insight.start[activity]):
        return ["Not in this plan. Solve again to include it."]
    when = "Milestone: " * bool(insight.is_milestone[activity]) + insight.when(activity)
    lines = [when[0].upper() + when[1:]]
    uses = plan.uses[plan.uses[:, 0] == activity, 1:].tolist()
    units = [instance.unit_name(*use) for use in uses[:8]] + ["…"] * (len(uses) > 8)
    place = [f"At {instance.sites[plan.site[activity]]}"] * (len(instance.sites) > 1)
    if words := place + [f"{'with' if place else 'With'} {', '.join(units)}"] * bool(units):
        lines.append(" ".join(words))
    return lines


def _describe(insight: Insight, activity: int) -> str:
    holds = (hold.text for hold in insight.holds(activity))
    return "\n".join([insight.instance.labels[activity], *facts(insight, activity), *holds])


def gantt_chart(
    insight: Insight,
    grouping: Grouping,
    resource: int | None,
    broken: list[int],
    other: Result | None,
    other_title: str,
) -> GanttChart:
    """The load is that of one `resource`, or of all. `other` is the plan to show as shadows."""
    instance, plan = insight.instance, insight.plan
    planned = np.flatnonzero(~np.isnan(plan.start)).tolist()
    bars: list[Span] = [(i, insight.start[i], insight.finish[i], i) for i in planned]
    trips: list[Span] = []
    if grouping == "unit":
        rows, bars, trips = _by_unit(insight)
    elif grouping == "site":
        rows, bars = _by_site(insight, bars)
    else:
        pairs = zip(instance.names, instance.labels, strict=True)
        rows = [Row(name if name == label else f"{name}  {label}") for name, label in pairs]
    return GanttChart(
        calendar=instance.calendar,
        sites=instance.sites,
        rows=rows,
        bars=_spans(bars),
        trips=_spans(trips),
        shadows=_spans(_shadows(insight, bars, other)),
        shadow_title=other_title,
        arrows=[] if grouping == "unit" else _arrows(insight),
        load=_load(insight, resource) if instance.resources else None,
        names=instance.names,
        captions=instance.labels,
        site=plan.site,
        critical=insight.critical,
        pinned=instance.pinned,
        deadline=instance.deadline,
        broken=np.isin(np.arange(instance.count), broken),
        describe=partial(_describe, insight),
    )


def _spans(spans: list[Span]) -> Spans:
    row, start, end, activity = np.array(spans, float).reshape(-1, 4).T
    return Spans(row.astype(int), start, end, activity.astype(int))


def _by_site(insight: Insight, bars: list[Span]) -> tuple[list[Row], list[Span]]:
    """Each site gets as many lanes as it has activities at once."""
    rows: list[Row] = []
    placed = []
    for site, name in enumerate(insight.instance.sites):
        free_from = [0.0]
        here = (bar for bar in bars if insight.plan.site[bar[3]] == site)
        for _, start, end, activity in sorted(here, key=lambda bar: bar[1:3]):
            lane = next(
                (n for n, t in enumerate(free_from) if t <= start + TOLERANCE), len(free_from)
            )
            free_from[lane : lane + 1] = [end]
            placed.append((len(rows) + lane, start, end, activity))
        rows += [Row("" if lane else name, not lane, site) for lane in range(len(free_from))]
    return rows, placed


def _by_unit(insight: Insight) -> tuple[list[Row], list[Span], list[Span]]:
    instance, row_of = insight.instance, {}
    rows: list[Row] = []
    for k, homes in enumerate(instance.homes):
        for unit, home in enumerate(homes.tolist()):
            # A large pool's idle units would only be empty rows.
            if len(homes) <= 30 or (k, unit) in insight.rosters:
                place = "mobile" if home == MOBILE else instance.sites[home]
                label = instance.unit_name(k, unit) + f" · {place}" * (len(instance.sites) > 1)
                row_of[k, unit] = len(rows)
                rows.append(Row(label, unit == 0, home))
    start, finish = insight.plan.start.tolist(), insight.finish.tolist()
    bars = [
        (row_of[unit], start[i], finish[i], i)
        for unit, users in insight.rosters.items()
        for i in users
    ]
    trips = [(row_of[t.resource, t.unit], t.leaves, t.arrives, t.after) for t in insight.trips]
    return rows, bars, trips


def _shadows(insight: Insight, bars: list[Span], other: Result | None) -> list[Span]:
    """Where the other plan differs, matched by name."""
    if other is None or other.plan is None:
        return []
    instance, plan = insight.instance, insight.plan
    then = other.tables["Schedule"].set_index("Activity").reindex(pd.Index(instance.names))
    start, finish = then["Start"].to_numpy(float), then["Finish"].to_numpy(float)
    same = np.isclose(start, insight.start) & np.isclose(finish, insight.finish)
    same &= then["Site"].to_numpy() == np.array(instance.sites)[plan.site]
    differs = ~np.isnan(start) & ~same
    return [(row, start[i], finish[i], i) for row, _, _, i in bars if differs[i]]


def _arrows(insight: Insight) -> list[Arrow]:
    ends = {"S": insight.start.tolist(), "F": insight.finish.tolist()}
    site, transport = insight.plan.site.tolist(), insight.instance.transport.tolist()
    return [
        Arrow(a, b, kind, leaves, leaves + transport[site[a]][site[b]], needed)
        for a, b, kind, *_ in insight.instance.links
        if not math.isnan((leaves := ends[kind[0]][a]) + (needed := ends[kind[1]][b]))
    ]


def _load(insight: Insight, resource: int | None) -> Load:
    instance = insight.instance
    shown = list(range(len(instance.resources))) if resource is None else [resource]
    title = ALL_UNITS if resource is None else instance.resources[resource]
    return Load(title, int(instance.capacity[shown].sum()), *insight.load(shown))
