"""Trials of a radius for each stage, made on the few clients that have caused trouble so far.

A row is a critical client in a stage. A column is a site in a layer: a layer for each stage in
which it may open, and one more for the first stage's places that are owed to regions.
"""

from collections.abc import Callable

import numpy as np

from ....core.control import Control
from ....core.kernels import in_threads, kernel
from .covering.bitsets import UNLIMITED_REGION, words_for
from .covering.branch_and_bound import decide_cover, decide_cover_by_mip
from .covering.local_search import search_cover
from .covering.problem import COVERED, IMPOSSIBLE, UNDECIDED, Cover, link
from .distance_cache import DistanceCache
from .greedy import complete

_GLANCE = 300_000  # effort is counted in matrix entries read
_MOST_IN_TURN = 30_000_000
_EFFORT_A_SECOND = 500_000_000  # roughly
_PROOF_SHARE = 4
MANY_SITES = 25


class Trials:
    """`offer` is given every order that turns up, with its radii."""

    def __init__(
        self,
        cache: DistanceCache,
        counts: np.ndarray,
        offer: Callable[[np.ndarray, np.ndarray], None],
        random: np.random.Generator,
    ) -> None:
        self.critical: list[tuple[int, int]] = []  # client and stage
        self._cache, self._counts, self._offer, self._random = cache, counts, offer, random
        self._latest = np.zeros(0, np.int64)  # columns of the last cover
        rules, stages = cache.rules, len(counts)
        forced = rules.by_region(rules.forced)
        owed = np.maximum(rules.least - forced, 0)
        places = np.diff(counts, prepend=forced.sum() + owed.sum())
        group = np.repeat(np.arange(stages), cache.site_count)
        self._layer_stage, self._slots = np.arange(stages), places
        if owed.any():
            group = np.append(group, stages + rules.region)
            self._layer_stage = np.append(self._layer_stage, 0)
            self._slots = np.append(places, owed)
        limited = rules.most < np.minimum(rules.by_region(rules.allowed), counts[-1])
        region = np.where(limited, np.cumsum(limited), UNLIMITED_REGION)[rules.region]
        self._group, self._region = group, np.tile(region, len(self._layer_stage))
        self._room = np.append(counts[-1] + 1, (rules.most - forced)[limited])
        self._to_forced = cache.nearest(np.flatnonzero(rules.forced))

    def attempt(self, radii: np.ndarray, effort: int, control: Control) -> tuple[int, np.ndarray]:
        """The verdict on `radii`, and for each stage the next larger radius that could change it.

        With no `effort`, it only checks whether the critical clients plainly rule the radii out.
        """
        beyond = np.full(len(radii), np.inf)
        lists: list[np.ndarray] = []
        stages: list[int] = []
        seen = 0
        while not control.stopped:
            for client, stage in self.critical[seen:]:
                if self._to_forced[client] > radii[stage]:
                    sites, following = self._cache.within(client, radii[stage])
                    beyond[stage] = min(beyond[stage], following)
                    lists.append(sites)
                    stages.append(stage)
            seen = len(self.critical)
            verdict = self._cover_rows(lists, stages, effort, control) if lists else COVERED
            if verdict != COVERED or not effort:
                return verdict, beyond
            layer, site = np.divmod(self._latest, self._cache.site_count)
            chosen = [site[self._layer_stage[layer] == stage] for stage in range(len(radii))]
            order, nearest = complete(self._cache, self._counts, chosen, control)
            self._offer(order, nearest.max(axis=1))
            if (nearest.max(axis=1) <= radii).all():
                return COVERED, beyond
            self._add_critical(nearest, radii, control)
        return UNDECIDED, beyond

    def _add_critical(self, nearest: np.ndarray, radii: np.ndarray, control: Control) -> None:
        """The farthest clients out of reach, no two of them close together."""
        for stage, distance in enumerate(nearest):
            missed = np.flatnonzero(distance > radii[stage])
            count = self._counts[stage]
            for _ in range(1 + count // 3 if count < MANY_SITES else 2 * count):
                if not len(missed) or control.stopped:
                    break
                client = int(missed[distance[missed].argmax()])
                self.critical.append((client, stage))
                sites, _ = self._cache.within(client, radii[stage])
                apart = self._cache.between(sites[:1], missed).min(axis=0, initial=np.inf)
                missed = missed[(apart > radii[stage]) & (missed != client)]

    def _cover_rows(
        self, lists: list[np.ndarray], stages: list[int], effort: int, control: Control
    ) -> int:
        if not all(map(len, lists)):
            return IMPOSSIBLE
        by_column = np.zeros((len(self._group), words_for(len(lists))), np.uint64)
        by_row = np.zeros((len(lists), words_for(len(self._group))), np.uint64)
        ends = np.cumsum([len(sites) for sites in lists])
        _link_rows(
            np.concatenate(lists), ends, np.array(stages), self._layer_stage, by_column, by_row
        )
        whole = Cover(by_column, by_row, self._group, self._region, self._slots, self._room)
        cover, kept, stand_in = whole.reduced()
        if not cover.by_row.any(axis=1).all():
            return IMPOSSIBLE
        if not effort:
            return decide_cover(cover, 1, control.flag)[0]
        start = np.unique(stand_in[self._latest])
        verdict, columns = self._solve(cover, start[start >= 0], effort, control)
        if verdict == COVERED:
            self._latest = kept[columns]
        return verdict

    def _solve(
        self, cover: Cover, start: np.ndarray, effort: int, control: Control
    ) -> tuple[int, np.ndarray]:
        """Searching and proving take turns, and run side by side for the last and longest."""
        seed = int(self._random.integers(2**31))
        glance = max(_GLANCE, 20 * cover.entry_count)
        effort = max(effort, 50 * glance)
        for share in (glance, max(min(effort // 30, _MOST_IN_TURN), 5 * glance)):
            if (found := search_cover(cover, start, share, seed, control.flag)) is not None:
                return COVERED, found
            verdict, columns = decide_cover(cover, _PROOF_SHARE * share, control.flag)
            if verdict != UNDECIDED:
                return verdict, columns

        def search() -> tuple[int, np.ndarray]:
            found = search_cover(cover, start, effort, seed + 1, searching.flag)
            if found is None:
                return UNDECIDED, start
            proving.stop()
            return COVERED, found

        def prove() -> tuple[int, np.ndarray]:
            seconds = _PROOF_SHARE * effort / _EFFORT_A_SECOND
            if cover.slots.sum() >= MANY_SITES and seconds > 1:
                with proving.phase(seconds) as solver:
                    answer = decide_cover_by_mip(cover, solver)
            else:
                answer = decide_cover(cover, _PROOF_SHARE * effort, proving.flag)
            # A cover found here waits for the search, so that a seed always gives the same plan.
            if answer[0] == IMPOSSIBLE:
                searching.stop()
            return answer

        with control.phase() as searching, control.phase() as proving:
            searched, proven = in_threads(lambda job: job(), (search, prove), control.threads)
        return searched if searched[0] == COVERED else proven


@kernel
def _link_rows(
    sites: np.ndarray,
    ends: np.ndarray,
    stages: np.ndarray,
    layer_stage: np.ndarray,
    by_column: np.ndarray,
    by_row: np.ndarray,
) -> None:
    site_count = len(by_column) // len(layer_stage)
    for row in range(len(ends)):
        for layer in range(len(layer_stage)):
            if layer_stage[layer] <= stages[row]:
                for at in range(ends[row - 1] if row else 0, ends[row]):
                    link(by_column, by_row, row, layer * site_count + sites[at])


def warm_up_proof() -> None:
    decide_cover(_tiny_cover().reduced()[0], 1, Control().flag)


def warm_up_search() -> None:
    cover = _tiny_cover()
    links = np.zeros(1, np.int32), cover.slots, cover.group, cover.group
    _link_rows(*links, cover.by_column, cover.by_row)
    search_cover(cover, cover.group[:0], 1, 0, Control().flag)


def _tiny_cover() -> Cover:
    by_column, by_row = np.ones((2, 1, 1), np.uint64)
    none, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    return Cover(by_column, by_row, none, none, one, one)
