"""Swaps for the plan, prices for the bound, and a proof on what the prices leave open."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...search.team import search_seeds, work_until
from ...selection.coarse import merged, worth_at
from ...selection.scope import Scope
from ...tables import MAKE_SMALLER
from ..instance import Instance
from .ground import lay_ground
from .proof import Proof
from .relaxation import choose_sites, nearest_offers
from .run import Run, tiny_instance
from .search import Search

_MOST_PAIRS = 16_000_000
_MERGED_PAIRS = 6_000_000


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    current = Run(instance, control, options["gap"])
    return current.finish(lambda: _solve(current))


def warm_up() -> None:
    run(tiny_instance(), {"gap": 0.0}, Control(threads=1))


def _solve(current: Run) -> None:
    territory, control = current.instance.territory, current.control
    opened, scope, group = current.first_sites(), Scope.whole(territory), None
    if len(scope.clients) * len(scope.sites) > _MOST_PAIRS and territory.links is None:
        groups = max(_MERGED_PAIRS // len(scope.sites), int(_MERGED_PAIRS**0.5))
        scope, group = merged(territory, opened, groups)
    if (ground := lay_ground(current.instance, scope, control, MAKE_SMALLER)) is None:
        return
    record = current.record_on(ground, opened, whole_case=group is None)
    Search(ground, record, control, control.seed).improve(record.opened)
    if control.stopped or (offers := nearest_offers(ground, control)) is None:
        return
    control.say("Improving the plan and its bound")
    with control.phase() as team:
        proof = Proof(ground, offers, record, team)
        # Alone, since both this and the search spend much of their time holding Python's lock.
        until = 0.6 * control.remaining
        for _ in proof.prices():
            if record.settled or team.stopped or team.elapsed > until:
                break
        if group is not None:
            _bound_whole_case(current, scope, group, proof.root.best.price)
        searches = [
            Search(ground, record, team, seed).slices(offers) for seed in search_seeds(team)
        ]
        work_until(record, proof.slices(), searches, team)


def _bound_whole_case(current: Run, scope: Scope, group: np.ndarray, price: np.ndarray) -> None:
    """One pass over the real pairs, in which each client bids as its merged group did."""
    instance, territory = current.instance, current.instance.territory
    bid, fee = np.split(price, [len(scope.clients)])
    radius = scope.as_distances(bid)[group]
    if (worth := worth_at(territory, radius, current.control)) is None:
        return
    sites, demand = territory.rules.allowed, territory.demand
    move = np.ascontiguousarray(instance.move_distance[:, sites].T * instance.move_cost)
    chosen = choose_sites(move, territory.rules.arrays.of_sites(sites), fee, worth)
    current.prove(max(0.0, float(demand @ radius + fee.sum() + worth[chosen].sum())))
