"""Vermeulen's ForwardSwap: judge each swap by where 1-SmartSwap would go on from it."""

import time

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search.incumbent import Incumbent
from ...instance import Instance
from ..costs import Costs
from ..run import Run
from ..swaps import Fleet, copy_fleet, descend, fleet_cost, new_fleet, rematch, swap_changes
from .swap_search import SwapSearch, warm_up

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    def search(costs: Costs, master: Incumbent[np.ndarray]) -> None:
        with control.phase(options["overall_time"]) as phase:
            _Forward(costs, master, options, phase).run()

    return Run(instance, control).on_whole_case(search)


class _Forward:
    def __init__(
        self, costs: Costs, master: Incumbent[np.ndarray], options: Options, control: Control
    ) -> None:
        self.costs, self.master, self.options, self.control = costs, master, options, control
        self._sites = np.arange(len(costs.sites))
        self._random = np.random.default_rng(control.seed)
        self._swaps = SwapSearch(costs, control, rematching=False)
        self._advanced = time.perf_counter()

    def run(self) -> None:
        current: Fleet | None = new_fleet(self.costs, self.costs.filled(self.master.plan))
        while current is not None and not self._out_of_time:
            current = self._most_promising(current)

    @property
    def _out_of_time(self) -> bool:
        quiet = time.perf_counter() - self._advanced
        return self.control.stopped or quiet > self.options["master_time"]

    def _most_promising(self, current: Fleet) -> Fleet | None:
        """Of the swaps that improve the current plan, the one whose pilot ends lowest."""
        costs, count = self.costs, len(current.places)
        change = swap_changes(costs, current, costs.move, self._sites)
        best, lowest = None, np.inf
        shuffled = self.options["order"] == "random"
        for facility in self._random.permutation(count).tolist() if shuffled else range(count):
            due = time.perf_counter() + self.options["iteration_time"]
            for site in np.flatnonzero(change[:, facility] < -costs.noise).tolist():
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
        descend(self.costs, fleet, self._sites, self.control.flag)
        rematch(self.costs, fleet)
        while descend(self.costs, fleet, self._sites, self.control.flag):
            rematch(self.costs, fleet)
        cost = fleet_cost(self.costs, fleet)
        if cost < self.master.cost - self.costs.noise:
            self.master.offer(np.flatnonzero(fleet.held), cost)
            self._advanced = time.perf_counter()
        return cost
