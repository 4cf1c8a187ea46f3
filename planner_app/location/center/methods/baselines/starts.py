"""Brandstetter and Sinnl's three starting heuristics, built on each stage's own best plan."""

from collections.abc import Callable, Iterable
from itertools import combinations
from math import comb

import numpy as np

from ....search.site_kernels import valid_choice
from ..stages import StageSearches

_MOST_ENUMERATED = 5_000  # with more sets than this, sites are taken one at a time


def starting_orders(searches: StageSearches) -> list[np.ndarray]:
    """Those that are finished before the time is up."""
    rules, counts = searches.cache.rules, searches.counts
    times_open = np.bincount(np.concatenate([search.order for search in searches.alone]))
    favourites = np.argsort(-times_open, kind="stable")[: np.count_nonzero(times_open)]
    orders = (
        _by_closing(searches, searches.alone[-1].order),
        _by_opening(searches, valid_choice(rules.arrays, favourites, int(counts[0])), favourites),
        _by_opening(searches, searches.alone[0].order),
    )
    return [order for order in orders if len(order) == counts[-1]]


def _by_closing(searches: StageSearches, sites: np.ndarray) -> np.ndarray:
    closed = sites[:0]
    for count in searches.counts[-2::-1]:
        while len(sites) > count:
            leaving = _best_change(searches, sites, sites, len(sites) - count, np.setdiff1d)
            if leaving is None:
                return sites[:0]
            sites, closed = np.setdiff1d(sites, leaving), np.append(leaving, closed)
    return np.append(sites, closed)


def _by_opening(
    searches: StageSearches, order: np.ndarray, among: np.ndarray | None = None
) -> np.ndarray:
    """Sites from `among` come one at a time; others in the best set for each stage."""
    for count in searches.counts[1:]:
        while len(order) < count:
            pool = np.setdiff1d(searches.cache.rules.allowed if among is None else among, order)
            size = count - len(order) if among is None else 1
            entering = _best_change(searches, order, pool, size, np.append)
            if entering is None:
                return order
            order = np.append(order, entering)
    return order


def _best_change(
    searches: StageSearches,
    sites: np.ndarray,
    pool: np.ndarray,
    size: int,
    change: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> np.ndarray | None:
    """The part of `pool` whose change gives the least radius, with the fewest clients at it."""
    rules, best, least = searches.cache.rules, None, (np.inf, np.inf)
    parts: Iterable[tuple[int, ...]] = combinations(
        pool.tolist(), size if comb(len(pool), size) <= _MOST_ENUMERATED else 1
    )
    for part in map(np.array, parts):
        if searches.control.stopped:
            return None
        changed = change(sites, part)
        used = rules.by_region(changed)
        within_limits = ((rules.least <= used) & (used <= rules.most)).all()
        if within_limits and rules.forced[changed].sum() == rules.forced.sum():
            distance = searches.cache.nearest(changed)
            score = (distance.max(), int(np.count_nonzero(distance == distance.max())))
            if score < least:
                best, least = part, score
    return best
