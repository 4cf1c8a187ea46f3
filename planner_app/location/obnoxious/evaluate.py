"""What a set of open sites is worth when nobody wants to live near one."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ..plans import unreached
from .instance import Instance


def evaluate(instance: Instance, opened: np.ndarray) -> Evaluation:
    territory = instance.territory
    distance = territory.distances.nearest(opened)[1]
    counted = np.isfinite(distance) & (territory.demand > 0)
    demand, away = territory.demand[counted], distance[counted]
    total = float(demand @ away)
    word = territory.distances.word
    figures = (
        Figure(f"Demand × {word}", total, territory.unit, "higher"),
        Figure(f"Average {word}", total / (demand.sum() or 1), territory.unit, "higher"),
        Figure("Nearest client", away.min() if len(away) else 0, territory.unit, "higher"),
        Figure("Open sites", len(opened)),
    )
    broken = territory.rules.broken(opened, instance.count) + unreached(territory, distance)
    return Evaluation(total, figures, broken)
