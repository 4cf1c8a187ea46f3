"""Row weighting local search for a cover: open sites such that every client has an arc to one.

Each step draws an uncovered client, makes the swap for it that leaves the least weight uncovered,
and adds one to the weight of every uncovered client. The open sites always meet the rules. This is
the vertex weighting tabu search of Zhang, Lu, Su, Li, Fang and Ma (2020).
"""

from typing import NamedTuple

import numpy as np

from ...core.control import Control
from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.random_state import below
from ..rules import RuleArrays, free_rules
from ..search.site_kernels import may_swap
from .arcs import Arcs, collect
from .interchange import least_missed


class Cover(NamedTuple):
    """A client's weight counts in one account: that of the only open site that covers it, or after
    the sites' that of the uncovered, or last that of those covered twice.

    Each of the two lists ends with its length, and has an index of where things are in it.
    """

    opened: np.ndarray
    open_at: np.ndarray  # by site, or -1
    uncovered: np.ndarray
    uncovered_at: np.ndarray  # by client, or -1
    used: np.ndarray  # by region
    times: np.ndarray  # by client: how many open sites cover it
    site_sum: np.ndarray  # by client: the sum of those sites, which names a lone one
    weight: np.ndarray  # by client
    account: np.ndarray  # by client
    loss: np.ndarray  # by account: its clients' weight, which for a site is what closing it loses
    saved: np.ndarray  # by account: how much of that an entering site covers; zero between steps
    touched: np.ndarray  # the accounts with something saved
    cheapest: np.ndarray  # see `least_missed`
    moved_at: np.ndarray  # by site: the step at which it last did; the last entry counts the steps
    rng: np.ndarray


def new_cover(arcs: Arcs, rules: RuleArrays, opened: np.ndarray, rng: np.ndarray) -> Cover:
    """From a valid choice of sites. Every client must have an arc."""
    sites, clients = len(rules.forced), len(arcs.fallback)
    cover = Cover(
        opened=np.zeros(sites + 1, np.int64),
        open_at=np.full(sites, -1, np.int64),
        uncovered=np.arange(clients + 1, dtype=np.int64),
        uncovered_at=np.arange(clients, dtype=np.int64),
        used=np.zeros(len(rules.least), np.int64),
        times=np.zeros(clients, np.int32),
        site_sum=np.zeros(clients, np.int64),
        weight=np.ones(clients, np.uint32),
        account=np.full(clients, sites, np.uint32),
        loss=np.zeros(sites + 2, np.int64),
        saved=np.zeros(sites + 2, np.int64),
        touched=np.empty(sites + 5, np.int64),
        cheapest=np.empty(len(rules.least) + 1, np.int64),
        moved_at=np.zeros(sites + 1, np.int64),
        rng=rng,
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
    sign, sites = 1 if cover.open_at[site] < 0 else -1, len(cover.open_at)
    _flip(cover.opened, cover.open_at, site)
    cover.used[rules.region[site]] += sign
    cover.moved_at[site] = cover.moved_at[-1]
    for at in range(arcs.site_start[site], arcs.site_start[site + 1]):
        client = as_index(arcs.client[at])
        cover.times[client] += sign
        cover.site_sum[client] += sign * site
        times = cover.times[client]
        if times == (sign > 0):
            _flip(cover.uncovered, cover.uncovered_at, client)
        cover.loss[cover.account[client]] -= cover.weight[client]
        cover.account[client] = cover.site_sum[client] if times == 1 else sites + (times > 0)
        cover.loss[cover.account[client]] += cover.weight[client]


@inner_kernel
def _best_swap(arcs: Arcs, rules: RuleArrays, cover: Cover, client: int) -> tuple[int, int, int]:
    """The sites to open and close for a client, or -1, and the work done. A site that has just
    moved stays as it is, and of equal swaps the one that has waited longest wins."""
    saved, touched, moved_at, sites = cover.saved, cover.touched, cover.moved_at, len(cover.open_at)
    step, tenure = moved_at[-1], 1 + below(cover.rng, 2)
    best, best_in, best_out, work = (-(2**62), 0), -1, -1, 0
    for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
        entering = as_index(arcs.site[arc])
        if step - moved_at[entering] <= tenure:
            continue
        touched[0], touched[1] = cover.cheapest[-1], cover.cheapest[rules.region[entering]]
        count, first, end = np.uint64(2), arcs.site_start[entering], arcs.site_start[entering + 1]
        for at in range(np.uint64(first), np.uint64(end)):
            other = np.uint32(arcs.client[at])
            account = cover.account[other]
            touched[count] = account
            count += np.uint64(saved[account] == 0)
            saved[account] += cover.weight[other]
        work += 10 + end - first
        for leaving in touched[:count]:
            if 0 <= leaving < sites and step - moved_at[leaving] > 1:
                gain = saved[sites] + saved[leaving] - cover.loss[leaving]
                key = gain, -moved_at[entering] - moved_at[leaving]
                if key > best and may_swap(rules, cover.used, leaving, entering):
                    best, best_in, best_out = key, entering, leaving
        for account in touched[2:count]:
            saved[account] = 0
    return best_in, best_out, work


@kernel
def shrink(
    arcs: Arcs, rules: RuleArrays, cover: Cover, most: int, work: int, flag: np.ndarray
) -> bool:
    """Close sites until at most `most` are open, and search until they cover everyone.

    Returns False if the rules need more sites, or reading about `work` arcs does not get there.
    """
    while work > 0 and not stopped(flag):
        size = cover.opened[-1]
        if size <= most and cover.uncovered[-1] == 0:
            return True
        least_missed(rules, cover.opened[:size], cover.used, cover.loss, cover.cheapest)
        cover.moved_at[-1] += 1
        if size > most:
            if cover.cheapest[-1] < 0:
                return False
            _toggle(arcs, rules, cover, cover.cheapest[-1])
            continue
        client = cover.uncovered[below(cover.rng, cover.uncovered[-1])]
        entering, leaving, spent = _best_swap(arcs, rules, cover, client)
        work -= spent + 2 * size + 50
        if entering >= 0:
            _toggle(arcs, rules, cover, entering)
            _toggle(arcs, rules, cover, leaving)
        for client in cover.uncovered[: cover.uncovered[-1]]:
            cover.weight[client] += 1
    return False


def warm_up() -> None:
    control, rules, only = Control(), free_rules(1), np.zeros(1, np.int32)
    arcs = collect([(only, only, np.zeros(1))], np.ones(1), 1, control)
    assert arcs is not None
    shrink(arcs, rules, new_cover(arcs, rules, only, np.zeros(1, np.int64)), 1, 1, control.flag)
