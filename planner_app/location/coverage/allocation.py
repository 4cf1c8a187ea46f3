"""Which open site covers each client."""

from dataclasses import dataclass

import numpy as np

from .instance import Instance

FULL = 1 + 1e-9  # of a capacity, since decimal demands do not add up exactly


@dataclass(frozen=True, eq=False)
class Allocation:
    opened: np.ndarray
    site_of: np.ndarray  # by client; -1 if it is not covered


Plan = np.ndarray | Allocation


def allocation_of(instance: Instance, plan: Plan) -> Allocation:
    """Open sites alone cover their nearest clients, and with capacities those that they can."""
    if isinstance(plan, Allocation):
        return plan
    if instance.capacitated:
        return filled(instance, plan, np.full(len(instance.territory.clients), -1))
    site, distance = instance.territory.distances.nearest(plan)
    return Allocation(plan, np.where(distance <= instance.radius, site, -1))


def filled(instance: Instance, opened: np.ndarray, site_of: np.ndarray) -> Allocation:
    """Clients of sites that are not open are set free. Then each client, largest first, goes to
    the nearest open site within the radius that has room, if that is nearer than its own."""
    territory, demand = instance.territory, instance.territory.demand
    site_of = np.where(np.isin(site_of, opened), site_of, -1)
    batches = list(territory.distances.within(instance.radius, opened)) if len(opened) else []
    if not batches:
        return Allocation(opened, site_of)
    client, at, distance = map(np.concatenate, zip(*batches, strict=True))
    order = np.lexsort((distance, client, -demand[client]))
    load = np.bincount(site_of + 1, demand, len(territory.sites) + 1)[1:]
    # The last entry is for the clients without a site.
    room, sites = [*(territory.capacity * (1 + FULL) / 2 - load).tolist(), 0.0], site_of.tolist()
    settled, amounts = -1, demand.tolist()
    for who, site in zip(client[order].tolist(), opened[at[order]].tolist(), strict=True):
        if who != settled and (site == sites[who] or amounts[who] <= room[site]):
            room[sites[who]] += amounts[who]
            room[site] -= amounts[who]
            sites[who], settled = site, who
    return Allocation(opened, np.array(sites))
