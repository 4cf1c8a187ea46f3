"""The best plan and bound so far, shared by the threads that work on them."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...core.control import Control
from ...core.result import PROVEN_GAP

Plan = TypeVar("Plan")

_ROUNDING = 1e-12  # relative
_EXACTING_SECONDS = 2.0  # until then the last digits are proven too
_QUIET_SECONDS = 4.0
_MIP_SECONDS = 15.0


@dataclass(eq=False)
class Incumbent(Generic[Plan]):
    """Costs are minimised; a problem that maximises gives what it misses, or its value negated.

    Attributes:
        plan: the best so far. It means nothing while `cost` is not below `cost_limit`.
        gap: the search ends this near the bound, relative to the cost's distance from `offset`.
        whole: every plan's cost is a whole number, so that bounds are rounded up.
        cost_limit: no valid plan costs this much, so a bound that reaches it proves there is none.
        on_plan, on_bound: called with each better one, under `lock`.
    """

    plan: Plan
    cost: float = math.inf
    gap: float = 0.0
    offset: float = 0.0
    whole: bool = False
    bound: float = 0.0
    cost_limit: float = math.inf
    on_plan: Callable[[Plan, float], object] = lambda plan, cost: None
    on_bound: Callable[[float], object] = lambda bound: None

    def __post_init__(self) -> None:
        self.lock = threading.RLock()
        self._started = self._advanced = self._awaited = time.perf_counter()
        self._milestone, self._worked = (self.cost, self.bound), time.process_time()

    def beaten_by(self, cost: float) -> bool:
        """Whether `cost` is less by more than rounding."""
        return cost + _ROUNDING * abs(cost) < self.cost

    def offer(self, plan: Plan, cost: float) -> bool:
        """Keep a plan if it is better, and say so. It must not be changed afterwards."""
        with self.lock:
            if better := self.beaten_by(cost):
                self.plan, self.cost = plan, float(cost)
                self.on_plan(plan, self.cost)
                self._note_advance()
            return better

    def prove(self, bound: float) -> None:
        """Keep a lower bound on all plans if it is better."""
        with self.lock:
            if self.whole and abs(bound) < 1e9:
                bound = math.ceil(bound - 1e-6 - 1e-11 * abs(bound))
            if min(bound, self.cost) > self.bound:
                self.bound = float(min(bound, self.cost))
                self.on_bound(self.bound)
                self._note_advance()

    @property
    def cutoff(self) -> float:
        """The bound that would end the search."""
        cost = float(self.cost)
        if cost >= self.cost_limit:
            return self.cost_limit
        hurried = time.perf_counter() - self._started > _EXACTING_SECONDS
        slack = max(self.gap, PROVEN_GAP / 2 if hurried else 1e-10) * abs(cost - self.offset)
        unit = 1 - 1e-4 - 1e-10 * abs(cost) if self.whole else 0
        return cost - max(slack, unit, _ROUNDING * abs(cost))

    @property
    def settled(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that there is no valid plan."""
        return self.bound >= self.cost_limit

    def _note_advance(self) -> None:
        cost, bound = self._milestone
        narrower = self.cost - self.bound < 0.9 * (cost - bound)
        if narrower or self.cost + 1e-4 * abs(self.cost) < cost:
            self._milestone, self._advanced = (self.cost, self.bound), time.perf_counter()
            self._worked = time.process_time()

    @property
    def stalled(self) -> bool:
        """Whether nothing much has been gained for as long as it took to get this far."""
        quiet = time.perf_counter() - max(self._advanced, self._awaited)
        # On a busy computer, time may pass with little work done.
        quiet = min(quiet, time.process_time() - self._worked)
        return quiet > max(_QUIET_SECONDS, self._advanced - self._started)

    def mip_seconds(self, control: Control) -> float:
        """How long an integer model may run. It is silent meanwhile, which is not a stall."""
        if control.time_limit is not None:
            return 0.9 * control.remaining
        self._awaited = time.perf_counter() + _MIP_SECONDS - _QUIET_SECONDS
        return _MIP_SECONDS


def cost_limit_above(dearest: float) -> float:
    """A `cost_limit` of the same magnitude as the dearest valid plan, and whole if that may be."""
    return 2.0 * dearest if 0 < dearest < 1 else math.ceil(1.01 * dearest) + 1.0
