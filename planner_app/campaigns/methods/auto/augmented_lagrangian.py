"""The method of multipliers with block coordinate ascent, for a model of any shape.

It keeps one whole plan. In a sweep, each household in random order changes to its best sets at

    price[r] = clip(multiplier[r] + stiffness[r] (used[r] - limit[r]), 0, penalty[r])

and `used` follows at once. So a full day or branch grows dearer and customers spread out, where
fixed prices would send them all to the cheapest. The multipliers then move towards those prices.

One contact more moves a price by a share `step` of its size, so the multipliers are only that
precise. The step shrinks from sweep to sweep, like epsilon in an auction algorithm.
"""

import time

import numpy as np

from ....core.control import Control
from ..blocks import Blocks, Draft, charges_at
from ..model import Model
from ..subproblem.merit import at_prices
from .dual import DualMethod, Rounded

_FIRST_STEP, _LEAST_STEP = 0.2, 1e-5
_HOUSEHOLDS_PER_TASK = 4_000
_LARGE_ROW = 100  # contacts; every thread is likely to touch it in every round
_QUICK_ITEMS = 1_000_000  # up to here, sweeps are cheap enough to shrink the step slowly
_PATIENCE = 4  # bounds without progress


class AugmentedLagrangian(DualMethod):
    """From nothing, or from a `draft` and its `multipliers`."""

    repair_margin = 0.01
    gap_share = 0.9  # its plan is whole already

    def __init__(
        self, blocks: Blocks, draft: Draft | None = None, multipliers: np.ndarray | None = None
    ) -> None:
        super().__init__(blocks)
        self.draft = draft or blocks.draft(np.zeros(self.model.item_count, bool))
        self.multipliers = self.prices if multipliers is None else multipliers
        self.step = _FIRST_STEP
        self.gain = 8.0  # the most that a price grows, in its own sizes, as the row's use doubles
        self.margin = np.zeros(len(self.prices))  # how far inside each limit it aims
        self._is_empty = draft is None
        self._moved_at = np.zeros(self.model.household_count, np.int32)  # the pass count
        self._idle, self._least_gap = 0, np.inf

    def start(self, control: Control) -> None:
        """The first sweep lets the limits grow with the share of the households it has passed,
        so that it learns the prices as it goes."""
        if self._is_empty:
            self._is_empty = False
            self.sweep(np.arange(self.model.household_count), control, filling=True)

    def start_near(self, prices: np.ndarray) -> None:
        self.multipliers = prices

    def advance(self, control: Control, gap: float) -> bool:
        """Sweeps over everyone and over the close calls, and then a pass for the bound."""
        self.start(control)
        is_quick = self.model.item_count <= _QUICK_ITEMS
        for _ in range(3 if is_quick else 1):
            started = time.perf_counter()
            self.sweep(np.arange(self.model.household_count), control)
            self.pass_seconds = time.perf_counter() - started
            for _ in range(3):
                self.step = max(_LEAST_STEP, self.step * (0.9 if is_quick else 0.7))
                self.sweep(self._close_calls(4), control)
        self._bound(control)
        if control.stopped:
            return False
        self._idle = 0 if self.gap < 0.9 * self._least_gap or self.step > 0.01 else self._idle + 1
        self._least_gap = min(self._least_gap, self.gap)
        if self.looseness > max(self._tolerance(gap), self.gap) / 2 and self.blocks.widen_beam():
            return True
        return self.gap > self._tolerance(gap) and self._idle < _PATIENCE

    def retarget(self, model: Model, gap: float) -> None:
        super().retarget(model, gap)
        self.step, self._idle = _FIRST_STEP / 4, 0
        self.gap = self._least_gap = np.inf

    def draw(self, seed: int) -> Draft:
        return self.draft.copy()

    def rounded(self, level: int, random: np.random.Generator, control: Control) -> Rounded:
        households = self._close_calls(self.pass_count + 1 if level else 8)
        is_everyone = bool(level) or self.model.item_count <= _QUICK_ITEMS / 10
        households = np.arange(self.model.household_count) if is_everyone else households
        customers = self.blocks.members(random.permutation(households))
        return Rounded(self.draft.copy(), self.multipliers, customers, is_everyone)

    def sweep(self, households: np.ndarray, control: Control, filling: bool = False) -> None:
        """In rounds. The threads of one round do not see each other's changes, so each takes its
        own to be made by all of them, on the rows that they all use."""
        model, blocks, draft = self.model, self.blocks, self.draft
        threads = max(1, min(blocks.threads, len(households) // _HOUSEHOLDS_PER_TASK))
        rounds = 1 + len(households) // (threads * _HOUSEHOLDS_PER_TASK)
        rounds = max(rounds, min(24 if filling else 6, 1 + len(households) // 100))
        order = np.random.default_rng([control.seed, self.pass_count]).permutation(households)
        contacts = np.abs(model.limits.limit) / model.typical_use
        echo = np.where(contacts > _LARGE_ROW, threads, 1)
        # The share of its size by which one unit of use moves a price.
        rate = np.minimum(self.step, self.gain / np.maximum(contacts, 1)) / model.typical_use
        for done, some in enumerate(np.array_split(order, rounds), 1):
            limit = (model.limits.limit - self.margin) * (done / rounds if filling else 1)
            stiffness = rate * (self.multipliers + 0.3 * model.price_scale)
            merit = at_prices(self.multipliers + stiffness * (draft.used - limit))
            shards = [blocks.members(part) for part in np.array_split(some, threads)]
            blocks.revise(draft, shards, merit._replace(slope=echo * stiffness), control)
            if control.stopped:
                break
            prices = self.multipliers + stiffness * (draft.used - limit)
            prices = np.clip(prices, 0, np.minimum(model.limits.penalty, 1e7 * model.price_scale))
            self.multipliers = self.multipliers + (prices - self.multipliers) * min(1, 1.5 / rounds)
        self.pass_count += 1
        self._moved_at[blocks.moved[model.household_first[:-1]]] = self.pass_count * (not filling)
        blocks.moved[:] = False

    def _close_calls(self, sweeps: int) -> np.ndarray:
        """The households that have changed within so many sweeps."""
        return np.flatnonzero(self._moved_at > max(0, self.pass_count - sweeps))

    def _bound(self, control: Control) -> None:
        model, blocks, prices = self.model, self.blocks, self.multipliers
        charges = charges_at(model, prices)
        totals = blocks.total(blocks.everyone, lambda some: blocks.choose(some, charges, control))
        if control.stopped:
            return
        worth = totals.worth.sum() + totals.looseness.sum()
        self.unmet = int(totals.unmet.sum())
        if (bound := worth + prices @ model.limits.limit) < self.bound:
            self.prices, self.bound, self.looseness = prices, bound, totals.looseness.sum()
            self._priced_worth = worth
        self.used, self.excess = self.draft.used.copy(), model.excess(self.draft.used)
        repair = np.minimum(model.limits.penalty, 1.1 * prices + 0.01 * model.price_scale)
        self.gap = abs(self.bound - (self.draft.value - self.excess @ repair))
