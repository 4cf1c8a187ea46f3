"""What each site would cost each client, kept only for the pairs that matter."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.control import Control
from ...core.kernels import kernel
from ...core.memory import require_memory
from ...core.sorting import sort_together
from ..tables import MAKE_SMALLER

Batch = tuple[np.ndarray, np.ndarray, np.ndarray]

_BYTES_PER_PAIR = 32
_CHECK_MEMORY_EVERY = 10_000_000


class Offers(NamedTuple):
    """The same pairs by client, cheapest first, and by site.

    A client with no open site among its offers costs its `fallback`, which no offer exceeds.
    """

    client_start: np.ndarray
    site: np.ndarray
    cost: np.ndarray
    fallback: np.ndarray
    site_start: np.ndarray
    client: np.ndarray
    cost_by_site: np.ndarray


def collect(
    batches: Iterable[Batch], fallback: np.ndarray, site_count: int, control: Control
) -> Offers | None:
    """Offers from batches of (client, site, cost), or None if stopped first."""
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
            require_memory(total * _BYTES_PER_PAIR, what, MAKE_SMALLER)
    start = sizes.cumsum()
    sites, costs, cursor = np.empty(total, np.int32), np.empty(total), start.copy()
    while kept:
        _place(*kept.pop(), cursor, sites, costs)
    for first in range(0, len(fallback), 1000):
        if control.stopped:
            return None
        _sort_runs(start[first : first + 1001], costs, sites)
    site_start = np.concatenate([[0], np.bincount(sites, minlength=site_count).cumsum()])
    offers = Offers(start, sites, costs, fallback, site_start, sites.copy(), np.empty(total))
    _transpose(offers, site_start.copy())
    return offers


def owners(offers: Offers) -> np.ndarray:
    """The client of each entry of `site` and `cost`."""
    return np.repeat(np.arange(len(offers.fallback), dtype=np.int32), np.diff(offers.client_start))


@kernel
def _place(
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
def _transpose(offers: Offers, cursor: np.ndarray) -> None:
    for client in range(len(offers.fallback)):
        for offer in range(offers.client_start[client], offers.client_start[client + 1]):
            at = cursor[offers.site[offer]]
            offers.client[at], offers.cost_by_site[at] = client, offers.cost[offer]
            cursor[offers.site[offer]] = at + 1


@kernel
def _cheapest(offers: Offers, opened: np.ndarray, paid: np.ndarray) -> None:
    for site in opened:
        for at in range(offers.site_start[site], offers.site_start[site + 1]):
            client = offers.client[at]
            paid[client] = min(paid[client], offers.cost_by_site[at])


def client_costs(offers: Offers, opened: np.ndarray) -> np.ndarray:
    paid = offers.fallback.copy()
    _cheapest(offers, opened, paid)
    return paid
