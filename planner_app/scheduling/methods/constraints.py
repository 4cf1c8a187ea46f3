"""The project as a CP-SAT model, for proofs and bounds.

Units that stay at one site are counted by cumulative constraints. Those that travel must be named
for the model to be exact; without that it is a relaxation.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ...core.control import Control
from ..plan import Plan
from ..resources import MOBILE
from .model import Model, shortest_times
from .units import left_shifted, name_units


class Detail(IntEnum):
    """How much the model knows of mobile units. Less is quicker to refute, where it suffices."""

    COUNTS = 0  # no more at work than exist, and rivals for a unit leave time for its trip
    TRIPS = 1  # also counted across sites whose clocks are set apart by a trip
    EXACT = 2  # each unit is named


@dataclass(frozen=True)
class Answer:
    """`bound` exceeds the limit if no plan is within it. A relaxation's plan names no units."""

    bound: int
    plan: Plan | None = None


def named_units(model: Model) -> list[np.ndarray]:
    """For each resource, the units that counting cannot account for."""
    instance = model.instance
    travels = len(instance.sites) > 1
    # A cumulative constraint overlooks a milestone, which still may not interrupt a unit's work.
    at_milestones = instance.needs[model.duration == 0].any(axis=0)
    return [
        np.flatnonzero(((homes == MOBILE) & travels) | at_milestones[k])
        for k, homes in enumerate(instance.homes)
    ]


def model_size(model: Model, detail: Detail) -> float:
    """Roughly how many constraints and intervals there would be."""
    needs, sites = model.instance.needs > 0, len(model.transport)
    size = (len(model.links) + 2 * needs.sum() * (detail == Detail.TRIPS)) * sites**2
    size += needs.sum() * sites
    named = np.array([len(units) for units in named_units(model)])
    if named.any():
        size += needs[:, named > 0].any(axis=1).sum() ** 2 * sites**2 / 2
    return size + (detail == Detail.EXACT) * (named * needs.sum(axis=0) ** 2 / 2).sum()


class Constraints:
    """All plans with a makespan from `bound` to `limit`."""

    def __init__(self, model: Model, bound: int, limit: int, detail: Detail) -> None:
        self.model, self.bound, self.limit = model, bound, limit
        self.cp = cp = cp_model.CpModel()
        self._named = named_units(model)
        self.is_exact = detail == Detail.EXACT or not any(map(len, self._named))
        self._first, self._last = model.heads.tolist(), model.latest_starts(limit).tolist()
        self._duration = model.duration.tolist()
        self.start = [
            cp.new_int_var(first, max(first, last), "")
            for first, last in zip(self._first, self._last, strict=True)
        ]
        self.at = [
            {site: cp.new_bool_var("") for site in np.flatnonzero(sites).tolist()}
            for sites in model.instance.possible
        ]
        self.makespan = cp.new_int_var(bound, limit, "")
        for i, tail in enumerate(model.tails.tolist()):
            cp.add_exactly_one(self.at[i].values())
            cp.add(self.start[i] + tail <= self.makespan)
        for before, after, offset in model.links.tolist():
            self._keep_apart(before, after, offset, model.transport, [])
        self._intervals: dict[tuple[int, int | None, int], Any] = {}
        self._in_turn: dict[tuple[int, int], list[Any]] = {}
        self._uses: dict[tuple[int, int, int], Any] = {}
        for resource in range(len(self._named)):
            self._count_units(resource, detail == Detail.TRIPS)
        if len(model.transport) > 1 and any(map(len, self._named)):
            self._separate_rivals()
        for resource, units in enumerate(self._named):
            if self.is_exact and len(units):
                self._name_units(resource, units.tolist())
        cp.minimize(self.makespan)

    def _keep_apart(self, a: int, b: int, gap: int, travel: np.ndarray, when: list[Any]) -> None:
        self.cp.add(self.start[a] + gap <= self.start[b]).only_enforce_if(when)
        for here, at_here in self.at[a].items():
            for there, at_there in self.at[b].items():
                if time := int(travel[here, there]):
                    arrives = self.cp.add(self.start[a] + (gap + time) <= self.start[b])
                    arrives.only_enforce_if([*when, at_here, at_there])

    def _interval(self, activity: int, site: int | None, shift: int = 0) -> Any:
        """The activity wherever it runs, or if at `site`, on a clock that is `shift` behind."""
        key = activity, site, shift
        if key not in self._intervals:
            present = True if site is None else self.at[activity][site]
            self._intervals[key] = self.cp.new_optional_fixed_size_interval_var(
                self.start[activity] - shift, self._duration[activity], present, ""
            )
        return self._intervals[key]

    def _count_units(self, resource: int, with_trips: bool) -> None:
        """Any group of sites shares its fixed units and the mobile ones. That still holds with the
        sites' clocks set apart by up to the trips between them, which brings the trips to bear."""
        instance = self.model.instance
        needs, mobile = instance.needs[:, resource].tolist(), instance.mobile_units[resource]
        users = np.flatnonzero(needs).tolist()
        everywhere = [self._interval(user, None) for user in users]
        capacity = int(instance.capacity[resource])
        self.cp.add_cumulative(everywhere, [needs[user] for user in users], capacity)
        sites = range(len(instance.sites))
        groups = {(site,) for site in sites if len(sites) > 1}
        if mobile and len(sites) > 1 and with_trips:
            groups.add((*sites,))
        for group in sorted(groups):
            trips = shortest_times(self.model.trip[np.ix_(group, group)])
            trips = np.minimum(trips, self.limit)
            capacity = int(mobile + instance.fixed_units[group, resource].sum())
            for shifts in sorted({(*(row - row[0]).tolist(),) for row in (*trips, *-trips.T)}):
                entries = [
                    (self._interval(user, site, shift), needs[user])
                    for site, shift in zip(group, shifts, strict=True)
                    for user in users
                    if site in self.at[user]
                ]
                if entries:
                    self.cp.add_cumulative(*zip(*entries, strict=True), capacity)

    def _take_turns(self, a: int, b: int) -> list[Any]:
        """Literals of which one must hold if the two share a unit."""
        if (a, b) not in self._in_turn:
            literals = self._in_turn[a, b] = []
            for first, second in ((a, b), (b, a)):
                if self._first[first] + self._duration[first] <= self._last[second]:
                    literals.append(self.cp.new_bool_var(""))
                    duration = self._duration[first]
                    self._keep_apart(first, second, duration, self.model.trip, literals[-1:])
        return self._in_turn[a, b]

    def _may_meet(self, users: list[int]) -> list[tuple[int, int]]:
        ordered, longest = self.model.ordered, int(self.model.trip.max())
        return [
            (a, b)
            for a, b in combinations(users, 2)
            if not (ordered[a, b] or ordered[b, a])
            and self._last[a] + self._duration[a] + longest > self._first[b]
            and self._last[b] + self._duration[b] + longest > self._first[a]
        ]

    def _separate_rivals(self) -> None:
        """Two activities that together need more mobile units than there are must share one."""
        instance = self.model.instance
        wanted = np.maximum(instance.needs[:, None] - instance.fixed_units, 0)
        for a, b in self._may_meet(np.flatnonzero(wanted.any(axis=(1, 2))).tolist()):
            rivals = (wanted[a][:, None] + wanted[b] > instance.mobile_units).any(axis=2)
            for here, there in np.argwhere(rivals).tolist():
                if here in self.at[a] and there in self.at[b] and here != there:
                    elsewhere = [~self.at[a][here], ~self.at[b][there]]
                    self.cp.add_bool_or(elsewhere + self._take_turns(a, b))

    def _name_units(self, resource: int, units: list[int]) -> None:
        instance, cp = self.model.instance, self.cp
        homes, needs = instance.homes[resource], instance.needs[:, resource].tolist()
        users, counted = np.flatnonzero(needs).tolist(), {}
        for user in users:
            for unit in units:
                uses = self._uses[user, resource, unit] = cp.new_bool_var("")
                if homes[unit] != MOBILE:
                    cp.add_implication(uses, self.at[user].get(homes[unit], False))
            counted[user] = cp.new_int_var(0, needs[user] * (len(units) < len(homes)), "")
            named = sum(self._uses[user, resource, unit] for unit in units)
            cp.add(named + counted[user] == needs[user])
        for site, fixed in enumerate(instance.fixed_units[:, resource].tolist()):
            here = [user for user in users if site in self.at[user]]
            intervals = [self._interval(user, site) for user in here]
            cp.add_cumulative(intervals, [counted[user] for user in here], fixed)
        for a, b in self._may_meet(users):
            shared = cp.new_bool_var("")
            cp.add_bool_or([~shared, *self._take_turns(a, b)])
            for unit in units:
                cp.add_bool_or(
                    [~self._uses[a, resource, unit], ~self._uses[b, resource, unit], shared]
                )

    def solve(self, control: Control) -> Answer:
        if self.bound > self.limit or any(map(int.__gt__, self._first, self._last)):
            return Answer(self.limit + 1)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.catch_sigint_signal = False
        settings.num_workers = 1
        settings.random_seed = control.seed % 2**30
        settings.linearization_level = 0
        settings.cp_model_probing_level = 0
        settings.symmetry_level = 0
        settings.max_presolve_iterations = 1
        settings.use_disjunctive_constraint_in_cumulative = False
        status = control.detach(lambda: solver.solve(self.cp), solver.stop_search)
        if status == cp_model.INFEASIBLE and not control.stopped:
            return Answer(self.limit + 1)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
            return Answer(self.bound)
        bound = round(max(self.bound, min(self.limit, solver.best_objective_bound)))
        plan = None if status == cp_model.UNKNOWN else self._plan(solver)
        return Answer(bound, plan)

    def _plan(self, solver: Any) -> Plan:
        start = np.array([solver.value(start) for start in self.start])
        site = np.array([max(at, key=lambda site: solver.value(at[site])) for at in self.at])
        chosen = [use for use, literal in self._uses.items() if solver.value(literal)]
        uses = np.array(chosen, np.int64).reshape(-1, 3)
        if not self.is_exact:
            return self.model.plan(start, site, uses)
        plan = self.model.plan(start, site, name_units(self.model, start, site, uses))
        return left_shifted(self.model, plan)
