"""Customers in blocks, and running a kernel over the blocks on several threads."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ...core.control import Control
from ..arrays import ranges
from . import passes
from .model import Model
from .subproblem.merit import Merit, at_prices
from .subproblem.pricing import Charges, Revision, choose
from .subproblem.scratch import Choices, new_choices, new_workspace

_ITEMS_FOR_TWO_TASKS = 30_000
_ITEMS_PER_SCAN = 1 << 20
_MOST_TASKS = 64
_WIDEST_BEAM = 4096
_NO_NUMBERS, _NO_WHOLES, _NO_FLAGS = np.zeros(0), np.zeros(0, np.int64), np.zeros(0, bool)
_NO_REVISION = Revision(
    Choices(_NO_WHOLES, _NO_WHOLES, _NO_NUMBERS, _NO_NUMBERS), _NO_FLAGS, _NO_FLAGS
)


@dataclass(eq=False)
class Draft:
    """A plan being worked on. It obeys conflict rules and contact maximums, but maybe no more."""

    chosen: np.ndarray  # by item
    value: float  # profit less contact penalties
    used: np.ndarray  # by coupling row
    unmet: int  # customers who miss a hard minimum

    def objective(self, model: Model) -> float:
        return -np.inf if self.unmet else model.objective(self.value, self.used)

    def violation(self, model: Model) -> float:
        """About how many contacts it is from meeting every hard rule."""
        return self.unmet + float((model.excess(self.used) / model.typical_use)[model.hard].sum())

    def copy(self) -> "Draft":
        return replace(self, chosen=self.chosen.copy(), used=self.used.copy())


def charges_at(model: Model, prices: np.ndarray) -> Charges:
    """For fixed dual prices. A dense model's are summed for each slot beforehand."""
    if model.weights is None:
        return Charges(np.zeros((model.slot_count, 2)), _NO_NUMBERS, at_prices(prices))
    return Charges(
        np.column_stack(list(model.weights @ prices)), _NO_NUMBERS, at_prices(_NO_NUMBERS)
    )


class Blocks:
    def __init__(self, model: Model, threads: int) -> None:
        self.model, self.threads = model, threads
        # Kept between passes: new threads take a while to find a core of their own.
        self._pool = ThreadPoolExecutor(threads)
        # More blocks take fewer passes, and make the restricted master slower.
        self.count = min(128 if len(model.limits.limit) < 24 else 256, model.household_count)
        heads = np.arange(self.count + 1) * model.household_count // self.count
        self.edges = model.household_first[heads]
        self.block_of = np.repeat(np.arange(self.count, dtype=np.uint16), np.diff(self.edges))
        self.everyone = np.arange(model.customer_count)
        self.word_edges = (model.items.first[self.edges] >> 6) + np.arange(self.count + 1)
        self.beam_width = 32
        self.moved = np.zeros(model.customer_count, bool)  # by `revise`, for heads of households

    def widen_beam(self) -> bool:
        """Spend more effort on hard customers, if there is more to spend."""
        self.beam_width, before = min(_WIDEST_BEAM, 4 * self.beam_width), self.beam_width
        return self.beam_width > before

    def members(self, households: np.ndarray) -> np.ndarray:
        if self.model.largest_household == 1:
            return households
        return ranges(self.model.household_first, households)[0]

    def choose(self, customers: np.ndarray, charges: Charges, control: Control) -> Choices:
        """The best sets of whole households; incomplete if the control has stopped."""
        return self._choose(customers, charges, _NO_REVISION, control)[0]

    def revise(
        self, draft: Draft, shards: Sequence[np.ndarray], merit: Merit, control: Control
    ) -> None:
        """Let the households of each shard in turn change to their best sets under the `merit`.
        The shards run side by side, and none sees what the others change."""

        def task(customers: np.ndarray) -> tuple[np.ndarray, float, int]:
            own = merit._replace(change=np.zeros(len(draft.used)))
            charges = Charges(np.zeros((self.model.slot_count, 2)), _NO_NUMBERS, own)
            revision = Revision(self.held(customers, draft.chosen), draft.chosen, self.moved)
            return own.change, *self._choose(customers, charges, revision, control)[1]

        for change, gain, met in list((self._pool.map if len(shards) > 1 else map)(task, shards)):
            draft.used += change
            draft.value += gain
            draft.unmet -= met

    def _choose(
        self, customers: np.ndarray, charges: Charges, revision: Revision, control: Control
    ) -> tuple[Choices, tuple[float, int]]:
        model, choices = self.model, new_choices(self.model, customers)
        arrays = model.items, model.rules, model.limits, new_workspace(model, self.beam_width)
        return choices, choose(*arrays, customers, charges, revision, choices, control.flag)

    def held(self, customers: np.ndarray, chosen: np.ndarray) -> Choices:
        choices = new_choices(self.model, customers)
        passes.list_chosen(self.model.items.first, customers, chosen, choices)
        return choices

    def total(
        self,
        customers: np.ndarray,
        decide: Callable[[np.ndarray], Choices],
        bits: np.ndarray = _NO_WHOLES,
        finely: bool = False,
    ) -> passes.Totals:
        """Each block's totals of what `decide` gives the customers, who must be in order.

        It is called for runs of blocks, and for as many as is reasonable if `finely`.
        """
        model = self.model
        value, worth, looseness, unmet = np.zeros((4, self.count))
        amounts = np.zeros((self.count, 2, model.slot_count))
        totals = passes.Totals(value, worth, looseness, unmet, amounts)
        items = model.item_count * len(customers) // model.customer_count
        # Each task has a cost in Python, and the last one leaves a thread idle: this balances them.
        task_count = max(1, 2 * math.isqrt(items // _ITEMS_FOR_TWO_TASKS))
        task_count = min(_MOST_TASKS if finely else task_count, _MOST_TASKS, self.count)
        cuts = self.edges[np.arange(1, task_count) * self.count // task_count]

        def task(some: np.ndarray) -> None:
            passes.add_up(model.items, model.rules, some, self.block_of, decide(some), totals, bits)

        tasks = np.split(customers, np.searchsorted(customers, cuts))
        list((self._pool.map if task_count > 1 else map)(task, tasks))
        return totals

    def listed(self, chosen: np.ndarray) -> np.ndarray:
        """The chosen items' numbers."""
        starts = range(0, max(1, len(chosen)), _ITEMS_PER_SCAN)
        parts = self._pool.map(
            lambda at: at + np.flatnonzero(chosen[at:][:_ITEMS_PER_SCAN]), starts
        )
        return np.concatenate(list(parts))

    def uses(self, amounts: np.ndarray) -> np.ndarray:
        """Of a dense model's rows, from `Totals.amounts` or their sum."""
        assert self.model.weights is not None
        # einsum, since BLAS would leave threads spinning on the cores that the next pass needs.
        return np.einsum("...ks,ksr->...r", amounts, self.model.weights)

    def draft(
        self, chosen: np.ndarray, fill: Callable[[np.ndarray], None] = lambda customers: None
    ) -> Draft:
        """The draft for the `chosen` items, which `fill` may first set, a few customers at a
        time."""

        def decide(customers: np.ndarray) -> Choices:
            fill(customers)
            return self.held(customers, chosen)

        model, totals = self.model, self.total(self.everyone, decide)
        if model.weights is None:
            used, taken = np.zeros(len(model.limits.limit)), self.listed(chosen)
            passes.add_uses(model.items, model.limits, taken, model.owners(taken), used)
        else:
            used = self.uses(totals.amounts.sum(axis=0))
        return Draft(chosen, totals.value.sum(), used, int(totals.unmet.sum()))

    def trim(self, draft: Draft) -> Draft:
        """Drop items until no hard maximum is exceeded: crude, but immediate."""
        model = self.model
        if not (model.excess(draft.used)[model.hard & (draft.used > 0)]).any():
            return draft
        taken, used = self.listed(draft.chosen), draft.used.copy()
        passes.drop_excess(
            model.items, model.limits, taken, model.owners(taken), draft.chosen, used
        )
        return self.draft(draft.chosen)
