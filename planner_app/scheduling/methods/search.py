"""One thread's genetic algorithm: its populations, their sizes and the temperature."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.checking import check_case
from ...core.control import Control
from ...core.random_state import new_random_state
from ..instance import build
from ..schedule import Plan
from ..tables import SETTINGS, TABLES
from .genetic import ADOPT, EVOLVE, HELD, JUSTIFY, LENGTH, START, Population, Workspace, evolve
from .model import Model, model_of
from .pace import spend
from .packing import Packed
from .serial_generation import Individual
from .units import left_shifted

_SLICE_SECONDS = 0.03
_TEMPERATURE = 0.12  # how much longer a child may typically be at first, in mean durations
_LARGEST_POPULATION = 1_000
_LATE_POPULATION = 6  # getting on time takes long timelines of descent rather than variety
_PLACING_SECONDS = 2.8e-7  # for one activity of a child, at one site
_CALL_SECONDS = 1e-4  # what Python adds to each call of the kernel
_NO_STOP = np.zeros(1, np.uint8)


class Search:
    """Keeps the best plan over any number of rounds. It is for one thread only."""

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self._packed = model, Packed(model)
        self._random = np.random.default_rng(seed)
        count = model.count
        self._workspace = Workspace(
            random_state=new_random_state(seed + 1),
            key=np.zeros(count, np.int64),
            marks=np.zeros(count, np.uint8),
            spare=np.zeros(count, np.uint32),
            buckets=np.zeros(4 * count + 4, np.int64),
            record=np.full(1, np.inf),
        )
        self._best = np.zeros((count, HELD + self._packed.width), np.int64)
        self._project = self._packed.project
        self._pairs = model.links[:, :2].tolist()
        # Latest starts: with deadlines as they fall, and with deadlines before everything else.
        ends = (model.lower_bound, model.horizon)[: 1 + model.has_limits]
        self._priorities = [model.latest_starts(end) for end in ends]
        self._mean_duration = max(1.0, float(model.duration.mean()))
        self._child_seconds = _child_seconds(model)
        self._children_per_second = 1 / self._child_seconds

    @property
    def score(self) -> float:
        """The best makespan in ticks; beyond the model's horizon while every plan is late."""
        return float(self._workspace.record[0])

    def best_plan(self) -> Plan | None:
        """The best so far, unless it misses a deadline or a pin."""
        return None if self.score == np.inf or self.late().any() else self.closest_plan()

    def closest_plan(self) -> Plan:
        """The best so far, late or not."""
        return self._packed.plan(self._best)

    def late(self) -> np.ndarray:
        start, length = self._best[:, START], self._best[:, LENGTH]
        overdue = start + length > self.model.due if self.model.timing else False
        return (start > self.model.latest) | overdue

    def begin(self) -> None:
        """A first plan, from a priority rule.

        Placing the pins before all else suits a few of them. Among tight dates, though, a pin that
        picks its site and units blindly blocks its own predecessors, so if the rule is late that
        way, pins take their turn in the list from then on.
        """
        if not self._rule_is_on_time() and len(pins := self._project.pins):
            self._project = self._project._replace(pins=pins[:0])
            self._rule_is_on_time()

    def _rule_is_on_time(self) -> bool:
        population = self._population(len(self._priorities))
        for member in range(len(self._priorities)):
            self._add_newcomer(population, member)
        return bool(population.score.min() < self._project.late_penalty)

    def adopt(self, plan: Plan, population: Population | None = None, member: int = 0) -> None:
        """Learn from a plan's order, sites and units. It need not be feasible or complete."""
        key = self.model.ticks(np.clip(np.nan_to_num(plan.start), 0, 1e10))
        individual = self._packed.individual_like(plan)
        self._admit(population or self._population(1), member, individual, key, ADOPT)

    def round(
        self, seconds: float, control: Control, champion: Callable[[], Plan | None]
    ) -> Iterator[None]:
        """Evolve a fresh population, sized for the time, that dwindles to its best members. The
        champion joins late, lest it take over. Yields often, for the caller to collect records."""
        ends = control.elapsed + seconds
        children_each = self._children_per_second * seconds / self.model.count
        largest = _LATE_POPULATION if self.late().any() else _LARGEST_POPULATION
        first_size = int(np.clip(2 * math.sqrt(children_each), 2, largest))
        population, size = self._population(first_size), 0
        while size < first_size and not control.stopped:
            self._add_newcomer(population, size)
            spend(control, _CALL_SECONDS + 6 * self._child_seconds)
            size += 1
            yield
            if ends - control.elapsed < 0.75 * seconds:
                break
        individual, visits = self._packed.individual(), [0.1, 0.35]
        while not control.stopped and (left := (ends - control.elapsed) / seconds) > 0:
            best_first = np.argsort(population.score[:size], kind="stable")
            size = min(size, 2 + int(first_size * left))
            for column in population:
                column[:size] = column[best_first[:size]]
            if visits and left < visits[-1] and (plan := champion()):
                visits.pop()
                self.adopt(plan, population, size - 1)
            batch = 1 + int(self._children_per_second * min(_SLICE_SECONDS, seconds / 15))
            began = control.elapsed
            temperature = _TEMPERATURE * self._mean_duration * left
            self._evolve(individual, population, EVOLVE, size, batch, temperature, control.flag)
            spend(control, _CALL_SECONDS + batch * self._child_seconds)
            rate = batch / max(control.elapsed - began, 1e-5)
            self._children_per_second += 0.3 * (rate - self._children_per_second)
            yield

    def _population(self, size: int) -> Population:
        count = self.model.count
        return Population(
            np.zeros((size, 2, count), np.uint32),
            np.zeros((size, count), np.uint32),
            np.full(size, np.inf),
            np.zeros(size, np.int64),
        )

    def _add_newcomer(self, population: Population, member: int) -> None:
        """The most urgent first, give or take, each at the site where it can start soonest."""
        individual, random = self._packed.individual(), self._random
        individual.open_site[:] = 1
        priority = self._priorities[member % len(self._priorities)]
        if member >= len(self._priorities):
            spread = random.uniform(1, 8) * self._mean_duration
            priority = priority + random.uniform(0, spread, len(priority))
            if not self._packed.counted:
                choices = self._packed.project.site_choices
                individual.site[:] = choices[
                    np.arange(len(choices)), 1 + random.integers(choices[:, 0])
                ]
        self._admit(population, member, individual, priority, JUSTIFY)

    def _admit(
        self,
        population: Population,
        member: int,
        individual: Individual,
        key: np.ndarray,
        task: int,
    ) -> None:
        """Schedule the individual in the order of `key`, but with nobody ahead of a predecessor."""
        keys = key.tolist()
        for before, after in self._pairs:
            if keys[after] < keys[before]:
                keys[after] = keys[before]
        individual.order[:] = individual.order[
            np.argsort(np.array(keys)[individual.order], kind="stable")
        ]
        self._evolve(individual, population, task, member)

    def _evolve(
        self,
        individual: Individual,
        population: Population,
        task: int,
        place: int,
        children: int = 1,
        temperature: float = 0.0,
        flag: np.ndarray = _NO_STOP,
    ) -> None:
        packed = self._packed
        arrays = self._project, packed.timelines, packed.calendars, self._workspace
        evolve(
            *arrays, individual, self._best, population, task, place, children, temperature, flag
        )


def _child_seconds(model: Model) -> float:
    """About what one child takes, for a counted clock and as a real one's first guess."""
    instance, sites = model.instance, len(model.transport)
    if model.timing:
        steps = 3 * (model.count + ((instance.needs > 0) @ instance.capacity).sum())
    else:
        steps = model.count
    crowding = 1 + model.count / 1_500 if sites > 1 else 1
    return float(_PLACING_SECONDS * steps * sites * crowding)


def left_justified(model: Model, plan: Plan, release: np.ndarray | None = None) -> Plan:
    """A feasible plan with its sites, units and order, and nothing later than it need be."""
    if model.timing is None:
        return left_shifted(model, plan, release)
    search = Search(model if release is None else replace(model, release=release), 0)
    search.adopt(plan)
    found = search.best_plan()
    return found if found and model.makespan(found) <= model.makespan(plan) else plan


def first_plan(model: Model, hint: Plan | None = None) -> Plan | None:
    """A plan from the priority rule, or in the order and at the sites of a hint."""
    search = Search(model, 0)
    if hint is not None:
        search.adopt(hint)
    if search.best_plan() is None:
        search.begin()
    return search.best_plan()


def tiny_model(with_calendars: bool) -> Model:
    """Of one activity, to compile kernels on."""
    activities = pd.DataFrame({"Activity": ["A"], "Duration": [1], "Elapsed": [with_calendars]})
    case = Case("scheduling", {"Activities": activities})
    return model_of(build(*check_case(case, TABLES, SETTINGS)))


@cache
def compile_search(with_calendars: bool) -> None:
    first_plan(tiny_model(with_calendars))
