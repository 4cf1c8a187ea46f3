"""Iterated local search: disturb the plan around one client, and mend it with the sites nearby."""

from collections.abc import Iterator

import numpy as np

from ....core.control import Control
from ...search.record import Record
from ...selection.offers import Offers
from .ground import Ground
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
_HEAT = 0.005  # of a facility's share of the cost


class Search:
    def __init__(self, ground: Ground, record: Record, control: Control, seed: int) -> None:
        self.ground, self.record, self.control = ground, record, control
        self._random = np.random.default_rng(seed)

    def improve(self, opened: np.ndarray) -> None:
        """Descend from these sites, looking at all others, and offer the result."""
        ground, sites = self.ground, len(self.ground.sites)
        fleet, swaps = new_fleet(ground, ground.filled(opened)), 1
        while swaps and not self.control.stopped:
            batches = np.array_split(self._random.permutation(sites), 1 + sites // _BATCH_SITES)
            swaps = sum(descend(ground, fleet, batch, self.control.flag) for batch in batches)
            self._offer(fleet)

    def _offer(self, fleet: Fleet) -> float:
        rematch(self.ground, fleet)
        cost = fleet_cost(self.ground, fleet)
        self.record.offer(np.flatnonzero(fleet.held), cost)
        return cost

    def slices(self, offers: Offers) -> Iterator[None]:
        """Rounds that cool down from the best plan."""
        ground, count = self.ground, len(self.ground.home)
        while True:
            fleet = new_fleet(ground, ground.filled(self.record.opened))
            cost = fleet_cost(ground, fleet)
            for heat in np.linspace(_HEAT, 0, 10 * count + 50):
                trial = copy_fleet(fleet)
                descend(ground, trial, self._kick(trial, offers), self.control.flag)
                if not np.array_equal(trial.held, fleet.held):
                    trial_cost = self._offer(trial)
                    if trial_cost <= cost * (1 + self._random.exponential() * heat / count):
                        fleet, cost = trial, trial_cost
                yield

    def _kick(self, fleet: Fleet, offers: Offers) -> np.ndarray:
        """Move up to three facilities, mostly from close by. Returns the sites worth trying."""
        ground, random, count = self.ground, self._random, len(fleet.places)
        client, reach = random.integers(len(offers.fallback)), 8 + 3 * len(ground.sites) // count
        nearby = offers.site[offers.client_start[client] : offers.client_start[client + 1]][:reach]
        nearby = nearby.astype(np.int64) if len(nearby) else fleet.places.copy()
        entering = [nearby]
        nearest = np.argsort(ground.serve[fleet.places, client])
        for rank in range(min(count, int(random.integers(1, 4)))):
            facility = nearest[rank if random.random() < 0.75 else random.integers(count)]
            site = nearby[random.integers(len(nearby), size=1)]
            entering.append(np.array([fleet.places[facility], ground.home[facility]]))
            if swap_changes(ground, fleet, ground.move, site)[0, facility] < np.inf:
                move_facility(ground.serve, ground.rules, fleet, facility, site[0])
        return np.concatenate(entering)
