"""Iterated local search for the plan, beside Lagrangian branch and bound."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....geometry.metrics import MAKE_SMALLER
from ....search import subgradient
from ....search.team import search_seeds, work_until
from ....selection.aggregation import merged, reduced_costs_at
from ....selection.scope import Scope
from ...instance import Instance
from ..costs import cost_matrices
from ..local_search import LocalSearch
from ..run import Run, tiny_instance
from .branch_and_bound import MobileTree
from .lagrangian import choose_sites, nearest_arcs

_MOST_PAIRS = 16_000_000
_MERGED_PAIRS = 6_000_000


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    current = Run(instance, control, options["gap"])
    return current.finish(lambda: _solve(current))


def warm_up() -> None:
    run(tiny_instance(), {"gap": 0.0}, Control(threads=1))
    subgradient.warm_up()


def _solve(current: Run) -> None:
    territory, control = current.instance.territory, current.control
    opened, scope, group = current.first_sites(), Scope.whole(territory), None
    if len(scope.clients) * len(scope.sites) > _MOST_PAIRS and territory.links is None:
        groups = max(_MERGED_PAIRS // len(scope.sites), int(_MERGED_PAIRS**0.5))
        scope, group = merged(territory, opened, groups)
    if (costs := cost_matrices(current.instance, scope, control, MAKE_SMALLER)) is None:
        return
    incumbent = current.incumbent_on(costs, opened, whole_case=group is None)
    LocalSearch(costs, incumbent, control, control.seed).improve(incumbent.plan)
    if control.stopped or (arcs := nearest_arcs(costs, control)) is None:
        return
    control.say("Improving the plan and its bound")
    with control.phase() as team:
        tree = MobileTree(costs, arcs, incumbent, team)
        # Alone, since both this and the search spend much of their time holding Python's lock.
        until = 0.6 * control.remaining
        for _ in tree.solve_root():
            if incumbent.settled or team.stopped or team.elapsed > until:
                break
        if group is not None:
            _bound_whole_case(current, scope, group, tree.root.best.multipliers)
        searches = [
            LocalSearch(costs, incumbent, team, seed).slices(arcs) for seed in search_seeds(team)
        ]
        work_until(incumbent, tree.branch(), searches, team)


def _bound_whole_case(
    current: Run, scope: Scope, group: np.ndarray, multipliers: np.ndarray
) -> None:
    """One pass over the real pairs, with each client's multiplier from its merged group."""
    instance, territory = current.instance, current.instance.territory
    of_clients, of_facilities = np.split(multipliers, [len(scope.clients)])
    radius = scope.as_distances(of_clients)[group]
    if (reduced_cost := reduced_costs_at(territory, radius, current.control)) is None:
        return
    sites, demand = territory.rules.allowed, territory.demand
    move = np.ascontiguousarray(instance.move_distance[:, sites].T * instance.move_cost)
    chosen = choose_sites(move, territory.rules.arrays.of_sites(sites), of_facilities, reduced_cost)
    current.prove(
        max(0.0, float(demand @ radius + of_facilities.sum() + reduced_cost[chosen].sum()))
    )
