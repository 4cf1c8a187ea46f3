"""Large neighbourhood search: a few neighbouring sites and their clients, to be solved afresh."""

from dataclasses import dataclass, replace

import numpy as np

from ...plan import Plan
from ..incumbent import NetworkIncumbent
from ..network import Network


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """A small network, made of `sites` and of the shares that they serve in `plan`."""

    network: Network
    plan: Plan
    sites: np.ndarray
    clients: np.ndarray
    portion: np.ndarray  # of each client's demand
    value: float  # what the plan pays for it

    def improve(self, incumbent: NetworkIncumbent, part: Plan) -> bool:
        """Put a plan for the neighbourhood into the incumbent, which may have moved on since."""
        with incumbent.lock:
            whole = incumbent.plan or self.plan
            rest = whole.part(~np.isin(whole.site, self.sites))
            client = np.append(rest.client, self.clients[part.client])
            merged = Plan(
                np.union1d(np.setdiff1d(whole.opened, self.sites), self.sites[part.opened]),
                client,
                np.append(rest.site, self.sites[part.site]),
                np.append(rest.share, part.share * self.portion[part.client]),
            )
            return incumbent.consider(merged.part(np.argsort(client, kind="stable")))


def draw(
    network: Network,
    plan: Plan,
    multipliers: np.ndarray,
    size: int,
    relocate: bool,
    random: np.random.Generator,
) -> Neighbourhood | None:
    """`size` open sites around a random one and, to `relocate`, closed sites that suit them."""
    cost, rules = network.cost, network.rules
    opened = _neighbours(network, plan, multipliers, size, random)
    inside = np.isin(plan.site, opened)
    portion = np.bincount(plan.client[inside], plan.share[inside], cost.shape[1])
    clients = np.flatnonzero(portion)
    if not len(clients):
        return None
    portion, sites = portion[clients], opened
    if relocate:
        shut = np.setdiff1d(np.flatnonzero(~rules.closed), plan.opened)
        gain = np.maximum(1.2 * multipliers[clients] - cost[np.ix_(shut, clients)], 0)
        load = (gain > 0) @ network.demand[clients]
        held = np.minimum(load, network.capacity[shut]) / np.where(load > 0, load, 1) + (load == 0)
        outlay = network.fixed[shut] + (0.1 * multipliers[clients].mean() or 1.0)
        appeal = gain.sum(axis=1) * held / outlay
        order = np.argsort(-appeal * random.uniform(0.7, 1, len(shut)))
        sites = np.union1d(opened, shut[order[: 5 + 3 * size]])
    outside = np.setdiff1d(plan.opened, opened)
    limits = rules.after(outside, sites)
    small = replace(
        network,
        cost=np.ascontiguousarray(cost[np.ix_(sites, clients)] * portion),
        demand=network.demand[clients] * portion,
        capacity=network.capacity[sites],
        fixed=network.fixed[sites],
        rules=limits if relocate else limits._replace(forced=np.ones(len(sites), bool)),
        count=None if network.count is None else len(opened),
        spend=network.spend[sites],
        budget=network.budget - network.spend[outside].sum(),
    )
    service = cost[plan.site[inside], plan.client[inside]] @ plan.share[inside]
    return Neighbourhood(
        small, plan, sites, clients, portion, network.fixed[opened].sum() + service
    )


def _neighbours(
    network: Network, plan: Plan, multipliers: np.ndarray, size: int, random: np.random.Generator
) -> np.ndarray:
    """Grows by the site that the clients gathered so far would mind least."""
    opened = plan.opened
    if size >= len(opened):
        return opened
    row = np.searchsorted(opened, plan.site)
    margin = multipliers[plan.client] - network.cost[plan.site, plan.client]
    load = np.bincount(row, network.demand[plan.client] * plan.share, len(opened))
    rate = np.bincount(row, margin * plan.share, len(opened)) / np.where(load > 0, load, 1)
    taken, pull = [int(random.integers(len(opened)))], np.zeros(len(opened))
    while len(taken) < size:
        clients = plan.client[row == taken[-1]]
        with_duals = network.cost[np.ix_(opened, clients)] + rate[:, None] * network.demand[clients]
        rank = with_duals.argsort(axis=0).argsort(axis=0)
        pull += (np.isfinite(with_duals) / (1.0 + rank) ** 2).sum(axis=1)
        score = (pull + 1e-9) * random.uniform(0.3, 1, len(opened))
        score[taken] = -1
        taken.append(int(score.argmax()))
    return np.sort(opened[taken])
