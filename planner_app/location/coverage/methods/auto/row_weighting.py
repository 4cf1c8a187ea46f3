"""Searching for a smaller cover: clients that stay uncovered weigh more with every step.

The idea is known as row weighting local search.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel, stopped
from .....core.random_state import below, new_random_state
from ....rules import RuleArrays
from ....selection.arcs import Arcs


class Cover(NamedTuple):
    """Each of the two lists ends with its length, and has an index of where things are in it."""

    opened: np.ndarray
    open_at: np.ndarray
    uncovered: np.ndarray
    uncovered_at: np.ndarray
    used: np.ndarray  # by region
    times: np.ndarray  # by client: how many open sites cover it
    site_sum: np.ndarray  # by client: the sum of those sites, which names a lone one
    weight: np.ndarray
    score: np.ndarray  # by site: the weight that opening it gains, or that closing it loses
    changed: np.ndarray  # by site: the step at which it last did; the last entry counts the steps
    rng: np.ndarray


def new_cover(arcs: Arcs, rules: RuleArrays, opened: np.ndarray, seed: int) -> Cover:
    sites, clients = len(rules.forced), len(arcs.fallback)
    cover = Cover(
        np.zeros(sites + 1, np.int64),
        np.full(sites, -1, np.int64),
        np.arange(clients + 1, dtype=np.int64),
        np.arange(clients, dtype=np.int64),
        np.zeros(len(rules.least), np.int64),
        np.zeros(clients, np.int64),
        np.zeros(clients, np.int64),
        np.ones(clients, np.int64),
        np.diff(arcs.site_start),
        np.zeros(sites + 1, np.int64),
        new_random_state(seed),
    )
    for site in opened.tolist():
        _toggle(arcs, rules, cover, site)
    return cover


@inner_kernel
def _flip(items: np.ndarray, place: np.ndarray, item: int) -> None:
    """Add an item to a list, or take it out."""
    if place[item] < 0:
        place[item], items[items[-1]] = items[-1], item
        items[-1] += 1
    else:
        items[-1] -= 1
        last = items[items[-1]]
        items[place[item]], place[last] = last, place[item]
        place[item] = -1


@kernel
def _toggle(arcs: Arcs, rules: RuleArrays, cover: Cover, site: int) -> None:
    sign = 1 if cover.open_at[site] < 0 else -1
    _flip(cover.opened, cover.open_at, site)
    cover.used[rules.region[site]] += sign
    cover.changed[site] = cover.changed[-1]
    for at in range(arcs.site_start[site], arcs.site_start[site + 1]):
        client = as_index(arcs.client[at])
        others = cover.times[client] - (sign < 0)
        cover.times[client] += sign
        cover.site_sum[client] += sign * site
        if others == 1:
            cover.score[cover.site_sum[client] - site * (sign > 0)] -= sign * cover.weight[client]
        elif others == 0:
            _flip(cover.uncovered, cover.uncovered_at, client)
            for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
                if arcs.site[arc] != site:
                    cover.score[arcs.site[arc]] -= sign * cover.weight[client]


@inner_kernel
def _least_needed(rules: RuleArrays, cover: Cover, region: int, spared: int) -> int:
    """The open site to close, in one region or, for -1, in any that is above its minimum."""
    best = -1
    for slot in range(cover.opened[-1]):
        site = cover.opened[slot]
        home = rules.region[site]
        eligible = home == region if region >= 0 else cover.used[home] > rules.least[home]
        if not eligible or rules.forced[site] or site == spared:
            continue
        if best < 0 or (cover.score[site], cover.changed[site]) < (
            cover.score[best],
            cover.changed[best],
        ):
            best = site
    return best


@inner_kernel
def _most_useful(arcs: Arcs, cover: Cover, client: int) -> int:
    """The site to open for a client: not one that has just closed, if there is a choice."""
    best, best_key = -1, (-2, 0)
    recent = cover.changed[-1] - 1 - below(cover.rng, 3)
    for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
        site = as_index(arcs.site[arc])
        key = (cover.score[site] if cover.changed[site] < recent else -1, -cover.changed[site])
        if key > best_key:
            best, best_key = site, key
    return best


@kernel
def shrink(
    arcs: Arcs,
    rules: RuleArrays,
    cover: Cover,
    size_to_beat: int,
    work: int,
    flag: np.ndarray,
) -> bool:
    """LocalSearch until the open sites cover everyone and are fewer than `size_to_beat`, counting
    what regions are owed. Returns False if about `work` operations do not get there."""
    anywhere, entering = as_index(-1), as_index(-1)
    while work > 0 and not stopped(flag):
        size = 0
        for region in range(len(cover.used)):
            size += max(cover.used[region], rules.least[region])
        work -= 20 + len(cover.used) + 2 * size
        if size >= size_to_beat:
            leaving = _least_needed(rules, cover, anywhere, entering)
            leaving = entering if leaving < 0 else leaving
            if leaving < 0:
                return False
            _toggle(arcs, rules, cover, leaving)
            entering = anywhere
            continue
        if cover.uncovered[-1] == 0:
            return True
        for slot in range(cover.uncovered[-1]):
            client = cover.uncovered[slot]
            cover.weight[client] += 1
            work -= arcs.client_start[client + 1] - arcs.client_start[client]
            for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
                cover.score[arcs.site[arc]] += 1
        cover.changed[-1] += 1
        entering = _most_useful(arcs, cover, cover.uncovered[below(cover.rng, cover.uncovered[-1])])
        _toggle(arcs, rules, cover, entering)
        work -= 8 * (arcs.site_start[entering + 1] - arcs.site_start[entering])
        region = rules.region[entering]
        if cover.used[region] > rules.most[region]:
            leaving = _least_needed(rules, cover, region, entering)
            _toggle(arcs, rules, cover, entering if leaving < 0 else leaving)
            entering = anywhere
    return False
