"""Rounds of annealing, each longer than the last."""

import math
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .....core.case import Case
from .....core.checking import check_case
from .....core.control import Control
from .....core.random_state import new_random_state
from ....search.site_kernels import valid_choice
from ...instance import Instance, build
from ...placing import brought_loads
from ...plan import Plan
from ...tables import SETTINGS, TABLES
from ..choices import Choices, owners
from ..incumbent import AssignmentIncumbent
from .annealing import BEST, COST, PENALTY, anneal, new_state, recount

_STAGES = 40
_FORBIDDING = 1e6  # the penalty on overloads while clients are first placed
_FIRST_WORK = 2_000  # for each client
_SLICE_WORK = 4_000_000
_HOT, _COLD = 0.02, 0.0004  # as parts of what a site, and what a client, typically gains


class Search:
    def __init__(
        self,
        instance: Instance,
        choices: Choices,
        incumbent: AssignmentIncumbent,
        control: Control,
        seed: int,
    ) -> None:
        self.instance, self.choices, self.incumbent, self.control = (
            instance,
            choices,
            incumbent,
            control,
        )
        self.rules = instance.territory.rules.arrays
        self._random_state = new_random_state(seed)
        self.first_work = _FIRST_WORK * max(len(choices.miss), 100)

    def first_plan(self) -> Plan:
        """The sites that could gain most from the clients who like them best, as yet empty."""
        choices, capacity = self.choices, self.instance.territory.capacity
        rank = np.arange(len(choices.site)) - choices.start[owners(choices)]
        load = np.bincount(choices.site, choices.load / (1 + rank) ** 2, len(capacity))
        load = np.minimum(load, capacity)
        return Plan(np.argsort(load * (load / capacity - 2)), np.full(len(choices.miss), -1))

    def rounds(self) -> Iterator[None]:
        """In short slices, so that one thread can take turns with the bound."""
        work = self.first_work
        while True:
            started = time.perf_counter()
            yield from self.cool(self.incumbent.plan or self.first_plan(), work)
            pace = work / (time.perf_counter() - started)
            affordable = 0.95 * pace * self.control.remaining
            work = min(3 * work, 300 * self.first_work)
            if affordable < 2 * work:
                work = max(int(affordable), self.first_work)

    def find_any(self, start: Plan | None = None) -> None:
        """Give the incumbent a plan if a short search can, changing `start` as little as it may."""
        for growth in (1, 4, 16):
            for _ in self.cool(start or self.first_plan(), growth * self.first_work):
                if self.incumbent.plan is not None or self.control.stopped:
                    return

    def cool(self, start: Plan, work: int) -> Iterator[None]:
        """One round from `start`, whose sites are made up to a valid choice."""
        instance, choices, none = self.instance, self.choices, len(self.rules.forced)
        opened = valid_choice(self.rules, start.opened, instance.open_count)
        brought = brought_loads(instance, start.site_of)
        state = new_state(choices, self.rules, opened, start.site_of, brought, self._random_state)
        site_of = state.site_of.copy()

        def run(temperature: float, work: int) -> None:
            recount(choices, state)
            best = state.sums[BEST]
            pace = float(temperature), work, self.control.flag
            anneal(choices, self.rules, state, opened, site_of, *pace)
            if state.sums[BEST] < min(best, self.incumbent.cost * (1 + 1e-5)):
                self.incumbent.consider(opened.copy(), np.where(site_of < none, site_of, -1))

        usual_penalty, state.sums[PENALTY] = state.sums[PENALTY], _FORBIDDING
        run(0.0, 0)
        state.sums[PENALTY] = usual_penalty
        yield
        # Where the sites are nearly full, what is left to gain is the better yardstick.
        gained = choices.capacity.sum() - state.sums[COST]
        left = choices.capacity[opened].sum() - gained
        scale = max(min(gained, left), 0.01 * abs(gained), 1e-12 * choices.capacity.sum())
        hot, cold = _HOT * scale / len(opened), _COLD * scale / max(len(site_of), len(opened))
        slices = max(_STAGES, math.ceil(work / _SLICE_WORK))
        for temperature in [*np.geomspace(hot, cold, slices - 1), 0.0]:
            run(temperature, work // slices)
            yield


def tiny_instance() -> Instance:
    """A case for compiling the kernels on."""
    places = {"Client": [1, 2, 3], "X": [0, 1, 3], "Y": 0, "Capacity": 4, "Area type": "rural"}
    case = Case("balanced", {"Clients": pd.DataFrame(places)}, {"Open": 2})
    return build(*check_case(case, TABLES, SETTINGS))
