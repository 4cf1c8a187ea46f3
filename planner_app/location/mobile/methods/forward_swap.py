"""Vermeulen's ForwardSwap: judge each swap by where 1-SmartSwap would go on from it."""

import time

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...search.record import Record
from ..instance import Instance
from .ground import Ground
from .run import Run
from .swapping import SwapSearch, warm_up
from .swaps import Fleet, copy_fleet, descend, fleet_cost, new_fleet, rematch, swap_changes

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    def search(ground: Ground, master: Record) -> None:
        with control.phase(options["overall_time"]) as phase:
            _Forward(ground, master, options, phase).run()

    return Run(instance, control).on_whole_case(search)


class _Forward:
    def __init__(self, ground: Ground, master: Record, options: Options, control: Control) -> None:
        self.ground, self.master, self.options, self.control = ground, master, options, control
        self._sites = np.arange(len(ground.sites))
        self._random = np.random.default_rng(control.seed)
        self._swaps = SwapSearch(ground, control, rematching=False)
        self._advanced = time.perf_counter()

    def run(self) -> None:
        current: Fleet | None = new_fleet(self.ground, self.ground.filled(self.master.opened))
        while current is not None and not self._out_of_time:
            current = self._most_promising(current)

    @property
    def _out_of_time(self) -> bool:
        quiet = time.perf_counter() - self._advanced
        return self.control.stopped or quiet > self.options["master_time"]

    def _most_promising(self, current: Fleet) -> Fleet | None:
        """Of the swaps that improve the current plan, the one whose pilot ends lowest."""
        ground, count = self.ground, len(current.places)
        change = swap_changes(ground, current, ground.move, self._sites)
        best, lowest = None, np.inf
        shuffled = self.options["order"] == "random"
        for facility in self._random.permutation(count).tolist() if shuffled else range(count):
            due = time.perf_counter() + self.options["iteration_time"]
            for site in np.flatnonzero(change[:, facility] < -ground.noise).tolist():
                trial = self._swaps.swapped(current, facility, site)
                if (cost := self._pilot(copy_fleet(trial))) < lowest:
                    best, lowest = trial, cost
                if self._out_of_time:
                    return None
                if time.perf_counter() > due:
                    break
        return best

    def _pilot(self, fleet: Fleet) -> float:
        """1-SmartSwap with best improvement. The master takes its result if that is better."""
        descend(self.ground, fleet, self._sites, self.control.flag)
        rematch(self.ground, fleet)
        while descend(self.ground, fleet, self._sites, self.control.flag):
            rematch(self.ground, fleet)
        cost = fleet_cost(self.ground, fleet)
        if cost < self.master.cost - self.ground.noise:
            self.master.offer(np.flatnonzero(fleet.held), cost)
            self._advanced = time.perf_counter()
        return cost
