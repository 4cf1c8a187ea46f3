"""The project as a CP-SAT model, for proofs and bounds.

Units that stay at one site are counted by cumulative constraints. Those that travel must be named
for the model to be exact, as must those with shares or absences. Otherwise it is a relaxation.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ...core.control import Control
from ..project import MOBILE, Unit
from ..schedule import Plan
from .model import Model, shortest_times
from .pace import CountedControl, spend
from .timing import WORKING, special_resources
from .unit_calendars import add_absences, add_elapsed
from .units import name_units

# What CP-SAT gets through in a second, for a counted clock.
_CONFLICTS_PER_SECOND = 8_000
_DETERMINISTIC_TIME_PER_SECOND = 0.3


class _Use(NamedTuple):
    """A named unit that an activity may take, whole or in part."""

    activity: int
    resource: int
    unit: int
    share: int
    literal: Any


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
    all_named = at_milestones | special_resources(instance)
    return [
        np.flatnonzero(((homes == MOBILE) & travels) | all_named[k])
        for k, homes in enumerate(instance.homes)
    ]


def model_size(model: Model, detail: Detail) -> float:
    """Roughly how many constraints and intervals there would be."""
    needs, sites = model.instance.needs > 0, len(model.transport)
    size = (len(model.links) + 2 * needs.sum() * (detail == Detail.TRIPS)) * sites**2
    size += needs.sum() * sites
    named = np.array([len(units) for units in named_units(model)])
    if named.any() and sites > 1:
        size += needs[:, named > 0].any(axis=1).sum() ** 2 * sites**2 / 2
    users, is_exact = needs.sum(axis=0), detail == Detail.EXACT
    pairs = users**2 / 2
    if timing := model.timing:
        soon = 2 * model.lower_bound
        if sites == 1:
            with_milestones = users * needs[model.duration == 0].sum(axis=0) + 3 * users
            pairs = np.where(special_resources(model.instance), with_milestones, pairs)
        away = sum(users[k] * (times[:, 0] < soon).sum() for (k, _), times in timing.away.items())
        waits = (timing.elapsed != WORKING).sum() + sum(t.elapsed != WORKING for t in timing.ties)
        size += 8 * is_exact * away + 4 * waits * (model.shifts[:, 0] < soon).sum()
    return size + is_exact * (named * pairs).sum()


class ConstraintModel:
    """All plans with a makespan from `bound` to `limit`."""

    def __init__(self, model: Model, bound: int, limit: int, detail: Detail) -> None:
        self.model, self.bound, self.limit = model, bound, limit
        self.cp = cp = cp_model.CpModel()
        self._named = named_units(model)
        self.is_exact = detail == Detail.EXACT or not any(map(len, self._named))
        self._first, self._last = model.heads.tolist(), model.latest_starts(limit).tolist()
        self._duration, self._longest = model.duration.tolist(), model.longest.tolist()
        self.start = [
            cp.new_int_var(first, max(first, last), "")
            for first, last in zip(self._first, self._last, strict=True)
        ]
        self.at = [
            {site: cp.new_bool_var("") for site in np.flatnonzero(sites).tolist()}
            for sites in model.instance.possible
        ]
        self.makespan = cp.new_int_var(bound, limit, "")
        self._stretched: dict[int, Any] = {}  # the length of each that depends on the date
        self.finish = [self._finish(i) for i in range(model.count)]
        for i, tail in enumerate(model.tails.tolist()):
            cp.add_exactly_one(self.at[i].values())
            cp.add(self.start[i] + tail <= self.makespan)
        for before, after, leaves, arrives in self._linked_times():
            self._keep_apart(before, after, leaves, arrives, model.transport, [])
        self._intervals: dict[tuple[int, int | None, int], Any] = {}
        self._in_turn: dict[tuple[int, int], list[Any]] = {}
        self._uses: list[_Use] = []
        for resource in range(len(self._named)):
            self._count_units(resource, detail == Detail.TRIPS)
        if len(model.transport) > 1 and any(map(len, self._named)):
            self._separate_rivals()
        is_special = special_resources(model.instance)
        for resource, units in enumerate(self._named if self.is_exact else ()):
            if is_special[resource]:
                self._share_units(resource)
            elif len(units):
                self._name_units(resource, units.tolist())
        if self.is_exact and model.timing:
            self._avoid_absences(model.timing.away)
        cp.minimize(self.makespan)

    def _window(self, activity: int, of_finish: bool) -> range:
        first, last = self._first[activity], max(self._first[activity], self._last[activity])
        if of_finish:
            first += self._duration[activity]
            last = max(first, min(self.limit, last + self._longest[activity]))
        return range(first, last + 1)

    def _finish(self, i: int) -> Any:
        cp, timing = self.cp, self.model.timing
        if timing is None or self._longest[i] == self._duration[i]:
            return self.start[i] + self._duration[i]
        window = self._window(i, True)
        finish = cp.new_int_var(window[0], window[-1], "")
        self._stretched[i] = cp.new_int_var(self._duration[i], self._longest[i], "")
        cp.add(finish == self.start[i] + self._stretched[i])
        cp.add(finish <= self.makespan)
        cp.add(finish <= min(self.limit, int(self.model.due[i])))
        if timing.elapsed[i] != WORKING:
            wait = int(timing.elapsed[i]), int(timing.evening_after[i])
            cp.add(
                finish == add_elapsed(cp, self.model, self.start[i], self._window(i, False), *wait)
            )
        return finish

    def _linked_times(self) -> Iterator[tuple[int, int, Any, Any]]:
        """For each link its activities, when it is met at one site, and the time that waits."""
        model, ends = self.model, (self.start, self.finish)
        for number, (before, after, offset) in enumerate(model.links.tolist()):
            if model.timing is None:
                yield before, after, self.start[before] + offset, self.start[after]
                continue
            from_finish, to_finish, lag, elapsed, evening = model.timing.ties[number]
            time, window = ends[from_finish][before], self._window(before, bool(from_finish))
            if elapsed != WORKING:
                time, lag = add_elapsed(self.cp, model, time, window, elapsed, evening), 0
            yield before, after, time + lag, ends[to_finish][after]

    def _keep_apart(
        self, a: int, b: int, leaves: Any, arrives: Any, travel: np.ndarray, when: list[Any]
    ) -> None:
        self.cp.add(leaves <= arrives).only_enforce_if(when)
        for here, at_here in self.at[a].items():
            for there, at_there in self.at[b].items():
                if time := int(travel[here, there]):
                    self.cp.add(leaves + time <= arrives).only_enforce_if(
                        [*when, at_here, at_there]
                    )

    def _interval(self, activity: int, site: int | None, shift: int = 0) -> Any:
        """The activity wherever it runs, or if at `site`, on a clock that is `shift` behind."""
        key = activity, site, shift
        if key not in self._intervals:
            present = True if site is None else self.at[activity][site]
            self._intervals[key] = self._new_interval(activity, present, shift)
        return self._intervals[key]

    def _new_interval(self, i: int, present: Any, shift: int = 0) -> Any:
        start = self.start[i] - shift
        if i in self._stretched:
            finish = self.finish[i] - shift
            return self.cp.new_optional_interval_var(start, self._stretched[i], finish, present, "")
        return self.cp.new_optional_fixed_size_interval_var(start, self._duration[i], present, "")

    def _count_units(self, resource: int, with_trips: bool) -> None:
        """Any group of sites shares its fixed units and the mobile ones. That still holds with the
        sites' clocks set apart by up to the trips between them, which brings the trips to bear."""
        instance = self.model.instance
        demand, mobile = self.model.demand[:, resource], instance.mobile_units[resource]
        step = int(np.gcd.reduce(demand, initial=self.model.whole))
        needs, whole = (demand // step).tolist(), self.model.whole // step
        users = np.flatnonzero(needs).tolist()
        everywhere = [self._interval(user, None) for user in users]
        capacity = whole * int(instance.capacity[resource])
        self.cp.add_cumulative(everywhere, [needs[user] for user in users], capacity)
        sites = range(len(instance.sites))
        groups = {(site,) for site in sites if len(sites) > 1}
        if mobile and len(sites) > 1 and with_trips:
            groups.add((*sites,))
        for group in sorted(groups):
            trips = shortest_times(self.model.trip[np.ix_(group, group)])
            trips = np.minimum(trips, self.limit)
            capacity = whole * int(mobile + instance.fixed_units[group, resource].sum())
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
                    times = self.finish[first], self.start[second]
                    self._keep_apart(first, second, *times, self.model.trip, literals[-1:])
        return self._in_turn[a, b]

    def _may_meet(self, users: list[int]) -> list[tuple[int, int]]:
        ordered, longest = self.model.ordered, int(self.model.trip.max())
        return [
            (a, b)
            for a, b in combinations(users, 2)
            if not (ordered[a, b] or ordered[b, a])
            and self._last[a] + self._longest[a] + longest > self._first[b]
            and self._last[b] + self._longest[b] + longest > self._first[a]
        ]

    def _separate_rivals(self) -> None:
        """Two activities that together need more mobile units than there are must share one."""
        instance = self.model.instance
        wanted = np.maximum(instance.needs[:, None] - instance.fixed_units, 0)
        for a, b in self._may_meet(np.flatnonzero(wanted.any(axis=(1, 2))).tolist()):
            rivals = (wanted[a][:, None] + wanted[b] > instance.mobile_units + 1e-6).any(axis=2)
            for here, there in np.argwhere(rivals).tolist():
                if here in self.at[a] and there in self.at[b] and here != there:
                    elsewhere = [~self.at[a][here], ~self.at[b][there]]
                    self.cp.add_bool_or(elsewhere + self._take_turns(a, b))

    def _new_use(self, activity: int, resource: int, unit: int, share: int) -> _Use:
        use = _Use(activity, resource, unit, share, self.cp.new_bool_var(""))
        if (home := self.model.instance.homes[resource][unit]) != MOBILE:
            self.cp.add_implication(use.literal, self.at[activity].get(home, False))
        self._uses.append(use)
        return use

    def _name_units(self, resource: int, units: list[int]) -> None:
        """Some units of a resource are named, and the rest is counted at their sites."""
        instance, cp, whole = self.model.instance, self.cp, self.model.whole
        homes, needs = instance.homes[resource], instance.units_needed[:, resource].tolist()
        users, counted, uses = np.flatnonzero(needs).tolist(), {}, {}
        for user in users:
            uses[user] = [self._new_use(user, resource, unit, whole).literal for unit in units]
            counted[user] = cp.new_int_var(0, needs[user] * (len(units) < len(homes)), "")
            cp.add(sum(uses[user]) + counted[user] == needs[user])
        for site, fixed in enumerate(instance.fixed_units[:, resource].tolist()):
            here = [user for user in users if site in self.at[user]]
            intervals = [self._interval(user, site) for user in here]
            cp.add_cumulative(intervals, [counted[user] for user in here], fixed)
        for a, b in self._may_meet(users):
            shared = cp.new_bool_var("")
            cp.add_bool_or([~shared, *self._take_turns(a, b)])
            for by_a, by_b in zip(uses[a], uses[b], strict=True):
                cp.add_bool_or([~by_a, ~by_b, shared])

    def _share_units(self, resource: int) -> None:
        """Every unit is a cumulative resource of its own size."""
        model, cp, homes = self.model, self.cp, self.model.instance.homes[resource]
        sizes = [model.size((resource, unit)) for unit in range(len(homes))]
        users = np.flatnonzero(model.demand[:, resource]).tolist()
        uses: list[dict[int, list[_Use]]] = [defaultdict(list) for _ in sizes]  # by unit and user
        for user in users:
            count, part = divmod(int(model.demand[user, resource]), model.whole)
            for wanted, share in [(count, model.whole)] * bool(count) + [(1, part)] * bool(part):
                fitting = [unit for unit, size in enumerate(sizes) if size >= share]
                for unit in fitting:
                    uses[unit][user].append(self._new_use(user, resource, unit, share))
                cp.add(sum(uses[unit][user][-1].literal for unit in fitting) == wanted)
        for size, own in zip(sizes, uses, strict=True):
            for alternatives in own.values():
                cp.add_at_most_one(use.literal for use in alternatives)
            every = [use for alternatives in own.values() for use in alternatives]
            intervals = [self._new_interval(use.activity, use.literal) for use in every]
            if all(2 * use.share > size and self._duration[use.activity] for use in every):
                cp.add_no_overlap(intervals)
            else:
                step = int(np.gcd.reduce([size, *(use.share for use in every)]))
                cp.add_cumulative(intervals, [use.share // step for use in every], size // step)
        # Cumulative constraints know nothing of trips or of milestones.
        travels = len(model.transport) > 1 and MOBILE in homes
        if travels or not model.duration[users].all():
            for a, b in self._may_meet(users):
                if travels or not (self._duration[a] and self._duration[b]):
                    self._share_or_take_turns(a, b, uses, sizes)

    def _share_or_take_turns(
        self, a: int, b: int, uses: list[dict[int, list[_Use]]], sizes: list[int]
    ) -> None:
        together = self.cp.new_bool_var("")
        for site, here in self.at[a].items():
            self.cp.add_bool_or([~together, ~here, self.at[b].get(site, False)])
        for size, own in zip(sizes, uses, strict=True):
            for by_a, by_b in product(own[a], own[b]):
                ways = self._take_turns(a, b) + [together] * (by_a.share + by_b.share <= size)
                self.cp.add_bool_or([~by_a.literal, ~by_b.literal, *ways])

    def _avoid_absences(self, away: dict[Unit, np.ndarray]) -> None:
        absent = defaultdict(list)
        for use in self._uses:
            if (unit := (use.resource, use.unit)) in away and self._longest[use.activity]:
                absent[use.activity].append((away[unit], use.literal))
        for i, own in absent.items():
            window = self._first[i], self._window(i, True)[-1]
            add_absences(self.cp, self.model, i, (self.start[i], self.finish[i]), window, own)

    def solve(self, control: Control) -> Answer:
        """The shortest plan, and the bound, that are reached before `control` ends."""
        if self.bound > self.limit or any(map(int.__gt__, self._first, self._last)):
            return Answer(self.limit + 1)
        solver, status = _run(self.cp, control)
        if status == cp_model.INFEASIBLE and not control.flag[0]:
            return Answer(self.limit + 1)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
            return Answer(self.bound)
        bound = round(max(self.bound, min(self.limit, solver.best_objective_bound)))
        plan = None if status == cp_model.UNKNOWN else self._plan(solver)
        return Answer(bound, plan)

    def nearest(
        self, targets: dict[int, int], earlier: Plan, hint: Plan, control: Control
    ) -> Plan | None:
        """The plan whose starts are nearest to `targets`, and then with most of the sites and named
        units of `earlier`. The search begins at `hint`."""
        cp, shifts = self.cp, []
        were, hinted = (set(map(tuple, plan.uses.tolist())) for plan in (earlier, hint))
        kept = [use.literal for use in self._uses if use[:3] in were]
        kept += [
            at[site] for at, site in zip(self.at, earlier.site.tolist(), strict=True) if site in at
        ]
        for i, target in targets.items():
            shifts.append(cp.new_int_var(0, max(target, self.limit), ""))
            cp.add_abs_equality(shifts[-1], self.start[i] - target)
        cp.minimize((len(kept) + 1) * sum(shifts) - sum(kept))
        for i, start in enumerate(self.model.ticks(hint.start).tolist()):
            cp.add_hint(self.start[i], start)
            cp.add_hint(self.at[i][hint.site[i]], True)
        for use in self._uses:
            if use[:3] not in hinted:
                cp.add_hint(use.literal, False)
        solver, status = _run(cp, control)
        return self._plan(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None

    def _plan(self, solver: Any) -> Plan:
        start, finish = (np.array(list(map(solver.value, e))) for e in (self.start, self.finish))
        site = np.array([max(at, key=lambda site: solver.value(at[site])) for at in self.at])
        chosen = [use[:3] for use in self._uses if solver.value(use.literal)]
        uses = np.array(chosen, np.int64).reshape(-1, 3)
        if self.is_exact:
            uses = name_units(self.model, start, finish, site, uses)
        return self.model.plan(start, site, uses)


def _run(cp: Any, control: Control) -> tuple[Any, Any]:
    """The solver, and its status."""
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
    is_counted = isinstance(control, CountedControl) and control.time_limit is not None
    if is_counted:
        settings.max_number_of_conflicts = 1 + int(control.remaining * _CONFLICTS_PER_SECOND)
        settings.max_deterministic_time = control.remaining * _DETERMINISTIC_TIME_PER_SECOND
    status = control.detach(lambda: solver.solve(cp), solver.stop_search)
    if is_counted and status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        conflicts = solver.num_conflicts / _CONFLICTS_PER_SECOND
        spend(control, max(conflicts, solver.deterministic_time / _DETERMINISTIC_TIME_PER_SECOND))
    elif is_counted:
        spend(control, control.remaining + 1e-9)
    return solver, status
