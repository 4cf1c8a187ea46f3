"""What a plan implies: trips, transports, resource load, and what holds each activity back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...core.text import listed
from ..instance import Instance
from ..links import LINK_KINDS, Link
from ..plan import Plan, handovers, rosters

_TIGHT = 1e-5


class Trip(NamedTuple):
    """A unit leaves as soon as it is done."""

    resource: int
    unit: int
    before: int
    after: int
    leaves: float
    arrives: float


class Delivery(NamedTuple):
    """The transport of an activity's output along a link."""

    link: Link
    leaves: float
    arrives: float


class Hold(NamedTuple):
    """A reason why an activity starts no sooner. `by` is the activity behind it."""

    kind: Literal["predecessor", "transport", "unit", "trip", "date"]
    by: int | None
    text: str


@dataclass(frozen=True, eq=False)
class Insight:
    instance: Instance
    plan: Plan

    @cached_property
    def finish(self) -> np.ndarray:
        return self.plan.start + self.instance.duration

    @cached_property
    def makespan(self) -> float:
        return float(np.nanmax(self.finish, initial=0))

    @cached_property
    def rosters(self) -> dict[tuple[int, int], list[int]]:
        homes, served = self.instance.homes, rosters(self.instance, self.plan)
        return {(k, unit): users for (k, unit), users in served.items() if unit < len(homes[k])}

    @cached_property
    def trips(self) -> list[Trip]:
        site, finish = self.plan.site.tolist(), self.finish.tolist()
        transport = self.instance.transport.tolist()
        return [
            Trip(*unit, a, b, finish[a], finish[a] + transport[site[a]][site[b]])
            for unit, users in self.rosters.items()
            for a, b in pairwise(users)
            if site[a] != site[b]
        ]

    @cached_property
    def deliveries(self) -> list[Delivery]:
        site, found = self.plan.site, []
        for link in self.instance.links:
            leaves = (self.finish if link.kind[0] == "F" else self.plan.start)[link.before]
            if site[link.before] != site[link.after] and not np.isnan(leaves):
                found.append(Delivery(link, leaves, leaves + self._travel(link.before, link.after)))
        return found

    def load(self, resources: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Times, and from each of them on the units at work at every site, then those under way."""
        needs = self.instance.needs[:, list(resources)].sum(axis=1)
        site, sites = self.plan.site, len(self.instance.sites)
        users = np.flatnonzero((needs > 0) & ~np.isnan(self.finish))
        spans = [(self.plan.start[i], self.finish[i], site[i], needs[i]) for i in users]
        spans += [(t.leaves, t.arrives, sites, 1) for t in self.trips if t.resource in resources]
        begin, end, place, units = np.array(spans, float).reshape(-1, 4).T
        times, index = np.unique(np.concatenate([begin, end]).round(6), return_inverse=True)
        changes = np.zeros((len(times), sites + 1))
        np.add.at(changes, (index, np.tile(place.astype(int), 2)), np.concatenate([units, -units]))
        return times, changes.cumsum(axis=0)

    def _travel(self, a: int, b: int) -> float:
        return float(self.instance.transport[self.plan.site[a], self.plan.site[b]])

    @cached_property
    def _handovers(self) -> list[dict[int, list[tuple[int, int]]]]:
        """For each activity, the units that it takes over from each earlier one."""
        taken: list[dict[int, list[tuple[int, int]]]] = [{} for _ in self.instance.names]
        site = self.plan.site.tolist()
        for unit, users in self.rosters.items():
            for earlier, later in handovers(users, site):
                taken[later].setdefault(earlier, []).append(unit)
        return taken

    def holds(self, activity: int) -> list[Hold]:
        """Everything that it could not start sooner for. Empty if it could, or starts at 0."""
        instance, start = self.instance, self.plan.start[activity]
        holds = [*self._link_holds(activity), *self._unit_holds(activity)]
        if instance.pinned[activity]:
            when = instance.calendar.moment_text(instance.fixed_start[activity])
            holds.insert(0, Hold("date", None, f"It is pinned to {when}."))
        elif 0 < start <= instance.earliest[activity] + _TIGHT:
            when = instance.calendar.moment_text(instance.earliest[activity])
            holds.append(Hold("date", None, f"Its earliest start is {when}."))
        return holds

    def _journey(self, a: int, b: int) -> str:
        origin = self.instance.sites[self.plan.site[a]]
        return f"from {origin} ({self.instance.calendar.span_text(self._travel(a, b))})"

    def _link_holds(self, activity: int) -> Iterator[Hold]:
        instance = self.instance
        for link in instance.links_into[activity]:
            travel, label = self._travel(link.before, activity), instance.labels[link.before]
            ready = self.plan.start[link.before] + link.offset(instance.spans) + travel
            if not ready >= self.plan.start[activity] - _TIGHT:
                continue
            lag = (
                f"{'plus' if link.lag > 0 else 'less'} {instance.calendar.span_text(abs(link.lag))}"
            )
            terms = [LINK_KINDS[link.kind]] * (link.kind != "FS") + [lag] * (link.lag != 0)
            how = f" ({', '.join(terms)})" if terms else ""
            if travel:
                text = f"The output of {label}{how} comes {self._journey(link.before, activity)}."
                yield Hold("transport", link.before, text)
            else:
                yield Hold("predecessor", link.before, f"It follows {label}{how}.")

    def _unit_holds(self, activity: int) -> Iterator[Hold]:
        instance = self.instance
        for earlier, units in self._handovers[activity].items():
            travel, label = self._travel(earlier, activity), instance.labels[earlier]
            if self.finish[earlier] + travel < self.plan.start[activity] - _TIGHT:
                continue
            who = listed((instance.unit_name(*unit) for unit in units), most=4)
            one = len(units) == 1
            if travel:
                text = f"{who} {'travels' if one else 'travel'} {self._journey(earlier, activity)}"
                yield Hold("trip", earlier, f"{text} after {label}.")
            else:
                yield Hold("unit", earlier, f"{who} {'is' if one else 'are'} busy with {label}.")

    @cached_property
    def critical(self) -> np.ndarray:
        """The activities that cannot slip without delaying the end, given sites and units."""
        critical = self.finish >= self.makespan - _TIGHT
        waiting = np.flatnonzero(critical).tolist()
        while waiting:
            for hold in self.holds(waiting.pop()):
                if hold.by is not None and not critical[hold.by]:
                    critical[hold.by] = True
                    waiting.append(hold.by)
        return critical
