"""Hand edits of a plan. Each changes as little as it can, and may leave a site overloaded."""

from dataclasses import replace

import numpy as np

from ..instance import Instance
from ..plan import Plan

NO_SITES = Plan(np.arange(0), np.arange(0), np.arange(0), np.zeros(0))


def assign_client(instance: Instance, plan: Plan, client: int, site: int) -> Plan | None:
    """All of a client's demand goes to a site, which opens if need be. None if it may not."""
    own = plan.client == client
    if np.isinf(instance.costs([client], [site])[0]) or plan.site[own].tolist() == [site]:
        return None
    return _with_clients(plan, np.array([client]), site)


def open_site(instance: Instance, plan: Plan, site: int) -> Plan:
    """It takes the unserved clients, then those who save most, for as long as it has room."""
    territory = instance.territory
    count = len(territory.clients)
    paid = np.bincount(plan.client, instance.costs(plan.client, plan.site) * plan.share, count)
    cost = instance.costs(np.arange(count), site)
    unserved = np.bincount(plan.client, minlength=count) == 0
    willing = np.flatnonzero(np.isfinite(cost) & (unserved | (cost < paid)))
    extra = (cost[willing] - paid[willing]) / np.maximum(territory.demand[willing], 1e-12)
    willing = willing[np.lexsort((extra, ~unserved[willing]))]
    fitting = territory.demand[willing].cumsum() <= territory.capacity[site]
    return _with_clients(plan, willing[fitting], site)


def close_site(instance: Instance, plan: Plan, site: int) -> Plan:
    rest = replace(plan, opened=np.setdiff1d(plan.opened, [site]))
    return _rehomed(instance, rest, plan.site == site)


def move_site(instance: Instance, plan: Plan, site: int, target: int) -> Plan | None:
    """Its clients go with it, where they may. None if the target is open already."""
    if target in plan.opened:
        return None
    opened = np.union1d(np.setdiff1d(plan.opened, [site]), [target])
    moved = replace(plan, opened=opened, site=np.where(plan.site == site, target, plan.site))
    return _rehomed(instance, moved, np.isinf(instance.costs(moved.client, moved.site)))


def _with_clients(plan: Plan, clients: np.ndarray, site: int) -> Plan:
    rest = plan.part(~np.isin(plan.client, clients))
    return Plan(
        np.union1d(plan.opened, [site]),
        np.append(rest.client, clients),
        np.append(rest.site, np.full(len(clients), site)),
        np.append(rest.share, np.ones(len(clients))),
    )


def _rehomed(instance: Instance, plan: Plan, homeless: np.ndarray) -> Plan:
    """These entries go, the largest first, to the cheapest open site with room, or failing that to
    the cheapest."""
    territory, entries = instance.territory, np.flatnonzero(homeless)
    if not len(entries) or not len(plan.opened):
        return plan.part(~homeless)
    room = (territory.capacity - plan.part(~homeless).loads(territory))[plan.opened]
    costs = instance.costs(plan.client[entries, None], plan.opened)
    amounts, site = territory.demand[plan.client[entries]] * plan.share[entries], plan.site.copy()
    for k in np.argsort(-amounts).tolist():
        with_room = np.where(room >= amounts[k], costs[k], np.inf)
        best = (with_room if with_room.min() < np.inf else costs[k]).argmin()
        site[entries[k]] = plan.opened[best] if costs[k, best] < np.inf else -1
        room[best] -= amounts[k] * (costs[k, best] < np.inf)
    kept, sites = site >= 0, len(territory.sites)
    pairs, entry = np.unique((plan.client * sites + site)[kept], return_inverse=True)
    return Plan(plan.opened, pairs // sites, pairs % sites, np.bincount(entry, plan.share[kept]))
