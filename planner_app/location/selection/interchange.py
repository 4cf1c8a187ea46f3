"""Whitaker's fast interchange, which looks again only at the sites near a change.

Opening e in place of l changes the cost by  loss[l] - relief[l] - saving,  where one pass over e's
arcs gives the saving and every relief. Between kernels, a `Solution` is up to date for its open
sites, `relief` is zero, and no site outside `pending` has been touched since it was last tried.
"""

from typing import NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.random_state import below
from ..rules import RuleArrays
from ..search.site_kernels import may_swap
from .arcs import Arcs


class Solution(NamedTuple):
    """A set of open sites and what it costs. The site count stands for "no site"."""

    opened: np.ndarray
    slot: np.ndarray  # by site: its place in `opened`, or -1
    used: np.ndarray  # by region
    first: np.ndarray  # by client: its two cheapest open sites, and their costs
    second: np.ndarray
    first_cost: np.ndarray
    second_cost: np.ndarray
    loss: np.ndarray  # by site: what closing it would cost
    pending: np.ndarray  # the sites worth another look; the last entry counts them
    is_pending: np.ndarray
    relief: np.ndarray  # by site: how much of its loss an entering site would take over
    touched: np.ndarray  # the sites with a relief
    cheapest: np.ndarray  # see `least_missed`
    kept: np.ndarray  # the open sites to go back to
    rng: np.ndarray


def new_solution(arcs: Arcs, rules: RuleArrays, opened: np.ndarray, rng: np.ndarray) -> Solution:
    sites, clients = len(rules.forced), len(arcs.fallback)
    solution = Solution(
        opened.copy(),
        np.full(sites, -1, np.int64),
        np.zeros(len(rules.least), np.int64),
        np.full(clients, sites, np.int32),
        np.full(clients, sites, np.int32),
        arcs.fallback.copy(),
        arcs.fallback.copy(),
        np.zeros(sites + 1),
        np.arange(sites + 1),
        np.ones(sites, bool),
        np.zeros(sites + 1),
        np.empty(len(opened) + 3, np.int64),
        np.empty(len(rules.least) + 1, np.int64),
        opened.copy(),
        rng,
    )
    for slot, site in enumerate(opened.tolist()):
        _set(arcs, rules, solution, site, slot)
    return solution


@kernel
def _set(arcs: Arcs, rules: RuleArrays, solution: Solution, site: int, place: int) -> float:
    """Open a site in a slot, or close it with -1. Returns the change in cost."""
    opened, slot, used, loss = solution.opened, solution.slot, solution.used, solution.loss
    first, first_cost = solution.first, solution.first_cost
    second, second_cost = solution.second, solution.second_cost
    pending, is_pending = solution.pending, solution.is_pending
    client_start, sites, cost, fallback, site_start, clients, cost_by_site = arcs
    slot[site] = place
    used[rules.region[site]] += 1 if place >= 0 else -1
    if place >= 0:
        opened[place] = site
    none, change = len(slot), 0.0
    for at in range(site_start[site], site_start[site + 1]):
        client = clients[at]
        if place >= 0 and cost_by_site[at] >= second_cost[client]:
            continue
        if place < 0 and first[client] != site and second[client] != site:
            continue
        loss[first[client]] -= second_cost[client] - first_cost[client]
        change -= first_cost[client]
        first[client] = second[client] = none
        first_cost[client] = second_cost[client] = fallback[client]
        for arc in range(client_start[client], client_start[client + 1]):
            other = sites[arc]
            if slot[other] >= 0:
                if first[client] != none:
                    second[client], second_cost[client] = other, cost[arc]
                    break
                first[client], first_cost[client] = other, cost[arc]
            elif not is_pending[other] and first[client] == none:
                is_pending[other] = True
                pending[pending[none]] = other
                pending[none] += 1
        loss[first[client]] += second_cost[client] - first_cost[client]
        change += first_cost[client]
    return change


@inner_kernel
def _swap(arcs: Arcs, rules: RuleArrays, solution: Solution, leaving: int, entering: int) -> float:
    change = _set(arcs, rules, solution, entering, solution.slot[leaving])
    return change + _set(arcs, rules, solution, leaving, as_index(-1))


@inner_kernel
def least_missed(
    rules: RuleArrays, opened: np.ndarray, used: np.ndarray, loss: np.ndarray, cheapest: np.ndarray
) -> None:
    """The open site that is cheapest to close: by region, and last of all regions with a spare."""
    for region in range(len(cheapest)):
        cheapest[region] = -1
    for site in opened:
        if rules.forced[site]:
            continue
        region = rules.region[site]
        if cheapest[region] < 0 or loss[site] < loss[cheapest[region]]:
            cheapest[region] = site
        spare = used[region] > rules.least[region]
        if spare and (cheapest[-1] < 0 or loss[site] < loss[cheapest[-1]]):
            cheapest[-1] = site


@inner_kernel
def _descend(
    arcs: Arcs, rules: RuleArrays, solution: Solution, noise: float, flag: np.ndarray
) -> float:
    """Make every swap that saves more than `noise`. Returns the change in cost."""
    slot, used, loss, relief = solution.slot, solution.used, solution.loss, solution.relief
    first, first_cost, second_cost = solution.first, solution.first_cost, solution.second_cost
    pending, is_pending = solution.pending, solution.is_pending
    touched, cheapest = solution.touched, solution.cheapest
    site_start, clients, cost_by_site = arcs.site_start, arcs.client, arcs.cost_by_site
    none, change = len(slot), 0.0
    least_missed(rules, solution.opened, used, loss, cheapest)
    while pending[none] and not stopped(flag):
        pick = below(solution.rng, pending[none])
        entering = pending[pick]
        pending[none] -= 1
        pending[pick] = pending[pending[none]]
        is_pending[entering] = False
        if slot[entering] >= 0 or rules.closed[entering]:
            continue
        touched[0], touched[1] = cheapest[-1], cheapest[rules.region[entering]]
        saving, count = 0.0, 2
        for at in range(site_start[entering], site_start[entering + 1]):
            client, cost = clients[at], cost_by_site[at]
            if cost < second_cost[client]:
                saving += max(0.0, first_cost[client] - cost)
                taken = second_cost[client] - max(cost, first_cost[client])
                if taken > 0 and relief[first[client]] == 0:
                    touched[count] = first[client]
                    count += 1
                relief[first[client]] += taken
        leaving, best = -1, saving - noise
        for index in range(count):
            site = touched[index]
            if site >= 0 and loss[site] - relief[site] < best:  # noqa: SIM102
                if may_swap(rules, used, site, entering):
                    leaving, best = site, loss[site] - relief[site]
        for index in range(2, count):
            relief[touched[index]] = 0.0
        if leaving >= 0:
            change += _swap(arcs, rules, solution, leaving, entering)
            least_missed(rules, solution.opened, used, loss, cheapest)
    return change


@inner_kernel
def _kick(arcs: Arcs, rules: RuleArrays, solution: Solution) -> float:
    """A few random swaps close together; now and then a site comes from afar."""
    client, change = below(solution.rng, len(arcs.fallback)), 0.0
    reach = 1 + 2 * len(solution.slot) // len(solution.opened)
    for _ in range(1 + below(solution.rng, 3)):
        start, end = arcs.client_start[client], arcs.client_start[client + 1]
        if start == end:
            break
        tied = arcs.cost[start] == arcs.cost[end - 1]
        choices = end - start if tied else min(end - start, reach)
        entering = as_index(arcs.site[start + below(solution.rng, choices)])
        leaving = as_index(solution.first[client])
        if leaving == len(solution.slot) or below(solution.rng, 100) < 35:
            leaving = solution.opened[below(solution.rng, len(solution.opened))]
            for _ in range(below(solution.rng, 4)):
                other = solution.opened[below(solution.rng, len(solution.opened))]
                if solution.loss[other] < solution.loss[leaving]:
                    leaving = other
        if solution.slot[entering] < 0 and may_swap(rules, solution.used, leaving, entering):
            change += _swap(arcs, rules, solution, leaving, entering)
        start, end = arcs.site_start[entering], arcs.site_start[entering + 1]
        client = as_index(arcs.client[start + below(solution.rng, end - start)])
    return change


@kernel
def explore(
    arcs: Arcs,
    rules: RuleArrays,
    solution: Solution,
    best: np.ndarray,
    kicks: int,
    temperature: float,
    noise: float,
    flag: np.ndarray,
) -> None:
    """Descend, then kick and descend again, keeping what annealing accepts and noting the best."""
    opened, kept, pending = solution.opened, solution.kept, solution.pending
    level, lowest, none = 0.0, np.inf, len(solution.slot)
    for kick in range(kicks + 1):
        if kick and stopped(flag):
            break
        change = _kick(arcs, rules, solution) if kick else 0.0
        change += _descend(arcs, rules, solution, noise, flag)
        luck = (1 + below(solution.rng, 10_000)) / 10_000 if kick else 0.0
        if not kick or change <= noise - temperature * np.log(luck):
            level += change
            for slot in range(len(opened)):
                kept[slot] = opened[slot]
                if level < lowest:
                    best[slot] = opened[slot]
            lowest = min(lowest, level)
            continue
        for slot in range(len(opened)):
            if opened[slot] != kept[slot]:
                _set(arcs, rules, solution, opened[slot], as_index(-1))
        for slot in range(len(opened)):
            if opened[slot] != kept[slot]:
                _set(arcs, rules, solution, kept[slot], slot)
        for index in range(pending[none]):
            solution.is_pending[pending[index]] = False
        pending[none] = 0
