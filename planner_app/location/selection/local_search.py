"""Iterated local search with annealing, in slices of a few hundredths of a second."""

from collections.abc import Iterator

import numpy as np

from ...core.control import Control
from ...core.random_state import new_random_state
from ..rules import RuleArrays
from ..search.incumbent import Incumbent
from .arcs import Arcs, client_costs
from .interchange import Solution, explore, new_solution

_SLICE_WORK = 2e7
_COOLING = (0.02, 0.01, 0.005, 0.002, 0.001, 0.0, 0.0)  # of an open site's share of the cost


class LocalSearch:
    def __init__(
        self,
        arcs: Arcs,
        rules: RuleArrays,
        incumbent: Incumbent[np.ndarray],
        control: Control,
        seed: int,
    ) -> None:
        self.arcs, self.rules, self.incumbent, self.control = arcs, rules, incumbent, control
        self._rng = new_random_state(seed)
        self._noise = 1e-12 * float(arcs.fallback.max(initial=0))

    def improve(self, opened: np.ndarray) -> None:
        """Descend from these sites, and offer the result."""
        self._explore(new_solution(self.arcs, self.rules, opened, self._rng), 0, 0.0)

    def slices(self) -> Iterator[None]:
        """Rounds of annealing from the best plan, each longer than the last."""
        count = len(self.incumbent.plan)
        per_slice = int(np.clip(_SLICE_WORK * count / (30 * len(self.arcs.cost) + 1), 1, 500))
        kicks, cooling = max(count, 10), [0.0]
        while True:
            solution = new_solution(self.arcs, self.rules, self.incumbent.plan, self._rng)
            for share in cooling:
                for done in range(0, kicks, per_slice):
                    temperature = share * self.incumbent.cost / count
                    self._explore(solution, min(per_slice, kicks - done), temperature)
                    yield
            kicks, cooling = min(kicks * 3 // 2, 50 * count), list(_COOLING)

    def _explore(self, solution: Solution, kicks: int, temperature: float) -> None:
        best = solution.opened.copy()
        pace = kicks, float(temperature), self._noise
        explore(self.arcs, self.rules, solution, best, *pace, self.control.flag)
        self.incumbent.offer(np.sort(best), float(client_costs(self.arcs, best).sum()))
