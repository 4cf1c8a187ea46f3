"""A bound for a large network, from districts that are each solved on their own.

One tree must branch on all sites at once, so its size multiplies with every town; the districts'
trees only add up. Each client has a home district, and a price v for being served outside it:

    bound = sum over districts of (its optimum - the v of its guests)

In a district's network a stand-in site serves anyone at v. So a client at home pays v to leave, and
a guest earns the district v. This relaxes the rows that match the two, and holds for any v.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy

from ....rules import free_rules
from ....search.likeness import finite
from ..network import Network

MOST_SITES = 4_000  # clustering holds a distance for each pair

_DISTRICT_SITES = 50
_SHARE_OF_DETOUR = 0.8  # v lies so far from a client's multiplier to its best offer from outside
_MOST_RISE = 3.0  # times the multiplier


@dataclass(frozen=True, eq=False)
class District:
    network: Network  # with split demand
    multipliers: np.ndarray  # by its clients, to start from
    guests_price: float


def districts(network: Network, multipliers: np.ndarray) -> Iterator[District]:
    """From the root's multipliers. Limits on which sites may open together are left out."""
    cost, demand = network.cost, network.demand
    multipliers = _without_total_demand(network, multipliers[: len(demand)])
    rate = _knapsack_duals(network, multipliers)[0]
    parts = _clusters(network)
    offers = np.array([(cost[part] + rate[part, None] * demand).min(axis=0) for part in parts])
    home, outside = offers.argmin(axis=0), np.sort(offers, axis=0)[min(1, len(parts) - 1)]
    detour = np.clip(outside - multipliers, 0, _MOST_RISE * (multipliers + multipliers.mean()))
    price = multipliers + _SHARE_OF_DETOUR * detour
    for at, sites in enumerate(parts):
        clients = np.flatnonzero((home == at) | (cost[sites].min(axis=0) < price))
        own, is_guest = cost[np.ix_(sites, clients)], home[clients] != at
        rules = free_rules(len(sites) + 1)
        rules.forced[:] = np.append(network.rules.forced[sites], True)
        small = Network(
            cost=np.vstack([np.where(own < price[clients], own, np.inf), price[clients]]),
            demand=demand[clients],
            capacity=np.append(network.capacity[sites], demand.sum()),
            fixed=np.append(network.fixed[sites], 0.0),
            rules=rules,
            count=None,
            split=True,
            grain=0.0,
            spend=np.zeros(len(sites) + 1),
        )
        if len(clients):
            start = np.where(is_guest, price[clients], multipliers[clients])
            yield District(small, start, float(price[clients] @ is_guest))


def _knapsack_duals(network: Network, multipliers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By site, with split demand: the dual of its capacity, and its reduced cost."""
    demand = np.maximum(network.demand, 1e-9 * (network.demand.mean() or 1.0))
    rate, reduced_cost = np.zeros(len(network.fixed)), network.fixed.copy()
    for site, capacity in enumerate(network.capacity):
        keen = np.flatnonzero(network.cost[site] < multipliers)
        profit, weight = multipliers[keen] - network.cost[site, keen], demand[keen]
        order = np.argsort(-profit / weight)
        if len(beyond := order[weight[order].cumsum() > capacity]):
            rate[site] = profit[beyond[0]] / weight[beyond[0]]
        reduced_cost[site] -= rate[site] * capacity + (profit - rate[site] * weight).clip(0).sum()
    return rate, reduced_cost


def _without_total_demand(network: Network, multipliers: np.ndarray) -> np.ndarray:
    """The root's bound also has the open sites hold the total demand, which no district can. That
    row's dual is added to every unit of demand instead."""
    sites = np.flatnonzero(~network.rules.closed & (network.capacity > 0))
    if not len(sites):
        return multipliers.clip(0)
    unit_cost = _knapsack_duals(network, multipliers)[1][sites] / network.capacity[sites]
    order = np.lexsort((unit_cost, ~network.rules.forced[sites]))
    last = np.searchsorted(network.capacity[sites[order]].cumsum(), network.demand.sum())
    dual = max(0.0, unit_cost[order[min(last, len(order) - 1)]])
    return (multipliers + dual * network.demand).clip(0)


def _clusters(network: Network) -> list[np.ndarray]:
    """Of the sites that may open, by Ward's method. A site stands where its nearest client does."""
    sites = np.flatnonzero(~network.rules.closed)
    if len(sites) <= _DISTRICT_SITES:
        return [sites]
    demand = np.where(network.demand > 0, network.demand, np.nan)
    nearest = [np.nan_to_num(network.cost[site] / demand, nan=np.inf).argmin() for site in sites]
    apart = finite(network.cost[np.ix_(sites, nearest)] / demand[nearest])
    linked = hierarchy.linkage((apart + apart.T)[np.triu_indices(len(sites), 1)], "ward")
    parts, waiting = [], [hierarchy.to_tree(linked)]
    while waiting:
        if (cluster := waiting.pop()).count <= _DISTRICT_SITES:
            parts.append(sites[cluster.pre_order()])
        else:
            waiting += cluster.left, cluster.right
    return parts
