"""Drawing the consequences of a node's decisions, by logic and by reduced cost."""

import numpy as np

from .....core.kernels import kernel, stopped
from ..network import ROUNDING, Network
from .knapsack import MOST_STATES, Sack, pack
from .relaxation import CLOSED, FREE, OPEN, Answer, Choices, Terms, choose_sites


def settle(network: Network, terms: Terms, choices: Choices, sack: Sack) -> bool:
    """Decide whatever has only one way left. False if no plan remains."""
    status = choices.status
    while _settle_clients(terms, choices, sack.item, sack.order):
        if not network.constrained:
            return True
        before = status.copy()
        if not _settle_sites(network, choices, sack):
            return False
        if (status == before).all():
            return True
    return False


def _settle_sites(network: Network, choices: Choices, sack: Sack) -> bool:
    status, rules = choices.status, network.rules
    opened, free = status == OPEN, status == FREE
    left = network.budget - network.spend[opened].sum()
    close, add = network.spend > left, np.zeros(len(status), bool)
    missing = network.demand.sum() * (1 - ROUNDING) - choices.reach[opened].sum()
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
        if np.sort(choices.reach[free])[::-1][:places].sum() < missing:
            return False
        if np.sort(network.spend[free])[:places].sum() > left:
            return False
        close |= places == 0
        add |= places == free.sum()
    if left < 0 or (close & add & free).any():
        return False
    if left < np.inf and missing > 0:
        useful = np.flatnonzero(free & (choices.reach > 0))
        sack.profit[: len(useful)] = choices.reach[useful]
        sack.weight[: len(useful)] = network.spend[useful]
        if pack(sack, len(useful), float(left), MOST_STATES, 0.0, 0.0, 0.0)[0] < missing:
            return False
    status[close & free], status[add & free] = CLOSED, OPEN
    return True


@kernel
def _settle_clients(terms: Terms, choices: Choices, ways: np.ndarray, last: np.ndarray) -> bool:
    status, usable, home, room, reach = choices
    sites, clients = usable.shape
    for site in range(sites):
        room[site] = terms.capacity[site] * (1 + ROUNDING)
    for client in range(clients):
        home[client] = -1
    changed = True
    while changed:
        changed, held = False, 0.0
        for client in range(clients):
            ways[client] = last[client] = 0
        for site in range(sites):
            load = 0.0
            if status[site] != CLOSED:
                fits = room[site] if terms.whole else np.inf
                for client in range(clients):
                    may = usable[site, client] & (
                        (terms.demand[client] <= fits) | (home[client] >= 0)
                    )
                    usable[site, client] = may
                    ways[client] += may
                    last[client] += may * site
                    load += may * terms.demand[client]
            reach[site] = min(load, terms.capacity[site])
            held += reach[site]
        if held * (1 + ROUNDING) < terms.total:
            return False
        for client in range(clients):
            if ways[client] == 0:
                return False
            if ways[client] == 1 and home[client] < 0:
                site = home[client] = last[client]
                status[site] = OPEN
                room[site] -= terms.demand[client]
                if room[site] < 0:
                    return False
                changed = terms.whole
    return True


@kernel
def narrow(
    terms: Terms,
    choices: Choices,
    price: np.ndarray,
    answer: Answer,
    sack: Sack,
    slack: float,
    penalty: np.ndarray,
    spare: np.ndarray,
    flag: np.ndarray,
) -> int:
    """Rule out the sites and pairs that would raise the bound by more than `slack`.

    Leaves in `penalty` what reversing each free site costs. Returns how many pairs went.
    """
    status, usable, home = choices.status, choices.usable, choices.home
    sites, clients = usable.shape
    base = choose_sites(terms, choices, answer.value, sack, spare)
    for site in range(sites):
        penalty[site] = 0.0
        if status[site] == FREE and not stopped(flag):
            status[site] = CLOSED if answer.chosen[site] else OPEN
            penalty[site] = choose_sites(terms, choices, answer.value, sack, spare) - base
            status[site] = FREE
    removed = 0
    if terms.whole:
        # What the open sites would lose if they had to give each client up.
        missed = sack.key
        for client in range(clients):
            missed[client] = 0.0
        for site in range(sites):
            if status[site] == OPEN:
                for client in range(clients):
                    if usable[site, client]:
                        margin = price[client] - terms.cost[site, client] - answer.loss[site]
                        missed[client] += max(
                            0.0, margin - answer.worth[site] * terms.demand[client]
                        )
        for site in range(sites):
            if status[site] == CLOSED:
                continue
            limit = slack - (0.0 if answer.chosen[site] else penalty[site])
            for client in range(clients):
                if usable[site, client] and home[client] < 0:
                    margin = price[client] - terms.cost[site, client]
                    margin -= answer.worth[site] * terms.demand[client]
                    rise = missed[client] + max(0.0, -margin - answer.loss[site])
                    if status[site] == OPEN:
                        rise -= max(0.0, margin - answer.loss[site])
                    if rise > limit:
                        usable[site, client] = False
                        removed += 1
    for site in range(sites):
        if penalty[site] > slack:
            status[site] = OPEN if answer.chosen[site] else CLOSED
    return removed
