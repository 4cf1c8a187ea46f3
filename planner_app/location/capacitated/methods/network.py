"""A capacitated case as the methods see it: a dense table of costs, and limits on the sites."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ...geometry.metrics import MAKE_SMALLER
from ...rules import RuleArrays
from ..instance import Instance
from ..plan import Plan

ROUNDING = 1e-11  # how far, as a fraction, a sum may pass its limit through rounding alone
TOLERANCE = 1e-8  # costs closer than this fraction count as equal

_BLOCK_PAIRS = 200_000
_BYTES_PER_PAIR = 40
_MOST_THREAD_PAIRS = 30_000_000
_LARGE_PAIRS, _LARGE_CLIENTS = 250_000, 800


@dataclass(frozen=True, eq=False)
class Network:
    """Minimises `fixed` plus `cost`, while the open sites' `spend` stays within `budget`."""

    cost: np.ndarray  # sites by clients; infinite for a pair that cannot be used
    demand: np.ndarray
    capacity: np.ndarray  # finite
    fixed: np.ndarray
    rules: RuleArrays
    count: int | None
    split: bool
    grain: float  # every plan's cost is a multiple of it; 0 if there is no such number
    spend: np.ndarray  # by site
    budget: float = np.inf

    def value(self, plan: Plan) -> float:
        return float(self.fixed[plan.opened].sum() + self.cost[plan.site, plan.client] @ plan.share)

    @cached_property
    def dearest(self) -> float:
        """A cost above that of every plan."""
        service = self.cost.max(axis=0, initial=0, where=np.isfinite(self.cost)).sum()
        return float(1.01 * (self.fixed.sum() + service) + 1)

    @cached_property
    def regional(self) -> bool:
        return self.rules.regional

    @cached_property
    def constrained(self) -> bool:
        """Whether opening one site can rule out or call for another."""
        return self.count is not None or self.budget < np.inf or self.regional

    @property
    def large(self) -> bool:
        """Whether clients are so many that splitting them hardly changes which sites are best."""
        return self.cost.size >= _LARGE_PAIRS and len(self.demand) >= _LARGE_CLIENTS

    @cached_property
    def uncapacitated(self) -> bool:
        return bool((self.capacity[~self.rules.closed] >= self.demand.sum() * (1 - 1e-14)).all())

    def with_margin(self, margin: float) -> "Network":
        """With split demand, and with each capacity less `margin` to leave room for rounding."""
        limited = self.capacity < self.demand.sum()
        capacity = self.capacity - limited * np.minimum(margin, 0.02 * self.capacity)
        return replace(self, split=True, grain=0.0, capacity=capacity)

    def affordable_threads(self, threads: int) -> int:
        """Each thread of a search needs arrays as large as the table of costs."""
        return min(threads, max(2, _MOST_THREAD_PAIRS // self.cost.size))

    def allows(self, opened: np.ndarray) -> bool:
        """Whether these sites keep the rules and could hold the total demand."""
        rules = self.rules
        used = rules.by_region(opened)
        return bool(
            self.count in (None, len(opened))
            and self.capacity[opened].sum() * (1 + ROUNDING) >= self.demand.sum()
            and self.spend[opened].sum() <= self.budget
            and rules.forced[opened].sum() == rules.forced.sum()
            and not rules.closed[opened].any()
            and ((rules.least <= used) & (used <= rules.most)).all()
        )

    def accepts(self, plan: Plan) -> bool:
        """Whether a plan from elsewhere keeps every rule."""
        sites, clients = self.cost.shape
        if plan.opened.max(initial=0) >= sites or plan.client.max(initial=0) >= clients:
            return False
        load = np.bincount(plan.site, self.demand[plan.client] * plan.share, sites)
        return bool(
            (self.split or len(plan.client) == clients)
            and self.allows(plan.opened)
            and np.isin(plan.site, plan.opened).all()
            and (load <= self.capacity * (1 + 10 * ROUNDING)).all()
            and np.allclose(np.bincount(plan.client, plan.share, clients), 1, rtol=0, atol=1e-9)
            and np.isfinite(self.value(plan))
        )

    def without_idle_sites(self, plan: Plan) -> Plan:
        """The plan less the sites that serve nobody and that no rule keeps open."""
        if self.count is not None:
            return plan
        rules, keep = self.rules, self.rules.forced.copy()
        keep[plan.site] = True
        used = rules.by_region(keep)
        idle = plan.opened[~keep[plan.opened]]
        for site in idle[np.argsort(self.fixed[idle] + self.spend[idle])]:
            keep[site] = used[rules.region[site]] < rules.least[rules.region[site]]
            used[rules.region[site]] += keep[site]
        return replace(plan, opened=np.flatnonzero(keep))

    def cutoff(self, value: float, gap: float = 0.0) -> float:
        """A bound above this shows that nothing worth having beats a plan of `value`."""
        if value == np.inf:
            return self.dearest
        slack = TOLERANCE * value + 1e-300
        return value - max(gap * value, slack, self.grain - min(slack, self.grain / 2))

    def rounded_up(self, bound: float) -> float:
        if not self.grain or not np.isfinite(bound):
            return bound
        return max(bound, float(np.ceil(bound / self.grain * (1 - 1e-11) - 1e-9)) * self.grain)


def grain_of(*tables: np.ndarray) -> float:
    """The largest number, of at most four decimals, that divides every finite value; else 0."""
    scale, divisor = 1, 0
    for table in tables:
        for block in np.array_split(table.ravel(), 1 + table.size // _BLOCK_PAIRS):
            values = block[np.isfinite(block)] * scale
            while (np.abs(values - np.rint(values)) > 1e-14 * values).any():
                if scale == 10_000:
                    return 0.0
                values, scale, divisor = 10 * values, 10 * scale, 10 * divisor
            if values.max(initial=0) > 1e10:
                return 0.0
            if divisor != 1:
                divisor = int(np.gcd.reduce(np.rint(values).astype(np.int64), initial=divisor))
    return divisor / scale


def pair_table(
    instance: Instance, measure: Callable[[np.ndarray, np.ndarray], np.ndarray], control: Control
) -> np.ndarray | None:
    """A measure for all sites by all clients, or None if the time ran out."""
    territory = instance.territory
    shape = len(territory.sites), len(territory.clients)
    what = f"Weighing {shape[1]:,} clients against {shape[0]:,} sites"
    require_memory(_BYTES_PER_PAIR * shape[0] * shape[1], what, MAKE_SMALLER)
    table, sites = np.full(shape, np.inf), territory.rules.allowed
    step = max(16, _BLOCK_PAIRS // len(sites))
    for start in range(0, shape[1], step):
        if start and control.stopped:
            return None
        clients = np.arange(start, min(start + step, shape[1]))
        table[sites, start : start + step] = measure(clients[:, None], sites).T
    return table


def network_of(instance: Instance, control: Control) -> Network | None:
    """None if the time ran out."""
    territory = instance.territory
    if (cost := pair_table(instance, instance.costs, control)) is None:
        return None
    demand, fixed = np.array(territory.demand), np.array(territory.fixed_cost)
    capacity = np.minimum(territory.capacity, demand.sum())
    if not instance.split and (unit := grain_of(demand)):
        capacity = np.floor(capacity / unit * (1 + ROUNDING)) * unit
    if not instance.split:
        cost[demand > capacity[:, None] * (1 + ROUNDING)] = np.inf
    else:
        cost[np.ix_(capacity == 0, demand > 0)] = np.inf
    # Where no capacity can bind, sharing a client never pays.
    split = instance.split and bool((capacity[territory.rules.allowed] < demand.sum()).any())
    grain = 0.0 if split else grain_of(fixed, cost)
    rules = territory.rules.arrays
    return Network(cost, demand, capacity, fixed, rules, instance.count, split, grain, 0 * fixed)
