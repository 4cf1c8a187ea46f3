"""The model OM, with the regional limits of its extension, on the whole case."""

import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ....core.problem import Options
from ....core.result import Outcome
from ..instance import Instance
from .choice import Choice, warm_up
from .model import best_sites
from .starts import diverse_starts

__all__ = ["run", "warm_up"]

_BYTES_A_PAIR = 1_500
_STARTS = 8


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    choice = Choice(instance, options["gap"], control)
    demand, site_count = instance.territory.demand, len(choice.sites)
    pairs = len(demand) * (site_count - choice.count)
    require_memory(_BYTES_A_PAIR * pairs, "The integer model")
    choice.begin()
    if choice.done:
        return choice.outcome()
    for order in diverse_starts(choice, _STARTS, np.random.default_rng(control.seed)):
        if (sites := choice.valid(order)) is not None:
            choice.offer(sites)

    def solve() -> tuple[np.ndarray | None, float | None]:
        worth = demand[:, None] * choice.distances(np.arange(site_count))
        rules = (choice.count, choice.rules, choice.links)
        chosen, solution = best_sites(worth, *rules, choice.best, options["gap"], control)
        return chosen, solution.bound

    control.say("Solving the model")
    chosen, bound = control.detach_gently(solve) or (None, None)
    if chosen is not None:
        choice.offer(chosen)
    if bound is not None:
        choice.prove(bound)
    return choice.outcome()
