"""Simulated annealing on the generalised assignment problem of a fixed set of sites:

min  sum of cost[site_of[i], i] + sum of (capacity_dual[j] + penalty[j]) * max(0, excess[j])
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import kernel, stopped
from .....core.random_state import below, fraction, new_random_state
from ...plan import Plan
from ..network import ROUNDING, Network

_CANDIDATES = 6
_PARTNERS = 24
# These are in units of what a client typically loses at its second site.
_HOT, _COLD = 0.3, 0.05
# After each sweep a penalty grows, faster on an overloaded site, unless the sweep met a valid plan.
_RAISE, _CREEP, _RELAX = 1.35, 1.02, 0.6
_RANGE = 2.5


class _State(NamedTuple):
    site_of: np.ndarray
    best: np.ndarray  # the cheapest `site_of` with no overload, or -1
    members: np.ndarray  # sites by clients: the first `size` of each row
    size: np.ndarray
    place: np.ndarray  # a client's, among its site's members
    excess: np.ndarray  # by site: load less capacity
    penalty: np.ndarray


def anneal(
    network: Network,
    opened: np.ndarray,
    capacity_dual: np.ndarray,
    start: np.ndarray,
    sweeps: int,
    breadth: int,
    random: np.random.Generator,
    flag: np.ndarray,
) -> tuple[Plan | None, int]:
    """The best plan met, if any, and the work done. `start` gives each client a position in
    `opened`, and may overload it; more `breadth` lets clients go farther afield."""
    cost, demand = network.cost[opened], network.demand
    sites, clients = cost.shape
    regret = cost + capacity_dual[:, None] * demand
    regret -= regret.min(axis=0)
    rank = min(_CANDIDATES * breadth, sites - 1)
    ranked = np.partition(regret, sorted({min(1, rank), rank}), axis=0)
    second = ranked[min(1, rank)]
    second = second[np.isfinite(second) & (second > 0)]
    typical = float(np.median(second)) if len(second) else 0.0
    typical = max(typical, 1e-3 * float(capacity_dual.max() * demand.mean())) or 1.0
    # Ties are broken at random, so that they do not make every site a candidate.
    regret += 1e-6 * typical * random.random(regret.shape)
    near = regret <= np.partition(regret, rank, axis=0)[rank]
    near &= regret < np.inf
    near &= regret <= np.maximum(
        _RANGE * breadth**3 * typical, ranked[min(2, rank)] + 1e-6 * typical
    )
    moves = random.permutation(np.flatnonzero(near))
    state = _State(
        start.astype(np.int64),
        np.full(clients, -1),
        np.empty((sites, clients), np.uint32),
        np.zeros(sites, np.int64),
        np.zeros(clients, np.int64),
        -network.capacity[opened] * (1 + ROUNDING),
        np.full(sites, typical / (demand.mean() or 1.0)),
    )
    random_state = new_random_state(int(random.integers(2**63)))
    work = _anneal(
        cost,
        demand,
        capacity_dual,
        *np.divmod(moves, clients),
        state,
        sweeps,
        typical * breadth,
        random_state,
        flag,
    )
    plan = Plan.single(opened, opened[state.best]) if state.best[0] >= 0 else None
    return plan, work + 10 * cost.size


@kernel
def _anneal(
    cost: np.ndarray,
    demand: np.ndarray,
    capacity_dual: np.ndarray,
    move_site: np.ndarray,
    move_client: np.ndarray,
    state: _State,
    sweeps: int,
    typical: float,
    random_state: np.ndarray,
    flag: np.ndarray,
) -> int:
    """A move sends a client to a site, which may send back the member that suits best."""
    site_of, best, members, size, place, excess, penalty = state
    sites, clients = cost.shape
    total, least, work, floor = 0.0, np.inf, 0, 0.02 * penalty[0]
    for member in range(clients):
        site = site_of[member]
        members[site, size[site]], place[member] = member, size[site]
        size[site] += 1
        excess[site] += demand[member]
        total += cost[site, member]
    overloaded = 0
    for site in range(sites):
        overloaded += excess[site] > 0
    for sweep in range(sweeps):
        temperature = typical * _HOT * (_COLD / _HOT) ** (sweep / sweeps)
        was_feasible = False
        for move in range(len(move_site)):
            if overloaded == 0:
                was_feasible = True
                if total < least:
                    least = total - 1e-12 * abs(total)
                    for member in range(clients):
                        best[member] = site_of[member]
            client, new = np.uint64(move_client[move]), np.uint64(move_site[move])
            old = np.uint64(site_of[client])
            if old == new:
                continue
            old_rate, new_rate = (
                capacity_dual[old] + penalty[old],
                capacity_dual[new] + penalty[new],
            )
            old_left, new_left = excess[old] - demand[client], excess[new] + demand[client]
            change = old_rate * max(old_left, 0.0) + new_rate * max(new_left, 0.0)
            partner, first, count = np.int64(-1), 0, min(size[new], _PARTNERS)
            if size[new] > count:
                first = below(random_state, size[new] - count + 1)
            for k in range(first, first + count):
                other = members[new, np.uint64(k)]
                swap = cost[old, other] - cost[new, other]
                swap += old_rate * max(old_left + demand[other], 0.0)
                swap += new_rate * max(new_left - demand[other], 0.0)
                if swap < change:
                    change, partner = swap, np.int64(other)
            work += 4 + count // 2
            change += cost[new, client] - cost[old, client]
            change -= old_rate * max(excess[old], 0.0) + new_rate * max(excess[new], 0.0)
            if change > 0 and (
                change > 12 * temperature or fraction(random_state) > np.exp(-change / temperature)
            ):
                continue
            total += cost[new, client] - cost[old, client]
            if partner >= 0:
                total += cost[old, partner] - cost[new, partner]
                old_left, new_left = old_left + demand[partner], new_left - demand[partner]
                members[old, place[client]], members[new, place[partner]] = partner, client
                place[client], place[partner] = place[partner], place[client]
                site_of[partner] = old
            else:
                size[old] -= 1
                last = members[old, size[old]]
                members[old, place[client]], place[last] = last, place[client]
                members[new, size[new]], place[client] = client, size[new]
                size[new] += 1
            site_of[client] = new
            overloaded += (old_left > 0) + (new_left > 0) - (excess[old] > 0) - (excess[new] > 0)
            excess[old], excess[new] = old_left, new_left
        if stopped(flag):
            break
        for site in range(sites):
            factor = _RELAX if was_feasible else _RAISE if excess[site] > 0 else _CREEP
            penalty[site] = min(max(floor, factor * penalty[site]), 1e9 * floor)
    return work
