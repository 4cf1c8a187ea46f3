"""A project in whole ticks, as every method sees it, and the way back to a plan."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..instance import Instance
from ..plan import Plan

NEVER = 2**60

# Data with no common step is rounded to this, which stays within the evaluator's tolerance.
_FINEST_SCALE = 10_000_000


@dataclass(frozen=True, eq=False)
class Model:
    """Every link is the least time between two starts, and a pin is a window with no room."""

    instance: Instance
    scale: float  # ticks per unit of time
    rounded: bool
    duration: np.ndarray
    links: np.ndarray  # rows of before, after, offset, sorted by the link order of `after`
    release: np.ndarray
    latest: np.ndarray  # latest start, or NEVER
    transport: np.ndarray  # for outputs
    trip: np.ndarray  # for units

    @property
    def count(self) -> int:
        return len(self.duration)

    @property
    def has_limits(self) -> bool:
        """Whether there are deadlines or pins, without which some plan always exists."""
        return bool((self.latest < NEVER).any())

    @cached_property
    def horizon(self) -> int:
        """If there is any plan, there is one that ends by then."""
        steps = self.duration.copy()
        np.maximum.at(steps, self.links[:, 0], self.links[:, 2])
        return int(self.release.max() + steps.sum() + self.count * self.transport.max())

    @cached_property
    def heads(self) -> np.ndarray:
        """No activity can start sooner."""
        heads = np.where(self.instance.possible, self.release[:, None], NEVER)
        for before, after, offset in self.links.tolist():
            arrival = (heads[before][:, None] + self.transport).min(axis=0) + offset
            np.maximum(heads[after], arrival, out=heads[after])
        return heads.min(axis=1)

    @cached_property
    def tails(self) -> np.ndarray:
        """The least time from each activity's start to the project's end."""
        tails = np.where(self.instance.possible, self.duration[:, None], NEVER)
        for before, after, offset in self.links[::-1].tolist():
            onward = (tails[after] + self.transport).min(axis=1) + offset
            np.maximum(tails[before], onward, out=tails[before])
        return tails.min(axis=1)

    def latest_starts(self, makespan: int) -> np.ndarray:
        latest = np.minimum(self.latest, makespan - self.tails).tolist()
        for before, after, offset in self.links[::-1].tolist():
            latest[before] = min(latest[before], latest[after] - offset)
        return np.array(latest)

    @cached_property
    def ordered(self) -> np.ndarray:
        """Pairs whose links leave time for any unit to pass from the first to the second."""
        distance = np.full((self.count, self.count), -NEVER)  # to, from
        np.fill_diagonal(distance, 0)
        for before, after, offset in self.links.tolist():
            np.maximum(distance[after], distance[before] + offset, out=distance[after])
        # A chain of links covers a unit's trip unless a detour is quicker than that trip.
        covered = (self.trip <= shortest_times(self.transport)).all()
        ordered = distance >= self.duration + (0 if covered else self.trip.max())
        np.fill_diagonal(ordered, False)
        return ordered.T

    @cached_property
    def lower_bound(self) -> int:
        """The longest chain, or the work of a resource between a head and a tail."""
        instance, after = self.instance, self.tails - self.duration
        bound = int((self.heads + self.tails).max())
        groups = [(instance.needs, instance.capacity)]
        for site, fixed in enumerate(instance.fixed_units):
            only_here = instance.possible[:, site] & (instance.possible.sum(axis=1) == 1)
            groups.append((instance.needs * only_here[:, None], fixed + instance.mobile_units))
        for needs, capacity in groups:
            for k in np.flatnonzero(needs.any(axis=0)):
                users = np.flatnonzero(needs[:, k])
                for first, second in ((self.heads, after), (after, self.heads)):
                    last_first = users[np.argsort(-first[users])]
                    work = np.cumsum(needs[last_first, k] * self.duration[last_first].astype(float))
                    margins = first[last_first] + np.minimum.accumulate(second[last_first])
                    bound = max(bound, math.ceil((margins + work / capacity[k]).max() - 1e-3))
        return bound

    def true_bound(self, ticks: float) -> float:
        """A bound on this model as a bound on the project, allowing for any rounding."""
        return max(0.0, ticks - 2 * self.count * self.rounded) / self.scale

    def ticks(self, time: np.ndarray) -> np.ndarray:
        return np.rint(time * self.scale).astype(np.int64)

    def makespan(self, plan: Plan) -> int:
        return int((self.ticks(plan.start) + self.duration).max())

    def plan(self, start: np.ndarray, site: np.ndarray, uses: np.ndarray) -> Plan:
        return Plan(start / self.scale, site.astype(np.int64), uses)


def model_of(instance: Instance) -> Model:
    links = [link for activity in instance.order for link in instance.links_into[activity]]
    offsets = np.array([link.offset(instance.spans) for link in links])
    release = np.fmax(instance.earliest, instance.fixed_start)
    latest = np.fmin(instance.deadline - instance.duration, instance.fixed_start)
    step = _common_step(np.concatenate([instance.duration, offsets, release, *instance.transport]))
    scale = _FINEST_SCALE if step is None else float(1 / step)

    def ticks(times: np.ndarray) -> np.ndarray:
        return np.rint(times * scale).astype(np.int64)

    limited = np.isfinite(latest)
    latest_ticks = np.full(instance.count, NEVER)
    latest_ticks[limited] = np.floor((latest[limited] + 5e-7) * scale)
    latest_ticks[instance.pinned] = ticks(release)[instance.pinned]
    pairs = np.array([link[:2] for link in links], np.int64).reshape(-1, 2)
    return Model(
        instance=instance,
        scale=scale,
        rounded=step is None,
        duration=ticks(instance.duration),
        links=np.column_stack([pairs, ticks(offsets)]),
        release=ticks(release),
        latest=latest_ticks,
        transport=ticks(instance.transport),
        trip=ticks(instance.transport),
    )


def _common_step(times: np.ndarray) -> Fraction | None:
    """The longest time of which all are whole multiples, unless it is absurdly short."""
    numerator, denominator = 0, 1
    for time in np.unique(np.abs(times)).tolist():
        fraction = Fraction(time).limit_denominator(1_000_000)
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if abs(fraction - time) > 2e-9 or denominator > _FINEST_SCALE:
            return None
    return Fraction(numerator or 1, denominator)


def shortest_times(times: np.ndarray) -> np.ndarray:
    for via in range(len(times)):
        times = np.minimum(times, times[:, via, None] + times[via])
    return times
