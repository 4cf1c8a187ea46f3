"""The searches of a case: one for each stage alone, and one for all stages nested.

A stage is a number of open sites. Stages rise, whichever way the periods run. A plan is an order of
sites, and each stage opens that many from its front.
"""

from functools import partial

import numpy as np

from ....core.control import Control
from ....core.result import Outcome
from ...search.outcomes import out_of_reach
from ...search.site_kernels import valid_choice
from ..instance import Instance
from ..nesting import Plan, nested_plan
from .centring import centred
from .distance_cache import DistanceCache
from .greedy import complete
from .radius_search import Goal, LargestRatio, RadiusSearch, RadiusSum

_TIDY_SECONDS = 0.5


class StageSearches:
    """Reports each better plan and bound to the control. `nested` is the search that counts; with
    a single stage it is also the only one of `alone`."""

    def __init__(self, instance: Instance, control: Control) -> None:
        self.instance, self.control = instance, control
        self.cache = cache = DistanceCache(instance.territory, control)
        self.counts, self._stage_of, self.periods = np.unique(
            instance.counts, return_inverse=True, return_counts=True
        )
        self.improved_at = 0.0
        random = np.random.default_rng(control.seed)
        self.alone = [
            RadiusSearch(
                cache, counts, RadiusSum(np.ones(1)), random, partial(self._changed, False)
            )
            for counts in self.counts[:, None]
        ]
        self.nested = self.alone[0]
        if len(self.counts) > 1:
            changed = partial(self._changed, True)
            self.nested = RadiusSearch(cache, self.counts, self._goal(), random, changed)

    @property
    def best_radii(self) -> np.ndarray:
        return np.array([search.value for search in self.alone])

    @property
    def least_radii(self) -> np.ndarray:
        """A bound for each stage."""
        return np.maximum.accumulate([search.bound for search in self.alone][::-1])[::-1]

    @property
    def best_proven(self) -> np.ndarray:
        return self.least_radii >= self.best_radii

    @property
    def objective(self) -> float:
        if self.instance.relative:
            return float(LargestRatio(self.best_radii).value(self.nested.radii)) - 1
        return float(self.nested.radii @ self.periods)

    @property
    def bound(self) -> float | None:
        """Relative regret has none until the radii that it is measured against are proven."""
        if self.instance.relative and not self.best_proven.all():
            return None
        if self.nested is self.alone[0]:
            return 0.0 if self.instance.relative else self.nested.bound * int(self.periods[0])
        if self.instance.relative:
            return self.nested.bound - 1
        return max(self.nested.bound, float(self.least_radii @ self.periods))

    @property
    def infeasible(self) -> bool:
        """Any set that reaches everyone can be grown into a plan, so the first stage decides."""
        return bool(np.isinf(self.least_radii[0]))

    def within(self, gap: float) -> bool:
        """Whether there is nothing more to do."""
        measured = self.best_proven.all() or not self.instance.relative
        return self.infeasible or bool(measured and self.nested.within(gap))

    def offer(self, order: np.ndarray) -> None:
        """Consider a valid order."""
        self._consider(np.split(order, self.counts[:-1]))

    def extend(self, sites: np.ndarray) -> None:
        """Consider an order that holds `sites`, which are none or a valid choice for some stage.
        Earlier stages take those of them that are farthest apart."""
        self._consider([sites[:0]] * len(self.counts), sites)

    def _consider(self, parts: list[np.ndarray], first: np.ndarray | None = None) -> None:
        order, nearest = complete(self.cache, self.counts, parts, self.control, first)
        self._offer(order, nearest.max(axis=1))

    def _offer(self, order: np.ndarray, radii: np.ndarray) -> None:
        for search, count, radius in zip(self.alone, self.counts, radii, strict=True):
            search.offer(order[:count], np.array([radius]))
        self.nested.offer(order, radii)

    def tidy(self) -> None:
        """Centre the sites of the best plan among their clients."""
        if not self.control.stopped:
            with self.control.phase(_TIDY_SECONDS) as step:
                order, radii = centred(self.cache, self.counts, self.nested.order, 5, step)
            self._offer(order, radii)
            self.pool()
            if (radii <= self.nested.radii).all():
                self.nested.order = order

    def resume(self, wanted: np.ndarray) -> None:
        """Consider the valid order that is most like `wanted`."""
        rules, order = self.cache.rules.arrays, np.zeros(0, np.int64)
        for count in self.counts:
            sites = valid_choice(rules, np.append(order, wanted), int(count))
            order = np.append(order, sites[~np.isin(sites, order)])
        self.offer(order)

    def pool(self) -> None:
        """Tell the nested search what the stages have found on their own."""
        if self.nested is not self.alone[0]:
            self.nested.aim_at(self._goal(), self.least_radii)

    def _goal(self) -> Goal:
        return LargestRatio(self.best_radii) if self.instance.relative else RadiusSum(self.periods)

    def _changed(self, nested: bool, order: np.ndarray | None) -> None:
        if order is not None:
            self.improved_at = self.control.elapsed
        if order is not None and nested:
            for search, count, radius in zip(
                self.alone, self.counts, self.nested.radii, strict=True
            ):
                search.offer(order[:count], np.array([radius]))
        if order is not None and np.isfinite(self.objective):
            self.control.improved(self.plan(), self.objective)
        if (bound := self.bound) is not None and np.isfinite(bound):
            self.control.bounded(bound)

    def by_period(self) -> tuple[np.ndarray, np.ndarray]:
        """The best radius of each period on its own, and whether it is proven."""
        return self.best_radii[self._stage_of], self.best_proven[self._stage_of]

    def plan(self) -> Plan:
        return nested_plan(self.instance, self.nested.order, *self.by_period())

    def outcome(self, bound: float | None) -> Outcome[Plan]:
        if self.infeasible:
            return out_of_reach(int(self.counts[0]))
        if np.isinf(self.nested.radii).any():
            return Outcome(None, bound)
        return Outcome(self.plan(), bound)
