"""Finding the best patch of sites: where it lies on a thinned case, then its exact edge."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .....core.kernels import in_threads
from ....rules import RuleArrays
from ....search.incumbent import cost_limit_above
from ....search.likeness import likeness
from ....search.site_kernels import valid_choice
from ..clusters import cluster_sums, k_means, spread_out
from ..subproblem import SAME, Subproblem
from .local_search import BandCase, band_case, ruin_and_recreate

_FIRST_PATCHES = 5
_CLUSTERS = 320
_SAMPLED_MEMBERS = 8
_THINNED_SITES, _THINNED_OPEN = 700, 40  # about so many sites, unless fewer than so many would open
_STARTS, _SHORTLIST, _FINALISTS = 48, 8, 4
_BAND_PAIRS = 4_000_000
_NARROWEST_BAND, _WIDEST_BAND = 60, 500
_TEMPERATURE = 0.02  # as a share of the value for each open site
_ALIKE = 0.04  # patches whose distances differ by less than this share count as one
_HOPELESS = 0.02  # a patch this far behind the best on clusters is not tried on the clients


class Patch(NamedTuple):
    sites: np.ndarray
    value: float


class Patches:
    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem, self._random = subproblem, np.random.default_rng(subproblem.control.seed)
        clients, sites = likeness(subproblem.territory, self._random)
        self._points = sites[subproblem.sites]
        for point in self._points[spread_out(self._points, _FIRST_PATCHES, self._random)]:
            nearest_first = np.argsort(np.square(self._points - point).sum(axis=1))
            if not subproblem.control.stopped:
                subproblem.offer(valid_choice(subproblem.rules, nearest_first, subproblem.count))
        self.cluster = k_means(clients, _CLUSTERS, self._random)
        sums = cluster_sums(subproblem, self.cluster, _SAMPLED_MEMBERS)
        self._sums = np.zeros((0, 0), np.float32) if sums is None else sums.astype(np.float32)
        nearby = KDTree(self._points, leafsize=1).indices
        self._in_turn = nearby[np.argsort(subproblem.rules.region[nearby], kind="stable")]

    def explore(self) -> None:
        """One round: many starts on few sites, the best on all sites, and then on all clients."""
        subproblem = self._subproblem
        sample, rules, count = self._thinned()
        case = self._case(sample, sample[:0], rules, on_clients=False)
        starts = self._each(partial(self._start, case, rules, count), [sample] * _STARTS)
        shortlist = self._distinct(starts)[:_SHORTLIST]
        if len(sample) < len(subproblem.sites):
            shortlist = [self._filled(sites) for sites in shortlist]
        if shortlist:
            subproblem.offer(shortlist[0])
        refined = self._each(partial(self._refine, False, 80), shortlist)
        leading = max((patch.value for patch in refined), default=0)
        hopeful = [patch for patch in refined if patch.value >= leading - _HOPELESS * abs(leading)]
        self._each(partial(self._refine, True, 25), self._distinct(hopeful)[:_FINALISTS])

    def polish(self) -> None:
        """Two more tries at the edge of the best plan."""
        self._each(partial(self._refine, True, 40), [self._subproblem.best] * 2)

    def _each(
        self, work: Callable[[np.ndarray, np.random.Generator], Patch], items: Sequence[np.ndarray]
    ) -> list[Patch]:
        control = self._subproblem.control
        jobs = zip(items, self._random.spawn(len(items)), strict=True)
        done = in_threads(
            lambda job: None if control.stopped else work(*job), jobs, control.threads
        )
        return [patch for patch in done if patch is not None]

    def _thinned(self) -> tuple[np.ndarray, RuleArrays, int]:
        """An even share of each region's sites, with the limits and the count scaled to suit."""
        subproblem, rules = self._subproblem, self._subproblem.rules
        share = max(_THINNED_SITES / len(subproblem.sites), _THINNED_OPEN / subproblem.count)
        if share > 0.7 or len(subproblem.links):
            return np.arange(len(subproblem.sites)), rules, subproblem.count
        sizes = np.bincount(rules.region, minlength=len(rules.least))
        picks = [
            first + ((np.arange(kept) + self._random.random()) * size / kept).astype(int)
            for first, size in zip(sizes.cumsum() - sizes, sizes, strict=True)
            if (kept := int(np.ceil(share * size)))
        ]
        sample = self._in_turn[np.concatenate(picks)]
        least, most = np.floor(share * rules.least), np.ceil(share * rules.most)
        thinned = rules.of_sites(sample)._replace(least=least.astype(int), most=most.astype(int))
        return sample, thinned, int(share * subproblem.count)

    def _start(
        self,
        case: BandCase,
        rules: RuleArrays,
        count: int,
        sample: np.ndarray,
        random: np.random.Generator,
    ) -> Patch:
        """The sites nearest to a point, often well outside; or farthest from some cluster."""
        points, kind = self._points[sample], random.random()
        if kind < 0.15:
            priority = -case.by_client[random.integers(self._sums.shape[1])]
        else:
            middle = points.mean(axis=0)
            drawn = points[random.integers(len(points), size=(len(rules.least), 3))] - middle
            outermost = np.square(drawn).sum(axis=2).argmax(axis=1)
            aims = middle + drawn[np.arange(len(drawn)), outermost] * random.choice((1, 1.5, 3))
            aim = aims[rules.region if kind < 0.6 else 0]
            priority = np.square(points - aim).sum(axis=1)
        chosen = valid_choice(rules, np.argsort(priority), count)
        sites, value = self._search(case, chosen, 25, random)
        return Patch(sample[sites], value)

    def _search(
        self, case: BandCase, chosen: np.ndarray, moves: int, random: np.random.Generator
    ) -> tuple[np.ndarray, float]:
        subproblem = self._subproblem
        temperature = _TEMPERATURE * max(subproblem.value, 0) / subproblem.count
        return ruin_and_recreate(
            case, chosen, moves, temperature, int(random.integers(2**31)), subproblem.control.flag
        )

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
        return valid_choice(self._subproblem.rules, np.argsort(harm), self._subproblem.count)

    def _refine(
        self, on_clients: bool, moves: int, sites: np.ndarray, random: np.random.Generator
    ) -> Patch:
        """Search a band along the patch's edge, and move the band while that pays."""
        subproblem, best = self._subproblem, Patch(sites, -np.inf)
        rows = len(self.cluster) if on_clients else self._sums.shape[1]
        width = int(np.clip(_BAND_PAIRS // rows, _NARROWEST_BAND, _WIDEST_BAND))
        while not subproblem.control.stopped:
            band = self._band(best.sites, width, random)
            fixed = np.setdiff1d(best.sites, band)
            case = self._case(band, fixed, subproblem.rules.after(fixed, band), on_clients)
            start = np.flatnonzero(np.isin(band, best.sites))
            sites = np.append(fixed, band[self._search(case, start, moves, random)[0]])
            value = subproblem.offer(sites) if on_clients else self._weighted(sites)
            if not value > best.value * (1 + SAME):
                break
            best = Patch(sites, value)
            if not len(fixed) and len(band) == len(subproblem.sites):
                break
        return best

    def _weighted(self, sites: np.ndarray) -> float:
        reached = self._subproblem.reaches_all(sites)
        return float(self._sums[sites].min(axis=0).sum(dtype=float)) if reached else -np.inf

    def _band(self, sites: np.ndarray, width: int, random: np.random.Generator) -> np.ndarray:
        """The most exposed of the open sites, and the least harmful of the others."""
        everything = np.arange(len(self._sums))
        if len(everything) <= 1.3 * width or len(self._subproblem.links):
            return everything
        depth = int(min(len(sites), width) * random.uniform(0.03, 0.15))
        exposure = self._intrusion(np.partition(self._sums[sites].T, depth)[:, depth])
        others = np.setdiff1d(everything, sites)
        inside = sites[np.argsort(-exposure[sites])[: max(width // 2, width - len(others))]]
        return np.append(inside, others[np.argsort(exposure[others])[: width - len(inside)]])

    def _case(
        self, band: np.ndarray, fixed: np.ndarray, rules: RuleArrays, on_clients: bool
    ) -> BandCase:
        subproblem = self._subproblem
        if on_clients:
            distance, weight = subproblem.distances(band), subproblem.territory.demand
            cap = subproblem.nearest(fixed)
        else:
            distance, weight = self._sums[band].T, np.ones(self._sums.shape[1])
            cap = self._sums[fixed].min(axis=0, initial=np.inf)
        if len(subproblem.links):
            # A need for links is a client at distance 1 until it is met, with a heavy penalty.
            penalty = np.full(
                len(subproblem.links), -cost_limit_above(weight @ distance.max(axis=1))
            )
            distance = np.vstack([distance, ~subproblem.links[:, band]])
            weight, cap = np.append(weight, penalty), np.append(cap, np.ones(len(penalty)))
        return band_case(distance, weight, cap, rules)
