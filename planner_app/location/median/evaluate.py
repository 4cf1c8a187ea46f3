"""What a set of open sites is worth as a median plan."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import Findings
from ...core.text import amount_text
from ..plans import unreached
from ..search.outcomes import limit_text
from .free_sites import Plan, sites_of
from .instance import Instance


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    territory, opened = sites_of(instance, plan)
    distance = territory.distances.nearest(opened)[1]
    reached = np.isfinite(distance)
    demand = territory.demand[reached]
    total = float(demand @ distance[reached])
    word = territory.distances.word
    figures = (
        Figure(f"Demand × {word}", total, territory.unit, "lower"),
        Figure(f"Average {word}", total / (demand.sum() or 1), territory.unit, "lower"),
        Figure(f"Longest {word}", distance[reached].max(initial=0), territory.unit, "lower"),
        Figure("Open sites", len(opened)),
    )
    broken = territory.rules.broken(opened, instance.count) + unreached(territory, distance)
    too_far = Findings()
    too_far.each(
        reached & (distance > instance.max_distance),
        lambda row: (
            f'Client "{territory.clients[row]}" is {amount_text(distance[row], territory.unit)} '
            f"from an open site; Max distance is {limit_text(territory, instance.max_distance)}."
        ),
        "Clients",
        "Client",
    )
    return Evaluation(total, figures, (*broken, *too_far.messages))
