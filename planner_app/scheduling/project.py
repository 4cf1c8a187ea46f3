"""A project as arrays: the work that is left to plan, and what the planner stated."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .links import Link, link_order
from .periods import Period, Periods, first_opening, merged, mirrored, work_ends
from .phases import Phases
from .working_time import TOLERANCE, Calendar

FOR_GOOD_DAYS = 13_000  # fifty years of work: where an absence with no end ends
MOBILE = -1  # in place of a unit's site

Unit = tuple[int, int]  # resource, and its unit counted from 0


class Absence(NamedTuple):
    resource: int
    unit: int
    start: float
    end: float
    reason: str = ""


class Stated(NamedTuple):
    """Each row as it was typed, before phases and progress are allowed for. NaN is a blank."""

    duration: np.ndarray
    links: tuple[Link, ...]
    earliest: np.ndarray
    deadline: np.ndarray
    fixed_start: np.ndarray
    manual: np.ndarray
    elapsed: np.ndarray
    needs: np.ndarray


@dataclass(frozen=True, eq=False)
class Progress:
    """What has happened. NaN stands for what has not."""

    status: float
    actual_start: np.ndarray
    actual_finish: np.ndarray
    remaining: np.ndarray
    fraction: np.ndarray  # done, from 0 to 1

    @cached_property
    def started(self) -> np.ndarray:
        return ~np.isnan(self.actual_start)

    @cached_property
    def finished(self) -> np.ndarray:
        return ~np.isnan(self.actual_finish)

    @cached_property
    def under_way(self) -> np.ndarray:
        return self.started & ~self.finished

    @property
    def is_live(self) -> bool:
        return bool(self.started.any() or not np.isnan(self.status))


class Wait(NamedTuple):
    """Hours on the clock, counted from an activity's start or finish."""

    from_finish: bool
    hours: float
    evening_after: float  # a time between two days that is later than this is the evening


@dataclass(frozen=True, eq=False)
class Instance:
    """Activities are numbered by their rows. Times are working time in the project's unit.

    A summary is a milestone with no links, dates or needs: those have passed to its activities. Of
    a started activity only the rest counts, so a finished one is a milestone pinned to its finish.
    """

    names: tuple[str, ...]
    labels: tuple[str, ...]  # the longer name where there is one
    duration: np.ndarray  # with its splits, without pauses for absences
    links: tuple[Link, ...]
    earliest: np.ndarray  # 0 where there is none
    deadline: np.ndarray  # infinite where there is none
    fixed_start: np.ndarray  # NaN where there is none
    sites: tuple[str, ...]
    transport: np.ndarray  # from site, to site
    allowed: np.ndarray  # activity by site
    resources: tuple[str, ...]
    homes: tuple[np.ndarray, ...]  # for each resource, each unit's site or MOBILE
    part_time: dict[Unit, float]  # the size of each unit that is less than 1
    needs: np.ndarray  # activity by resource: whole units, and perhaps a share of one more
    absences: tuple[Absence, ...]
    may_pause: np.ndarray
    elapsed: np.ndarray  # whether the duration runs on the clock
    splits: dict[int, list[Period]]  # an activity's planned breaks, from its start
    dated_evening: np.ndarray  # whether the date that holds it is the end of a shift
    calendar: Calendar
    phases: Phases
    progress: Progress
    stated: Stated
    baseline_start: np.ndarray  # NaN where there is none
    baseline_finish: np.ndarray

    @property
    def count(self) -> int:
        return len(self.names)

    @cached_property
    def order(self) -> list[int]:
        return link_order(self.count, self.links)

    @cached_property
    def links_into(self) -> list[list[Link]]:
        into: list[list[Link]] = [[] for _ in self.names]
        for link in self.links:
            into[link.after].append(link)
        return into

    @cached_property
    def pinned(self) -> np.ndarray:
        return ~np.isnan(self.fixed_start)

    @cached_property
    def spans(self) -> list[float]:
        """Durations as plain numbers, which are quicker in loops."""
        return self.duration.tolist()

    @cached_property
    def shortest(self) -> np.ndarray:
        """The least working time that each takes. Elapsed time may fall on days off entirely."""
        return np.where(self.elapsed, 0, self.duration)

    @cached_property
    def has_elapsed_time(self) -> bool:
        return bool(self.elapsed.any()) or any(link.elapsed for link in self.links)

    def why_released(self, activity: int) -> str:
        """What its `earliest` stands for, as a clause."""
        time = self.earliest[activity]
        when = self.calendar.moment_text(time)
        if not time:
            return "the project starts no sooner"
        if time == self.stated.earliest[activity]:
            return f"its Earliest start is {when}"
        if time == self.progress.status:
            return f"the Status date is {when}"
        return f"its phase, its own date or work already begun holds it until {when}"

    # Units

    @cached_property
    def mobile_units(self) -> np.ndarray:
        return np.array([(homes == MOBILE).sum() for homes in self.homes], np.int64)

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """For messages. A mere number says little, so it follows the longer name."""
        return tuple(
            f"{label} ({name})" if name.replace(".", "").isdecimal() and label != name else name
            for name, label in zip(self.names, self.labels, strict=True)
        )

    @cached_property
    def fixed_units(self) -> np.ndarray:
        """Site by resource."""
        counts = [np.bincount(homes[homes >= 0], minlength=len(self.sites)) for homes in self.homes]
        return np.array(counts, np.int64).reshape(len(self.homes), len(self.sites)).T

    @cached_property
    def capacity(self) -> np.ndarray:
        """How many units each resource has, whatever their size."""
        return self.mobile_units + self.fixed_units.sum(axis=0)

    @cached_property
    def supply(self) -> np.ndarray:
        """The sum of their sizes."""
        supply = self.capacity.astype(float)
        for (resource, _), size in self.part_time.items():
            supply[resource] -= 1 - size
        return supply

    @cached_property
    def units_needed(self) -> np.ndarray:
        """Activity by resource: how many units it takes, in whole or in part."""
        return np.ceil(self.needs).astype(np.int64)

    @cached_property
    def has_shares(self) -> bool:
        return bool((self.needs % 1).any())

    @cached_property
    def largest_need(self) -> np.ndarray:
        """Site by resource: the whole units within reach, and the largest of the others."""
        whole, part = self.fixed_units + self.mobile_units, np.zeros(self.fixed_units.shape)
        for (resource, unit), size in self.part_time.items():
            home = self.homes[resource][unit]
            at = slice(None) if home == MOBILE else home, resource
            whole[at] -= 1
            part[at] = np.maximum(part[at], size)
        return whole + part

    @cached_property
    def possible(self) -> np.ndarray:
        """Activity by site: allowed there, with enough units within reach."""
        enough = [(self.needs <= most + 1e-9).all(axis=1) for most in self.largest_need]
        return self.allowed & np.column_stack(enough)

    def size(self, unit: Unit) -> float:
        return self.part_time.get(unit, 1.0)

    def unit_name(self, resource: int, unit: int) -> str:
        name = self.resources[resource]
        return name if len(self.homes[resource]) == 1 else f"{name} {unit + 1}"

    @cached_property
    def away(self) -> dict[Unit, list[Period]]:
        periods: dict[Unit, list[Period]] = {}
        for resource, unit, start, end, _ in self.absences:
            periods.setdefault((resource, unit), []).append((start, end))
        return {unit: merged(own) for unit, own in periods.items()}

    @property
    def for_good(self) -> float:
        """The end of an absence that has none."""
        return FOR_GOOD_DAYS / self.calendar.days_in(self.calendar.unit)

    def away_of(self, activity: int, units: list[Unit]) -> list[Period]:
        """When it cannot work with these units. A milestone is no work."""
        periods = (period for unit in units for period in self.away.get(unit, ()))
        return merged(periods) if self.spans[activity] else []

    def all_needed(self, activity: int) -> list[int]:
        """The resources of which it takes every unit."""
        return np.flatnonzero(self.units_needed[activity] >= self.capacity.clip(1)).tolist()

    # Time

    @cached_property
    def evening_after(self) -> np.ndarray:
        """For the clock of milestones and of elapsed durations. One that just follows work begins
        on the evening of that work, unless a date of its own holds it until the morning."""
        after = np.full(self.count, np.inf)
        held = np.fmax(self.earliest, self.fixed_start)
        for i in self.order:
            links = self.links_into[i]
            sources = [link.before for link in links]
            follows_work = all(link.kind == "FS" and not link.elapsed for link in links)
            if self.dated_evening[i] and (self.pinned[i] or not links):
                after[i] = 0
            elif links and follows_work and not self.elapsed[sources].any():
                milestones = [after[source] for source in sources if not self.spans[source]]
                after[i] = np.inf if self.needs[i].any() else max([held[i], *milestones])
        return after

    def start_clock(self, activity: int, start: float) -> float:
        is_work = self.spans[activity] and not self.elapsed[activity]
        evening = not is_work and start > self.evening_after[activity] + TOLERANCE
        return self.calendar.clock(start, evening)

    def wait(self, link: Link) -> Wait:
        """For a link with an elapsed lag."""
        hours, before = self.calendar.elapsed_hours(link.lag), link.before
        if self.spans[before] and not self.elapsed[before]:
            return Wait(True, hours, 0.0) if link.kind[0] == "F" else Wait(False, hours, np.inf)
        own = self.calendar.elapsed_hours(self.spans[before]) * (link.kind[0] == "F")
        return Wait(False, own + hours, float(self.evening_after[before]))

    def ready(self, link: Link, start: float, finish: float) -> float:
        """When a link is met at one site, given the start and finish of its `before`."""
        if not link.elapsed or not np.isfinite(start):
            return (finish if link.kind[0] == "F" else start) + link.lag
        from_finish, hours, evening_after = self.wait(link)
        time = finish if from_finish else start
        return self.calendar.after(time, hours, time > evening_after + TOLERANCE)

    def finish(self, activity: int, start: float, away: Periods = ()) -> float:
        if self.elapsed[activity] and np.isfinite(start):
            hours = self.calendar.elapsed_hours(self.spans[activity])
            return self.calendar.time_at(self.start_clock(activity, start) + hours)
        return work_ends(start, self.spans[activity], away if self.may_pause[activity] else ())

    def start_for(self, activity: int, finish: float, away: Periods, latest: bool) -> float:
        """The start that leads to a finish: the `latest` if several do, and else the earliest."""
        if self.elapsed[activity] and np.isfinite(finish):
            hours = self.calendar.elapsed_hours(self.spans[activity])
            return self.calendar.after(finish, -hours, not latest)
        pauses = mirrored(away) if self.may_pause[activity] else ()
        return -work_ends(-finish, self.spans[activity], pauses)

    def opening(self, activity: int, start: float, away: Periods) -> float:
        """The first time from `start` at which absences let it begin."""
        if self.elapsed[activity]:  # it may be over before any working time has passed
            return start
        return first_opening(start, 0 if self.may_pause[activity] else self.spans[activity], away)

    @property
    def heads(self) -> np.ndarray:
        """Activity by site: no plan starts it there sooner. Infinite where it cannot run.

        A pin counts for what follows it but not for its own activity, so that it can be checked.
        """
        return self._forward_pass[0]

    @property
    def soonest_finish(self) -> np.ndarray:
        return self._forward_pass[1].min(axis=1)

    @cached_property
    def _forward_pass(self) -> tuple[np.ndarray, np.ndarray]:
        """The critical path method with transport, and the absences that no choice avoids."""
        heads = np.where(self.possible, self.earliest[:, None], np.inf)
        starts, finishes = heads.copy(), heads.copy()
        for i in self.order:
            certain = self.all_needed(i) if self.absences else []
            away = self.away_of(i, [(k, u) for k in certain for u in range(self.capacity[k])])
            least_finish = np.zeros(len(self.sites))
            for link in self.links_into[i]:
                ends = zip(
                    starts[link.before].tolist(), finishes[link.before].tolist(), strict=True
                )
                leaves = np.array([self.ready(link, *end) for end in ends])
                arrives = (leaves[:, None] + self.transport).min(axis=0)
                if link.kind[1] == "F":
                    # The more it pauses, the sooner it may start.
                    most = self.away_of(i, [unit for unit in self.away if self.needs[i, unit[0]]])
                    least_finish = np.maximum(least_finish, arrives)
                    arrives = [self.start_for(i, time, most, False) for time in arrives]
                heads[i] = np.maximum(heads[i], arrives)
            starts[i] = np.fmax(heads[i], self.fixed_start[i])
            if away:
                heads[i] = starts[i] = [self.opening(i, time, away) for time in starts[i].tolist()]
            finishes[i] = [self.finish(i, time, away) for time in starts[i].tolist()]
            finishes[i] = np.maximum(finishes[i], least_finish)
        return heads, finishes
