"""The best plan so far, shared by everything that searches one network."""

from collections.abc import Callable

import numpy as np

from ...search.incumbent import Incumbent
from ..plan import Plan
from .network import Network


class NetworkIncumbent(Incumbent[Plan | None]):
    """Only plans that cost less than `cost` are wanted. It may be set before there is a plan."""

    def __init__(
        self,
        network: Network,
        gap: float = 0.0,
        on_plan: Callable[[Plan, float], object] = lambda plan, cost: None,
    ) -> None:
        super().__init__(None, gap=gap, on_plan=lambda plan, cost: plan and on_plan(plan, cost))
        self.network = network

    @property
    def cutoff(self) -> float:
        """It does not depend on the clock, so that one seed on one thread takes one path."""
        return self.network.cutoff(self.cost, self.gap)

    def keep(self, plan: Plan | None) -> bool:
        """Offer a plan that is known to meet the rules. Returns whether it is better."""
        if plan is None:
            return False
        plan = self.network.without_idle_sites(plan)
        return self.offer(plan, self.network.value(plan))

    def consider(self, plan: Plan | None) -> bool:
        """As `keep`, for a plan that may break a rule."""
        return plan is not None and self.network.accepts(plan) and self.keep(plan)

    def true_bound(self, unexplored: float) -> float:
        """The bound on all plans, given one on those that the cutoff has not ruled out."""
        if unexplored > self.cutoff and (self.cost == np.inf or not self.gap):
            return self.cost
        return min(self.cost, max(0.0, self.network.rounded_up(min(unexplored, self.cutoff))))
