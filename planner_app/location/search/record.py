"""The best plan and bound so far, shared by the threads that work on them."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...core.control import Control
from ...core.result import PROVEN_GAP

_EXACTING_SECONDS = 2.0  # until then the last digits are proven too
_QUIET_SECONDS = 4.0
_MODEL_SECONDS = 15.0


@dataclass(eq=False)
class Record:
    """Costs are minimised. `gap` is relative to the cost's distance from `offset`."""

    opened: np.ndarray
    cost: float
    gap: float = 0.0
    offset: float = 0.0
    whole: bool = False  # every plan's cost is a whole number
    bound: float = 0.0
    ceiling: float = math.inf  # only plans that cost less are of any use
    on_plan: Callable[[np.ndarray, float], None] = lambda opened, cost: None
    on_bound: Callable[[float], None] = lambda bound: None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self._started = self._advanced = self._awaited = time.perf_counter()
        self._milestone, self._worked = (self.cost, self.bound), time.process_time()

    def offer(self, opened: np.ndarray, cost: float) -> None:
        with self._lock:
            if cost < self.cost * (1 - 1e-12):
                self.opened, self.cost = np.sort(opened), cost
                self.on_plan(self.opened, cost)
                self._note_advance()

    def prove(self, bound: float) -> None:
        with self._lock:
            if self.whole and math.isfinite(bound):
                bound = math.ceil(bound - 1e-6 - 1e-11 * abs(bound))
            if min(bound, self.cost) > self.bound:
                self.bound = min(bound, self.cost)
                self.on_bound(self.bound)
                self._note_advance()

    @property
    def cutoff(self) -> float:
        """The bound that would end the search."""
        hurried = time.perf_counter() - self._started > _EXACTING_SECONDS
        slack = max(self.gap, PROVEN_GAP / 2 if hurried else 1e-10) * abs(self.cost - self.offset)
        unit = 1 - 1e-4 - 1e-10 * self.cost if self.whole else 0
        return min(self.cost - max(slack, unit, 1e-10), self.ceiling)

    @property
    def settled(self) -> bool:
        return self.bound >= self.cutoff

    def _note_advance(self) -> None:
        cost, bound = self._milestone
        if self.cost - self.bound < 0.9 * (cost - bound) or self.cost < cost * (1 - 1e-4):
            self._milestone, self._advanced = (self.cost, self.bound), time.perf_counter()
            self._worked = time.process_time()

    @property
    def stalled(self) -> bool:
        """Whether nothing much has been gained for as long as it took to get this far."""
        quiet = time.perf_counter() - max(self._advanced, self._awaited)
        # On a busy computer, time may pass with little work done.
        quiet = min(quiet, time.process_time() - self._worked)
        return quiet > max(_QUIET_SECONDS, self._advanced - self._started)

    def model_seconds(self, control: Control) -> float:
        """How long an integer model may run. It is silent meanwhile, which is not a stall."""
        if control.time_limit is not None:
            return 0.9 * control.remaining
        self._awaited = time.perf_counter() + _MODEL_SECONDS - _QUIET_SECONDS
        return _MODEL_SECONDS
