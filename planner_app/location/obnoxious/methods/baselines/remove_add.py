"""Bigler's matheuristic: remove the best few sites by one model, and add as many by another."""

import numpy as np
from scipy.spatial import KDTree

from .....core.control import Control
from .....core.kernels import in_threads
from .....core.problem import Options
from .....core.result import Outcome
from ....search.likeness import likeness, map_points
from ....search.site_kernels import valid_choice, warm_up
from ...instance import Instance
from ..clusters import cluster_sums, k_means
from ..subproblem import SAME, Subproblem
from .mip import solve_mip
from .starts import diverse_starts

__all__ = ["run", "warm_up"]

_MODEL_PAIRS = 450**2
_MANY_CLIENTS, _CLUSTER_SHARE = 1000, 0.05
_MOST_FAILURES = 8  # in a row, where no time limit ends a start


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    subproblem, random = (
        Subproblem(instance, options["gap"], control),
        np.random.default_rng(control.seed),
    )
    subproblem.begin()
    if subproblem.done:
        return subproblem.outcome()
    starts = [
        subproblem.valid(order) for order in diverse_starts(subproblem, options["starts"], random)
    ]
    for sites in starts:
        if sites is not None:
            subproblem.offer(sites)
    client_count, share = len(instance.territory.clients), options["clusters"]
    if share is None:
        share = _CLUSTER_SHARE if client_count > _MANY_CLIENTS else 1
    points = likeness(instance.territory, random)[0]
    cluster = k_means(points, max(1, int(share * client_count)), random)
    if (weighted := cluster_sums(subproblem, cluster)) is None:
        return subproblem.outcome()
    matheuristic = _Matheuristic(subproblem, weighted, options, exact=share == 1)
    seeds = random.spawn(len(starts))

    def improve(index: int) -> None:
        if (sites := starts[index]) is not None and not subproblem.done:
            control.say(f"Improving start {index + 1} of {len(starts)}")
            turns = -(-(len(starts) - index) // control.threads)
            with control.phase(control.remaining / turns, threads=1) as step:
                matheuristic.improve(sites, seeds[index], step)

    in_threads(improve, range(len(starts)), control.threads)
    return subproblem.outcome()


class _Matheuristic:
    """`weighted` is demand times distance, by site and client or cluster."""

    def __init__(
        self, subproblem: Subproblem, weighted: np.ndarray, options: Options, exact: bool
    ) -> None:
        self._subproblem, self._weighted, self._options, self._exact = (
            subproblem,
            weighted,
            options,
            exact,
        )
        self._most_candidates = options["candidates"] or max(1, _MODEL_PAIRS // weighted.shape[1])
        self._points: np.ndarray | None = None
        if subproblem.territory.coordinates.complete:
            self._points = map_points(subproblem.territory)[1][subproblem.sites]

    def improve(self, sites: np.ndarray, random: np.random.Generator, control: Control) -> None:
        subproblem, failures = self._subproblem, 0
        value = self._weighted[sites].min(axis=0).sum()
        while not (control.stopped or subproblem.done):
            size = min(self._options["remove"] + failures * self._options["step"], subproblem.count)
            if (kept := self._remove(sites, size, random, control)) is None:
                return
            changed = self._add(kept, np.setdiff1d(sites, kept), random, control)
            new_value = self._weighted[changed].min(axis=0).sum()
            failures = 0 if new_value > value * (1 + SAME) else failures + 1
            if new_value >= value:
                sites, value = changed, new_value
                subproblem.offer(sites)
            if size == subproblem.count or (
                control.time_limit is None and failures >= _MOST_FAILURES
            ):
                return

    def _remove(
        self, sites: np.ndarray, size: int, random: np.random.Generator, control: Control
    ) -> np.ndarray | None:
        """The model OM-r, which takes a site from each region, or from as many as it can."""
        if size == len(sites):
            return sites[:0]
        rules, weighted = self._subproblem.rules.of_sites(sites), self._weighted[sites].T
        used = np.bincount(rules.region, minlength=len(rules.least))
        if self._subproblem.territory.rules.regional:
            used[random.permutation(np.flatnonzero(used))[:size]] -= 1
        rules = rules._replace(least=np.zeros_like(used), most=used)
        count, no_links = len(sites) - size, np.zeros((0, len(sites)), bool)
        start = valid_choice(rules, np.argsort(-weighted.sum(axis=0)), count)
        kept = solve_mip(weighted, count, rules, no_links, start, 0.0, control)[0]
        return None if kept is None else sites[kept]

    def _add(
        self, kept: np.ndarray, removed: np.ndarray, random: np.random.Generator, control: Control
    ) -> np.ndarray:
        """The model OM-a."""
        subproblem = self._subproblem
        candidates = np.append(removed, self._candidates(kept, removed, random))
        whole_case = self._exact and len(candidates) == len(subproblem.sites) and not len(kept)
        weighted = np.minimum(
            self._weighted[candidates], self._weighted[kept].min(axis=0, initial=np.inf)
        )
        # A site that on its own does more harm than all the removed ones cannot be chosen.
        harmless = weighted.sum(axis=1) >= weighted[: len(removed)].min(axis=0).sum() * (1 - SAME)
        candidates, weighted = candidates[harmless], weighted[harmless]
        rules = subproblem.rules.after(kept, candidates)
        links = subproblem.links[~subproblem.links[:, kept].any(axis=1)][:, candidates]
        start = np.arange(len(removed))
        added, solution = solve_mip(weighted.T, len(removed), rules, links, start, 0.0, control)
        sites = np.append(kept, removed if added is None else candidates[added])
        if whole_case and solution.bound is not None:
            subproblem.offer(sites)
            subproblem.prove(solution.bound)
        return sites

    def _candidates(
        self, kept: np.ndarray, removed: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Appendix 3.B: sites near the kept ones, the likelier the farther from the centre."""
        others = np.setdiff1d(np.arange(len(self._weighted)), np.append(kept, removed))
        wanted = max(self._most_candidates - len(removed), len(removed))
        if len(others) <= wanted:
            return others
        if self._points is None:
            return random.choice(others, wanted, replace=False)
        if len(kept) and self._most_candidates < len(others):
            tree = KDTree(self._points[others])
            others = others[np.unique(tree.query(self._points[kept], self._most_candidates)[1])]
        remoteness = np.linalg.norm(self._points[others] - self._points.mean(axis=0), axis=1)
        chance = remoteness - remoteness.min() + 0.01
        return random.choice(others, min(wanted, len(others)), False, chance / chance.sum())
