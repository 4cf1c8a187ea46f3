"""Simulated annealing by ruin and recreate, for maximal covering with capacities.

A move swaps one site, or sets a few of a site's clients free, and then fills the room that there
is. Room is also passed on: a site takes clients from its neighbours, which take new ones. Between
moves no site is over its capacity. Clients are numbered largest first, so sites fill in that order.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel, stopped
from .....core.random_state import below, fraction
from ....rules import RuleArrays
from ....search.site_kernels import may_swap
from ....selection.arcs import Arcs

_SWAP_SHARE = 0.5
_MOST_DONORS = 8


class Solution(NamedTuple):
    opened: np.ndarray
    is_open: np.ndarray  # by site
    used: np.ndarray  # by region
    room: np.ndarray  # by site: its capacity less its load
    site_of: np.ndarray  # by client, or -1
    former: np.ndarray  # by client: its site before the move under way, or -2 if it has not moved
    moved: np.ndarray  # the clients that have; the last entry counts them
    donors: np.ndarray  # scratch
    best_opened: np.ndarray
    best_site_of: np.ndarray
    rng: np.ndarray


def new_solution(
    arcs: Arcs,
    rules: RuleArrays,
    capacity: np.ndarray,
    opened: np.ndarray,
    site_of: np.ndarray,
    rng: np.ndarray,
) -> Solution:
    opened, site_of = opened.astype(np.int64), site_of.astype(np.int64)
    return Solution(
        opened=opened,
        is_open=np.isin(np.arange(len(capacity)), opened),
        used=rules.by_region(opened),
        room=capacity - np.bincount(site_of + 1, arcs.fallback, len(capacity) + 1)[1:],
        site_of=site_of,
        former=np.full(len(site_of), -2),
        moved=np.zeros(len(site_of) + 1, np.int64),
        donors=np.zeros(_MOST_DONORS, np.int64),
        best_opened=opened.copy(),
        best_site_of=site_of.copy(),
        rng=rng,
    )


@inner_kernel
def _assign(arcs: Arcs, solution: Solution, client: int, site: int) -> None:
    old = solution.site_of[client]
    if solution.former[client] == -2:
        solution.former[client], solution.moved[solution.moved[-1]] = old, client
        solution.moved[-1] += 1
    if old >= 0:
        solution.room[old] += arcs.fallback[client]
    if site >= 0:
        solution.room[site] -= arcs.fallback[client]
    solution.site_of[client] = site


@inner_kernel
def _fill(arcs: Arcs, solution: Solution, site: int, takes_others: np.bool_) -> int:
    """Give a site the clients without one that fit, passing over a few. With `takes_others`, give
    it those of other sites instead, and return how many such donors there are."""
    count, first, size = 0, arcs.site_start[site], arcs.site_start[site + 1] - arcs.site_start[site]
    offset = below(solution.rng, size) if takes_others else 0
    for at in range(offset, offset + size):
        client = as_index(arcs.client[first + (at if at < size else at - size)])
        donor = solution.site_of[client]
        if (donor >= 0) != takes_others or donor == site:
            continue
        if arcs.fallback[client] > solution.room[site] or below(solution.rng, 50) == 0:
            continue
        known = not takes_others
        for index in range(count):
            known |= solution.donors[index] == donor
        if not known and count < _MOST_DONORS:
            solution.donors[count] = donor
            count += 1
        _assign(arcs, solution, client, site)
    return count


@inner_kernel
def _switch(rules: RuleArrays, solution: Solution, slot: int, entering: int) -> None:
    leaving, solution.opened[slot] = solution.opened[slot], entering
    solution.is_open[leaving] = False
    solution.is_open[entering] = True
    solution.used[rules.region[leaving]] -= 1
    solution.used[rules.region[entering]] += 1


@inner_kernel
def _entering(arcs: Arcs, rules: RuleArrays, solution: Solution, leaving: int) -> int:
    """A site that shares a client with `leaving`, or one for a client that is left out. It is
    `leaving` itself if the draw is not allowed."""
    rng, first, end = solution.rng, arcs.site_start[leaving], arcs.site_start[leaving + 1]
    client = below(rng, len(solution.site_of))
    if first < end and fraction(rng) < 0.6:
        client = as_index(arcs.client[first + below(rng, end - first)])
    else:
        for _ in range(8):
            if solution.site_of[client] >= 0:
                client = below(rng, len(solution.site_of))
    first, end = arcs.client_start[client], arcs.client_start[client + 1]
    site = as_index(arcs.site[first + below(rng, end - first)]) if first < end else leaving
    allowed = not solution.is_open[site] and may_swap(rules, solution.used, leaving, site)
    return site if allowed else leaving


@inner_kernel
def _ruin_and_recreate(arcs: Arcs, solution: Solution, leaving: int, entering: int) -> int:
    """Returns about how many arcs it has read."""
    rng, first, end = solution.rng, arcs.site_start[leaving], arcs.site_start[leaving + 1]
    work = 20 + end - first
    for at in range(first, end):
        client = as_index(arcs.client[at])
        if solution.site_of[client] != leaving:
            continue
        if entering == leaving and below(rng, end - first) >= 3:
            continue
        home = -1
        for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
            site = arcs.site[arc]
            fits = solution.is_open[site] and solution.room[site] >= arcs.fallback[client]
            home = as_index(site) if fits and site != entering else home
        work += arcs.client_start[client + 1] - arcs.client_start[client]
        _assign(arcs, solution, client, home)
    solution.donors[0], count = entering, 1
    for passes_left in range(1 + below(rng, 3), -1, -1):
        for index in range(count):
            _fill(arcs, solution, solution.donors[index], np.bool_(False))
        work += (count + 1) * (arcs.site_start[entering + 1] - arcs.site_start[entering])
        if count and passes_left:
            count = _fill(arcs, solution, solution.donors[below(rng, count)], np.bool_(True))
    return work


@kernel
def anneal(
    arcs: Arcs,
    rules: RuleArrays,
    solution: Solution,
    work: int,
    temperature: float,
    flag: np.ndarray,
) -> None:
    """Make moves until about `work` arcs have been read, and note the best plan on the way."""
    rng, level, highest = solution.rng, 0.0, 0.0
    while work > 0 and not stopped(flag):
        slot = below(rng, len(solution.opened))
        leaving = entering = solution.opened[slot]
        if fraction(rng) < _SWAP_SHARE:
            entering = _entering(arcs, rules, solution, leaving)
        _switch(rules, solution, slot, entering)
        work -= _ruin_and_recreate(arcs, solution, leaving, entering)
        gain, moved = 0.0, solution.moved[: solution.moved[-1]]
        for client in moved:
            covers, covered = solution.site_of[client] >= 0, solution.former[client] >= 0
            gain += arcs.fallback[client] * (1.0 * covers - 1.0 * covered)
        accepted = gain >= temperature * np.log(fraction(rng))
        for client in moved:
            if not accepted:
                _assign(arcs, solution, client, solution.former[client])
            solution.former[client] = -2
        solution.moved[-1] = 0
        if not accepted:
            _switch(rules, solution, slot, leaving)
        level += gain * accepted
        if level > highest:
            highest = level
            for slot in range(len(solution.opened)):
                solution.best_opened[slot] = solution.opened[slot]
            for client in range(len(solution.site_of)):
                solution.best_site_of[client] = solution.site_of[client]
