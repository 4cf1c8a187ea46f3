"""Depth-first branch and bound on whether any plan is worth more than a target.

No client can be farther from a plan than from the last of its farthest sites that would fill it.
A site that pulls those distances down to the target is in no better plan, and each one struck off
lowers them again.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel, stopped
from ....rules import RuleArrays, free_rules
from ..clusters import cluster_sums
from ..subproblem import SAME, Subproblem

_MOST_EXACT = 1e9  # clients times sites squared
_SMALLEST_STEP = 0.002


class _Case(NamedTuple):
    weighted: np.ndarray  # demand times distance, by site and client
    farthest_first: np.ndarray  # clients by sites
    links: np.ndarray  # see `Subproblem`
    rules: RuleArrays


class _Tree(NamedTuple):
    reach_at: np.ndarray  # by depth and client
    struck: np.ndarray  # by site: the depth at which it went out of play
    path: np.ndarray  # by depth: the site opened
    used: np.ndarray  # by region
    tally: np.ndarray  # scratch, by region


def _new_tree(case: _Case, count: int) -> _Tree:
    sites, clients = case.weighted.shape
    used, tally = np.zeros((2, len(case.rules.least)), np.int64)
    reach_at = np.full((count + 1, clients), np.inf)
    return _Tree(reach_at, np.full(sites, -1), np.full(count, -1), used, tally)


class BranchAndBound:
    """Works on the clients themselves in a small case, and otherwise on their clusters."""

    def __init__(self, subproblem: Subproblem, cluster: np.ndarray) -> None:
        self._subproblem, self._share = subproblem, 0.5
        site_count = len(subproblem.sites)
        self._exact = len(cluster) * site_count**2 <= _MOST_EXACT or cluster.max() + 1 == len(
            cluster
        )
        weighted = cluster_sums(subproblem, np.arange(len(cluster)) if self._exact else cluster)
        self._case: _Case | None = None
        if weighted is not None and not subproblem.control.stopped:
            order = np.argsort(np.ascontiguousarray(-weighted.T), axis=1).astype(np.uint32)
            self._case = _Case(
                weighted, order, np.ascontiguousarray(subproblem.links), subproblem.rules
            )
            subproblem.prove(weighted[order[:, subproblem.count - 1], np.arange(len(order))].sum())
            subproblem.prove(np.sort(weighted.sum(axis=1))[-subproblem.count])

    def lower(self, effort: int) -> None:
        """Try for a proof, or else bring the bound down in steps, with `effort` for each."""
        subproblem = self._subproblem
        if self._exact and self._rules_out(subproblem.goal, effort):
            return
        failures = 0
        while not subproblem.done and failures < 2:
            step = self._share * (subproblem.bound - subproblem.goal)
            if step < _SMALLEST_STEP * subproblem.bound:
                self._share = 0.5
                return
            before = subproblem.bound
            if not self._rules_out(before - step, effort) or subproblem.bound > before - step / 2:
                failures, self._share = failures + 1, self._share / 2
        self._share = min(0.5, 2 * self._share)

    def _rules_out(self, target: float, effort: int) -> bool:
        subproblem = self._subproblem
        if self._case is None or subproblem.done:
            return False
        better = np.full(subproblem.count, -1)
        tree = _new_tree(self._case, subproblem.count)
        bound = _explore(self._case, tree, better, float(target), effort, subproblem.control.flag)
        if better[0] >= 0:
            subproblem.offer(better)
        subproblem.prove(bound)
        return bool(np.isfinite(bound))


@inner_kernel
def _lower_reach(
    case: _Case,
    struck: np.ndarray,
    used: np.ndarray,
    need: int,
    reach: np.ndarray,
    tally: np.ndarray,
) -> int:
    """Lower each client's `reach` to the last of the farthest sites that could complete the plan.
    Returns the work done, or -1 if the plan cannot be completed."""
    rules, work = case.rules, 0
    for client in range(len(reach)):
        left, spare = need, need
        for region in range(len(used)):
            tally[region] = used[region]
            spare -= max(0, rules.least[region] - used[region])
        for site in case.farthest_first[client]:
            work += 1
            if struck[site] >= 0:
                continue
            region = rules.region[site]
            if tally[region] >= rules.least[region]:
                if spare == 0 or tally[region] >= rules.most[region]:
                    continue
                spare -= 1
            tally[region] += 1
            left -= 1
            if left == 0:
                reach[client] = min(reach[client], case.weighted[site, client])
                break
        if left:
            return -1
    return work


@inner_kernel
def _can_reach_all(links: np.ndarray, struck: np.ndarray, path: np.ndarray, depth: int) -> bool:
    for row in range(len(links)):
        met = False
        for step in range(depth):
            met |= links[row, path[step]]
        for site in range(len(struck) if depth < len(path) and not met else 0):
            met |= links[row, site] and struck[site] < 0
        if not met:
            return False
    return True


@inner_kernel
def _total_with(weighted: np.ndarray, site: int, reach: np.ndarray) -> float:
    # Four sums, since a single one would wait for each addition in turn.
    a, b, c, d, whole = 0.0, 0.0, 0.0, 0.0, len(reach) // 4
    for at in range(whole):
        a += min(reach[4 * at], weighted[site, 4 * at])
        b += min(reach[4 * at + 1], weighted[site, 4 * at + 1])
        c += min(reach[4 * at + 2], weighted[site, 4 * at + 2])
        d += min(reach[4 * at + 3], weighted[site, 4 * at + 3])
    for at in range(4 * whole, len(reach)):
        a += min(reach[at], weighted[site, at])
    return a + b + c + d


@kernel
def _explore(
    case: _Case, tree: _Tree, better: np.ndarray, target: float, effort: int, flag: np.ndarray
) -> float:
    """A bound of at least `target`, or infinity if the effort runs out. A plan that is worth more
    raises the target and is left in `better`."""
    rules, (site_count, client_count), count = case.rules, case.weighted.shape, len(better)
    reach_at, struck, path, used, tally = tree
    depth = as_index(0)
    while effort > 0 and not stopped(flag):
        reach, need, pick, changed = reach_at[depth], count - depth, -1, False
        effort -= 100 + case.links.size
        if not _can_reach_all(case.links, struck, path, depth):
            pass
        elif need == 0:
            total = _total_with(case.weighted, path[0], reach)
            if total > target:
                target = total * (1 + SAME)
                for step in range(count):
                    better[step] = path[step]
        else:
            work = _lower_reach(case, struck, used, need, reach, tally)
            effort -= 2 * work
            spare, rank = need, np.inf
            for region in range(len(used)):
                spare -= max(0, rules.least[region] - used[region])
            for site in range(site_count if work >= 0 else 0):
                if struck[site] >= 0:
                    continue
                region = rules.region[site]
                limit = rules.most[region] if spare else rules.least[region]
                total = _total_with(case.weighted, site, reach) if used[region] < limit else -np.inf
                effort -= client_count
                # The most harmful site is the quickest to refute; for the last, take the best.
                key = -total if need == 1 else total
                if total <= target:
                    struck[site], changed = depth, True
                elif key < rank:
                    pick, rank = site, key
        if pick < 0:
            if depth == 0:
                return target
            for site in range(site_count):
                if struck[site] == depth:
                    struck[site] = -1
            depth -= 1
            used[rules.region[path[depth]]] -= 1
        elif not changed:
            struck[pick], path[depth] = depth, pick
            used[rules.region[pick]] += 1
            depth += 1
            for client in range(client_count):
                reach_at[depth, client] = min(reach[client], case.weighted[pick, client])
    return np.inf


def warm_up() -> None:
    case = _Case(np.ones((1, 1)), np.zeros((1, 1), np.uint32), np.ones((1, 1), bool), free_rules(1))
    _explore(case, _new_tree(case, 1), np.full(1, -1), 0.0, 1, np.zeros(1, np.uint8))
