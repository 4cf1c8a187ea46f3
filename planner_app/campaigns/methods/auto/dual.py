"""What the two ways of minimising the Lagrangian dual have in common.

With a dual price p[r] >= 0 on each coupling row, at most the row's penalty, no plan earns more than

    p . limit  +  the sum over households of their best sets' worth at those prices
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ..blocks import Blocks, Draft
from ..model import Model


class Rounded(NamedTuple):
    """A whole plan near the relaxation's solution, for the repair to go on with."""

    draft: Draft
    prices: np.ndarray
    customers: np.ndarray  # whom the repair may change, in which order
    is_everyone: bool


class DualMethod(ABC):
    repair_margin: float  # the share of its price at which a row's excess first costs more
    gap_share: float  # of the wanted gap; the rest is left for making the plan whole

    def __init__(self, blocks: Blocks) -> None:
        self.blocks, self.model = blocks, blocks.model
        rows = len(self.model.limits.limit)
        self.prices = np.zeros(rows)  # those of the best bound
        self.bound = np.inf
        self.gap = np.inf  # between the bound and what the relaxation's solution is worth
        self.looseness = 0.0  # the part of the bound that is due to searches cut short
        self.unmet = 0  # customers for whom the last pass met no hard minimum
        self.pass_count = 0
        self.pass_seconds = 0.0
        self.used = np.zeros(rows)  # by the relaxation's solution
        self.excess = np.zeros(rows)
        self._priced_worth = np.inf  # of all customers at the `prices`

    @abstractmethod
    def start(self, control: Control) -> None:
        """Find prices to start from, where that is quicker than advancing to them."""

    @abstractmethod
    def start_near(self, prices: np.ndarray) -> None:
        """Take prices that are about right to start from."""

    @abstractmethod
    def advance(self, control: Control, gap: float) -> bool:
        """One step towards the relative `gap`. False once there is no more to gain."""

    @abstractmethod
    def draw(self, seed: int) -> Draft:
        """A whole plan that uses about as much of every row as the relaxation's solution."""

    @abstractmethod
    def rounded(self, level: int, random: np.random.Generator, control: Control) -> Rounded:
        """Each further `level`, from 0, lets the repair change more customers."""

    def converge(self, control: Control, gap: float) -> None:
        while self.advance(control, gap):
            pass

    def retarget(self, model: Model, gap: float) -> None:
        """Go on with other limits. The plans and prices found so far stay useful."""
        self.model = self.blocks.model = model
        self.bound = self._priced_worth + self.prices @ model.limits.limit

    @property
    def settled(self) -> bool:
        """Whether the prices are good enough to be quoted."""
        allowed = 1e-3 * abs(self.bound) + 1e-6 * self.model.typical_profit
        return bool(np.isfinite(self.bound) and self.gap - self.looseness <= allowed)

    def quoted_prices(self) -> np.ndarray:
        """For each row, in the user's units, less the traces left on rows with room."""
        model, limit = self.model, self.model.limits.limit
        room = 1e-3 * np.maximum(1, np.abs(limit))
        if model.weights is None:  # its solution is whole
            room += 2 * model.typical_use
        is_trace = (self.used < limit - room) | (self.prices < 1e-3 * model.price_scale)
        return np.where(is_trace, 0.0, self.prices) / model.unit

    def _tolerance(self, gap: float) -> float:
        return gap * abs(self.bound) + 1e-9 * min(1.0, self.model.typical_profit)
