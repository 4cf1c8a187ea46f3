"""One stage with many sites, as set covering on all clients.

Nearly every client is then critical, so that trials spend their time collecting them. Here row
weighting looks for a cover just inside the best radius, while a bound of more sites than may open
rules radii out from below: the Lagrangian one, raised by `cover_decomposition`.
"""

import time
from collections.abc import Generator, Iterator

import numpy as np
from scipy import sparse

from .....core.control import Control
from .....core.random_state import new_random_state
from ....search import cover_decomposition, subgradient
from ....search.cover_bound import cover_ascent
from ....search.incumbent import Incumbent
from ....search.likeness import likeness
from ....search.site_kernels import valid_choice
from ....search.team import search_seeds, work_until
from ....selection import row_weighting
from ....selection.arcs import collect
from ..stages import StageSearches

_MOST_PAIRS = 3_000_000
_SLICE_WORK, _SLICES_A_START = 5_000_000, 40
_FIRST_STRIDE, _LAST_STRIDE = 0.02, 2e-3  # by which the bound tries to rise, as shares of it
_SETTLED = 0.003  # an ascent ends once a climb gains less than this share
_MOST_RISE = 0.03  # the share that a level of decomposition can be hoped to add
_LEVEL_GROWTH = 2  # the next level is tried only with so many times the last one's time to spare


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
        self.multipliers: np.ndarray | None = None
        random = np.random.default_rng(searches.control.seed)
        self.points = likeness(searches.instance.territory, random)[1]

    def search(self, control: Control, seed: int) -> Iterator[None]:
        """Weights that have grown for long mislead, so it starts afresh now and then: in turn from
        the best plan and from a random one, since a whole pattern of sites may be a dead end."""
        cache, incumbent, rng = self.cache, self.incumbent, new_random_state(seed)
        rules, random, failures = cache.rules.arrays, np.random.default_rng(seed), 0
        while True:
            near = self.distance < (radius := incumbent.cost)
            pairs = self.client[near], self.site[near], np.zeros(near.sum())
            arcs = collect([pairs], np.ones(cache.client_count), cache.site_count, control)
            if arcs is None:
                return
            if not np.diff(arcs.client_start).all():
                incumbent.prove(radius)
                return
            start = incumbent.plan
            if failures % 2:
                start = valid_choice(rules, random.permutation(cache.site_count), self.count)
            cover, failures = row_weighting.new_cover(arcs, rules, start, rng), failures + 1
            for _ in range(_SLICES_A_START):
                if row_weighting.shrink(arcs, rules, cover, self.count, _SLICE_WORK, control.flag):
                    opened = cover.opened[: self.count].copy()
                    incumbent.offer(opened, cache.nearest(opened).max())
                yield
                if incumbent.cost < radius:
                    failures = 0
                    break

    def bound(self, control: Control) -> Iterator[None]:
        """Bisection on the radius, with larger areas while time allows, and then a search."""
        incumbent, stride = self.incumbent, _FIRST_STRIDE
        for level in range(1, cover_decomposition.LEVELS):
            has_failed, started = False, time.perf_counter()
            while stride > _LAST_STRIDE:
                radius = max(incumbent.bound, 0.9 * incumbent.cost) * (1 + stride)
                has_failed |= not (yield from self._rule_out(radius, level, control))
                stride /= 1 + has_failed
            if control.remaining < _LEVEL_GROWTH * (time.perf_counter() - started):
                break
            stride = _FIRST_STRIDE / 4
        yield from self.search(control, control.seed)

    def _rule_out(self, radius: float, level: int, control: Control) -> Generator[None, None, bool]:
        """Whether it could prove that no plan keeps every trip below the radius."""
        cache, enough = self.cache, self.count * (1 + 1e-9)
        near = self.distance < min(radius, self.incumbent.cost)
        entries = np.ones(near.sum()), (self.site[near], self.client[near])
        covers = sparse.csr_array(entries, (cache.site_count, cache.client_count))
        ascent, before = cover_ascent(covers, cache.rules.forced, self.multipliers), -np.inf
        while before + _SETTLED * self.count < ascent.best.bound < enough:
            before = ascent.best.bound
            ascent.climb(300, 1.03 * self.count, enough, control)
            yield
        self.multipliers, bound = ascent.best.multipliers, ascent.best.bound
        if (1 - _MOST_RISE * level) * enough < bound < enough:
            area = covers, cache.rules.forced, ascent.best, self.points
            for bound in cover_decomposition.raised_bounds(*area, level, control):
                if bound >= enough:
                    break
                yield
        if bound >= enough:
            self.incumbent.prove(self.distance[~near].min())
        yield
        return bound >= enough


def warm_up() -> None:
    row_weighting.warm_up()
    subgradient.warm_up()
    cover_decomposition.warm_up()
