"""What a set of moves is worth, and the rules it breaks."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import Findings
from ..plans import unreached
from .instance import Instance


def evaluate(instance: Instance, plan: np.ndarray) -> Evaluation:
    territory, names, places = instance.territory, instance.facilities, instance.places(plan)
    opened, moved = np.unique(places), instance.distance_moved(plan)
    trip = territory.distances.nearest(opened)[1]
    moving = float(instance.move_cost @ np.nan_to_num(moved, posinf=0))
    travel = float(territory.demand @ np.nan_to_num(trip, posinf=0))
    saving = Figure("Saving over staying", instance.staying_cost - moving - travel, better="higher")
    figures = (
        Figure("Total cost", moving + travel, better="lower"),
        Figure("Moving cost", moving, better="lower"),
        Figure("Travel cost", travel, better="lower"),
        *([saving] if np.isfinite(saving.value) else []),
        Figure("Facilities moved", int((places != instance.origin).sum())),
    )
    found = Findings()
    found.each(
        plan < 0, lambda row: f'The plan does not say where "{names[row]}" goes.', "Facilities"
    )
    found.each(
        np.isinf(moved),
        lambda row: f'No link leads "{names[row]}" to "{territory.sites[places[row]]}".',
        "Facilities",
    )
    broken = (*found.messages, *territory.rules.broken(opened), *unreached(territory, trip))
    return Evaluation(moving + travel, figures, broken)
