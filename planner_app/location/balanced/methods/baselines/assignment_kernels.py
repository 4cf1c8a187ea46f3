"""The inner loops of Schmidt's assignment heuristics. Algorithm numbers are the thesis's."""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel
from .....core.sorting import sort_together
from ...instance import FULL


class Preferences(NamedTuple):
    preference: np.ndarray  # sites by clients; NaN for a pair that cannot be used
    demand: np.ndarray
    capacity: np.ndarray
    keys: np.ndarray  # scratch, by client
    queue: np.ndarray
    favourite: np.ndarray


@inner_kernel
def _brings(table: Preferences, client: int, site: int) -> float:
    return table.demand[client] * table.preference[site, client]


@inner_kernel
def _change(table: Preferences, load: np.ndarray, site: int, added: float) -> float:
    """In the objective; infinite if the site cannot take that much."""
    capacity = table.capacity[site]
    fits = load[site] + added <= FULL * capacity
    return added * (added + 2 * (load[site] - capacity)) / capacity if fits else np.inf


@inner_kernel
def _move_change(table: Preferences, load: np.ndarray, client: int, old: int, site: int) -> float:
    """Algorithm 13. A client without a site always gains by one that has room."""
    joining = _change(table, load, site, _brings(table, client, site))
    if old < 0:
        return joining - 1.0
    return joining + _change(table, load, old, -_brings(table, client, old))


@inner_kernel
def _move(
    table: Preferences, site_of: np.ndarray, load: np.ndarray, client: int, site: int
) -> None:
    if site_of[client] >= 0:
        load[site_of[client]] -= _brings(table, client, site_of[client])
    load[site] += _brings(table, client, site)
    site_of[client] = site


@kernel
def assign_greedily(
    table: Preferences, opened: np.ndarray, site_of: np.ndarray, load: np.ndarray
) -> None:
    """Algorithm 3, for the clients without a site. Those that fit nowhere stay without."""
    preference, _, _, keys, queue, favourite = table
    while True:
        size = as_index(0)
        for client in range(len(site_of)):
            if site_of[client] >= 0:
                continue
            most = -1.0
            for site in opened:
                if preference[site, client] > most:  # noqa: SIM102
                    if _change(table, load, site, _brings(table, client, site)) < np.inf:
                        most, favourite[client] = preference[site, client], site
            if most >= 0:
                keys[size], queue[size] = -most, client
                size += 1
        if size == 0:
            return
        sort_together(keys, queue, as_index(0), size)
        for place in range(size):
            client = as_index(queue[place])
            site = favourite[client]
            if _change(table, load, site, _brings(table, client, site)) < np.inf:
                _move(table, site_of, load, client, site)


@kernel
def attract(
    table: Preferences, site: int, site_of: np.ndarray, load: np.ndarray, robbed: np.ndarray
) -> None:
    """Lines 7 to 15 of algorithm 9. Marks the sites that lose a client in `robbed`."""
    keys, queue, size = table.keys, table.queue, as_index(0)
    # Each move makes the later ones less attractive, so only those that pay now need sorting.
    for client in range(len(site_of)):
        if site_of[client] != site and _move_change(table, load, client, site_of[client], site) < 0:
            keys[size], queue[size] = -table.preference[site, client], client
            size += 1
    sort_together(keys, queue, as_index(0), size)
    for place in range(size):
        client = as_index(queue[place])
        if _move_change(table, load, client, site_of[client], site) < 0:
            if site_of[client] >= 0:
                robbed[site_of[client]] = True
            _move(table, site_of, load, client, site)


class Neighbours(NamedTuple):
    """Each site's clients, and each client's open sites that it likes well enough."""

    member_start: np.ndarray
    member: np.ndarray
    liked_start: np.ndarray
    liked: np.ndarray


@kernel
def reassign_once(
    table: Preferences, near: Neighbours, site_of: np.ndarray, load: np.ndarray
) -> None:
    """One pass of algorithm 12."""
    for site in range(len(load)):
        if near.member_start[site + 1] - near.member_start[site] <= 1:
            continue
        for place in range(near.member_start[site], near.member_start[site + 1]):
            client = near.member[place]
            for choice in range(near.liked_start[client], near.liked_start[client + 1]):
                other = near.liked[choice]
                if other != site and _move_change(table, load, client, site, other) < 0:
                    _move(table, site_of, load, client, other)
                    break


@kernel
def swap_once(table: Preferences, near: Neighbours, site_of: np.ndarray, load: np.ndarray) -> None:
    """One pass of algorithm 14: at most one swap for each site."""
    member_start, member, liked_start, liked = near
    for site in range(len(load)):
        swapped = False
        for place in range(member_start[site], member_start[site + 1]):
            client = member[place]
            for choice in range(liked_start[client], liked_start[client + 1]):
                other = liked[choice]
                for there in range(member_start[other], member_start[other + 1]):
                    if swapped or other == site:
                        break
                    partner = member[there]
                    here = _brings(table, partner, site) - _brings(table, client, site)
                    away = _brings(table, client, other) - _brings(table, partner, other)
                    if _change(table, load, site, here) + _change(table, load, other, away) < 0:
                        _move(table, site_of, load, client, other)
                        _move(table, site_of, load, partner, site)
                        member[place], member[there], swapped = partner, client, True


@kernel
def level_shares(
    site: np.ndarray,
    added: np.ndarray,
    share: np.ndarray,
    capacity: np.ndarray,
    multiplier: np.ndarray,
    load: np.ndarray,
) -> None:
    """One sweep of coordinate descent on model 4.4, with a `multiplier` in place of each capacity.

    The first three are by client and choice; a client's choices end at a site of -1.
    """
    for client in range(len(site)):
        best, least = 0, np.inf
        for choice in range(site.shape[1]):
            at = site[client, choice]
            if at >= 0:
                slope = added[client, choice] * (2 * load[at] / capacity[at] - 2 + multiplier[at])
                if slope < least:
                    best, least = choice, slope
        to, joins = site[client, best], added[client, best]
        for choice in range(site.shape[1]):
            if share[client, choice] > 0 and choice != best:
                at, leaves = site[client, choice], added[client, choice]
                slope = leaves * (2 * load[at] / capacity[at] - 2 + multiplier[at])
                slope -= joins * (2 * load[to] / capacity[to] - 2 + multiplier[to])
                bend = 2 * (leaves * leaves / capacity[at] + joins * joins / capacity[to])
                part = min(max(slope, 0.0) / (bend + 1e-300), share[client, choice])
                share[client, choice] -= part
                share[client, best] += part
                load[at] -= part * leaves
                load[to] += part * joins
