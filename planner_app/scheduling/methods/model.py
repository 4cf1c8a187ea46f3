"""A project in whole ticks, as every method sees it, and the way back to a plan."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..links import Link
from ..project import Instance, Unit
from ..schedule import Plan, finishes
from ..working_time import TOLERANCE
from .timing import (
    NEVER,
    Timing,
    clock_times,
    longest_lengths,
    most_working_time,
    needs_timing,
    special_resources,
    timing_of,
)

# Data with no common step is rounded to this, which stays within the evaluator's tolerance.
_FINEST_SCALE = 10_000_000
_SHARE_STEPS = 90_090_000  # in a unit: exact for four decimals, and for up to sixteenths
_MOST_CLOCK_DAYS = 26_000  # of work, for which shifts are listed


@dataclass(frozen=True, eq=False)
class Model:
    """Every link is the least time between two starts, and a pin is a window with no room.

    Where there is a `timing`, lengths and lags depend on the date. `duration`, `links` and `latest`
    are then a relaxation, so that every bound drawn from them still holds.
    """

    instance: Instance
    scale: float  # ticks per unit of time
    rounded: bool
    duration: np.ndarray
    longest: np.ndarray  # the most time from start to finish
    links: np.ndarray  # rows of before, after, offset, sorted by the link order of `after`
    release: np.ndarray
    latest: np.ndarray  # latest start, or NEVER
    due: np.ndarray  # latest finish, or NEVER
    timing: Timing | None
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
        steps, begins = self.longest.copy(), self.release.max()
        np.maximum.at(steps, self.links[:, 0], self.links[:, 2])
        if self.timing:
            waits = [max(0, tie.lag, tie.elapsed) for tie in self.timing.ties]
            np.maximum.at(
                steps, self.links[:, 0], self.longest[self.links[:, 0]] + np.array(waits, int)
            )
            begins = max([begins, *(away.max() for away in self.timing.away.values())])
            # Once every absence is over, nothing pauses.
            steps -= np.where(self.instance.elapsed, 0, self.longest - self.duration)
            begins += self.duration.sum()
        return int(begins + steps.sum() + self.count * self.transport.max())

    @cached_property
    def whole(self) -> int:
        """What one unit counts as in `demand` and `size`."""
        return _SHARE_STEPS if self.instance.has_shares or self.instance.part_time else 1

    @cached_property
    def demand(self) -> np.ndarray:
        """Activity by resource. However small, a share stays one."""
        units, share = np.divmod(self.instance.needs, 1)
        steps = np.floor(share * self.whole + 1e-3).clip(share > 0, self.whole - 1)
        return units.astype(np.int64) * self.whole + steps.astype(np.int64)

    def size(self, unit: Unit) -> int:
        return max(1, math.floor(self.instance.size(unit) * self.whole + 0.5))

    @cached_property
    def first_unit(self) -> np.ndarray:
        """Where each resource begins if all units are numbered through, and the end."""
        return np.cumsum([0, *self.instance.capacity], dtype=np.int64)

    @cached_property
    def shifts(self) -> np.ndarray:
        """Rows of the working time and the clock at which each shift begins, then NEVER."""
        calendar = self.instance.calendar
        most = _MOST_CLOCK_DAYS / calendar.days_in(calendar.unit)
        until = min(most, self.horizon / self.scale) * self.instance.has_elapsed_time
        begin, end = calendar.stretches(until).T / calendar.unit_hours
        work = calendar.time_at(0) + np.cumsum(end - begin) - (end - begin)
        return np.vstack([self.ticks(np.column_stack([work, begin])), (NEVER, NEVER)])

    @property
    def slack(self) -> int:
        """The ticks that make half of the evaluator's tolerance; none unless they are tiny."""
        return round(self.scale * TOLERANCE / 2 + 0.3)

    @cached_property
    def heads(self) -> np.ndarray:
        """No activity can start sooner."""
        heads = np.where(self.instance.possible, self.release[:, None], NEVER)
        for before, after, offset in self.links.tolist():
            arrival = (heads[before][:, None] + self.transport).min(axis=0) + offset
            np.maximum(heads[after], arrival, out=heads[after])
        dated = self._surely(self.instance.heads.min(axis=1)) if self.timing else 0
        return np.maximum(heads.min(axis=1), dated)

    def _surely(self, time: np.ndarray) -> np.ndarray:
        """A least time of the instance in ticks, less what rounding may have gained."""
        return self.ticks(np.nan_to_num(time, posinf=0)) - 2 * self.count * self.rounded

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
        ordered = distance >= self.longest + (0 if covered else self.trip.max())
        np.fill_diagonal(ordered, False)
        return ordered.T

    @cached_property
    def lower_bound(self) -> int:
        """The longest chain, or the work of a resource between a head and a tail."""
        instance, after = self.instance, self.tails - self.duration
        bound = int((self.heads + self.tails).max())
        groups = [(instance.needs, instance.supply)]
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
                    bound = max(
                        bound, math.ceil((margins + work / capacity[k]).max() * (1 - 1e-12) - 1e-3)
                    )
        return max(bound, self._dated_bound(self.timing)) if self.timing else bound

    def _dated_bound(self, timing: Timing) -> int:
        """The longest chain on the calendar, or the work of a resource between its absences."""
        instance = self.instance
        bound = int(self._surely(instance.soonest_finish).max())
        for k in np.flatnonzero(special_resources(instance)).tolist():
            begin, work = (
                self.heads[instance.needs[:, k] > 0].min(),
                self.duration @ instance.needs[:, k],
            )
            away = [(instance.size(u), times) for u, times in timing.away.items() if u[0] == k]
            end = float(begin)
            for _ in range(50):  # each value is a bound, and brings more absences into reach
                lost = sum(size * np.diff(times.clip(begin, end)).sum() for size, times in away)
                if end >= (end := begin + (work + lost) / instance.supply[k]):
                    break
            bound = max(bound, math.ceil(end * (1 - 1e-7) - 1e-3))
        return bound

    def true_bound(self, ticks: float) -> float:
        """A bound on this model as a bound on the project, allowing for any rounding."""
        return max(0.0, ticks - 2 * self.count * self.rounded) / self.scale

    def ticks(self, time: np.ndarray) -> np.ndarray:
        return np.rint(time * self.scale).astype(np.int64)

    def makespan(self, plan: Plan) -> int:
        if self.timing:
            return int(self.ticks(finishes(self.instance, plan)).max())
        return int((self.ticks(plan.start) + self.duration).max())

    def plan(self, start: np.ndarray, site: np.ndarray, uses: np.ndarray) -> Plan:
        return Plan(start / self.scale, site.astype(np.int64), uses)


def model_of(instance: Instance) -> Model:
    """The instance in the longest ticks that measure all of its times."""
    links = [link for activity in instance.order for link in instance.links_into[activity]]
    shortest, longest = instance.shortest, longest_lengths(instance)

    def least_offset(link: Link) -> float:
        lag = min(0.0, most_working_time(instance, link.lag)) if link.elapsed else link.lag
        leaves = shortest[link.before] * (link.kind[0] == "F")
        return leaves + lag - longest[link.after] * (link.kind[1] == "F")

    offsets = np.array([least_offset(link) for link in links])
    release = np.fmax(instance.earliest, instance.fixed_start)
    latest = np.fmin(instance.deadline - shortest, instance.fixed_start)
    times = [shortest, offsets, release, *instance.transport]
    if is_dated := needs_timing(instance):
        times.append(np.array(clock_times(instance)))
    step = _common_step(np.concatenate(times))
    scale = _FINEST_SCALE if step is None else float(1 / step)

    def ticks(times: np.ndarray) -> np.ndarray:
        return np.rint(times * scale).astype(np.int64)

    def rounded_down(limits: np.ndarray) -> np.ndarray:
        return np.floor(np.minimum((limits + 5e-7) * scale, NEVER)).astype(np.int64)

    latest_ticks = rounded_down(latest)
    latest_ticks[instance.pinned] = ticks(release)[instance.pinned]
    pairs = np.array([link[:2] for link in links], np.int64).reshape(-1, 2)
    return Model(
        instance=instance,
        scale=scale,
        rounded=step is None,
        duration=ticks(shortest),
        longest=ticks(longest),
        links=np.column_stack([pairs, ticks(offsets)]),
        release=ticks(release),
        latest=latest_ticks,
        due=rounded_down(instance.deadline),
        timing=timing_of(instance, scale) if is_dated else None,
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
