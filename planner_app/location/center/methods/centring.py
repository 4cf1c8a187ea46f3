"""Moving each site to the middle of its own clients.

That improves a rough plan quickly. It also gives a sensible place to the many sites that have no
say in the longest distance.
"""

import numpy as np

from ....core.control import Control
from .distance_cache import DistanceCache

_MOST_PROBES = 8


def centred(
    cache: DistanceCache, counts: np.ndarray, order: np.ndarray, sweeps: int, control: Control
) -> tuple[np.ndarray, np.ndarray]:
    """The new order and its radii, none of them larger than before."""
    rules, order = cache.rules, order.copy()
    free = ~rules.closed
    free[order] = False
    while True:
        service = [cache.serving(order[:count]) for count in counts]
        radii = np.array([distance.max() for _, distance in service])
        before = order.copy()
        for place, site in enumerate(before if sweeps and np.isfinite(radii[0]) else ()):
            if control.stopped:
                break
            cells = [np.flatnonzero(serving == site) for serving, _ in service]
            used = [stage for stage, cell in enumerate(cells) if len(cell)]
            if rules.forced[site] or not used:
                continue
            same_region = rules.region == rules.region[site]
            open_to = free & same_region if rules.regional else free
            order[place] = _middle(cache, site, open_to, [cells[s] for s in used], radii[used])
            free[site], free[order[place]] = True, False
        if np.array_equal(order, before):
            return order, radii
        sweeps -= 1


def _middle(
    cache: DistanceCache, site: int, open_to: np.ndarray, cells: list[np.ndarray], radii: np.ndarray
) -> int:
    """The site whose longest distances to the cells add up to least, each within its radius."""
    best, least, probe = site, np.inf, site
    others, known = np.zeros(0, np.int64), np.zeros((0, len(cells)))
    for attempt in range(_MOST_PROBES):
        distances = [cache.between(np.array([probe]), cell)[0] for cell in cells]
        longest = np.array([distance.max() for distance in distances])
        if longest.sum() < least and (longest <= radii).all():
            best, least = probe, longest.sum()
        farthest = np.array([c[d.argmax()] for c, d in zip(cells, distances, strict=True)])
        if attempt == 0:
            others = np.flatnonzero(open_to & (cache.to_sites(farthest[-1]) <= radii[-1]))
            known = np.zeros((len(others), len(cells)))
        # The farthest clients seen so far give a bound for every other site.
        known = np.maximum(known, cache.between(others, farthest))
        hopeful = (known <= radii).all(axis=1) & (known.sum(axis=1) < least)
        others, known = others[hopeful], known[hopeful]
        if not len(others):
            break
        probe = others[known.sum(axis=1).argmin()]
    return best
