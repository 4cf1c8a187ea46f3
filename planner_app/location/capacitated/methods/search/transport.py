"""The cheapest way to serve the clients from given sites when demand may be split."""

from typing import NamedTuple

import numpy as np

from .....core.kernels import kernel, stopped
from ...plan import Plan
from ..network import ROUNDING, Network


class Flow(NamedTuple):
    service: (
        float  # infinite if the demand does not fit, or takes more cost or work than was allowed
    )
    share: np.ndarray  # the given sites by clients
    worth: np.ndarray  # of a further unit of each site's capacity
    work: int

    def plan(self, opened: np.ndarray) -> Plan:
        client, row = np.nonzero(self.share.T)
        return Plan(opened, client, opened[row], self.share[row, client])


def transport(
    network: Network,
    opened: np.ndarray,
    flag: np.ndarray,
    most: float = np.inf,
    most_work: float = np.inf,
) -> Flow:
    cost, size = network.cost[opened], len(opened)
    share, numbers = np.zeros(cost.shape), np.zeros((3, size))
    service, work = _reroute(
        cost,
        network.demand,
        network.capacity[opened],
        share,
        numbers,
        np.zeros((3, size), np.int64),
        np.empty((size, size)),
        np.empty((size, size), np.int32),
        float(most),
        float(most_work),
        flag,
    )
    return Flow(service, share, numbers[0], work)


@kernel
def _reroute(
    cost: np.ndarray,
    demand: np.ndarray,
    capacity: np.ndarray,
    share: np.ndarray,
    numbers: np.ndarray,
    marks: np.ndarray,
    toll: np.ndarray,
    mover: np.ndarray,
    most: float,
    most_work: float,
    flag: np.ndarray,
) -> tuple[float, int]:
    """Start with everyone at the cheapest site, and push overloads along shortest paths between
    sites. `toll` is the least cost of moving a unit between two sites, and `mover` whose it is."""
    sites, clients = cost.shape
    worth, load, distance = numbers[0], numbers[1], numbers[2]
    previous, visited, fresh = marks[0], marks[1], marks[2]
    service, work = 0.0, sites * clients
    for client in range(clients):
        least, nearest = np.inf, 0
        for site in range(sites):
            if cost[site, client] < least:
                least, nearest = cost[site, client], site
        if least == np.inf:
            return np.inf, work
        share[nearest, client] = 1.0
        load[nearest] += demand[client]
        service += least
    for source in range(sites):
        while load[source] > capacity[source] * (1 + 2 * ROUNDING):
            if service > most or work > most_work or stopped(flag):
                return np.inf, work
            for site in range(sites):
                distance[site], visited[site] = np.inf, 0
            here, distance[source] = source, 0.0
            while load[here] >= capacity[here] * (1 - 1e-14):
                visited[here] = 1
                if not fresh[here]:
                    fresh[here] = 1
                    work += clients // 2
                    for site in range(sites):
                        toll[here, site] = np.inf
                    for client in range(clients):
                        if share[here, client] > 0 and demand[client] > 0:
                            own, per_unit = cost[here, client], 1 / demand[client]
                            work += sites // 2
                            for site in range(sites):
                                extra = (cost[site, client] - own) * per_unit
                                if extra < toll[here, site]:
                                    toll[here, site], mover[here, site] = extra, client
                least, nearest = np.inf, 0
                work += sites
                for site in range(sites):
                    if not visited[site]:
                        further = distance[here] + toll[here, site] + worth[site] - worth[here]
                        if further < distance[site]:
                            distance[site], previous[site] = further, here
                        if distance[site] < least:
                            least, nearest = distance[site], site
                if least == np.inf:
                    return np.inf, work
                here = nearest
            for site in range(sites):
                if visited[site]:
                    worth[site] += max(0.0, distance[here] - distance[site])
            amount, site = min(load[source] - capacity[source], capacity[here] - load[here]), here
            while site != source:
                client = mover[previous[site], site]
                site = previous[site]
                amount = min(amount, share[site, client] * demand[client])
            load[source] -= amount
            load[here] += amount
            while here != source:
                site = previous[here]
                client = mover[site, here]
                moved = amount / demand[client]
                if moved > share[site, client] - 1e-13:
                    moved, fresh[site] = share[site, client], 0
                if share[here, client] == 0:
                    fresh[here] = 0
                share[site, client] -= moved
                share[here, client] += moved
                service += moved * (cost[here, client] - cost[site, client])
                here = site
    return service, work
