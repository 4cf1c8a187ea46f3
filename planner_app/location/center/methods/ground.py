"""The territory as the methods see it: distances on demand, and plans as ordered lists of sites.

A stage is a number of open sites. Stages rise, whichever way the periods run, and each opens that
many sites from the front of the list.
"""

from collections.abc import Sequence

import numpy as np

from ....core.control import Control
from ...territory import Territory

_MOST_KEPT_PAIRS = 3_000_000
_SITES_AT_ONCE = 32
_KEPT_BEYOND = 1.3  # a client's list of sites reaches this far past the radius that it was made for


class Ground:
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

    def complete(
        self,
        counts: np.ndarray,
        chosen: Sequence[np.ndarray],
        control: Control,
        preferred: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """A valid order that has the `chosen` sites of each stage, and by stage each client's
        distance. Spare places go to the site nearest the farthest client, `preferred` ones first.

        The chosen sites must leave places for the forced ones and for the regions' minimums.
        """
        rules = self.rules
        placed, promised = np.zeros(self.site_count, bool), rules.forced.copy()
        for sites in chosen:
            promised[sites] = True
        order: list[int] = []
        nearest = np.full(self.client_count, np.inf)
        by_stage = np.empty((len(counts), self.client_count))
        unmeasured = 0
        for stage, count in enumerate(counts):
            new = np.union1d(chosen[stage], np.flatnonzero(rules.forced)).astype(np.int64)
            new = new[~placed[new]]
            untried = np.ones(self.client_count, bool)
            while True:
                order += new.tolist()
                placed[new] = promised[new] = True
                if not control.stopped or len(order) == count:
                    nearest = np.minimum(nearest, self.nearest(order[unmeasured:]))
                    unmeasured = len(order)
                if len(order) == count:
                    break
                eligible = self._eligible(placed, promised, count - len(order))
                if preferred is not None and len(left := np.intersect1d(eligible, preferred)):
                    eligible = left
                # Once the time is up, an even pick of the sites has to do.
                at_once = 1 if len(rules.regions) else min(count - len(order), len(eligible))
                new = eligible[np.arange(at_once) * len(eligible) // at_once]
                for _ in range(0 if control.stopped else 3):
                    client = int(np.argmax(np.where(untried, nearest, -1)))
                    distance = self.to_sites(client)[eligible]
                    untried[client], new = False, eligible[[distance.argmin()]]
                    if distance.min() < nearest[client]:
                        break
            by_stage[stage] = nearest
        return np.array(order, np.int64), by_stage

    def _eligible(self, placed: np.ndarray, promised: np.ndarray, places: int) -> np.ndarray:
        rules = self.rules
        eligible = ~(placed | rules.closed)
        if len(rules.regions):
            eligible &= promised | (rules.by_region(promised) < rules.most)[rules.region]
            owed = np.maximum(rules.least - rules.by_region(placed), 0)
            if owed.sum() >= places:
                eligible &= owed[rules.region] > 0
        return np.flatnonzero(eligible)
