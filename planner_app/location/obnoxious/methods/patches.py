"""Finding the best patch of sites: where it lies on a thinned case, then its exact edge."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ....core.kernels import in_threads
from ...rules import RuleArrays
from ...search.likeness import likeness
from ...search.site_kernels import valid_choice
from .choice import SAME, Choice
from .clusters import cluster_sums, k_means, spread_out
from .reshaping import Board, new_board, reshape

_FIRST_PATCHES = 5
_CLUSTERS = 320
_SAMPLED_MEMBERS = 8
_THINNED_SITES, _THINNED_OPEN = 700, 40  # about so many sites, unless fewer than so many would open
_STARTS, _SHORTLIST, _FINALISTS = 48, 8, 4
_BAND_PAIRS = 4_000_000
_NARROWEST_BAND, _WIDEST_BAND = 60, 500
_HEAT = 0.02  # as a share of the value for each open site
_ALIKE = 0.04  # patches whose distances differ by less than this share count as one
_HOPELESS = 0.02  # a patch this far behind the best on clusters is not tried on the clients


class Patch(NamedTuple):
    sites: np.ndarray
    value: float


class Patches:
    def __init__(self, choice: Choice) -> None:
        self._choice, self._random = choice, np.random.default_rng(choice.control.seed)
        clients, sites = likeness(choice.territory, self._random)
        self._points = sites[choice.sites]
        for point in self._points[spread_out(self._points, _FIRST_PATCHES, self._random)]:
            nearest_first = np.argsort(np.square(self._points - point).sum(axis=1))
            if not choice.control.stopped:
                choice.offer(valid_choice(choice.rules, nearest_first, choice.count))
        self.cluster = k_means(clients, _CLUSTERS, self._random)
        sums = cluster_sums(choice, self.cluster, _SAMPLED_MEMBERS)
        self._sums = np.zeros((0, 0), np.float32) if sums is None else sums.astype(np.float32)
        nearby = KDTree(self._points, leafsize=1).indices
        self._in_turn = nearby[np.argsort(choice.rules.region[nearby], kind="stable")]

    def explore(self) -> None:
        """One round: many starts on few sites, the best on all sites, and then on all clients."""
        choice = self._choice
        sample, rules, count = self._thinned()
        board = self._board(sample, sample[:0], rules, on_clients=False)
        starts = self._each(partial(self._start, board, rules, count), [sample] * _STARTS)
        shortlist = self._distinct(starts)[:_SHORTLIST]
        if len(sample) < len(choice.sites):
            shortlist = [self._filled(sites) for sites in shortlist]
        if shortlist:
            choice.offer(shortlist[0])
        refined = self._each(partial(self._refine, False, 80), shortlist)
        leading = max((patch.value for patch in refined), default=0)
        hopeful = [patch for patch in refined if patch.value >= leading - _HOPELESS * abs(leading)]
        self._each(partial(self._refine, True, 25), self._distinct(hopeful)[:_FINALISTS])

    def polish(self) -> None:
        """Two more tries at the edge of the best plan."""
        self._each(partial(self._refine, True, 40), [self._choice.best] * 2)

    def _each(
        self, work: Callable[[np.ndarray, np.random.Generator], Patch], items: Sequence[np.ndarray]
    ) -> list[Patch]:
        control = self._choice.control
        jobs = zip(items, self._random.spawn(len(items)), strict=True)
        done = in_threads(
            lambda job: None if control.stopped else work(*job), jobs, control.threads
        )
        return [patch for patch in done if patch is not None]

    def _thinned(self) -> tuple[np.ndarray, RuleArrays, int]:
        """An even share of each region's sites, with the limits and the count scaled to suit."""
        choice, rules = self._choice, self._choice.rules
        share = max(_THINNED_SITES / len(choice.sites), _THINNED_OPEN / choice.count)
        if share > 0.7 or len(choice.links):
            return np.arange(len(choice.sites)), rules, choice.count
        sizes = np.bincount(rules.region, minlength=len(rules.least))
        picks = [
            first + ((np.arange(kept) + self._random.random()) * size / kept).astype(int)
            for first, size in zip(sizes.cumsum() - sizes, sizes, strict=True)
            if (kept := int(np.ceil(share * size)))
        ]
        sample = self._in_turn[np.concatenate(picks)]
        least, most = np.floor(share * rules.least), np.ceil(share * rules.most)
        thinned = rules.of_sites(sample)._replace(least=least.astype(int), most=most.astype(int))
        return sample, thinned, int(share * choice.count)

    def _start(
        self,
        board: Board,
        rules: RuleArrays,
        count: int,
        sample: np.ndarray,
        random: np.random.Generator,
    ) -> Patch:
        """The sites nearest to a point, often well outside; or farthest from some cluster."""
        points, kind = self._points[sample], random.random()
        if kind < 0.15:
            priority = -board.by_client[random.integers(self._sums.shape[1])]
        else:
            middle = points.mean(axis=0)
            drawn = points[random.integers(len(points), size=(len(rules.least), 3))] - middle
            outermost = np.square(drawn).sum(axis=2).argmax(axis=1)
            aims = middle + drawn[np.arange(len(drawn)), outermost] * random.choice((1, 1.5, 3))
            aim = aims[rules.region if kind < 0.6 else 0]
            priority = np.square(points - aim).sum(axis=1)
        chosen = valid_choice(rules, np.argsort(priority), count)
        sites, value = self._reshape(board, chosen, 25, random)
        return Patch(sample[sites], value)

    def _reshape(
        self, board: Board, chosen: np.ndarray, moves: int, random: np.random.Generator
    ) -> tuple[np.ndarray, float]:
        choice = self._choice
        heat = _HEAT * max(choice.value, 0) / choice.count
        return reshape(board, chosen, moves, heat, int(random.integers(2**31)), choice.control.flag)

    def _distinct(self, patches: list[Patch]) -> list[np.ndarray]:
        """The best of each kind, best first."""
        kept: list[np.ndarray] = []
        profiles: list[np.ndarray] = []
        for patch in sorted(patches, key=lambda patch: -patch.value):
            profile = self._sums[patch.sites].min(axis=0)
            if all(np.abs(profile - other).sum() > _ALIKE * profile.sum() for other in profiles):
                kept.append(patch.sites)
                profiles.append(profile)
        return kept

    def _intrusion(self, distance: np.ndarray) -> np.ndarray:
        """How far each site reaches inside these distances of the clusters, in all."""
        return (distance - np.minimum(self._sums, distance)).sum(axis=1)

    def _filled(self, sites: np.ndarray) -> np.ndarray:
        """A whole choice in the place of a thinned one."""
        harm = self._intrusion(self._sums[sites].min(axis=0))
        return valid_choice(self._choice.rules, np.argsort(harm), self._choice.count)

    def _refine(
        self, on_clients: bool, moves: int, sites: np.ndarray, random: np.random.Generator
    ) -> Patch:
        """Search a band along the patch's edge, and move the band while that pays."""
        choice, best = self._choice, Patch(sites, -np.inf)
        rows = len(self.cluster) if on_clients else self._sums.shape[1]
        width = int(np.clip(_BAND_PAIRS // rows, _NARROWEST_BAND, _WIDEST_BAND))
        while not choice.control.stopped:
            band = self._band(best.sites, width, random)
            fixed = np.setdiff1d(best.sites, band)
            board = self._board(band, fixed, choice.rules.after(fixed, band), on_clients)
            start = np.flatnonzero(np.isin(band, best.sites))
            sites = np.append(fixed, band[self._reshape(board, start, moves, random)[0]])
            value = choice.offer(sites) if on_clients else self._worth(sites)
            if not value > best.value * (1 + SAME):
                break
            best = Patch(sites, value)
            if not len(fixed) and len(band) == len(choice.sites):
                break
        return best

    def _worth(self, sites: np.ndarray) -> float:
        reached = self._choice.reaches_all(sites)
        return float(self._sums[sites].min(axis=0).sum(dtype=float)) if reached else -np.inf

    def _band(self, sites: np.ndarray, width: int, random: np.random.Generator) -> np.ndarray:
        """The most exposed of the open sites, and the least harmful of the others."""
        everything = np.arange(len(self._sums))
        if len(everything) <= 1.3 * width or len(self._choice.links):
            return everything
        depth = int(min(len(sites), width) * random.uniform(0.03, 0.15))
        exposure = self._intrusion(np.partition(self._sums[sites].T, depth)[:, depth])
        others = np.setdiff1d(everything, sites)
        inside = sites[np.argsort(-exposure[sites])[: max(width // 2, width - len(others))]]
        return np.append(inside, others[np.argsort(exposure[others])[: width - len(inside)]])

    def _board(
        self, band: np.ndarray, fixed: np.ndarray, rules: RuleArrays, on_clients: bool
    ) -> Board:
        choice = self._choice
        if on_clients:
            distance, weight = choice.distances(band), choice.territory.demand
            cap = choice.nearest(fixed)
        else:
            distance, weight = self._sums[band].T, np.ones(self._sums.shape[1])
            cap = self._sums[fixed].min(axis=0, initial=np.inf)
        if len(choice.links):
            # A need for links is a client at distance 1 until it is met, with a heavy penalty.
            penalty = np.full(len(choice.links), -1 - weight @ distance.max(axis=1))
            distance = np.vstack([distance, ~choice.links[:, band]])
            weight, cap = np.append(weight, penalty), np.append(cap, np.ones(len(penalty)))
        return new_board(distance, weight, cap, rules)
