"""The n-OptSwap and n-SmartSwap local searches of Halper, Raghavan and Sahin."""

from dataclasses import dataclass

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search.incumbent import Incumbent
from ...instance import Instance
from ..costs import Costs
from ..run import Run, tiny_instance
from ..swaps import (
    Fleet,
    chain_costs,
    copy_fleet,
    descend,
    fleet_cost,
    move_facility,
    new_fleet,
    rematch,
    swap_changes,
)


@dataclass(frozen=True)
class SwapSearch:
    """With `rematching` it is OptSwap, which matches all facilities afresh for each swap.
    SmartSwap moves only those that are swapped, and matches afresh when it is stuck."""

    costs: Costs
    control: Control
    rematching: bool
    pairs: bool = False  # two swaps at once as well as one
    first: bool = False

    def run(self, fleet: Fleet, incumbent: Incumbent[np.ndarray]) -> None:
        costs = self.costs
        while not self.control.stopped:
            cost = fleet_cost(costs, fleet)
            fleet = self._step(fleet, cost) or fleet
            if fleet_cost(costs, fleet) >= cost - costs.noise:
                rematch(costs, fleet)
            incumbent.offer(np.flatnonzero(fleet.held), fleet_cost(costs, fleet))
            if fleet_cost(costs, fleet) >= cost - costs.noise:
                return

    def swapped(self, fleet: Fleet, facility: int, site: int, settled: bool = True) -> Fleet:
        other = copy_fleet(fleet)
        move_facility(self.costs.serve, self.costs.rules, other, facility, site)
        if self.rematching and settled:
            other.places[:] = self.costs.filled(other.places)
        return other

    def _move_costs(self, fleet: Fleet) -> np.ndarray:
        move, count = self.costs.move, len(fleet.places)
        if not self.rematching:
            return move
        move_cost = np.empty_like(move)
        chain_costs(move, fleet.places, self.costs.noise, np.empty((count, count)), move_cost)
        return move_cost

    def _pick(self, change: np.ndarray, below: float) -> tuple[int, int] | None:
        """The facility and row of the first or the least change that is under `below`."""
        by_facility = change.T.ravel()
        if not len(by_facility):
            return None
        at = int((by_facility < below).argmax() if self.first else by_facility.argmin())
        return divmod(at, len(change)) if by_facility[at] < below else None

    def _step(self, fleet: Fleet, cost: float) -> Fleet | None:
        """The first or the best neighbour that is cheaper. Single swaps come before pairs."""
        costs, move_cost = self.costs, self._move_costs(fleet)
        change = swap_changes(costs, fleet, move_cost, np.arange(len(costs.sites)))
        best, below = None, -costs.noise
        if picked := self._pick(change, below):
            best, below = self.swapped(fleet, *picked), change.T[picked] - costs.noise
        vacant = np.flatnonzero(fleet.held == 0)
        for facility, row in np.argwhere(np.isfinite(change[vacant].T)) if self.pairs else ():
            if (best and self.first) or self.control.stopped:
                break
            # Regions may allow two swaps in one order only; otherwise one order is enough.
            others = np.delete(vacant, row) if len(fleet.used) > 1 else vacant[row + 1 :]
            halfway = self.swapped(fleet, facility, vacant[row], settled=False)
            second = swap_changes(costs, halfway, move_cost, others)
            second[:, facility] = np.inf
            spent = change[vacant[row], facility]
            # Two chains valued apart can only seem too cheap, so few need a second look.
            if self.rematching and self._pick(second, below - spent):
                halfway = self.swapped(fleet, facility, vacant[row])
                second = swap_changes(costs, halfway, self._move_costs(halfway), others)
            if picked := self._pick(second, below - spent):
                best = self.swapped(halfway, picked[0], others[picked[1]])
                below = fleet_cost(costs, best) - cost - costs.noise
        return best


def run_swaps(
    rematching: bool, instance: Instance, options: Options, control: Control
) -> Outcome[np.ndarray]:
    def search(costs: Costs, incumbent: Incumbent[np.ndarray]) -> None:
        style = options["swaps"] == 2, options["improvement"] == "first"
        fleet = new_fleet(costs, costs.filled(incumbent.plan))
        SwapSearch(costs, control, rematching, *style).run(fleet, incumbent)

    return Run(instance, control).on_whole_case(search)


def warm_up() -> None:
    control = Control(threads=1)

    def search(costs: Costs, incumbent: Incumbent[np.ndarray]) -> None:
        fleet = new_fleet(costs, costs.filled(incumbent.plan))
        SwapSearch(costs, control, True).run(fleet, incumbent)
        descend(costs, fleet, fleet.places.copy(), control.flag)

    Run(tiny_instance(), control).on_whole_case(search)
