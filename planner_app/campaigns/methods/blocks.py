"""Customers in blocks, and running a kernel over the blocks on several threads."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...core.control import Control
from . import passes
from .customer import choose
from .model import Model
from .scratch import Choices, new_choices, new_scratch

_OFFERS_FOR_TWO_TASKS = 30_000
_OFFERS_PER_SCAN = 1 << 20
_MOST_TASKS = 64
_WIDEST_BEAM = 4096
_NO_SURCHARGE, _NO_BITS = np.zeros(0), np.zeros(0, np.int64)


@dataclass(eq=False)
class Draft:
    """A plan being worked on. It obeys conflict rules and contact maximums, but maybe no more."""

    chosen: np.ndarray  # by offer
    value: float  # profit less contact penalties
    used: np.ndarray  # by business row
    unmet: int  # customers who miss a hard minimum

    def objective(self, model: Model) -> float:
        return -np.inf if self.unmet else model.objective(self.value, self.used)


class Blocks:
    def __init__(self, model: Model, threads: int) -> None:
        self.model = model
        # Kept between passes: new threads take a while to find a core of their own.
        self._pool = ThreadPoolExecutor(threads)
        # More blocks take fewer passes, and make the master programme slower.
        self.count = min(128 if len(model.limits.limit) < 24 else 256, model.customer_count)
        self.edges = np.arange(self.count + 1) * model.customer_count // self.count
        self.block_of = np.repeat(np.arange(self.count, dtype=np.int16), np.diff(self.edges))
        self.everyone = np.arange(model.customer_count)
        self.word_edges = (model.offers.first[self.edges] >> 6) + np.arange(self.count + 1)
        self.beam_width = 32

    def widen_beam(self) -> bool:
        """Spend more effort on hard customers, if there is more to spend."""
        self.beam_width, before = min(_WIDEST_BEAM, 4 * self.beam_width), self.beam_width
        return self.beam_width > before

    def choose(
        self,
        customers: np.ndarray,
        charges: np.ndarray,
        control: Control,
        surcharge: np.ndarray = _NO_SURCHARGE,
    ) -> Choices:
        """The customers' best sets; incomplete if the control has stopped."""
        model, choices = self.model, new_choices(self.model, customers)
        scratch, beam = new_scratch(model, self.beam_width)
        choose(
            model.offers,
            model.rules,
            scratch,
            beam,
            customers,
            charges,
            surcharge,
            choices,
            control.flag,
        )
        return choices

    def held(self, customers: np.ndarray, chosen: np.ndarray) -> Choices:
        choices = new_choices(self.model, customers)
        passes.list_chosen(self.model.offers.first, customers, chosen, choices)
        return choices

    def total(
        self,
        customers: np.ndarray,
        decide: Callable[[np.ndarray], Choices],
        bits: np.ndarray = _NO_BITS,
        finely: bool = False,
    ) -> np.ndarray:
        """Each block's totals of what `decide` gives the customers, who must be in order.

        It is called for runs of blocks, and for as many as is reasonable if `finely`.
        """
        model = self.model
        totals = np.zeros((self.count, passes.TOTALS + 2 * len(model.rules.rank)))
        offers = len(model.offers.activity) * len(customers) // model.customer_count
        # Each task has a cost in Python, and the last one leaves a thread idle: this balances them.
        task_count = max(1, 2 * math.isqrt(offers // _OFFERS_FOR_TWO_TASKS))
        task_count = min(_MOST_TASKS if finely else task_count, _MOST_TASKS, self.count)
        cuts = self.edges[np.arange(1, task_count) * self.count // task_count]

        def task(some: np.ndarray) -> None:
            passes.add_up(
                model.offers, model.rules, some, self.block_of, decide(some), totals, bits
            )

        tasks = np.split(customers, np.searchsorted(customers, cuts))
        list((self._pool.map if task_count > 1 else map)(task, tasks))
        return totals

    def listed(self, chosen: np.ndarray) -> np.ndarray:
        """The chosen offers' numbers."""
        starts = range(0, len(chosen), _OFFERS_PER_SCAN)
        parts = self._pool.map(
            lambda at: at + np.flatnonzero(chosen[at:][:_OFFERS_PER_SCAN]), starts
        )
        return np.concatenate(list(parts))

    def uses(self, totals: np.ndarray) -> np.ndarray:
        contacts, sales = np.split(totals[..., passes.TOTALS :], 2, axis=-1)
        # einsum, since BLAS would leave threads spinning on the cores that the next pass needs.
        return np.einsum("...a,ar->...r", contacts, self.model.per_contact) + np.einsum(
            "...a,ar->...r", sales, self.model.per_sale
        )

    def draft(
        self, chosen: np.ndarray, fill: Callable[[np.ndarray], None] = lambda customers: None
    ) -> Draft:
        """The draft for the `chosen` offers, which `fill` may first set, a few customers at a
        time."""

        def decide(customers: np.ndarray) -> Choices:
            fill(customers)
            return self.held(customers, chosen)

        total = self.total(self.everyone, decide).sum(axis=0)
        return Draft(chosen, total[passes.VALUE], self.uses(total), int(total[passes.UNMET]))
