"""Iterated local search by swaps, which looks again only where something has changed."""

from typing import NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.random_state import below
from ..rules import RuleArrays
from ..search.site_kernels import may_swap
from .offers import Offers


class Layout(NamedTuple):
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
    cheapest: np.ndarray  # see `_least_missed`
    kept: np.ndarray  # the open sites to go back to
    rng: np.ndarray


def new_layout(offers: Offers, rules: RuleArrays, opened: np.ndarray, rng: np.ndarray) -> Layout:
    sites, clients = len(rules.forced), len(offers.fallback)
    layout = Layout(
        opened.copy(),
        np.full(sites, -1, np.int64),
        np.zeros(len(rules.least), np.int64),
        np.full(clients, sites, np.int32),
        np.full(clients, sites, np.int32),
        offers.fallback.copy(),
        offers.fallback.copy(),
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
        _set(offers, rules, layout, site, slot)
    return layout


@kernel
def _set(offers: Offers, rules: RuleArrays, layout: Layout, site: int, place: int) -> float:
    """Open a site in a slot, or close it with -1. Returns the change in cost."""
    opened, slot, used, first, second, first_cost, second_cost, loss = layout[:8]
    pending, is_pending = layout.pending, layout.is_pending
    client_start, offered, cost, fallback, site_start, clients, cost_by_site = offers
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
        for offer in range(client_start[client], client_start[client + 1]):
            other = offered[offer]
            if slot[other] >= 0:
                if first[client] != none:
                    second[client], second_cost[client] = other, cost[offer]
                    break
                first[client], first_cost[client] = other, cost[offer]
            elif not is_pending[other] and first[client] == none:
                is_pending[other] = True
                pending[pending[none]] = other
                pending[none] += 1
        loss[first[client]] += second_cost[client] - first_cost[client]
        change += first_cost[client]
    return change


@inner_kernel
def _swap(offers: Offers, rules: RuleArrays, layout: Layout, leaving: int, entering: int) -> float:
    change = _set(offers, rules, layout, entering, layout.slot[leaving])
    return change + _set(offers, rules, layout, leaving, as_index(-1))


@inner_kernel
def _least_missed(rules: RuleArrays, layout: Layout, cheapest: np.ndarray) -> None:
    """The open site that is cheapest to close: by region, and last of all regions with a spare."""
    for region in range(len(cheapest)):
        cheapest[region] = -1
    loss = layout.loss
    for site in layout.opened:
        if rules.forced[site]:
            continue
        region = rules.region[site]
        if cheapest[region] < 0 or loss[site] < loss[cheapest[region]]:
            cheapest[region] = site
        spare = layout.used[region] > rules.least[region]
        if spare and (cheapest[-1] < 0 or loss[site] < loss[cheapest[-1]]):
            cheapest[-1] = site


@inner_kernel
def _descend(
    offers: Offers, rules: RuleArrays, layout: Layout, noise: float, flag: np.ndarray
) -> float:
    """Make every swap that saves more than `noise`. Returns the change in cost."""
    _, slot, used, first, _, first_cost, second_cost, loss = layout[:8]
    pending, is_pending, relief, touched, cheapest = layout[8:13]
    _, _, _, _, site_start, clients, cost_by_site = offers
    none, change = len(slot), 0.0
    _least_missed(rules, layout, cheapest)
    while pending[none] and not stopped(flag):
        pick = below(layout.rng, pending[none])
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
            change += _swap(offers, rules, layout, leaving, entering)
            _least_missed(rules, layout, cheapest)
    return change


@inner_kernel
def _kick(offers: Offers, rules: RuleArrays, layout: Layout) -> float:
    """A few random swaps close together; now and then a site comes from afar."""
    client, change = below(layout.rng, len(offers.fallback)), 0.0
    reach = 1 + 2 * len(layout.slot) // len(layout.opened)
    for _ in range(1 + below(layout.rng, 3)):
        start, end = offers.client_start[client], offers.client_start[client + 1]
        if start == end:
            break
        tied = offers.cost[start] == offers.cost[end - 1]
        choices = end - start if tied else min(end - start, reach)
        entering = as_index(offers.site[start + below(layout.rng, choices)])
        leaving = as_index(layout.first[client])
        if leaving == len(layout.slot) or below(layout.rng, 100) < 35:
            leaving = layout.opened[below(layout.rng, len(layout.opened))]
            for _ in range(below(layout.rng, 4)):
                other = layout.opened[below(layout.rng, len(layout.opened))]
                if layout.loss[other] < layout.loss[leaving]:
                    leaving = other
        if layout.slot[entering] < 0 and may_swap(rules, layout.used, leaving, entering):
            change += _swap(offers, rules, layout, leaving, entering)
        start, end = offers.site_start[entering], offers.site_start[entering + 1]
        client = as_index(offers.client[start + below(layout.rng, end - start)])
    return change


@kernel
def explore(
    offers: Offers,
    rules: RuleArrays,
    layout: Layout,
    best: np.ndarray,
    kicks: int,
    temperature: float,
    noise: float,
    flag: np.ndarray,
) -> None:
    """Descend, then kick and descend again, keeping what annealing accepts and noting the best."""
    opened, kept, pending, none = layout.opened, layout.kept, layout.pending, len(layout.slot)
    level, lowest = 0.0, np.inf
    for kick in range(kicks + 1):
        if kick and stopped(flag):
            break
        change = _kick(offers, rules, layout) if kick else 0.0
        change += _descend(offers, rules, layout, noise, flag)
        if not kick or change <= noise - temperature * np.log(
            (1 + below(layout.rng, 10_000)) / 10_000
        ):
            level += change
            for slot in range(len(opened)):
                kept[slot] = opened[slot]
                if level < lowest:
                    best[slot] = opened[slot]
            lowest = min(lowest, level)
            continue
        for slot in range(len(opened)):
            if opened[slot] != kept[slot]:
                _set(offers, rules, layout, opened[slot], as_index(-1))
        for slot in range(len(opened)):
            if opened[slot] != kept[slot]:
                _set(offers, rules, layout, kept[slot], slot)
        for index in range(pending[none]):
            layout.is_pending[pending[index]] = False
        pending[none] = 0
