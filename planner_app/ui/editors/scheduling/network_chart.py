"""The table of activities as a network."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ....scheduling.analysis.insight import Insight
from ....scheduling.links import Link, critical_path, find_loop
from ....scheduling.working_time import TOLERANCE
from ...widgets.canvas import NOTHING
from ...widgets.network.layout import Layout, lay_out
from ...widgets.network.painting import NetworkChart
from .activity_table import ActivityTable


def network_layout(activities: ActivityTable) -> Layout:
    """The links of phases place their activities too, though they are drawn only once."""
    links = activities.links
    passed_down = sorted(set(activities.binding_links) - set(links), key=lambda link: link[:2])
    layout = lay_out(len(activities.names), [*links, *passed_down, *_beside_first_work(activities)])
    return replace(layout, routes=layout.routes[: len(links)])


def _beside_first_work(activities: ActivityTable) -> list[Link]:
    """Unseen links that put a phase with none of its own next to its first activity."""
    linked, phases = {end for link in activities.links for end in link[:2]}, activities.phases
    led: dict[int, list[int]] = defaultdict(list)
    for phase in np.flatnonzero(phases.is_summary).tolist():
        if phase not in linked:
            led[phases.leaves[phase][0]].append(phase)
    return [Link(k.before, phase) for k in activities.binding_links for phase in led[k.after]]


def network_chart(
    activities: ActivityTable, layout: Layout, insight: Insight | None, faulty: set[int]
) -> NetworkChart:
    """With a plan over several sites, each box shows its own."""
    links, phases = activities.links, activities.phases
    duration = np.where(phases.is_summary, 0, activities.duration).tolist()
    binding = activities.binding_links
    early, slack = critical_path(duration, binding)
    meaningful = bool(links) and not find_loop(len(duration), binding)
    is_tight = (np.array(slack) < TOLERANCE) & ~phases.is_summary & meaningful
    critical = phases.rolled_up(is_tight, np.logical_or).tolist()
    start = phases.rolled_up(np.array(early), np.minimum)
    length = (phases.rolled_up(np.add(early, duration), np.maximum) - start).tolist()
    critical_links = [
        critical[link.before]
        and critical[link.after]
        and bool(start[link.before] + link.offset(length) > start[link.after] - TOLERANCE)
        for link in links
    ]
    site_of = _planned_sites(insight) if insight else {}
    sites = [site_of.get(name, NOTHING) for name in activities.names]

    def note(row: int) -> str:
        code = [activities.names[row]] * (activities.names[row] != activities.labels[row])
        span = activities.calendar.span_text(duration[row]) if duration[row] else "milestone"
        if phases.is_summary[row]:
            span = f"phase, {activities.calendar.span_text(length[row])}"
        place = [insight.instance.sites[sites[row]]] if insight and sites[row] != NOTHING else []
        return " · ".join([*code, span, *place])

    notes = [note(row) for row in range(len(duration))]
    return NetworkChart(
        layout, links, critical_links, activities.labels, notes, sites, critical, faulty
    )


def _planned_sites(insight: Insight) -> dict[str, int]:
    instance, plan = insight.instance, insight.plan
    has_site = ~np.isnan(plan.start) & ~instance.phases.is_summary
    planned = np.flatnonzero(has_site) if len(instance.sites) > 1 else ()
    return {instance.names[activity]: int(plan.site[activity]) for activity in planned}
