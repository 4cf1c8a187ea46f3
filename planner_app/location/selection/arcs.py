"""The sparse cost matrix: an arc for each pair of client and site that matters."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.control import Control
from ...core.kernels import kernel
from ...core.memory import require_memory
from ...core.sorting import sort_together
from ..geometry.metrics import MAKE_SMALLER

Batch = tuple[np.ndarray, np.ndarray, np.ndarray]

BYTES_PER_ARC = 32
_CHECK_MEMORY_EVERY = 10_000_000


class Arcs(NamedTuple):
    """The same arcs twice, as compressed rows: by client, cheapest first, and by site.

    A client with no open site among its arcs costs its `fallback`, which no arc's cost exceeds.
    """

    client_start: np.ndarray  # clients + 1: where each client's run of `site` and `cost` begins
    site: np.ndarray
    cost: np.ndarray
    fallback: np.ndarray  # by client
    site_start: np.ndarray  # sites + 1: the same for `client` and `cost_by_site`
    client: np.ndarray
    cost_by_site: np.ndarray


def collect(
    batches: Iterable[Batch], fallback: np.ndarray, site_count: int, control: Control
) -> Arcs | None:
    """Arcs from batches of (client, site, cost), or None if stopped first.

    Raises InputError if they do not fit in memory.
    """
    kept: list[Batch] = []
    sizes = np.zeros(len(fallback) + 1, np.int64)
    total = checked = 0
    for client, site, cost in batches:
        if control.stopped:
            return None
        kept.append((client, site, cost))
        np.add.at(sizes[1:], client, 1)
        total += len(client)
        if total > checked + _CHECK_MEMORY_EVERY:
            checked = total
            what = f"Weighing more than {total:,} pairs of client and site"
            require_memory(total * BYTES_PER_ARC, what, MAKE_SMALLER)
    start = sizes.cumsum()
    sites, costs, cursor = np.empty(total, np.int32), np.empty(total), start.copy()
    while kept:
        _scatter(*kept.pop(), cursor, sites, costs)
    for first in range(0, len(fallback), 1000):
        if control.stopped:
            return None
        _sort_runs(start[first : first + 1001], costs, sites)
    site_start = np.concatenate([[0], np.bincount(sites, minlength=site_count).cumsum()])
    arcs = Arcs(start, sites, costs, fallback, site_start, sites.copy(), np.empty(total))
    _transpose(arcs, site_start.copy())
    return arcs


def owners(arcs: Arcs) -> np.ndarray:
    """The client of each entry of `site` and `cost`."""
    return np.repeat(np.arange(len(arcs.fallback), dtype=np.int32), np.diff(arcs.client_start))


@kernel
def _scatter(
    client: np.ndarray,
    site: np.ndarray,
    cost: np.ndarray,
    cursor: np.ndarray,
    sites: np.ndarray,
    costs: np.ndarray,
) -> None:
    for pair in range(len(client)):
        at = cursor[client[pair]]
        sites[at], costs[at] = site[pair], cost[pair]
        cursor[client[pair]] = at + 1


@kernel
def _sort_runs(start: np.ndarray, costs: np.ndarray, sites: np.ndarray) -> None:
    for run in range(len(start) - 1):
        sort_together(costs, sites, start[run], start[run + 1])


@kernel
def _transpose(arcs: Arcs, cursor: np.ndarray) -> None:
    for client in range(len(arcs.fallback)):
        for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
            at = cursor[arcs.site[arc]]
            arcs.client[at], arcs.cost_by_site[at] = client, arcs.cost[arc]
            cursor[arcs.site[arc]] = at + 1


@kernel
def _cheapest(arcs: Arcs, opened: np.ndarray, paid: np.ndarray) -> None:
    for site in opened:
        for at in range(arcs.site_start[site], arcs.site_start[site + 1]):
            client = arcs.client[at]
            paid[client] = min(paid[client], arcs.cost_by_site[at])


def client_costs(arcs: Arcs, opened: np.ndarray) -> np.ndarray:
    """What each client costs with these sites open."""
    paid = arcs.fallback.copy()
    _cheapest(arcs, opened, paid)
    return paid
