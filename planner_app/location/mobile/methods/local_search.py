"""Iterated local search: disturb the plan around one client, and mend it with the sites nearby."""

from collections.abc import Iterator

import numpy as np

from ....core.control import Control
from ...search.incumbent import Incumbent
from ...selection.arcs import Arcs
from .costs import Costs
from .swaps import (
    Fleet,
    copy_fleet,
    descend,
    fleet_cost,
    move_facility,
    new_fleet,
    rematch,
    swap_changes,
)

_BATCH_SITES = 32
_TEMPERATURE = 0.005  # of a facility's share of the cost


class LocalSearch:
    def __init__(
        self, costs: Costs, incumbent: Incumbent[np.ndarray], control: Control, seed: int
    ) -> None:
        self.costs, self.incumbent, self.control = costs, incumbent, control
        self._random = np.random.default_rng(seed)

    def improve(self, opened: np.ndarray) -> None:
        """Descend from these sites, looking at all others, and offer the result."""
        costs, sites = self.costs, len(self.costs.sites)
        fleet, swaps = new_fleet(costs, costs.filled(opened)), 1
        while swaps and not self.control.stopped:
            batches = np.array_split(self._random.permutation(sites), 1 + sites // _BATCH_SITES)
            swaps = sum(descend(costs, fleet, batch, self.control.flag) for batch in batches)
            self._offer(fleet)

    def _offer(self, fleet: Fleet) -> float:
        rematch(self.costs, fleet)
        cost = fleet_cost(self.costs, fleet)
        self.incumbent.offer(np.flatnonzero(fleet.held), cost)
        return cost

    def slices(self, arcs: Arcs) -> Iterator[None]:
        """Rounds that cool down from the best plan."""
        costs, count = self.costs, len(self.costs.home)
        while True:
            fleet = new_fleet(costs, costs.filled(self.incumbent.plan))
            cost = fleet_cost(costs, fleet)
            for temperature in np.linspace(_TEMPERATURE, 0, 10 * count + 50):
                trial = copy_fleet(fleet)
                descend(costs, trial, self._kick(trial, arcs), self.control.flag)
                if not np.array_equal(trial.held, fleet.held):
                    trial_cost = self._offer(trial)
                    if trial_cost <= cost * (1 + self._random.exponential() * temperature / count):
                        fleet, cost = trial, trial_cost
                yield

    def _kick(self, fleet: Fleet, arcs: Arcs) -> np.ndarray:
        """Move up to three facilities, mostly from close by. Returns the sites worth trying."""
        costs, random, count = self.costs, self._random, len(fleet.places)
        client, reach = random.integers(len(arcs.fallback)), 8 + 3 * len(costs.sites) // count
        nearby = arcs.site[arcs.client_start[client] : arcs.client_start[client + 1]][:reach]
        nearby = nearby.astype(np.int64) if len(nearby) else fleet.places.copy()
        entering = [nearby]
        nearest = np.argsort(costs.serve[fleet.places, client])
        for rank in range(min(count, int(random.integers(1, 4)))):
            facility = nearest[rank if random.random() < 0.75 else random.integers(count)]
            site = nearby[random.integers(len(nearby), size=1)]
            entering.append(np.array([fleet.places[facility], costs.home[facility]]))
            if swap_changes(costs, fleet, costs.move, site)[0, facility] < np.inf:
                move_facility(costs.serve, costs.rules, fleet, facility, site[0])
        return np.concatenate(entering)
