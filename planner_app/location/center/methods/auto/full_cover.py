"""One stage with many sites, as set covering on all clients.

Nearly every client is then critical, so that trials spend their time collecting them. Here row
weighting looks for a cover just inside the best radius, while a Lagrangian bound of more sites than
may open rules radii out from below.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .....core.control import Control
from .....core.random_state import new_random_state
from ....search import subgradient
from ....search.cover_bound import cover_ascent
from ....search.incumbent import Incumbent
from ....search.team import search_seeds, work_until
from ....selection import row_weighting
from ....selection.arcs import collect
from ..stages import StageSearches

_MOST_PAIRS = 3_000_000
_SLICE_WORK, _SLICES_A_START = 5_000_000, 40
_FIRST_STRIDE, _LAST_STRIDE = 0.02, 5e-4  # by which the bound tries to rise, as shares of it


def solve_on_all_clients(searches: StageSearches, gap: float, control: Control) -> None:
    """Improve the plan and the bound of a single stage, unless it has too many pairs."""
    search, territory = searches.nested, searches.instance.territory
    sites, batches, size = territory.rules.allowed, [], 0
    for client, at, distance in territory.distances.within(search.value, sites):
        batches.append((client, sites[at].astype(np.int32), distance))
        if (size := size + len(client)) > _MOST_PAIRS or control.stopped:
            return
    incumbent = Incumbent(search.order, search.value, gap, bound=search.bound)
    incumbent.on_plan = lambda opened, _: searches.offer(opened)
    incumbent.on_bound = search.prove
    client, site, distance = map(np.concatenate, zip(*batches, strict=True))
    case = _FullCover(searches, client, site, distance, incumbent)
    with control.phase() as team:
        looking = [case.search(team, seed) for seed in search_seeds(team)]
        work_until(incumbent, case.bound(team), looking, team)


class _FullCover:
    """It holds the pairs within the first radius. The incumbent's cost is a radius."""

    def __init__(
        self,
        searches: StageSearches,
        client: np.ndarray,
        site: np.ndarray,
        distance: np.ndarray,
        incumbent: Incumbent[np.ndarray],
    ) -> None:
        self.cache, self.count, self.incumbent = searches.cache, int(searches.counts[0]), incumbent
        self.client, self.site, self.distance = client, site, distance

    def search(self, control: Control, seed: int) -> Iterator[None]:
        """Weights that have grown for long mislead, so it starts afresh now and then."""
        cache, incumbent, rng = self.cache, self.incumbent, new_random_state(seed)
        while True:
            near = self.distance < (radius := incumbent.cost)
            pairs = self.client[near], self.site[near], np.zeros(near.sum())
            arcs = collect([pairs], np.ones(cache.client_count), cache.site_count, control)
            if arcs is None:
                return
            if not np.diff(arcs.client_start).all():
                incumbent.prove(radius)
                return
            cover = row_weighting.new_cover(arcs, cache.rules.arrays, incumbent.plan, rng)
            for _ in range(_SLICES_A_START):
                if row_weighting.shrink(
                    arcs, cache.rules.arrays, cover, self.count, _SLICE_WORK, control.flag
                ):
                    opened = cover.opened[: self.count].copy()
                    incumbent.offer(opened, cache.nearest(opened).max())
                yield
                if incumbent.cost < radius:
                    break

    def bound(self, control: Control) -> Iterator[None]:
        """Once the strides are too short to matter, its thread joins the search."""
        cache, incumbent = self.cache, self.incumbent
        stride, multipliers, enough = _FIRST_STRIDE, None, self.count * (1 + 1e-9)
        while stride > _LAST_STRIDE:
            radius = min(max(incumbent.bound, 0.9 * incumbent.cost) * (1 + stride), incumbent.cost)
            near = self.distance < radius
            entries = np.ones(near.sum()), (self.site[near], self.client[near])
            covers = sparse.csr_array(entries, (cache.site_count, cache.client_count))
            ascent = cover_ascent(covers, cache.rules.forced, multipliers)
            before = -np.inf
            while 0 < enough - ascent.best.bound < 10 * (ascent.best.bound - before):
                before = ascent.best.bound
                ascent.climb(300, 1.03 * self.count, enough, control)
                yield
            multipliers = ascent.best.multipliers
            if ascent.best.bound >= enough:
                incumbent.prove(self.distance[~near].min())
            else:
                stride /= 2
            yield
        yield from self.search(control, control.seed)


def warm_up() -> None:
    row_weighting.warm_up()
    subgradient.warm_up()
