"""The Lagrangian relaxation of the rows that assign each client, with multipliers u:

    L(u) = sum of capacities - sum of u[i] + the least sum of reduced_cost[j] over a valid choice
    reduced_cost[j] = -max { gain(load . x) - u . x : load . x <= capacity[j], x binary }

where gain(load) = load * (2 - load / capacity). Keeping clients whole in these concave knapsacks
makes the bound far tighter than the linear relaxation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .....core.control import Control
from .....core.kernels import inner_kernel, kernel, stopped
from .....core.sorting import sort_together
from ....search.site_kernels import first_valid
from ....search.subgradient import Ascent, Relaxed, new_multipliers
from ...instance import Instance
from ...placing import brought_loads, site_loads
from ..choices import Choices
from ..incumbent import AssignmentIncumbent

_LARGE = 0.06  # of a site's capacity
_MANY = 100  # small candidates: a site with more may take parts of them
_STEPS = 5
_LAST_STEP = 2e-3


class Knapsacks(NamedTuple):
    """Each site's candidates lie from its `start` to its `end`, the large ones before `split`.

    Those are branched on first, since it is taking parts of them that weakens a bound.
    """

    start: np.ndarray
    split: np.ndarray
    end: np.ndarray
    client: np.ndarray
    load: np.ndarray
    ratio: np.ndarray  # multiplier per unit of load, rising on each side of `split`
    order: np.ndarray  # the place in `client` and `load` that goes with each ratio
    path: np.ndarray  # the places in `order` that the search has taken
    taken: np.ndarray  # the best such set, from the site's `start`, with `size` members
    size: np.ndarray


class LagrangianBound:
    def __init__(
        self,
        instance: Instance,
        choices: Choices,
        unlisted: np.ndarray,
        incumbent: AssignmentIncumbent,
    ) -> None:
        self.instance, self.choices, self.incumbent = instance, choices, incumbent
        # At this multiplier or more, no site beyond a client's list would want it.
        self._floor, self._flag = 2 * unlisted, np.zeros(1, np.uint8)
        sites, pairs = len(instance.territory.sites), len(choices.site)
        start = np.concatenate([[0], np.bincount(choices.site, minlength=sites).cumsum()])
        split, end = start.copy(), start.copy()
        client, order, path, taken = (np.zeros(pairs, np.int32) for _ in range(4))
        load, ratio, size = np.zeros(pairs), np.zeros(pairs), np.zeros(sites, np.int64)
        self._knapsacks = Knapsacks(
            start, split, end, client, load, ratio, order, path, taken, size
        )
        self._multipliers, self._scale = self._first_multipliers()

    def _first_multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """What each client gains its site in the best plan, and how far that may be out."""
        choices, plan = self.choices, self.incumbent.plan
        listed = np.diff(choices.start) > 0
        top = np.where(listed, np.append(choices.load, 0)[choices.start[:-1]], 0)
        multipliers = top
        if plan is not None:
            brought = brought_loads(self.instance, plan.site_of)
            load = site_loads(self.instance, plan.site_of, brought)[plan.site_of]
            multipliers = brought * (2 - (2 * load - brought) / choices.capacity[plan.site_of])
        return multipliers, multipliers + 0.2 * top + 1e-3 * (top.mean() or choices.capacity.mean())

    def _relax(self, multipliers: np.ndarray) -> Relaxed:
        choices, rules = self.choices, self.instance.territory.rules.arrays
        reduced_cost, subgradient = np.empty(len(rules.forced)), np.full(len(multipliers), -1.0)
        fill_knapsacks(choices, self._knapsacks, multipliers, reduced_cost, self._flag)
        chosen = first_valid(rules, np.argsort(reduced_cost), self.instance.open_count)
        count_taken(self._knapsacks, chosen, subgradient)
        bound = choices.capacity.sum() - multipliers.sum() + reduced_cost[chosen].sum()
        bound -= 1e-13 * abs(multipliers).sum()  # what rounding may have added
        return Relaxed(multipliers, float(bound), subgradient, reduced_cost, chosen)

    def climb(self, patience: int, step: float, control: Control) -> Iterator[None]:
        """Raise the bound from the best multipliers so far, in slices, until it levels out."""
        incumbent, self._flag = self.incumbent, control.flag
        ascent = Ascent(
            self._relax,
            new_multipliers(self._multipliers, self._scale, self._floor),
            patience,
            step,
        )
        while ascent.step > _LAST_STEP:
            ascent.climb(
                _STEPS, min(incumbent.cost, 1.2 * incumbent.cost_limit), incumbent.cutoff, control
            )
            self._multipliers = ascent.best.multipliers
            incumbent.prove(ascent.best.bound)
            yield


@inner_kernel
def _gain(load: float, capacity: float) -> float:
    return load * (2 - load / capacity)


@inner_kernel
def _linear_bound(
    knapsacks: Knapsacks, site: int, at: int, load: float, capacity: float, limit: float
) -> float:
    """The most that a site at `load` can gain, net, by any parts of the candidates left."""
    large, split, end = at, knapsacks.split[site], knapsacks.end[site]
    small, paid = max(at, split), 0.0
    while large < split or small < end:
        if small == end or (large < split and knapsacks.ratio[large] < knapsacks.ratio[small]):
            place, large = large, large + 1
        else:
            place, small = small, small + 1
        added, ratio = knapsacks.load[knapsacks.order[place]], knapsacks.ratio[place]
        room = min(capacity * (1 - ratio / 2), limit) - load
        if room <= 0:
            break
        paid += ratio * min(added, room)
        load += min(added, room)
    return _gain(load, capacity) - paid


@inner_kernel
def _best_set(knapsacks: Knapsacks, site: int, capacity: float, limit: float) -> float:
    """Branch and bound over a site's candidates. A long search grows less fussy, and what it
    returns is then a little more than the best set gains, never less."""
    first, end = knapsacks.start[site], knapsacks.end[site]
    at, depth, steps, fresh = first, 0, 0, True
    load = paid = best = unexplored = tolerance = 0.0
    knapsacks.size[site] = 0
    # Places from here on are filled greedily and bounded, but not branched on.
    greedy = knapsacks.split[site] if end - knapsacks.split[site] > _MANY else end
    while True:
        steps += 1
        if steps % (64 + 2 * (end - first)) == 0:
            tolerance = max(4 * tolerance, 1e-6 * capacity)
        if at < end and (at == greedy or (at < greedy and not fresh)):
            bound = _linear_bound(knapsacks, site, at, load, capacity, limit) - paid
            pruned = bound <= max(best, _gain(load, capacity) - paid) + tolerance
            if pruned or at == greedy:
                unexplored, at = max(unexplored, bound), end if pruned else at
        if at < end:
            added = knapsacks.load[knapsacks.order[at]]
            fresh = (
                load + added <= limit and 2 - (2 * load + added) / capacity > knapsacks.ratio[at]
            )
            if fresh:
                knapsacks.path[first + depth] = at
                load, paid, depth = load + added, paid + added * knapsacks.ratio[at], depth + 1
            at += 1
            continue
        if _gain(load, capacity) - paid > best:
            best, knapsacks.size[site] = _gain(load, capacity) - paid, depth
            for place in range(first, first + depth):
                knapsacks.taken[place] = knapsacks.client[knapsacks.order[knapsacks.path[place]]]
        while True:
            if depth == 0:
                return max(best, unexplored)
            depth -= 1
            at = np.int64(knapsacks.path[first + depth])
            added = knapsacks.load[knapsacks.order[at]]
            load, paid = load - added, paid - added * knapsacks.ratio[at]
            if at < greedy:
                break
        at, fresh = at + 1, False


@kernel
def fill_knapsacks(
    choices: Choices,
    knapsacks: Knapsacks,
    multipliers: np.ndarray,
    reduced_cost: np.ndarray,
    flag: np.ndarray,
) -> None:
    """Each site's best clients and reduced cost, which is minus infinity if stopped first."""
    for site in range(len(reduced_cost)):
        knapsacks.split[site] = knapsacks.end[site] = knapsacks.start[site]
    for client in range(len(multipliers)):
        for choice in range(choices.start[client], choices.start[client + 1]):
            site, load = choices.site[choice], choices.load[choice]
            if 2 * load <= multipliers[client]:
                break
            load = max(load, 1e-100)  # keeps the ratio finite
            if load * (2 - load * choices.inverse_capacity[site]) > multipliers[client]:
                at = knapsacks.end[site]
                knapsacks.client[at], knapsacks.load[at] = client, load
                knapsacks.end[site], place = at + 1, at
                if load > _LARGE * choices.capacity[site]:
                    place = knapsacks.split[site]
                    knapsacks.ratio[at], knapsacks.order[at] = (
                        knapsacks.ratio[place],
                        knapsacks.order[place],
                    )
                    knapsacks.split[site] += 1
                knapsacks.ratio[place], knapsacks.order[place] = multipliers[client] / load, at
    for site in range(len(reduced_cost)):
        if stopped(flag):
            reduced_cost[site], knapsacks.size[site] = -np.inf, 0
            continue
        sort_together(
            knapsacks.ratio, knapsacks.order, knapsacks.start[site], knapsacks.split[site]
        )
        sort_together(knapsacks.ratio, knapsacks.order, knapsacks.split[site], knapsacks.end[site])
        reduced_cost[site] = -_best_set(
            knapsacks, site, choices.capacity[site], choices.limit[site]
        )


@kernel
def count_taken(knapsacks: Knapsacks, chosen: np.ndarray, times: np.ndarray) -> None:
    for site in chosen:
        for place in range(knapsacks.start[site], knapsacks.start[site] + knapsacks.size[site]):
            times[knapsacks.taken[place]] += 1
