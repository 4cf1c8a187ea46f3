"""With a number of sites, equal opening costs and no capacity that binds, a network is a p-median
problem, which `selection` solves far faster."""

from functools import partial

import numpy as np

from .....core.control import Control
from ....search.incumbent import Incumbent, cost_limit_above
from ....search.site_kernels import valid_choice
from ....selection.arcs import client_costs, collect
from ....selection.solver import is_whole, select
from ...instance import Instance
from ...plan import Plan
from ..incumbent import NetworkIncumbent

_LEAST_PAIRS = 10_000  # below this, loading more kernels would take longer than it saves
_DEPTH = 8  # a client's arcs reach about as far as this many open sites
_DEEPER = 4


def is_median(instance: Instance) -> bool:
    territory, rules = instance.territory, instance.territory.rules
    fixed = territory.fixed_cost[~rules.forced & ~rules.closed]
    return bool(
        instance.count is not None
        and len(territory.clients) * len(rules.allowed) >= _LEAST_PAIRS
        and (territory.capacity[rules.allowed] >= territory.demand.sum()).all()
        and len(np.unique(fixed)) == 1
    )


def solve_as_median(incumbent: NetworkIncumbent, control: Control) -> float:
    """Offer the incumbent plans. Returns a bound, which is infinite if there is no plan."""
    network, bound = incumbent.network, 0.0
    assert network.count is not None
    sites = len(network.fixed)
    preferred = np.random.default_rng(control.seed).permutation(sites)
    cost_limit = cost_limit_above(network.dearest)
    rank = _DEPTH * sites // network.count
    while not control.stopped:
        # Cutting costs off at a fallback gives a true bound, and the true cost of most good plans.
        fallback = np.full(len(network.demand), 2 * cost_limit)
        if rank < sites:
            fallback = np.minimum(fallback, np.partition(network.cost, rank, axis=0)[rank])
        site, client = (at.astype(np.int32) for at in np.nonzero(network.cost <= fallback))
        arcs = collect([(client, site, network.cost[site, client])], fallback, sites, control)
        if arcs is None:
            break
        start = incumbent.plan.opened if incumbent.plan else preferred
        start = valid_choice(network.rules, start, network.count)
        opening = float(network.fixed[start].sum())
        choice = Incumbent(start, gap=incumbent.gap, whole=is_whole(arcs), cost_limit=cost_limit)
        choice.on_plan = lambda opened, cost: _offer(incumbent, opened)
        choice.on_bound = partial(_report, control, opening, cost_limit)
        choice.offer(start, client_costs(arcs, start).sum())
        select(arcs, network.rules, choice, control)
        if choice.infeasible:
            return np.inf
        bound = max(bound, choice.bound + opening)
        if rank >= sites or incumbent.cost <= (choice.cost + opening) * (1 + 1e-12):
            break
        rank *= _DEEPER
    return bound


def _report(control: Control, opening: float, cost_limit: float, service: float) -> None:
    if service < cost_limit:
        control.bounded(opening + service)


def _offer(incumbent: NetworkIncumbent, opened: np.ndarray) -> None:
    opened = np.sort(opened)
    incumbent.keep(Plan.single(opened, opened[incumbent.network.cost[opened].argmin(axis=0)]))
