"""The best plan so far, shared by everything that searches one network."""

import threading
from collections.abc import Callable

import numpy as np

from ...plan import Plan
from ..network import Network


class Record:
    """Only plans that cost less than `value` are wanted. It may be set before there is a plan."""

    def __init__(
        self,
        network: Network,
        gap: float = 0.0,
        on_better: Callable[[Plan, float], object] = lambda plan, value: None,
    ) -> None:
        self.network = network
        self.plan: Plan | None = None
        self.value = np.inf
        self.lock = threading.RLock()
        self._gap, self._on_better = gap, on_better

    @property
    def cutoff(self) -> float:
        return self.network.cutoff(self.value, self._gap)

    def offer(self, plan: Plan | None) -> bool:
        """Keep a plan that is known to meet the rules, if it is better."""
        if plan is None:
            return False
        plan = self.network.without_idle_sites(plan)
        value = self.network.value(plan)
        with self.lock:
            if value >= self.value * (1 - 1e-12):
                return False
            self.plan, self.value = plan, value
            self._on_better(plan, value)
        return True

    def consider(self, plan: Plan | None) -> bool:
        """As `offer`, for a plan that may break a rule."""
        return plan is not None and self.network.accepts(plan) and self.offer(plan)

    def true_bound(self, unexplored: float) -> float:
        """The bound on all plans, given one on those that the cutoff has not ruled out."""
        if unexplored > self.cutoff and (self.value == np.inf or not self._gap):
            return self.value
        return min(self.value, max(0.0, self.network.rounded_up(min(unexplored, self.cutoff))))
