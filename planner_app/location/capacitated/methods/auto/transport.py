"""The transportation problem: the cheapest way to serve the clients from given sites when demand
may be split.

Everyone starts at the cheapest site, and overloads are pushed along successive shortest paths
between sites. Throughout, a client is served only where cost + capacity_dual * demand is least.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import inner_kernel, kernel, stopped
from ...plan import Plan
from ..network import ROUNDING, Network


class Flow(NamedTuple):
    """Sites are numbered by their place among the given ones."""

    cost: np.ndarray  # clients by sites
    demand: np.ndarray
    capacity: np.ndarray
    share: np.ndarray  # sites by clients
    load: np.ndarray
    pinned: np.ndarray  # the part of each load that has no shares, and cannot move
    capacity_dual: np.ndarray
    transfer: np.ndarray  # sites by sites: the least cost of moving a unit from one to the other
    mover: np.ndarray  # the client whose unit that is
    fresh: np.ndarray  # by site: whether its row of those two is up to date
    distance: np.ndarray  # the rest is Dijkstra's scratch, by site
    previous: np.ndarray
    visited: np.ndarray


def cheapest_flow(network: Network, opened: np.ndarray) -> tuple[Flow, float]:
    """Each client at its cheapest site, whatever the capacities, and the cost of that."""
    cost, size, demand = network.cost.T[:, opened].copy(), len(opened), network.demand
    share, site_of, everyone = np.zeros(cost.shape[::-1]), cost.argmin(1), np.arange(len(demand))
    share[site_of, everyone] = 1
    pinned, capacity_dual, distance = np.zeros((3, size))
    fresh, visited = np.zeros((2, size), bool)
    flow = Flow(
        cost=cost,
        demand=demand,
        capacity=network.capacity[opened],
        share=share,
        load=np.bincount(site_of, demand, size),
        pinned=pinned,
        capacity_dual=capacity_dual,
        transfer=np.empty((size, size)),
        mover=np.empty((size, size), np.int32),
        fresh=fresh,
        distance=distance,
        previous=np.zeros(size, np.int64),
        visited=visited,
    )
    return flow, float(cost[everyone, site_of].sum())


def transport(
    network: Network,
    opened: np.ndarray,
    flag: np.ndarray,
    most: float = np.inf,
    most_work: float = np.inf,
) -> tuple[Flow, float, int]:
    """The best flow, its cost and the work done. The cost is infinite if the demand does not fit,
    or takes more cost or work than is allowed."""
    flow, service = cheapest_flow(network, opened)
    if service == np.inf:
        return flow, service, flow.cost.size
    extra, work = relieve(flow, float(most - service), float(most_work - flow.cost.size), flag)
    return flow, service + extra, work + flow.cost.size


def flow_plan(flow: Flow, opened: np.ndarray) -> Plan:
    client, row = np.nonzero(flow.share.T)
    return Plan(opened, client, opened[row], flow.share[row, client])


@kernel
def relieve(flow: Flow, most: float, most_work: float, flag: np.ndarray) -> tuple[float, int]:
    """Push every overload to a site with room. Returns the added cost, as `transport` does, and
    the work done."""
    load, capacity, visited = flow.load, flow.capacity, flow.visited
    extra, work = 0.0, 0
    for source in range(len(load)):
        while load[source] > capacity[source] * (1 + 2 * ROUNDING):
            if extra > most or work > most_work or stopped(flag):
                return np.inf, work
            target, steps = _shortest_path(flow, source)
            work += steps
            if target < 0:
                # An excess that is only rounding is relative to all the loads that it came from.
                held = 0.0
                for site in range(len(load)):
                    held += load[site] * visited[site]
                if load[source] > capacity[source] * (1 + 2 * ROUNDING) + 1e-14 * held:
                    return np.inf, work
                break
            for site in range(len(load)):
                if visited[site]:
                    flow.capacity_dual[site] += max(
                        0.0, flow.distance[target] - flow.distance[site]
                    )
            extra += _augment(flow, source, target)
    return extra, work


@inner_kernel
def _refresh(flow: Flow, here: int) -> int:
    """Work out a site's transfers, and its load, afresh. Returns the work done."""
    clients, sites = flow.cost.shape
    transfer, mover, load, work = flow.transfer[here], flow.mover[here], flow.pinned[here], 0
    for site in range(sites):
        transfer[site] = np.inf
    for client in range(clients):
        if flow.share[here, client] > 0 and flow.demand[client] > 0:
            cost, per_unit = flow.cost[client], 1 / flow.demand[client]
            own = cost[here]
            load += flow.share[here, client] * flow.demand[client]
            work += sites // 2
            for site in range(sites):
                extra = (cost[site] - own) * per_unit
                cheaper = extra < transfer[site]
                transfer[site] = extra if cheaper else transfer[site]
                mover[site] = np.int32(client) if cheaper else mover[site]
    # Else a site that has been emptied keeps a trace, which overloads a capacity of zero.
    if abs(load - flow.load[here]) > 1e-13 * flow.capacity[here]:
        flow.load[here] = load
    flow.fresh[here] = True
    return work + clients // 2


@inner_kernel
def _shortest_path(flow: Flow, source: int) -> tuple[int, int]:
    """Dijkstra on reduced costs. Returns the nearest site with room, or -1, and the work done."""
    distance, visited, dual = flow.distance, flow.visited, flow.capacity_dual
    for site in range(len(distance)):
        distance[site], visited[site] = np.inf, False
    here, work, distance[source] = source, 0, 0.0
    while here >= 0 and flow.load[here] >= flow.capacity[here] * (1 - 1e-14):
        visited[here] = True
        if not flow.fresh[here]:
            work += _refresh(flow, here)
        least, nearest, start = np.inf, -1, distance[here] - dual[here]
        work += len(distance)
        for site in range(len(distance)):
            if not visited[site]:
                further = start + flow.transfer[here, site] + dual[site]
                if further < distance[site]:
                    distance[site], flow.previous[site] = further, here
                if distance[site] < least:
                    least, nearest = distance[site], site
        here = nearest
    return here, work


@inner_kernel
def _augment(flow: Flow, source: int, target: int) -> float:
    """Move as much along the path as its ends and its clients allow. Returns the added cost."""
    load, share, previous = flow.load, flow.share, flow.previous
    amount = min(load[source] - flow.capacity[source], flow.capacity[target] - load[target])
    here, extra = target, 0.0
    while here != source:
        site = previous[here]
        client = flow.mover[site, here]
        # A client that only passes through a site is not limited by its share there.
        while site != source and flow.mover[previous[site], site] == client:
            site = previous[site]
        previous[here], flow.mover[site, here] = site, client
        amount, here = min(amount, share[site, client] * flow.demand[client]), site
    if amount <= 0:
        return extra
    load[source] -= amount
    load[target] += amount
    here = target
    while here != source:
        site = previous[here]
        client = flow.mover[site, here]
        moved = amount / flow.demand[client]
        if moved > share[site, client] * (1 - 1e-13) - 1e-15:
            moved, flow.fresh[site] = share[site, client], False
        if share[here, client] == 0:
            flow.fresh[here] = False
        share[site, client] -= moved
        share[here, client] += moved
        extra += moved * (flow.cost[client, here] - flow.cost[client, site])
        here = site
    return extra
