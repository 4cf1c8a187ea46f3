"""Looking for better plans, in slices of a few hundredths of a second."""

from collections.abc import Iterator

import numpy as np

from ...core.control import Control
from ...core.random_state import new_random_state
from ..rules import RuleArrays
from ..search.record import Record
from .offers import Offers, client_costs
from .swaps import Layout, explore, new_layout

_SLICE_WORK = 2e7
_COOLING = (0.02, 0.01, 0.005, 0.002, 0.001, 0.0, 0.0)  # of an open site's share of the cost


class Search:
    def __init__(
        self, offers: Offers, rules: RuleArrays, record: Record, control: Control, seed: int
    ) -> None:
        self.offers, self.rules, self.record, self.control = offers, rules, record, control
        self._dice = new_random_state(seed)
        self._noise = 1e-12 * float(offers.fallback.max(initial=0))

    def improve(self, opened: np.ndarray) -> None:
        """Descend from these sites, and offer the result."""
        self._explore(new_layout(self.offers, self.rules, opened, self._dice), 0, 0.0)

    def slices(self) -> Iterator[None]:
        """Rounds of annealing from the best plan, each longer than the last."""
        count = len(self.record.opened)
        per_slice = int(np.clip(_SLICE_WORK * count / (30 * len(self.offers.cost) + 1), 1, 500))
        kicks, cooling = max(count, 10), [0.0]
        while True:
            layout = new_layout(self.offers, self.rules, self.record.opened, self._dice)
            for share in cooling:
                for done in range(0, kicks, per_slice):
                    temperature = share * self.record.cost / count
                    self._explore(layout, min(per_slice, kicks - done), temperature)
                    yield
            kicks, cooling = min(kicks * 3 // 2, 50 * count), list(_COOLING)

    def _explore(self, layout: Layout, kicks: int, temperature: float) -> None:
        best = layout.opened.copy()
        pace = kicks, float(temperature), self._noise
        explore(self.offers, self.rules, layout, best, *pace, self.control.flag)
        self.record.offer(best, float(client_costs(self.offers, best).sum()))
