"""Variable fixing at a node: by propagating its decisions, and by reduced cost."""

import numpy as np

from .....core.kernels import kernel, stopped
from ..knapsack import MOST_STATES, Knapsack, solve_knapsack
from ..network import ROUNDING, Network
from .lagrangian import CLOSED, FREE, OPEN, Domain, Model, Subproblems, choose_sites


def propagate(network: Network, model: Model, domain: Domain, knapsack: Knapsack) -> bool:
    """Decide whatever has only one way left. False if no plan remains."""
    status = domain.status
    while _propagate_clients(model, domain, knapsack.item, knapsack.order):
        if not network.constrained:
            return True
        before = status.copy()
        if not _propagate_sites(network, domain, knapsack):
            return False
        if (status == before).all():
            return True
    return False


def _propagate_sites(network: Network, domain: Domain, knapsack: Knapsack) -> bool:
    status, rules = domain.status, network.rules
    opened, free = status == OPEN, status == FREE
    left = network.budget - network.spend[opened].sum()
    close, add = network.spend > left, np.zeros(len(status), bool)
    missing = network.demand.sum() * (1 - ROUNDING) - domain.reach[opened].sum()
    if network.regional:
        has, could = (rules.by_region(s) for s in (opened, free))
        if (has > rules.most).any() or (has + could < rules.least).any():
            return False
        close |= (has == rules.most)[rules.region]
        add |= (has + could == rules.least)[rules.region]
    if network.count is not None:
        places = network.count - opened.sum()
        if not 0 <= places <= free.sum():
            return False
        if np.sort(domain.reach[free])[::-1][:places].sum() < missing:
            return False
        if np.sort(network.spend[free])[:places].sum() > left:
            return False
        close |= places == 0
        add |= places == free.sum()
    if left < 0 or (close & add & free).any():
        return False
    if left < np.inf and missing > 0:
        useful = np.flatnonzero(free & (domain.reach > 0))
        knapsack.profit[: len(useful)] = domain.reach[useful]
        knapsack.weight[: len(useful)] = network.spend[useful]
        if (
            solve_knapsack(knapsack, len(useful), float(left), MOST_STATES, 0.0, 0.0, 0.0)[0]
            < missing
        ):
            return False
    status[close & free], status[add & free] = CLOSED, OPEN
    return True


@kernel
def _propagate_clients(model: Model, domain: Domain, ways: np.ndarray, last: np.ndarray) -> bool:
    """Assign each client that has one site left, and drop the pairs that no longer fit, until
    nothing changes. `ways` and `last` are scratch, by client. False if no plan remains."""
    status, usable, assigned, room, reach = domain
    sites, clients = usable.shape
    for site in range(sites):
        room[site] = model.capacity[site] * (1 + ROUNDING)
    for client in range(clients):
        assigned[client] = -1
    changed = True
    while changed:
        changed, held = False, 0.0
        for client in range(clients):
            ways[client] = last[client] = 0
        for site in range(sites):
            load = 0.0
            if status[site] != CLOSED:
                fits = room[site] if model.whole else np.inf
                for client in range(clients):
                    may = usable[site, client] & (
                        (model.demand[client] <= fits) | (assigned[client] >= 0)
                    )
                    usable[site, client] = may
                    ways[client] += may
                    last[client] += may * site
                    load += may * model.demand[client]
            reach[site] = min(load, model.capacity[site])
            held += reach[site]
        if held * (1 + ROUNDING) < model.total:
            return False
        for client in range(clients):
            if ways[client] == 0:
                return False
            if ways[client] == 1 and assigned[client] < 0:
                site = assigned[client] = last[client]
                status[site] = OPEN
                room[site] -= model.demand[client]
                if room[site] < 0:
                    return False
                changed = model.whole
    return True


@kernel
def fix_by_reduced_cost(
    model: Model,
    domain: Domain,
    multipliers: np.ndarray,
    solved: Subproblems,
    knapsack: Knapsack,
    slack: float,
    penalty: np.ndarray,
    spare: np.ndarray,
    flag: np.ndarray,
) -> None:
    """Rule out the sites and pairs that would raise the bound by more than `slack`.

    Leaves in `penalty` what reversing each free site costs. `spare` is a scratch mask.
    """
    status, usable, assigned = domain.status, domain.usable, domain.assigned
    sites, clients = usable.shape
    base = choose_sites(model, domain, solved.reduced_cost, knapsack, spare)
    for site in range(sites):
        penalty[site] = 0.0
        if status[site] == FREE and not stopped(flag):
            status[site] = CLOSED if solved.chosen[site] else OPEN
            penalty[site] = choose_sites(model, domain, solved.reduced_cost, knapsack, spare) - base
            status[site] = FREE
    if model.whole:
        # What the open sites would lose if they had to give each client up.
        missed = knapsack.key
        for client in range(clients):
            missed[client] = 0.0
        for site in range(sites):
            if status[site] == OPEN:
                for client in range(clients):
                    if usable[site, client]:
                        margin = multipliers[client] - model.cost[site, client] - solved.loss[site]
                        missed[client] += max(
                            0.0, margin - solved.capacity_dual[site] * model.demand[client]
                        )
        for site in range(sites):
            if status[site] == CLOSED:
                continue
            limit = slack - (0.0 if solved.chosen[site] else penalty[site])
            for client in range(clients):
                if usable[site, client] and assigned[client] < 0:
                    margin = multipliers[client] - model.cost[site, client]
                    margin -= solved.capacity_dual[site] * model.demand[client]
                    rise = missed[client] + max(0.0, -margin - solved.loss[site])
                    if status[site] == OPEN:
                        rise -= max(0.0, margin - solved.loss[site])
                    if rise > limit:
                        usable[site, client] = False
    for site in range(sites):
        if penalty[site] > slack:
            status[site] = OPEN if solved.chosen[site] else CLOSED
