"""Dantzig-Wolfe column generation with box-step stabilisation, for a dense model.

A column is a plan for a whole block of customers. One pricing pass gives the Lagrangian bound and a
new column for each block; the restricted master combines the columns and proposes the next dual
prices, within a box around the best so far.
"""

import time

import numpy as np

from ....core.control import Control
from .. import passes
from ..blocks import Blocks, Draft, charges_at
from ..model import Model
from ..subproblem.scratch import Choices
from .dual import DualMethod, Rounded
from .restricted_master import solve_master
from .rounding import even_out

_COLUMNS = 12  # kept for each block
_SAMPLE_FROM = 40_000  # customers
_SAMPLE_RATIO = 12
_PATIENCE = 25  # passes without progress
_FIRST_REPAIR_ITEMS = 60_000


class ColumnGeneration(DualMethod):
    """For everyone, or for a sample of `customers` under a matching share of the limits."""

    # Any smaller, and errors in the prices would decide every tie anew.
    repair_margin = 0.3

    def __init__(self, blocks: Blocks, customers: np.ndarray | None = None) -> None:
        super().__init__(blocks)
        self.customers = blocks.everyone if customers is None else customers
        self.share = len(self.customers) / self.model.customer_count
        # Whole customers cost less of the gap the more of them there are.
        self.gap_share = 0.25 if self.model.customer_count < 50_000 else 0.6
        rows = len(self.prices)
        self.radius = self.model.price_scale / 2  # of the box
        self._trial = self.prices
        self._at_edge = np.zeros(rows, bool)
        self._idle = 0
        self._scatters: list[float] = []
        self._values = np.zeros((blocks.count, _COLUMNS))
        self._uses = np.zeros((blocks.count, _COLUMNS, rows))
        self._weights = np.zeros((blocks.count, _COLUMNS))
        self._filled = np.zeros(blocks.count, int)
        self._plans = np.zeros((_COLUMNS, blocks.word_edges[-1]), np.int64)

    def start(self, control: Control) -> None:
        """On a large case, find the prices for a fraction of the customers first."""
        customers = len(self.customers)
        if customers < _SAMPLE_FROM or not len(self.prices):
            return
        luck = np.random.default_rng([control.seed, customers]).random(customers)
        sample = ColumnGeneration(self.blocks, self.customers[luck < 1 / _SAMPLE_RATIO])
        with control.phase(control.remaining / 3) as phase:
            sample.start(phase)
            sample.converge(phase, 0.3 * _SAMPLE_RATIO / customers)
        # A hard minimum that the sample happens to fall short of drives its price out of range.
        self.prices = self._trial = np.minimum(
            sample.prices, np.where(self.model.hard, 100 * self.model.price_scale, np.inf)
        )
        sampling_error = np.sqrt(_SAMPLE_RATIO / customers)
        self.radius = sampling_error * (5 * self.prices + 0.5 * self.model.price_scale)
        self._scatters = [0.4, -0.4]

    def start_near(self, prices: np.ndarray) -> None:
        self.prices = self._trial = prices
        self.radius = 0.05 * prices + 0.02 * self.model.price_scale
        self._scatters = [0.4, -0.4]

    def advance(self, control: Control, gap: float) -> bool:
        """One pass and one restricted master. False once there is no more to gain."""
        explore = self._scatter if self._scatters and self.pass_count else self._price
        if not explore(control):
            return False
        before = self.gap
        self._solve_master(gap)
        self._idle = 0 if self.gap < 0.98 * before else self._idle + 1
        tolerance = self._tolerance(gap)
        if self.gap - self.looseness > max(tolerance, self.looseness / 4):
            return self._idle < _PATIENCE and self.pass_count < 2_000
        if self.looseness > tolerance and self.blocks.widen_beam():
            self._trial = self.prices
            return True
        return False

    def retarget(self, model: Model, gap: float) -> None:
        super().retarget(model, gap)
        self.radius = np.maximum(self.radius, 0.1 * self.prices + 0.02 * model.price_scale)
        self._idle = 0
        self._solve_master(gap)

    def draw(self, seed: int) -> Draft:
        """By randomised rounding of the master's solution."""
        chosen = np.empty(len(self.model.items.slot), np.bool_)
        return self.blocks.draft(chosen, lambda some: self._draw_for(some, seed, chosen))

    def rounded(self, level: int, random: np.random.Generator, control: Control) -> Rounded:
        """On a large case, a few customers are enough to even out the luck of the draw."""
        draft = self.draw(int(random.integers(1 << 30)))
        share = 6**level * _FIRST_REPAIR_ITEMS / self.model.item_count
        picked = np.flatnonzero(random.random(self.model.customer_count) < share)
        # Shuffled, so that no customer's place in the table decides who is changed.
        customers = random.permutation(picked)
        weight = (self.prices + 0.01 * self.model.price_scale) ** 2
        other = np.zeros(len(draft.chosen), np.bool_)
        for seed in range(2 + len(weight) // 4):
            if not control.stopped:
                self._draw_for(customers, seed, other)
                even_out(self.blocks, draft, other, customers, self.used, weight)
        return Rounded(draft, self.prices, customers, share >= 1)

    def _draw_for(self, customers: np.ndarray, seed: int, chosen: np.ndarray) -> None:
        # The interior point leaves a little weight on plans that are plainly worse.
        weights = np.where(self._weights < 1e-3, 0, self._weights)
        weights /= weights.sum(axis=1, keepdims=True)
        first, block_of = self.model.items.first, self.blocks.block_of
        passes.draw_plan(first, customers, block_of, self._plans, weights, seed, chosen)

    def _price(self, control: Control) -> bool:
        model, blocks, started = self.model, self.blocks, time.perf_counter()
        charges, bits = charges_at(model, self._trial), np.zeros_like(self._plans[0])
        totals = blocks.total(self.customers, lambda c: blocks.choose(c, charges, control), bits)
        if control.stopped:
            return False
        values, uses = totals.value, self.blocks.uses(totals.amounts)
        self.unmet = int(totals.unmet.sum())
        looseness = totals.looseness.sum()
        worth = values.sum() - uses.sum(axis=0) @ self._trial + looseness
        bound = worth + self.share * self._trial @ model.limits.limit
        if bound < self.bound:
            self.prices, self.bound, self.looseness = self._trial, bound, looseness
            self._priced_worth = worth
            self.radius = np.where(self._at_edge, 2.5 * self.radius, self.radius)
        else:
            self.radius = 0.7 * self.radius
        self._keep(values, uses, bits)
        self.pass_count += 1
        self.pass_seconds = time.perf_counter() - started
        return True

    def _scatter(self, control: Control) -> bool:
        """A pass in which each run of blocks tries other prices near the best ones. It gives no
        bound, but two such passes, mirrored, let the master move in every direction at once."""
        reach, bits = self._scatters.pop() * self.radius, np.zeros_like(self._plans[0])

        def decide(some: np.ndarray) -> Choices:
            direction = np.random.default_rng([control.seed, *some[:1]]).uniform(-1, 1, len(reach))
            prices = np.clip(self.prices + reach * direction, 0, self.model.limits.penalty)
            return self.blocks.choose(some, charges_at(self.model, prices), control)

        totals = self.blocks.total(self.customers, decide, bits, finely=True)
        if not control.stopped:
            self._keep(totals.value, self.blocks.uses(totals.amounts), bits)
        return not control.stopped

    def _keep(self, values: np.ndarray, uses: np.ndarray, bits: np.ndarray) -> None:
        """Each block's new column takes a free place, or that of the one with the least weight."""
        if self.pass_count == 0:
            self._values[:], self._uses[:], self._plans[:] = values[:, None], uses[:, None], bits
            self._filled[:] = 1
            return
        same = (self._values == values[:, None]) & (self._uses == uses[:, None]).all(axis=2)
        places = np.where(self._filled < _COLUMNS, self._filled, self._weights.argmin(axis=1))
        places[same.any(axis=1)] = -1
        new = np.flatnonzero(places >= 0)
        self._values[new, places[new]], self._uses[new, places[new]] = values[new], uses[new]
        self._filled[new] += 1
        for block in new.tolist():
            words = slice(*self.blocks.word_edges[block : block + 2])
            self._plans[places[block], words] = bits[words]

    def _solve_master(self, gap: float) -> None:
        limit, penalty = self.share * self.model.limits.limit, self.model.limits.penalty
        scale, tolerance = self.model.price_scale, self._tolerance(gap)
        self.radius = np.clip(self.radius, 1e-6 * scale, 1e7 * scale)
        low = np.maximum(self.prices - self.radius, 0)
        high = np.minimum(self.prices + self.radius, penalty)
        ceiling = self.bound - self.looseness
        used = slice(self._filled.max())
        plans = self._values[:, used], self._uses[:, used]
        master = solve_master(*plans, limit, (low, high), ceiling, tolerance)
        self._weights[:, used] = master.weights
        self._trial = low + master.position * (high - low)
        self._at_edge = (master.position > 0.9) & (high < penalty)
        self._at_edge |= (master.position < 0.1) & (low > 0)
        self.used = np.einsum("bp,bpr->r", self._weights, self._uses)
        self.excess = np.maximum(self.used - limit, 0)
        repair = self.excess @ np.minimum(penalty, 2 * high + 0.1 * scale)
        self.gap = self.bound - (np.vdot(self._weights, self._values) - repair)
        if ceiling - master.value < 0.1 * (self.gap - self.looseness):
            # There is little left to gain inside the box, so it is the box that holds us back.
            self.radius = np.where(self._at_edge, 2.5 * self.radius, self.radius)
