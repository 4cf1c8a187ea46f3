"""What a set of open sites covers."""

import numpy as np

from ...core.messages import Findings
from ...core.result import Evaluation, Figure
from ...core.text import cell_text
from .instance import Instance


def evaluate(instance: Instance, opened: np.ndarray) -> Evaluation:
    territory = instance.territory
    distance = territory.distances.nearest(opened)[1]
    covered = distance <= instance.radius
    demand = float(territory.demand[covered].sum())
    share = Figure("Share covered", 100 * demand / (territory.demand.sum() or 1), "%", "higher")
    broken = territory.rules.broken(opened, instance.count)
    if instance.count is not None:
        left_out = Figure("Clients left out", int((~covered).sum()), "", "lower")
        figures = (Figure("Demand covered", demand, "", "higher"), share, left_out)
        return Evaluation(demand, (*figures, Figure("Open sites", len(opened))), broken)

    uncovered, radius = Findings(), cell_text(instance.radius)
    uncovered.each(
        ~covered,
        lambda row: f'Client "{territory.clients[row]}" has no open site within Radius {radius}.',
        "Clients",
        "Client",
    )
    longest = distance[np.isfinite(distance)].max(initial=0)
    figures = (
        Figure("Open sites", len(opened), "", "lower"),
        share,
        Figure("Longest distance", longest, territory.unit, "lower"),
    )
    return Evaluation(len(opened), figures, (*broken, *uncovered.messages))
