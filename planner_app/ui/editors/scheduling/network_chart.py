"""An outline as a network."""

import numpy as np

from ....scheduling.analysis.insight import Insight
from ....scheduling.links import critical_path, find_loop
from ....scheduling.working_time import TOLERANCE
from ...widgets.canvas import NOTHING
from ...widgets.network.layout import Layout
from ...widgets.network.painting import NetworkChart
from .outline import Outline


def network_chart(
    outline: Outline, layout: Layout, insight: Insight | None, faulty: set[int]
) -> NetworkChart:
    """With a plan over several sites, each box shows its own."""
    duration, links = outline.duration, outline.links
    early, slack = critical_path(duration, links)
    meaningful = bool(links) and not find_loop(len(duration), links)
    critical = [meaningful and spare < TOLERANCE for spare in slack]
    critical_links = [
        critical[link.before]
        and critical[link.after]
        and early[link.before] + link.offset(duration) > early[link.after] - TOLERANCE
        for link in links
    ]
    site_of = _planned_sites(insight) if insight else {}
    sites = [site_of.get(name, NOTHING) for name in outline.names]

    def note(row: int) -> str:
        code = [outline.names[row]] * (outline.names[row] != outline.labels[row])
        span = outline.calendar.span_text(duration[row]) if duration[row] else "milestone"
        place = [insight.instance.sites[sites[row]]] if insight and sites[row] != NOTHING else []
        return " · ".join([*code, span, *place])

    notes = [note(row) for row in range(len(duration))]
    return NetworkChart(
        layout, links, critical_links, outline.labels, notes, sites, critical, faulty
    )


def _planned_sites(insight: Insight) -> dict[str, int]:
    instance, plan = insight.instance, insight.plan
    planned = np.flatnonzero(~np.isnan(plan.start)) if len(instance.sites) > 1 else ()
    return {instance.names[activity]: int(plan.site[activity]) for activity in planned}
