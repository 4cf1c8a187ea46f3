"""The p-median among listed sites, on as much of the case as memory and time allow.

Each client has arcs to its nearest sites only, and the lists widen when a plan goes beyond them.
A large case is first solved on merged clients. A multiplier travels between cases as a `radius`:
the distance that it is for each unit of demand.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from .....core.control import Control
from .....core.result import Outcome
from ....search.incumbent import Incumbent, cost_limit_above
from ....search.outcomes import out_of_reach
from ....search.site_kernels import valid_choice
from ....selection import aggregation
from ....selection.arcs import Arcs, client_costs
from ....selection.scope import Scope
from ....selection.solver import is_whole, select
from ...instance import Instance
from ..feasibility import too_far, within_max_distance

_DEPTH = 3  # a client's arcs reach as far as its third-nearest open site
_SAMPLE = 10_000  # of the clients, to draw a first plan by
_FEW_STRAYS = 0.003
_COARSE_SECONDS = 6.0
_ALL_PAIRS = 1_000_000
_COARSE_PAIRS = 1_500_000
_COARSE_PAIRS_PER_SECOND = 250_000
_NEARBY_PAIRS = 6_000_000
_MOST_PAIRS = 32_000_000
_PAIRS_PER_SECOND = 1_000_000  # of the time limit; with less, stand-ins give more
_STREAMED_PAIRS_PER_SECOND = 5_000_000


def solve_discrete(
    instance: Instance, gap: float, control: Control, earlier: np.ndarray | None
) -> Outcome[np.ndarray]:
    """The best choice among the territory's sites, starting from an `earlier` one if given."""
    start = first_plan(instance, earlier, control.seed)
    if instance.max_distance < math.inf:
        reach = within_max_distance(instance, start, control)
        if reach.opened is None or reach.radius > instance.max_distance:
            return too_far(instance, reach)
        start = reach.opened
    solver = _Solver(instance, start, gap, control)
    # Shortest paths over a large road network cannot be interrupted.
    control.detach_gently(solver.solve)
    return solver.outcome()


def first_plan(instance: Instance, earlier: np.ndarray | None, seed: int) -> np.ndarray:
    """The earlier plan, filled up with sites drawn by the demand around them."""
    territory = instance.territory
    pull: np.ndarray = np.ones(len(territory.sites))
    if territory.distances.from_coordinates:
        sample = np.arange(0, len(territory.clients), 1 + len(territory.clients) // _SAMPLE)
        nearest = aggregation.nearest_sites(territory, sample)
        pull = np.bincount(nearest, territory.demand[sample], len(pull)) ** (2 / 3)
        pull += 1e-12 * pull.max() or 1.0
    drawn = np.random.default_rng(seed).exponential(size=len(pull)) / pull
    order = np.concatenate([np.arange(0) if earlier is None else earlier, drawn.argsort()])
    return np.sort(valid_choice(territory.rules.arrays, order, instance.count))


class _Solver:
    def __init__(self, instance: Instance, start: np.ndarray, gap: float, control: Control) -> None:
        self.territory, self.count, self.control = instance.territory, instance.count, control
        self.farthest = instance.max_distance
        self.best = Incumbent(start, gap=gap, on_plan=control.improved, on_bound=control.bounded)
        self.unreached = math.inf  # the clients that the best plan leaves without a site
        self.infeasible = False
        self._share = min(1, _DEPTH / self.count)

    def outcome(self) -> Outcome[np.ndarray]:
        if self.infeasible:
            return out_of_reach(self.count)
        if self.unreached and self.territory.links is not None:
            return Outcome(None)
        return Outcome(self.best.plan, self.best.bound)

    def _consider(self, opened: np.ndarray) -> None:
        """Keep the plan if it is truly the best so far."""
        distance = self.territory.distances.nearest(opened)[1]
        unreached = int((np.isinf(distance) | (distance > self.farthest)).sum())
        cost = math.inf if unreached else float(self.territory.demand @ distance)
        if unreached < self.unreached:
            self.unreached, self.best.plan = unreached, opened
        self.best.offer(opened, cost)

    def solve(self) -> None:
        territory, whole = self.territory, Scope.whole(self.territory)
        self._consider(self.best.plan)
        pairs = len(whole.clients) * len(whole.sites) * self._share
        affordable = pairs <= min(_MOST_PAIRS, _PAIRS_PER_SECOND * self.control.remaining)
        affordable |= pairs <= min(_NEARBY_PAIRS, _ALL_PAIRS * max(1, 2 * self.control.remaining))
        radius = None
        if (pairs > 2 * _COARSE_PAIRS or not affordable) and territory.links is None:
            radius = self._solve_merged(0.15 if affordable else 0.35)
        if radius is None or affordable:
            self.control.say("Improving the plan and its bound")
            self._solve(whole, self.control, radius)
            return
        if pairs < _STREAMED_PAIRS_PER_SECOND * self.control.remaining:  # else the bound goes first
            self._polish(0.4)
        radius = np.minimum(radius, self.farthest)
        self.control.say("Working out a bound")
        if (
            reduced_cost := aggregation.reduced_costs_at(territory, radius, self.control)
        ) is not None:
            rules = territory.rules.arrays.of_sites(whole.sites)
            chosen = valid_choice(rules, np.argsort(reduced_cost), self.count)
            self.best.prove(float(territory.demand @ radius + reduced_cost[chosen].sum()))
        self._polish(1.0)
        # With nothing else left to try, even a short go at the whole case is worth its time.
        if pairs <= _MOST_PAIRS and not self.best.settled:
            self.control.say("Improving the plan and its bound")
            self._solve(whole, self.control, radius)

    def _solve_merged(self, share_of_time: float) -> np.ndarray:
        """Returns the radius that each real client's group ended on."""
        self.control.say("Finding a first plan on merged clients")
        pairs = min(_COARSE_PAIRS, _COARSE_PAIRS_PER_SECOND * self.control.remaining)
        budget, sites = pairs / self._share, len(self.territory.rules.allowed)
        groups = int(max(budget / sites, math.sqrt(budget), 4 * self.count))
        scope, group = aggregation.merged(self.territory, self.best.plan, groups)
        seconds = min(share_of_time * self.control.remaining, _COARSE_SECONDS)
        with self.control.phase(2 * seconds) as phase:
            return self._solve(scope, phase, None, max(self.best.gap, 2e-4), seconds)[group]

    def _polish(self, share_of_time: float) -> None:
        self.control.say("Fitting the plan to every client")
        neighbours = max(4, _NEARBY_PAIRS // (len(self.territory.clients) * _DEPTH))
        limit = share_of_time * self.control.remaining
        with self.control.phase(limit) as phase:
            before = math.inf
            while self.best.cost < before * (1 - 1e-7) and not (phase.stopped or self.best.settled):
                before = self.best.cost
                scope = aggregation.around(self.territory, self.best.plan, neighbours)
                self._solve(scope, phase, None, self.best.gap, seconds=2.0)

    def _solve(
        self,
        scope: Scope,
        control: Control,
        radius: np.ndarray | None,
        rough_gap: float | None = None,
        seconds: float = math.inf,
    ) -> np.ndarray:
        """Work on a scope, widening its arcs whenever its best plan goes beyond them.

        Only the whole case, which has no `rough_gap`, yields a bound. Returns the radii.
        """
        opened, end = self.best.plan, time.perf_counter() + seconds
        rules = self.territory.rules.arrays.of_sites(scope.sites)
        everything = len(scope.clients) * len(scope.sites) <= _ALL_PAIRS and self._share > 0.1
        limit = np.full(len(scope.clients), np.inf if everything else 0.0)
        while not control.stopped:
            # Wider by a whole number, so that whole costs stay whole.
            limit = np.maximum(limit + np.floor(limit / 10), self._reach(scope, opened))
            arcs = scope.arcs(limit, control, self.farthest)
            if arcs is None:
                break
            arcs, cost_limit = _with_penalties(arcs)
            start = np.searchsorted(scope.sites, opened)
            incumbent = Incumbent(start, client_costs(arcs, start).sum(), cost_limit=cost_limit)
            incumbent.gap, incumbent.whole = rough_gap or self.best.gap, is_whole(arcs)
            if rough_gap is None:
                incumbent.on_bound = self.best.prove
            watch = _Watch(incumbent, scope, limit, self._consider, end)
            multipliers = None if radius is None else radius * scope.demand
            multipliers = select(arcs, rules, incumbent, control, multipliers, watch.enough)
            del arcs
            radius = scope.as_distances(multipliers)
            opened = scope.sites[incumbent.plan]
            watch.look()
            self.infeasible = rough_gap is None and incumbent.infeasible
            if self.infeasible or self.best.settled or not watch.strayed:
                break
        return np.zeros(len(scope.clients)) if radius is None else radius

    def _reach(self, scope: Scope, opened: np.ndarray) -> np.ndarray:
        """How far each client's arcs should go: past its nearest few open sites."""
        if len(opened) <= _DEPTH:
            return np.full(len(scope.clients), np.inf)
        if (
            len(scope.clients) * len(opened)
            <= _ALL_PAIRS
            < len(self.territory.clients) * len(opened)
        ):
            return np.sort(self.territory.distances.matrix(opened, scope.clients))[:, _DEPTH - 1]
        return self.territory.distances.nearest_lists(_DEPTH, opened)[1][scope.clients, -1]


class _Watch:
    """Passes on an incumbent's new plans, without taking much of the time, and ends the round when
    one has `strayed` beyond the arcs, or after `end` as soon as there is a bound."""

    def __init__(
        self,
        incumbent: Incumbent[np.ndarray],
        scope: Scope,
        limit: np.ndarray,
        consider: Callable[[np.ndarray], None],
        end: float,
    ) -> None:
        self._incumbent, self._scope, self._limit, self._consider = (
            incumbent,
            scope,
            limit,
            consider,
        )
        self._seen, self._due, self._end = incumbent.plan, 0.0, end
        self.strayed = False

    def look(self) -> None:
        started, self._due, self._seen = time.perf_counter(), math.inf, self._incumbent.plan
        opened = self._scope.sites[self._seen]
        self._consider(opened)
        distance = self._scope.territory.distances.nearest(opened)[1]
        beyond, merged = (
            distance[self._scope.clients] > self._limit,
            len(self._limit) < len(distance),
        )
        # Merged clients are rough anyway, so a few of them are not worth new arcs.
        self.strayed |= bool(beyond.mean() > _FEW_STRAYS * merged)
        self._due = started + 10 * (time.perf_counter() - started)

    def enough(self) -> bool:
        if self._incumbent.plan is not self._seen and time.perf_counter() >= self._due:
            self.look()
        return self.strayed or (time.perf_counter() > self._end and self._incumbent.bound > 0)


def _with_penalties(arcs: Arcs) -> tuple[Arcs, float]:
    """Arcs on which leaving a client unreached costs more than any true plan, and a cost that
    only such plans exceed."""
    if np.isfinite(arcs.fallback).all():
        return arcs, math.inf
    dearest = arcs.cost[arcs.client_start[1:] - 1]
    cost_limit = cost_limit_above(np.where(np.isinf(arcs.fallback), dearest, arcs.fallback).sum())
    return arcs._replace(fallback=np.minimum(arcs.fallback, 2 * cost_limit)), cost_limit
