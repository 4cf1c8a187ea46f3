"""What a set of open sites is reduced_cost as a median plan."""

import numpy as np

from ...core.result import Evaluation, Figure
from ..plans import unreached
from .instance import Instance


def evaluate(instance: Instance, opened: np.ndarray) -> Evaluation:
    territory = instance.territory
    distance = territory.distances.nearest(opened)[1]
    reached = np.isfinite(distance)
    demand = territory.demand[reached]
    total = float(demand @ distance[reached])
    figures = (
        Figure("Demand × distance", total, "", "lower"),
        Figure("Average distance", total / (demand.sum() or 1), territory.unit, "lower"),
        Figure("Longest distance", distance[reached].max(initial=0), territory.unit, "lower"),
        Figure("Open sites", len(opened)),
    )
    broken = territory.rules.broken(opened, instance.count) + unreached(territory, distance)
    return Evaluation(total, figures, broken)
