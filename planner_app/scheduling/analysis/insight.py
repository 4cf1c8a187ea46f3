"""What a plan implies: trips, transports, resource load, and what holds each activity back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...core.text import listed
from ..links import LINK_KINDS, Link
from ..preparing.people import people_text
from ..schedule import handovers, rosters
from ..timeline import Timeline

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

    kind: Literal["predecessor", "transport", "unit", "trip", "absence", "date"]
    by: int | None
    text: str


@dataclass(frozen=True, eq=False)
class Insight(Timeline):
    def people(self, activity: int) -> str:
        """Who and what it needs, as in `Ann[50%], Bob`."""
        return people_text(self.instance.stated.needs[activity], self.instance.resources)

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
        for earlier, later, unit in handovers(self.instance, self.plan):
            if unit in self.rosters:
                taken[later].setdefault(earlier, []).append(unit)
        return taken

    def holds(self, activity: int) -> list[Hold]:
        """Everything that it could not start sooner for. Empty if it could, or starts at 0."""
        instance, start = self.instance, self.plan.start[activity]
        if instance.phases.is_summary[activity] or np.isnan(start):
            return []
        holds = [*self._link_holds(activity), *self._unit_holds(activity)]
        holds += self._absence_holds(activity)
        if instance.progress.started[activity]:
            state = "is done" if instance.progress.finished[activity] else "is under way"
            holds.insert(0, Hold("date", None, f"It {state}."))
        elif instance.pinned[activity]:
            holds.insert(0, Hold("date", None, f"It is pinned to {self._when_held(activity)}."))
        elif 0 < start <= instance.earliest[activity] + _TIGHT:
            reason = instance.why_released(activity).replace("Earliest", "earliest")
            holds.append(Hold("date", None, f"{reason[0].upper()}{reason[1:]}."))
        return holds

    def _when_held(self, activity: int) -> str:
        instance = self.instance
        evening = bool(instance.dated_evening[activity] and not instance.spans[activity])
        return instance.calendar.moment_text(instance.fixed_start[activity], evening)

    def _absence_holds(self, activity: int) -> Iterator[Hold]:
        """Absences that end as it starts, or that it pauses for."""
        instance, start = self.instance, self.plan.start[activity]
        for unit in self.plan.units[activity] if instance.absences else ():
            for begin, end in instance.away_of(activity, [unit]):
                if end > start - _TIGHT and begin < self.finish[activity] - _TIGHT:
                    away = instance.calendar.period_text(begin, end)
                    yield Hold("absence", None, f"{instance.unit_name(*unit)} is away: {away}.")
                    break

    def _journey(self, a: int, b: int) -> str:
        origin = self.instance.sites[self.plan.site[a]]
        return f"from {origin} ({self.instance.calendar.span_text(self._travel(a, b))})"

    def _link_holds(self, activity: int) -> Iterator[Hold]:
        instance = self.instance
        for link in instance.links_into[activity]:
            travel, label = self._travel(link.before, activity), instance.labels[link.before]
            ready = instance.ready(link, self.plan.start[link.before], self.finish[link.before])
            own_end = (self.finish if link.kind[1] == "F" else self.plan.start)[activity]
            if not ready + travel >= own_end - _TIGHT:
                continue
            amount = instance.calendar.span_text(abs(link.lag)) + " elapsed" * link.elapsed
            lag = f"{'plus' if link.lag > 0 else 'less'} {amount}"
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
        instance, phases = self.instance, self.instance.phases
        critical = (self.finish >= self.makespan - _TIGHT) & ~phases.is_summary
        waiting = np.flatnonzero(critical).tolist()
        while waiting:
            activity = waiting.pop()
            holds = self.holds(activity)
            causes = [hold.by for hold in holds if hold.by is not None]
            if any(hold.kind == "absence" for hold in holds):
                earlier = [link.before for link in instance.links_into[activity]]
                causes += [
                    i for i in (*earlier, *self._handovers[activity]) if not self.total_float[i]
                ]
            for cause in causes:
                if not critical[cause]:
                    critical[cause] = True
                    waiting.append(cause)
        return phases.rolled_up(critical & ~instance.progress.finished, np.logical_or)
