"""Customers in blocks, and running a kernel over the blocks on several threads."""

from collections.abc import Callable
from dataclasses import dataclass
from queue import Empty, SimpleQueue

import numpy as np

from ...core.kernels import in_threads
from . import passes
from .model import Model
from .scratch import Beam, Scratch, new_scratch

_MOST_BLOCKS = 256
_OFFERS_PER_TASK = 20_000
_MOST_TASKS = 64
_WIDEST_BEAM = 4096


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
        self.model, self.threads = model, threads
        self.count = min(_MOST_BLOCKS, model.customer_count)
        self.edges = np.arange(self.count + 1) * model.customer_count // self.count
        self.word_edges = (model.offers.first[self.edges] >> 6) + np.arange(self.count + 1)
        self.beam_width = 32

    def widen_beam(self) -> bool:
        """Spend more effort on hard customers, if there is more to spend."""
        self.beam_width, before = min(_WIDEST_BEAM, 4 * self.beam_width), self.beam_width
        return self.beam_width > before

    def run(
        self, work: Callable[[Scratch, Beam, np.ndarray, np.ndarray], None], share: float = 1.0
    ) -> np.ndarray:
        """Call `work(scratch, beam, blocks, totals)` until every block is done. Returns totals."""
        model = self.model
        totals = np.zeros((self.count, passes.TOTALS + 2 * len(model.rules.rank)))
        task_count = 1 + int(share * len(model.offers.activity)) // _OFFERS_PER_TASK
        tasks: SimpleQueue[np.ndarray] = SimpleQueue()
        for blocks in np.array_split(np.arange(self.count), min(task_count, _MOST_TASKS)):
            tasks.put(blocks)

        def worker(_: int) -> None:
            scratch, beam = new_scratch(model, self.beam_width)
            try:
                while True:
                    work(scratch, beam, tasks.get_nowait(), totals)
            except Empty:
                return

        threads = min(self.threads, task_count)
        in_threads(worker, range(threads), threads)
        return totals

    def uses(self, totals: np.ndarray) -> np.ndarray:
        contacts, sales = np.split(totals[..., passes.TOTALS :], 2, axis=-1)
        # einsum, since BLAS would leave threads spinning on the cores that the next pass needs.
        return np.einsum("...a,ar->...r", contacts, self.model.per_contact) + np.einsum(
            "...a,ar->...r", sales, self.model.per_sale
        )

    def draft(self, chosen: np.ndarray, totals: np.ndarray | None = None) -> Draft:
        """The draft for some chosen offers, which are totalled unless that has been done."""
        offers, rules = self.model.offers, self.model.rules
        if totals is None:
            totals = self.run(
                lambda scratch, _, blocks, totals: passes.total_up(
                    offers, rules, scratch, chosen, self.edges, blocks, totals
                )
            )
        total = totals.sum(axis=0)
        return Draft(chosen, total[passes.VALUE], self.uses(total), int(total[passes.UNMET]))
