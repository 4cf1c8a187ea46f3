"""The Lagrangian relaxation of the rows that assign each client once.

    L(u) = sum_i u_i + min over valid choices S of sum_{j in S} r_j,        0 <= u_i <= fallback_i
    r_j  = sum_i min(0, c_ij - u_i)                                         a site's reduced cost

The regions' limits are a matroid, so the greedy choice by reduced cost is the minimum.
"""

from typing import NamedTuple

import numpy as np

from ...core.control import Control
from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.sorting import sort_together
from ..rules import RuleArrays
from ..search.site_kernels import choose_in_order
from ..search.subgradient import Multipliers, Relaxed, adapted, new_multipliers, take_step
from .arcs import Arcs, client_costs

_MOMENTUM = 0.7


class _Choice(NamedTuple):
    """The relaxation's solution at one set of multipliers."""

    multipliers: np.ndarray  # by client
    reduced_cost: np.ndarray  # by site; never above zero
    chosen: np.ndarray  # as many sites as a plan opens


class _Workspace(NamedTuple):
    latest: _Choice
    best: _Choice
    usage: np.ndarray  # by site: how often it was chosen, with later turns counting more
    free: np.ndarray  # the sites that are not fixed, kept in order of reduced cost
    keys: np.ndarray  # their reduced costs
    used: np.ndarray  # by region


class _Schedule(NamedTuple):
    steps: int
    step: float
    patience: int
    target: float
    cutoff: float


class CompiledAscent:
    """A `subgradient.Ascent` whose loop is a kernel, since at a node of the tree a step takes only
    microseconds. Each climb starts from the best multipliers so far."""

    def __init__(
        self,
        arcs: Arcs,
        rules: RuleArrays,
        count: int,
        start: np.ndarray,
        scale: np.ndarray,
        patience: int,
        step: float = 1.0,
    ) -> None:
        self._arcs, self._rules, self._count, self._scale = arcs, rules, count, scale
        self._patience, self.step = patience, step
        self.usage = np.zeros(len(rules.forced))
        self.best = Relaxed(start, -np.inf, np.zeros(0), self.usage, np.zeros(0, np.int64))

    def climb(self, steps: int, target: float, cutoff: float, control: Control) -> None:
        """Rules that cannot be met give an infinite bound."""
        arcs, rules = self._arcs, self._rules
        state = new_multipliers(self.best.multipliers, self._scale, 0.0, arcs.fallback, _MOMENTUM)
        self.usage = np.zeros(len(rules.forced))
        latest = _Choice(state.value, self.usage.copy(), np.zeros(self._count, np.int64))
        best = _Choice._make(array.copy() for array in latest)
        free = np.flatnonzero(~rules.closed & ~rules.forced).astype(np.int32)
        work = _Workspace(latest, best, self.usage, free, np.zeros(len(free)), rules.least.copy())
        schedule = _Schedule(steps, float(self.step), self._patience, float(target), float(cutoff))
        bound, self.step = _ascend(arcs, rules, state, work, schedule, control.flag)
        self.best = Relaxed(best.multipliers, bound, np.zeros(0), best.reduced_cost, best.chosen)


def multiplier_scale(arcs: Arcs, count: int) -> np.ndarray:
    """Each multiplier's likely size: the client's cost at the edge of a typical area."""
    start, sizes = arcs.client_start[:-1], np.diff(arcs.client_start)
    if not len(arcs.cost):
        return arcs.fallback.copy()
    depth = np.minimum(sizes - 1, 1 + (len(arcs.site_start) - 1) // count)
    typical = np.where(sizes > 0, arcs.cost[np.maximum(start + depth, 0)], 0)
    return np.where(typical > 0, typical, np.minimum(arcs.fallback, typical.max() or np.inf))


def first_multipliers(arcs: Arcs, opened: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return np.minimum((np.minimum(client_costs(arcs, opened), scale) + scale) / 2, arcs.fallback)


@kernel
def reduced_costs(arcs: Arcs, multipliers: np.ndarray, reduced_cost: np.ndarray) -> float:
    """Fill in each site's reduced cost. Returns the sum of the multipliers."""
    client_start, site, cost = arcs.client_start, arcs.site, arcs.cost
    for index in range(len(reduced_cost)):
        reduced_cost[index] = 0.0
    total = 0.0
    for client in range(len(multipliers)):
        multiplier = multipliers[client]
        total += multiplier
        for arc in range(np.uint64(client_start[client]), np.uint64(client_start[client + 1])):
            if cost[arc] >= multiplier:
                break
            reduced_cost[np.uint32(site[arc])] += cost[arc] - multiplier
    return total


@inner_kernel
def fill_subgradient(
    arcs: Arcs, multipliers: np.ndarray, chosen: np.ndarray, subgradient: np.ndarray
) -> None:
    """For each client, one less the number of chosen sites that the relaxation assigns it to."""
    for client in range(len(arcs.fallback)):
        subgradient[client] = 1.0
    for site in chosen:
        for at in range(arcs.site_start[site], arcs.site_start[site + 1]):
            assigned = np.uint32(arcs.client[at])
            subgradient[assigned] -= arcs.cost_by_site[at] < multipliers[assigned]


@inner_kernel
def _relax(arcs: Arcs, rules: RuleArrays, work: _Workspace) -> float:
    """Solve the relaxation into `work.latest`. Returns its value, infinite if nothing is valid."""
    multipliers, reduced_cost, chosen = work.latest
    bound = reduced_costs(arcs, multipliers, reduced_cost)
    for index in range(len(work.free)):
        work.keys[index] = reduced_cost[work.free[index]]
    sort_together(work.keys, work.free, as_index(0), len(work.free))
    if choose_in_order(rules, work.free, chosen, work.used) < len(chosen):
        return np.inf
    for site in chosen:
        bound += reduced_cost[site]
    return bound


@inner_kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _ascend(
    arcs: Arcs,
    rules: RuleArrays,
    state: Multipliers,
    work: _Workspace,
    schedule: _Schedule,
    flag: np.ndarray,
) -> tuple[float, float]:
    """Subgradient steps on `state`, whose values are those of `work.latest`. Leaves the best
    solution in `work.best`, and returns its bound and the step to go on with."""
    latest, best, step, idle, turns = work.latest, -np.inf, schedule.step, 0, 0.0
    for turn in range(1, schedule.steps + 1):
        bound = _relax(arcs, rules, work)
        if bound == np.inf:
            return bound, step
        turns += turn
        for site in latest.chosen:
            work.usage[site] += turn
        step, idle = adapted(step, idle, bound > best, schedule.patience)
        if bound > best:
            best = bound
            _copy(latest.multipliers, work.best.multipliers)
            _copy(latest.reduced_cost, work.best.reduced_cost)
            _copy(latest.chosen, work.best.chosen)
        if best >= schedule.cutoff or stopped(flag):
            break
        fill_subgradient(arcs, latest.multipliers, latest.chosen, state.subgradient)
        if not take_step(state, step * (schedule.target - bound)):
            break
    for site in range(len(work.usage)):
        work.usage[site] /= turns
    return best, step
