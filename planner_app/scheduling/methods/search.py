"""One thread's population search."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np

from ...core.control import Control
from ...core.random_state import new_random_state
from ..instance import Instance
from ..plan import Plan
from ..working_time import Calendar
from .breeding import ADOPT, BREED, IMPROVE, Population, Tools, breed
from .builder import Draft
from .model import Model, model_of
from .packing import Packed

_SLICE_SECONDS = 0.03
_HEAT = 0.12  # how much longer a child may typically be at first, in mean durations
_LARGEST_POPULATION = 1_000
_LATE_POPULATION = 6  # getting on time takes long lines of descent rather than variety
_NO_STOP = np.zeros(1, np.uint8)


class Search:
    def __init__(self, model: Model, seed: int) -> None:
        self.model, self._packed = model, Packed(model)
        self._random = np.random.default_rng(seed)
        count = model.count
        self._tools = Tools(
            rng=new_random_state(seed + 1),
            key=np.zeros(count, np.int64),
            marks=np.zeros(count, np.uint8),
            spare=np.zeros(count, np.uint32),
            buckets=np.zeros(4 * count + 4, np.int64),
            record=np.full(1, np.inf),
        )
        self._best = np.zeros((count, 2 + self._packed.width), np.int64)
        self._project = self._packed.project
        self._pairs = model.links[:, :2].tolist()
        # Latest starts: with deadlines as they fall, and with deadlines before everything else.
        ends = (model.lower_bound, model.horizon)[: 1 + model.has_limits]
        self._priorities = [model.latest_starts(end) for end in ends]
        self._mean_duration = max(1.0, float(model.duration.mean()))
        self._children_per_second = 3e6 / count / len(model.transport)

    @property
    def score(self) -> float:
        """The best makespan in ticks; beyond the model's horizon while every plan is late."""
        return float(self._tools.record[0])

    def best_plan(self) -> Plan | None:
        """The best so far, unless it misses a deadline or a pin."""
        return None if self.score == np.inf or self.late().any() else self.closest_plan()

    def closest_plan(self) -> Plan:
        """The best so far, late or not."""
        return self._packed.plan(self._best)

    def late(self) -> np.ndarray:
        return self._best[:, 0] > self.model.latest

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
        people = self._population(len(self._priorities))
        for member in range(len(self._priorities)):
            self._add_newcomer(people, member)
        return bool(people.score.min() < self._project.late_fee)

    def adopt(self, plan: Plan, people: Population | None = None, member: int = 0) -> None:
        """Learn from a plan's order, sites and units. It need not be feasible or complete."""
        key = self.model.ticks(np.clip(np.nan_to_num(plan.start), 0, 1e10))
        draft = self._packed.draft_like(plan)
        self._admit(people or self._population(1), member, draft, key, ADOPT)

    def round(
        self, seconds: float, control: Control, champion: Callable[[], Plan | None]
    ) -> Iterator[None]:
        """Breed a fresh population, sized for the time, that dwindles to its best members. The
        champion joins late, lest it take over. Yields often, for the caller to collect records."""
        ends = time.perf_counter() + seconds
        children_each = self._children_per_second * seconds / self.model.count
        largest = _LATE_POPULATION if self.late().any() else _LARGEST_POPULATION
        first_size = int(np.clip(2 * math.sqrt(children_each), 2, largest))
        people, size = self._population(first_size), 0
        while size < first_size and not control.stopped:
            self._add_newcomer(people, size)
            size += 1
            yield
            if ends - time.perf_counter() < 0.75 * seconds:
                break
        draft, visits = self._packed.draft(), [0.1, 0.35]
        while not control.stopped and (left := (ends - time.perf_counter()) / seconds) > 0:
            best_first = np.argsort(people.score[:size], kind="stable")
            size = min(size, 2 + int(first_size * left))
            for column in people:
                column[:size] = column[best_first[:size]]
            if visits and left < visits[-1] and (plan := champion()):
                visits.pop()
                self.adopt(plan, people, size - 1)
            batch = 1 + int(self._children_per_second * min(_SLICE_SECONDS, seconds / 15))
            began = time.perf_counter()
            heat = _HEAT * self._mean_duration * left
            self._breed(draft, people, BREED, size, batch, heat, control.flag)
            rate = batch / max(time.perf_counter() - began, 1e-5)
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

    def _add_newcomer(self, people: Population, member: int) -> None:
        """The most urgent first, give or take, each at the site where it can start soonest."""
        draft, random = self._packed.draft(), self._random
        draft.open_site[:] = 1
        priority = self._priorities[member % len(self._priorities)]
        if member >= len(self._priorities):
            spread = random.uniform(1, 8) * self._mean_duration
            priority = priority + random.uniform(0, spread, len(priority))
            if not self._packed.counted:
                choices = self._packed.project.site_choices
                draft.site[:] = choices[np.arange(len(choices)), 1 + random.integers(choices[:, 0])]
        self._admit(people, member, draft, priority, IMPROVE)

    def _admit(
        self, people: Population, member: int, draft: Draft, key: np.ndarray, task: int
    ) -> None:
        """Build the draft in the order of `key`, but with nobody ahead of a predecessor."""
        keys = key.tolist()
        for before, after in self._pairs:
            if keys[after] < keys[before]:
                keys[after] = keys[before]
        draft.order[:] = draft.order[np.argsort(np.array(keys)[draft.order], kind="stable")]
        self._breed(draft, people, task, member, 1, 0.0, _NO_STOP)

    def _breed(self, draft: Draft, people: Population, *arguments: Any) -> None:
        lines = self._packed.lines
        breed(self._project, lines, self._tools, draft, self._best, people, *arguments)


def first_plan(model: Model, hint: Plan | None = None) -> Plan | None:
    """A plan from the priority rule, or in the order and at the sites of a hint."""
    search = Search(model, 0)
    if hint is not None:
        search.adopt(hint)
    if search.best_plan() is None:
        search.begin()
    return search.best_plan()


def warm_up() -> None:
    one, nothing = np.ones(1), np.zeros((1, 1))
    instance = Instance(
        names=("A",),
        labels=("A",),
        duration=one,
        links=(),
        earliest=0 * one,
        deadline=np.inf * one,
        fixed_start=np.nan * one,
        sites=("Here",),
        transport=nothing,
        allowed=nothing == 0,
        resources=(),
        homes=(),
        needs=np.zeros((1, 0), np.int64),
        calendar=Calendar(),
    )
    # Loops over a word or two gain nothing from vector code, which is slow to compile.
    vectorises, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, False
    try:
        first_plan(model_of(instance))
    finally:
        numba.config.LOOP_VECTORIZE = vectorises
