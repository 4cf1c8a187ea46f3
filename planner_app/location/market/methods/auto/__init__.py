"""Greedy choice and swaps for the plan; branch and bound on lifted tangents for the bound."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import PROVEN_GAP, Outcome
from ....rules import free_rules
from ....search.incumbent import Incumbent
from ....search.site_kernels import valid_choice
from ...instance import Instance
from .branch_and_bound import BranchAndBound
from .local_search import greedy, swapped
from .model import Model, model_of


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    """The sites that win most, and a bound on what any others win.

    Raises InputError if the pulls of all candidates on all clients would not fit in memory.
    """
    rules = instance.territory.rules.arrays
    earlier = np.arange(0) if control.start_from is None else control.start_from
    first = np.sort(valid_choice(rules, earlier, instance.count))
    # Shortest paths over a large road network cannot be interrupted.
    if (model := control.detach(lambda: model_of(instance, control))) is None:
        return Outcome(first)

    def sites_of(chosen: np.ndarray) -> np.ndarray:
        return np.union1d(np.flatnonzero(rules.forced), model.sites[chosen])

    start = np.flatnonzero(np.isin(model.sites, first))
    incumbent = Incumbent(
        start,
        gap=max(options["gap"], PROVEN_GAP / 2),  # the pulls have single precision
        bound=-np.inf,
        on_plan=lambda chosen, cost: control.improved(sites_of(chosen), -cost),
        on_bound=lambda bound: control.bounded(-bound),
    )
    incumbent.offer(start, -model.demand_won(start))
    incumbent.prove(-model.demand_won(np.arange(len(model.sites) if model.count else 0)))
    _search(model, incumbent, control)
    return Outcome(sites_of(incumbent.plan), -incumbent.bound)


def _search(model: Model, incumbent: Incumbent[np.ndarray], control: Control) -> None:
    if incumbent.settled:
        return
    chosen = greedy(model, control)
    incumbent.offer(chosen, -model.demand_won(chosen))
    control.say("Improving the plan and its bound")
    with control.phase(0.4 * control.remaining) as phase:
        chosen = swapped(model, incumbent.plan, phase)
    incumbent.offer(chosen, -model.demand_won(chosen))
    BranchAndBound(model, incumbent, control).run()


def warm_up() -> None:
    pull = np.array([[4, 0, 0], [0, 4, 0], [0, 0, 4], [1, 1, 1]], np.float32)
    model = Model(np.arange(4), free_rules(4), 2, pull, np.ones(3), np.zeros(3), 0.0)
    valid_choice(model.rules, np.arange(0), 2)
    BranchAndBound(model, Incumbent(np.arange(2), 0.0, bound=-np.inf), Control(threads=1)).run()
