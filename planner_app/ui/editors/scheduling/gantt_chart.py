"""A plan as a Gantt chart."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from ....core.result import Result
from ....scheduling.analysis.insight import Insight
from ....scheduling.periods import Period, merged, within, work_ends
from ....scheduling.project import MOBILE
from ....scheduling.working_time import TOLERANCE
from ...widgets.gantt.artist import TODAY
from ...widgets.gantt.chart import Arrow, GanttChart, Load, Row, Span, Spans
from .activity_facts import description
from .gantt_columns import gantt_columns

Grouping = Literal["activity", "site", "unit"]

ALL_UNITS = "All units"
_MOST_IDLE_UNITS = 30  # a larger pool's would only be empty rows
_NEAR_DAYS = 15


@dataclass(frozen=True)
class ChartChoices:
    grouping: Grouping = "activity"
    resource: int | None = None  # whose load is shown, or else that of all
    folded: Collection[str] = ()  # the names of phases
    columns: dict[str, bool] = field(default_factory=dict)  # those switched on or off by hand
    shows_baseline: bool = True


def gantt_chart(
    insight: Insight,
    choices: ChartChoices,
    broken: list[int],
    other: Result | None,
    other_title: str,
) -> GanttChart:
    """The shadows are those of the baseline, or else of the `other` plan."""
    instance, plan, by_activity = insight.instance, insight.plan, choices.grouping == "activity"
    trips: list[Span] = []
    if choices.grouping == "unit":
        rows, bars, trips = _by_unit(insight)
    else:
        rows, bars = _by_activity(insight, choices.folded) if by_activity else _by_site(insight)
    baseline = _baseline(insight, bars) if choices.shows_baseline else []
    pauses = _pauses(insight)
    lean, milestone_days = _milestones(insight)
    return GanttChart(
        calendar=instance.calendar,
        sites=instance.sites,
        rows=rows,
        bars=_spans(bars),
        trips=_spans(trips),
        shadows=_spans(baseline or _shadows(insight, bars, other)),
        shadow_title="Baseline" if baseline else other_title,
        absences=_spans(list(_absences(insight, rows))),
        columns=gantt_columns(insight, choices.columns) if by_activity else [],
        dates=_dates(insight),
        arrows=[] if choices.grouping == "unit" else _arrows(insight, {bar[3] for bar in bars}),
        load=_load(insight, choices.resource) if instance.resources else None,
        names=instance.names,
        captions=instance.labels,
        site=plan.site,
        critical=insight.critical,
        pinned=~np.isnan(instance.stated.fixed_start) & ~instance.progress.started,
        deadline=np.fmin(instance.stated.deadline, np.inf),
        broken=np.isin(np.arange(instance.count), broken),
        is_phase=instance.phases.is_summary,
        done_until=_done_until(insight, pauses),
        pauses=pauses,
        lean=lean,
        milestone_days=milestone_days,
        describe=partial(description, insight),
    )


def _spans(spans: list[Span]) -> Spans:
    row, start, end, activity = np.array(spans, float).reshape(-1, 4).T
    return Spans(row.astype(int), start, end, activity.astype(int))


def _by_activity(insight: Insight, folded: Collection[str]) -> tuple[list[Row], list[Span]]:
    instance, phases = insight.instance, insight.instance.phases
    is_folded = np.array([name in folded for name in instance.names], bool)
    is_shut = phases.passed_down(is_folded, np.logical_or)
    rows: list[Row] = []
    bars = []
    for i in phases.order:
        if phases.level[i] == 1 or not is_shut[phases.parent[i]]:
            name, label, depth = instance.names[i], instance.labels[i], int(phases.level[i]) - 1
            if not np.isnan(insight.start[i]):
                bars.append((len(rows), insight.start[i], insight.finish[i], i))
            text = name if name == label else f"{name}  {label}"
            rows.append(Row(text, activity=i, depth=depth, is_folded=bool(is_folded[i])))
    return rows, bars


def _in_lanes(insight: Insight, activities: list[int], first_row: int) -> tuple[int, list[Span]]:
    """As many lanes as there are activities at once, and the bars in them."""
    start, finish = insight.start, insight.finish
    works = (i for i in activities if not insight.instance.phases.is_summary[i])
    free_from, bars = [-math.inf], []
    for i in sorted(
        (i for i in works if not np.isnan(start[i])), key=lambda i: (start[i], finish[i])
    ):
        lane = next(
            (n for n, t in enumerate(free_from) if t <= start[i] + TOLERANCE), len(free_from)
        )
        free_from[lane : lane + 1] = [finish[i]]
        bars.append((first_row + lane, start[i], finish[i], i))
    return len(free_from), bars


def _by_site(insight: Insight) -> tuple[list[Row], list[Span]]:
    rows: list[Row] = []
    bars = []
    for site, name in enumerate(insight.instance.sites):
        here = np.flatnonzero(insight.plan.site == site).tolist()
        lanes, own = _in_lanes(insight, here, len(rows))
        rows += [Row("" if lane else name, not lane, site) for lane in range(lanes)]
        bars += own
    return rows, bars


def _by_unit(insight: Insight) -> tuple[list[Row], list[Span], list[Span]]:
    """A unit that is shared has several lanes."""
    instance, row_of, bars = insight.instance, {}, []
    rows: list[Row] = []
    for k, homes in enumerate(instance.homes):
        # The plan gives no units to finished work, but where all were needed there is no doubt.
        took_all = np.ceil(instance.stated.needs[:, k]) >= max(1, len(homes))
        past = np.flatnonzero(took_all & instance.progress.finished).tolist()
        for unit, home in enumerate(homes.tolist()):
            if len(homes) <= _MOST_IDLE_UNITS or (k, unit) in insight.rosters:
                place = "mobile" if home == MOBILE else instance.sites[home]
                label = instance.unit_name(k, unit) + f" · {place}" * (len(instance.sites) > 1)
                users = list(dict.fromkeys([*past, *insight.rosters.get((k, unit), ())]))
                lanes, own = _in_lanes(insight, users, len(rows))
                row_of[k, unit] = len(rows)
                rows.append(Row(label, unit == 0, home, unit=(k, unit)))
                rows += [Row("", False, home, unit=(k, unit))] * (lanes - 1)
                bars += own
    trips = [(row_of[t.resource, t.unit], t.leaves, t.arrives, t.after) for t in insight.trips]
    return rows, bars, trips


def _absences(insight: Insight, rows: list[Row]) -> Iterator[Span]:
    """On a unit's row its own, and on an activity's row those of its units that lie near it."""
    instance, horizon = insight.instance, 2 * insight.makespan + 1
    near = _NEAR_DAYS / instance.calendar.days_in(instance.calendar.unit)
    away = {unit: within(periods, 0, horizon) for unit, periods in instance.away.items()}
    for index, row in enumerate(rows if away else ()):
        units = [row.unit] if row.unit else insight.plan.units[row.activity] * (row.activity >= 0)
        periods = merged(period for unit in units for period in away.get(unit, ()))
        if periods and not row.unit:
            first, last = insight.start[row.activity], insight.finish[row.activity]
            periods = within(periods, first - near, last + near)
        for start, end in periods:
            yield index, start, end, row.activity


def _pauses(insight: Insight) -> dict[int, list[Period]]:
    instance = insight.instance
    may = instance.progress.under_way | (instance.may_pause & bool(instance.absences))
    may &= ~instance.phases.is_summary & ~np.isnan(insight.plan.start)
    candidates = {*np.flatnonzero(may).tolist(), *instance.splits}
    return {i: pauses for i in candidates if (pauses := insight.pauses(i))}


def _done_until(insight: Insight, pauses: dict[int, list[Period]]) -> np.ndarray:
    progress, length = insight.instance.progress, insight.finish - insight.start
    until = insight.start + progress.fraction * length
    for i, own in pauses.items():
        work = length[i] - sum(end - begin for begin, end in own)
        until[i] = work_ends(insight.start[i], progress.fraction[i] * work, own)
    return np.where(progress.started | (progress.fraction > 0), until, np.nan)


def _milestones(insight: Insight) -> tuple[np.ndarray, dict[int, str]]:
    """Friday evening and Monday morning are one point of the axis, so each leans to its day,
    which is named where days off lie between."""
    calendar, lean, days = insight.instance.calendar, np.zeros(insight.instance.count), {}
    for i in np.flatnonzero(insight.is_milestone).tolist():
        if day := insight.start_dates[i]:
            time = float(insight.start[i])
            evening, morning = (calendar.moment(time, end).date() for end in (True, False))
            if calendar.is_between_days(time):
                lean[i] = -1 if day.date() < morning else 1
            if (morning - evening).days > 1:
                days[i] = f"{day:%a} {day.day} {day:%b}"
    return lean, days


def _dates(insight: Insight) -> dict[str, float]:
    calendar, status, today = (
        insight.instance.calendar,
        insight.instance.progress.status,
        date.today(),
    )
    dates = {}
    if calendar.start is not None:
        dates[TODAY] = calendar.time(datetime(today.year, today.month, today.day))
    if np.isnan(status):
        return dates
    return {title: time for title, time in dates.items() if time != status} | {
        "Status date": status
    }


def _baseline(insight: Insight, bars: list[Span]) -> list[Span]:
    start, finish = insight.instance.baseline_start, insight.instance.baseline_finish
    first, last = np.fmin(start, finish), np.fmax(start, finish)
    return [(row, first[i], last[i], i) for row, _, _, i in bars if not np.isnan(first[i])]


def _shadows(insight: Insight, bars: list[Span], other: Result | None) -> list[Span]:
    """Where the other plan differs, matched by name."""
    if other is None or other.plan is None:
        return []
    instance, plan = insight.instance, insight.plan
    then = other.tables["Schedule"].set_index("Activity").reindex(pd.Index(instance.names))
    start, finish = then["Start"].to_numpy(float), then["Finish"].to_numpy(float)
    same = np.isclose(start, insight.start) & np.isclose(finish, insight.finish)
    same_site = then["Site"].to_numpy() == np.array(instance.sites)[plan.site]
    differs = ~np.isnan(start) & ~(same & (same_site | instance.phases.is_summary))
    return [(row, start[i], finish[i], i) for row, _, _, i in bars if differs[i]]


def _arrows(insight: Insight, shown: set[int]) -> list[Arrow]:
    """The links as they were stated, and the handovers of units that complete the critical path."""
    instance, is_phase = insight.instance, insight.instance.phases.is_summary
    ends = {"S": insight.start.tolist(), "F": insight.finish.tolist()}
    site, transport = insight.plan.site.tolist(), instance.transport.tolist()
    critical = np.flatnonzero(insight.critical & ~is_phase).tolist()
    holds = [(hold.by, i) for i in critical for hold in insight.holds(i) if hold.by is not None]
    driving = {(a, b) for a, b in holds if insight.critical[a]}
    arrows, unlinked = [], set(driving)
    for a, b, kind, *_ in instance.stated.links:
        pairs = {(a, b)}
        if is_phase[a] or is_phase[b]:
            befores, afters = (set(instance.phases.leaves[end]) for end in (a, b))
            pairs = {pair for pair in driving if pair[0] in befores and pair[1] in afters}
        unlinked -= pairs
        leaves, needed = ends[kind[0]][a], ends[kind[1]][b]
        travel = 0 if is_phase[a] or is_phase[b] else transport[site[a]][site[b]]
        arrows.append(Arrow(a, b, kind, leaves, leaves + travel, needed, bool(pairs & driving)))
    for a, b in sorted(unlinked):
        arrows.append(Arrow(a, b, "FS", ends["F"][a], ends["F"][a], ends["S"][b], True, True))
    return [arrow for arrow in arrows if arrow.before in shown and arrow.after in shown]


def _load(insight: Insight, resource: int | None) -> Load:
    instance = insight.instance
    shown = list(range(len(instance.resources))) if resource is None else [resource]
    title = ALL_UNITS if resource is None else instance.resources[resource]
    return Load(title, float(instance.supply[shown].sum()), *insight.load(shown))
