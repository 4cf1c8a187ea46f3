"""Finding the prices of the business constraints.

With a price on each constraint, customers no longer depend on each other. One pass over them gives
a true upper bound and a new plan for each block; the master programme mixes the plans seen so far
and proposes the next prices, within a box around the best ones.
"""

import time

import numpy as np

from ...core.control import Control
from . import passes
from .blocks import Blocks, Draft
from .master import mix_plans
from .model import Model
from .scratch import Choices

_SLOTS = 12  # plans kept for each block
_SAMPLE_FROM = 40_000  # customers
_SAMPLE_RATIO = 12
_PATIENCE = 25  # passes without progress


def charges_at(model: Model, prices: np.ndarray) -> np.ndarray:
    """Each activity's charge per contact and per sale."""
    return np.column_stack([model.per_contact @ prices, model.per_sale @ prices])


class PriceSearch:
    """For everyone, or for a sample of `customers` under a matching share of the limits."""

    def __init__(self, blocks: Blocks, customers: np.ndarray | None = None) -> None:
        self.blocks, self.model = blocks, blocks.model
        self.customers = blocks.everyone if customers is None else customers
        self.share = len(self.customers) / self.model.customer_count
        rows = len(self.model.limits.limit)
        self.prices = np.zeros(rows)  # the best so far
        self.radius = self.model.price_scale / 2
        self.bound = np.inf
        self.gap = np.inf  # between the bound and what the mixture is worth
        self.looseness = 0.0  # the part of the bound that is due to searches cut short
        self.unmet = 0  # customers for whom the last pass met no hard minimum
        self.pass_count = 0
        self.pass_seconds = 0.0
        self.used = np.zeros(rows)  # by the mixture
        self.excess = np.zeros(rows)
        self._trial = self.prices
        self._at_edge = np.zeros(rows, bool)
        self._priced_worth = np.inf  # of all customers at the best prices
        self._idle = 0
        self._scatters: list[float] = []
        self._values = np.zeros((blocks.count, _SLOTS))
        self._uses = np.zeros((blocks.count, _SLOTS, rows))
        self._weights = np.zeros((blocks.count, _SLOTS))
        self._filled = np.zeros(blocks.count, int)
        self._plans = np.zeros((_SLOTS, blocks.word_edges[-1]), np.int64)

    @property
    def settled(self) -> bool:
        """Whether the prices are good enough to be quoted."""
        return bool(self.pass_count and self.gap - self.looseness <= 1e-3 * abs(self.bound) + 1e-6)

    def quoted_prices(self) -> np.ndarray:
        """The prices, less the traces that the interior point leaves on constraints with room."""
        limit = self.model.limits.limit
        has_room = self.used < limit - 1e-3 * np.maximum(1, np.abs(limit))
        return np.where(has_room | (self.prices < 1e-3 * self.model.price_scale), 0.0, self.prices)

    def start_from_sample(self, control: Control) -> None:
        """On a large case, find the prices for a fraction of the customers first."""
        customers = len(self.customers)
        if customers < _SAMPLE_FROM or not len(self.prices):
            return
        luck = np.random.default_rng([control.seed, customers]).random(customers)
        sample = PriceSearch(self.blocks, self.customers[luck < 1 / _SAMPLE_RATIO])
        with control.phase(control.remaining / 3) as phase:
            sample.start_from_sample(phase)
            sample.converge(phase, 0.3 * _SAMPLE_RATIO / customers)
        # A hard minimum that the sample happens to fall short of drives its price out of range.
        self.prices = self._trial = np.minimum(
            sample.prices, np.where(self.model.hard, 100 * self.model.price_scale, np.inf)
        )
        sampling_error = np.sqrt(_SAMPLE_RATIO / customers)
        self.radius = sampling_error * (5 * self.prices + 0.5 * self.model.price_scale)
        self._scatters = [0.4, -0.4]

    def converge(self, control: Control, gap: float) -> None:
        while self.advance(control, gap):
            pass

    def advance(self, control: Control, gap: float) -> bool:
        """One pass and one master programme. False once there is no more to gain."""
        explore = self._scatter if self._scatters and self.pass_count else self._respond
        if not explore(control):
            return False
        before = self.gap
        self._mix(gap)
        self._idle = 0 if self.gap < 0.98 * before else self._idle + 1
        tolerance = self._tolerance(gap)
        if self.gap - self.looseness > max(tolerance, self.looseness / 4):
            return self._idle < _PATIENCE and self.pass_count < 2_000
        if self.looseness > tolerance and self.blocks.widen_beam():
            self._trial = self.prices
            return True
        return False

    def retarget(self, model: Model, gap: float) -> None:
        """Go on with other limits. The plans and prices found so far stay useful."""
        self.model = self.blocks.model = model
        self.bound = self._priced_worth + self.prices @ model.limits.limit
        self.radius = np.maximum(self.radius, 0.1 * self.prices + 0.02 * model.price_scale)
        self._idle = 0
        self._mix(gap)

    def draw(self, seed: int) -> Draft:
        """A whole plan that uses about as much of everything as the mixture does."""
        chosen = np.empty(len(self.model.offers.activity), np.bool_)
        return self.blocks.draft(chosen, lambda some: self.draw_for(some, seed, chosen))

    def draw_for(self, customers: np.ndarray, seed: int, chosen: np.ndarray) -> None:
        # The interior point leaves a little weight on plans that are plainly worse.
        weights = np.where(self._weights < 1e-3, 0, self._weights)
        weights /= weights.sum(axis=1, keepdims=True)
        first, block_of = self.model.offers.first, self.blocks.block_of
        passes.draw_plan(first, customers, block_of, self._plans, weights, seed, chosen)

    def _tolerance(self, gap: float) -> float:
        return gap * abs(self.bound) + 1e-9

    def _respond(self, control: Control) -> bool:
        model, blocks, started = self.model, self.blocks, time.perf_counter()
        charges, bits = charges_at(model, self._trial), np.zeros_like(self._plans[0])
        totals = blocks.total(self.customers, lambda c: blocks.choose(c, charges, control), bits)
        if control.stopped:
            return False
        values, uses = totals[:, passes.VALUE], self.blocks.uses(totals)
        self.unmet = int(totals[:, passes.UNMET].sum())
        looseness = totals[:, passes.LOOSENESS].sum()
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
            self._keep(totals[:, passes.VALUE], self.blocks.uses(totals), bits)
        return not control.stopped

    def _keep(self, values: np.ndarray, uses: np.ndarray, bits: np.ndarray) -> None:
        """Each block's new plan takes a free slot, or that of the plan with the least weight."""
        if self.pass_count == 0:
            self._values[:], self._uses[:], self._plans[:] = values[:, None], uses[:, None], bits
            self._filled[:] = 1
            return
        same = (self._values == values[:, None]) & (self._uses == uses[:, None]).all(axis=2)
        slots = np.where(self._filled < _SLOTS, self._filled, self._weights.argmin(axis=1))
        slots[same.any(axis=1)] = -1
        new = np.flatnonzero(slots >= 0)
        self._values[new, slots[new]], self._uses[new, slots[new]] = values[new], uses[new]
        self._filled[new] += 1
        for block in new.tolist():
            words = slice(*self.blocks.word_edges[block : block + 2])
            self._plans[slots[block], words] = bits[words]

    def _mix(self, gap: float) -> None:
        limit, penalty = self.share * self.model.limits.limit, self.model.limits.penalty
        scale, tolerance = self.model.price_scale, self._tolerance(gap)
        self.radius = np.clip(self.radius, 1e-6 * scale, 1e7 * scale)
        low = np.maximum(self.prices - self.radius, 0)
        high = np.minimum(self.prices + self.radius, penalty)
        ceiling = self.bound - self.looseness
        used = slice(self._filled.max())
        plans = self._values[:, used], self._uses[:, used]
        mixture = mix_plans(*plans, limit, (low, high), ceiling, tolerance)
        self._weights[:, used] = mixture.weights
        self._trial = low + mixture.position * (high - low)
        self._at_edge = (mixture.position > 0.9) & (high < penalty)
        self._at_edge |= (mixture.position < 0.1) & (low > 0)
        self.used = np.einsum("bp,bpr->r", self._weights, self._uses)
        self.excess = np.maximum(self.used - limit, 0)
        repair = self.excess @ np.minimum(penalty, 2 * high + 0.1 * scale)
        self.gap = self.bound - (np.vdot(self._weights, self._values) - repair)
        if ceiling - mixture.value < 0.1 * (self.gap - self.looseness):
            # There is little left to gain inside the box, so it is the box that holds us back.
            self.radius = np.where(self._at_edge, 2.5 * self.radius, self.radius)
