"""The two objectives as the methods see them, and the best plans found so far."""

import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ....core.result import Outcome
from ...capacitated.methods.auto.conclusion import conclude
from ...capacitated.methods.network import TOLERANCE, Network, grain_of, network_of, pair_table
from ...capacitated.plan import Plan
from ..instance import Instance
from ..plan import Front


class Point(NamedTuple):
    first: float
    second: float
    plan: Plan


@dataclass(frozen=True, eq=False)
class Objectives:
    """The network's cost is the first. The second is the longest `time`, or else its spend."""

    network: Network
    time: np.ndarray | None
    levels: np.ndarray  # the values that the longest time can take
    spend_grain: float

    def point(self, plan: Plan) -> Point:
        network = self.network
        if self.time is None:
            return Point(network.value(plan), float(network.spend[plan.opened].sum()), plan)
        return Point(network.value(plan), float(self.time[plan.site, plan.client].max()), plan)

    @property
    def floor(self) -> float:
        """No plan's second objective is lower."""
        return 0.0 if self.time is None else float(self.levels[0])

    def snapped(self, limit: float) -> float:
        """One limit for all those that admit the same plans."""
        if self.time is not None:
            place = np.searchsorted(self.levels, limit, side="right")
            return float(self.levels[place - 1]) if place else -np.inf
        grain = self.spend_grain
        return float(np.floor(limit / grain) + 0.25) * grain if grain else limit

    def below(self, second: float) -> float:
        """The limit that admits every plan with a lower second objective."""
        if self.time is not None:
            return self.snapped(np.nextafter(second, -np.inf))
        return self.snapped(second - max(self.spend_grain / 2, 2 * TOLERANCE * second, 1e-300))

    def within(self, limit: float) -> Network:
        if self.time is None:
            return replace(self.network, budget=limit)
        return replace(self.network, cost=np.where(self.time <= limit, self.network.cost, np.inf))


def objectives_of(instance: Instance, control: Control) -> Objectives | None:
    """None if the time ran out."""
    if (network := network_of(instance, control)) is None:
        return None
    if not instance.bottleneck:
        grain = 0.0 if network.split else grain_of(network.cost)
        network = replace(network, fixed=network.spend, spend=network.fixed, grain=grain)
        return Objectives(network, None, np.zeros(0), grain_of(network.spend))
    if (time := pair_table(instance, instance.times, control)) is None:
        return None
    time[np.isinf(network.cost)] = np.inf
    floor = time.min(axis=0).max()
    return Objectives(network, time, np.unique(time[(time >= floor) & (time < np.inf)]), 0.0)


class Archive:
    """`points` runs from the best first objective to the best second. It is replaced, never
    changed, so any thread may read it."""

    def __init__(self, objectives: Objectives, control: Control) -> None:
        self.objectives, self._control = objectives, control
        self.points: tuple[Point, ...] = ()
        self.changed_at = 0.0
        self._lock = threading.Lock()
        for plan in (control.start_from or {}).values():
            if objectives.network.accepts(plan):
                self.add(plan)

    @property
    def front(self) -> Front:
        return {number: point.plan for number, point in enumerate(self.points, 1)}

    def add(self, plan: Plan) -> Point:
        new = self.objectives.point(self.objectives.network.without_idle_sites(plan))
        slack = 1 + TOLERANCE if self.objectives.time is None else 1

        def covers(one: Point, other: Point) -> bool:
            return one.first <= other.first * (1 + TOLERANCE) and one.second <= other.second * slack

        with self._lock:
            if not any(covers(point, new) for point in self.points):
                kept = [point for point in self.points if not covers(new, point)]
                self.points = tuple(sorted([*kept, new], key=lambda point: point.first))
                self.changed_at = self._control.elapsed
                self._control.improved(self.front, self.points[0].first)
        return new

    def outcome(self, instance: Instance, bound: float | None, complete: bool) -> Outcome[Front]:
        """`bound` is on the first objective."""
        if not self.points:
            return (
                conclude(instance, None, np.inf, self._control)
                if complete
                else Outcome(None, bound)
            )
        if complete:
            return Outcome(self.front, self.points[0].first)
        text = "The front is not proven complete: further or better plans may exist"
        return Outcome(self.front, bound, unproven=text)
