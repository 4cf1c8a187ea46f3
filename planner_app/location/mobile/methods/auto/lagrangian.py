"""The Lagrangian relaxation of the rows that assign the clients (u) and the facilities (v).

    L(u, v) = sum_i u_i + sum_k v_k + min over valid choices S of sum_{j in S} r_j
    r_j     = sum_i min(0, serve_ji - u_i) + the least sum of (move_jk - v_k) over one or more k

One array holds the multipliers: the clients' and then the facilities'.
"""

import numpy as np

from .....core.control import Control
from .....core.kernels import kernel
from ....rules import RuleArrays
from ....search.site_kernels import first_valid
from ....search.subgradient import Relaxed
from ....selection.arcs import Arcs, collect
from ....selection.lagrangian import fill_subgradient, reduced_costs
from ..costs import Costs


def nearest_arcs(costs: Costs, control: Control) -> Arcs | None:
    """Each client's cheapest sites, and the least it costs at any other. None if stopped first."""
    sites, clients = costs.serve.shape
    depth = 20 + 6 * sites // len(costs.home)
    fallback = np.full(clients, 2 * costs.cost_limit)
    if depth < sites:
        fallback = np.partition(costs.serve, depth, axis=0)[depth].copy()
    site, client = np.nonzero(costs.serve < fallback)
    pairs = client.astype(np.int32), site.astype(np.int32), costs.serve[site, client]
    return collect([pairs], fallback, sites, control)


def relax(arcs: Arcs, move: np.ndarray, rules: RuleArrays, multipliers: np.ndarray) -> Relaxed:
    clients = len(arcs.fallback)
    of_clients, of_facilities = (
        np.minimum(multipliers[:clients], arcs.fallback),
        multipliers[clients:],
    )
    reduced_cost, subgradient = np.zeros(len(move)), np.ones(len(multipliers))
    reduced_costs(arcs, of_clients, reduced_cost)
    chosen = choose_sites(move, rules, of_facilities, reduced_cost)
    _fill_subgradient(arcs, move, multipliers, chosen, subgradient)
    return Relaxed(
        multipliers,
        float(of_clients.sum() + of_facilities.sum() + reduced_cost[chosen].sum()),
        subgradient,
        reduced_cost,
        chosen,
    )


def choose_sites(
    move: np.ndarray, rules: RuleArrays, of_facilities: np.ndarray, reduced_cost: np.ndarray
) -> np.ndarray:
    """Add the facilities' part to the sites' `reduced_cost`, and return the best valid choice."""
    _add_facilities(move, of_facilities, rules.closed, reduced_cost)
    chosen = first_valid(rules, reduced_cost.argsort(), len(of_facilities))
    return chosen[: _drop_unprofitable(rules, reduced_cost, chosen, np.zeros_like(rules.least))]


@kernel
def _add_facilities(
    move: np.ndarray, of_facilities: np.ndarray, closed: np.ndarray, reduced_cost: np.ndarray
) -> None:
    for site in range(len(reduced_cost)):
        if closed[site]:
            continue
        gains, least = 0.0, np.inf
        for facility in range(len(of_facilities)):
            net = move[site, facility] - of_facilities[facility]
            if net < max(least, 0.0):
                gains, least = gains + min(net, 0.0), min(least, net)
        reduced_cost[site] += gains + max(least, 0.0)


@kernel
def _drop_unprofitable(
    rules: RuleArrays, reduced_cost: np.ndarray, chosen: np.ndarray, used: np.ndarray
) -> int:
    """Keep, at the front of `chosen`, the sites that pay or that the rules need."""
    size = 0
    for site in chosen:
        region = rules.region[site]
        if reduced_cost[site] <= 0 or rules.forced[site] or used[region] < rules.least[region]:
            chosen[size] = site
            used[region] += 1
            size += 1
    return size


@kernel
def _fill_subgradient(
    arcs: Arcs,
    move: np.ndarray,
    multipliers: np.ndarray,
    chosen: np.ndarray,
    subgradient: np.ndarray,
) -> None:
    clients = len(arcs.fallback)
    fill_subgradient(arcs, multipliers, chosen, subgradient)
    for client in range(clients):
        subgradient[client] -= multipliers[client] > arcs.fallback[client]
    for site in chosen:
        cheapest, least = 0, np.inf
        for facility in range(move.shape[1]):
            net = move[site, facility] - multipliers[clients + facility]
            subgradient[clients + facility] -= net < 0
            if net < least:
                cheapest, least = facility, net
        subgradient[clients + cheapest] -= least >= 0
