"""Sites that may stand anywhere: from the best plan on the clients, local search beside a bound."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .....core.case import SETTINGS
from .....core.control import Control
from .....core.cures import SetSetting
from .....core.messages import Message
from .....core.result import Outcome
from .....core.text import counted
from ....geometry.metrics import StraightLines
from ....search.incumbent import Incumbent
from ....search.outcomes import limit_text, named_clients, rounded_up
from ....search.team import work_until
from ....selection.aggregation import merged
from ....tables import MAX_DISTANCE
from ...free_sites import FreeSites
from ...instance import Instance
from ..feasibility import within_max_distance
from .cell_bound import CellBound
from .discrete import first_plan, solve_discrete
from .location_allocation import FINE, ROUGH, Weber
from .surface import Surface

_DISCRETE_SHARE, _DISCRETE_SECONDS, _DISCRETE_GAP = 0.3, 5.0, 1e-3
_BOUND_CLIENTS = 4_000  # more are merged for the bound


def solve_anywhere(instance: Instance, gap: float, control: Control) -> Outcome[Any]:
    if instance.count == instance.territory.rules.forced_count:
        return solve_discrete(instance, gap, control, None)
    return _Solver(instance, gap, control).solve()


class _Solver:
    """Within it a plan is the points of the sites that are free to move."""

    def __init__(self, instance: Instance, gap: float, control: Control) -> None:
        self.instance, self.control = instance, control
        self.territory = territory = instance.territory
        self.kept = np.flatnonzero(territory.rules.forced)
        at, distances = territory.coordinates, territory.distances
        self.surface = Surface(at.geographic, distances.straight_scale)
        fixed, limit = distances.nearest(self.kept)[1], instance.max_distance
        if distances.rounded:
            limit = np.floor(limit) + 0.499
        self.weber = Weber(
            self.surface, self.surface.points(at.clients), territory.demand, fixed, limit
        )
        self.sites = self.surface.points(at.sites[:0])
        self.best = Incumbent(self.sites, gap=gap, on_bound=control.bounded)
        self.best.on_plan = lambda sites, cost: control.improved(self._plan(sites), cost)
        self.least_radius = 0.0  # no plan has a shorter longest trip

    def solve(self) -> Outcome[Any]:
        control, weber = self.control, self.weber
        self._take(self._points_of(first_plan(self.instance, None, control.seed)))
        starts = [self._discrete_start()]
        if isinstance(earlier := control.start_from, FreeSites):
            xy = earlier.territory.coordinates.sites[np.setdiff1d(earlier.opened, self.kept)]
            starts += [self.surface.points(xy)] * (len(xy) == len(starts[0]))
        self._take(min(starts, key=lambda sites: weber.score(weber.allocate(sites)[1])))
        control.say("Moving the sites to their best places")
        for tolerance in (ROUGH, FINE):
            self._take(weber.descend(self.sites, tolerance, control)[0])
        if self.least_radius <= self.instance.max_distance:
            # Both hold Python's lock for much of their time, so they take turns.
            with control.phase(threads=1) as team:
                work_until(self.best, self._bound(team), [self._search(team)], team)
        if np.isinf(self.best.cost):
            return self._too_far()
        return Outcome(self._plan(self.best.plan), self.best.bound)

    def _discrete_start(self) -> np.ndarray:
        """The steps are silent, since a bound among the clients is not true for free positions."""
        instance, control = self.instance, self.control
        control.say("Finding the best plan on the clients")
        seconds = min(_DISCRETE_SHARE * control.remaining, _DISCRETE_SECONDS)
        with control.phase(seconds) as step:
            unlimited = replace(instance, max_distance=np.inf)
            opened = solve_discrete(unlimited, _DISCRETE_GAP, step, None).plan
        assert opened is not None
        with control.phase(seconds) as step:
            reach = within_max_distance(instance, opened, step)
        opened = opened if reach.opened is None else reach.opened
        if self._clients_are_candidates:
            # Moving each site to one of its clients at most doubles a trip.
            self.least_radius = reach.bound / 2 * (1 - ROUGH) - self.territory.distances.rounded
        return self._points_of(opened)

    def _points_of(self, opened: np.ndarray) -> np.ndarray:
        free = np.setdiff1d(opened, self.kept)
        return self.surface.points(self.territory.coordinates.sites[free])

    @property
    def _clients_are_candidates(self) -> bool:
        return not self.territory.distances.nearest(self.territory.rules.allowed)[1].any()

    def _plan(self, sites: np.ndarray) -> FreeSites:
        return FreeSites(self.territory, self.kept, self.surface.coordinates(sites))

    def _trips(self, sites: np.ndarray) -> np.ndarray:
        """Each client's distance as the evaluator will find it."""
        at, xy = self.territory.coordinates, self.surface.coordinates(sites)
        metric = StraightLines(at.clients, xy, at.geographic, self.surface.scale)
        distances = replace(self.territory.distances, site_count=len(xy), metric=metric)
        return np.minimum(distances.nearest(np.arange(len(xy)))[1], self.weber.fixed)

    def _take(self, sites: np.ndarray) -> None:
        self.sites, trips = sites, self._trips(sites)
        if trips.max() <= self.instance.max_distance:
            self.best.offer(sites, self.territory.demand @ trips)

    def _search(self, control: Control) -> Iterator[None]:
        random = np.random.default_rng(control.seed)
        while True:
            if (better := self.weber.relocated(self.sites, random, control)) is not None:
                self._take(self.weber.descend(better, FINE, control)[0])
            yield

    def _bound(self, control: Control) -> Iterator[None]:
        while np.isinf(self.best.cost):
            time.sleep(0.01)
            yield
        weber, slack = self.weber, 0.0
        if self.territory.distances.rounded:
            weber, slack = replace(weber, fixed=weber.fixed + 0.5), weber.demand.sum() / 2
        if len(weber.demand) > _BOUND_CLIENTS:
            scope, group = merged(self.territory, self.kept, _BOUND_CLIENTS)
            stand_ins = replace(weber.of_clients(scope.clients), demand=scope.demand)
            slack += weber.demand @ self.surface.distance(weber.clients, stand_ins.clients[group])
            slack += weber.demand.sum() * self.territory.distances.rounded
            weber = stand_ins
        yield from CellBound(weber, self.sites, slack).slices(self.best, control)

    def _too_far(self) -> Outcome[Any]:
        instance, territory, trips = self.instance, self.territory, self._trips(self.sites)
        proven, works = self.least_radius > instance.max_distance, rounded_up(trips.max())
        text = (
            f"No placing of {counted(instance.count, 'site')} "
            f"{'keeps' if proven else 'was found that keeps'} every client within Max distance "
            f"{limit_text(territory, instance.max_distance)}. The best found leaves out "
            f"{named_clients(territory, trips > instance.max_distance, trips)}, and works with "
            f"{limit_text(territory, works)}. Raise Max distance, or allow more sites."
        )
        cure = SetSetting(f"Raise it to {limit_text(territory, works)}", MAX_DISTANCE.name, works)
        message = Message(text, "error", SETTINGS, None, MAX_DISTANCE.name, cure=cure)
        return Outcome(None, None, proven, (message,))
