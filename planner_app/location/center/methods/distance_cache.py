"""The distances that the methods ask for again and again: a small matrix, or lists by client."""

from collections.abc import Sequence

import numpy as np

from ....core.control import Control
from ...territory import Territory

_MOST_KEPT_PAIRS = 3_000_000
_SITES_AT_ONCE = 32
_KEPT_BEYOND = 1.3  # a client's list of sites reaches this far past the radius that it was made for


class DistanceCache:
    def __init__(self, territory: Territory, control: Control) -> None:
        self.rules = territory.rules
        self.client_count, self.site_count = len(territory.clients), len(territory.sites)
        self.floor = 0.0  # some client has no site nearer than this
        self._distances = territory.distances
        self._by_site: np.ndarray | None = None
        self._lists: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._load(control)

    def _load(self, control: Control) -> None:
        """Work out a small matrix, or the shortest paths behind a large one."""
        small = self.client_count * self.site_count <= _MOST_KEPT_PAIRS
        blocks = []
        for start in range(0, self.site_count, _SITES_AT_ONCE):
            if control.stopped:
                return
            sites = np.arange(start, min(start + _SITES_AT_ONCE, self.site_count))
            blocks.append(self._distances.matrix(sites, None if small else [0], by_site=True))
        if small:
            self._by_site = np.concatenate(blocks)

    def to_sites(self, client: int) -> np.ndarray:
        """Infinite for a closed site."""
        if self._by_site is None:
            distance = self._distances.matrix(None, [client])[0]
        else:
            distance = self._by_site[:, client]
        distance = np.where(self.rules.closed, np.inf, distance)
        self.floor = max(self.floor, distance.min())
        return distance

    def nearest(self, sites: Sequence[int] | np.ndarray) -> np.ndarray:
        """Each client's distance to the nearest of `sites`."""
        if self._by_site is not None:
            return self._by_site[sites].min(axis=0, initial=np.inf)
        if len(sites) == 1:
            return self._distances.pairs(np.arange(self.client_count), sites[0])
        return self._distances.nearest(sites)[1]

    def serving(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each client's nearest of `sites`, and its distance."""
        if self._by_site is None:
            return self._distances.nearest(sites)
        block = self._by_site[sites]
        return sites[block.argmin(axis=0)], block.min(axis=0)

    def between(self, sites: np.ndarray, clients: np.ndarray) -> np.ndarray:
        """Sites by clients."""
        if self._by_site is None:
            return self._distances.pairs(clients[:, None], sites).T
        return self._by_site[sites[:, None], clients]

    def within(self, client: int, radius: float) -> tuple[np.ndarray, float]:
        """The sites within `radius` of a client, nearest first, and the distance of the next."""
        if client not in self._lists or self._lists[client][1][-1] <= radius:
            distance = self.to_sites(client)
            near = (distance / _KEPT_BEYOND <= radius) & np.isfinite(distance)
            sites = np.flatnonzero(near)[np.argsort(distance[near], kind="stable")]
            beyond = distance[~near].min(initial=np.inf)
            self._lists[client] = sites.astype(np.int32), np.append(distance[sites], beyond)
        sites, distance = self._lists[client]
        count = distance.searchsorted(radius, "right")
        return sites[:count], distance[count]
