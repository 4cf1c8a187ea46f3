"""Raising the bound: prices first, then branching on sites or an integer model of what is left."""

import itertools
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ...core.control import Control
from ..rules import RuleArrays
from ..search.branching import Node, branch, lowest_first
from ..search.record import Record
from ..search.site_kernels import first_valid
from .model import solve_model
from .offers import Offers, client_costs, collect, owners
from .relaxation import Relaxation, first_prices, price_scale, relax
from .search import Search

_ROOT_STEPS = 150
_NODE_STEPS = 60
_FEW_SITES = 15  # up to here, branching beats an integer model
_TRIAL_NODES = 150
_MODEL_PAIRS = 150_000


class Proof:
    """Works in short slices, so that one thread can take turns with the search."""

    def __init__(
        self,
        offers: Offers,
        rules: RuleArrays,
        record: Record,
        control: Control,
        price: np.ndarray | None = None,
    ) -> None:
        self.offers, self.rules, self.record, self.control = offers, rules, record, control
        self.count = len(record.opened)
        self.scale = price_scale(offers, self.count)
        if price is None:
            price = first_prices(offers, record.opened, self.scale)
        self.price = np.minimum(price, offers.fallback)
        self._search = Search(offers, rules, record, control, control.seed)

    def slices(self) -> Iterator[None]:
        root = yield from self._root()
        rules = root.narrowed(self.rules, self.record.cutoff)
        tree = self._tree(root, rules)
        if self.count - rules.forced.sum() > _FEW_SITES:
            yield from itertools.islice(tree, _TRIAL_NODES)
            self._model(root)
            yield
        yield from tree

    def _relax(
        self,
        offers: Offers,
        rules: RuleArrays,
        price: np.ndarray,
        steps: int,
        step: float,
        patience: int,
    ) -> Relaxation:
        return relax(
            offers,
            rules,
            self.count,
            price,
            self.scale,
            target=min(self.record.cost, 2 * self.record.ceiling),
            cutoff=self.record.cutoff,
            steps=steps,
            step=step,
            patience=patience,
            flag=self.control.flag,
        )

    def _root(self) -> Generator[None, None, Relaxation]:
        step, best = 1.0, None
        while best is None or step > 2e-3:
            found = self._relax(self.offers, self.rules, self.price, _ROOT_STEPS, step, 30)
            gain = np.inf if best is None else found.bound - best.bound
            slow = gain < 0.01 * (self.record.cost - found.bound)
            step, best, self.price = min(found.step, step / 2 if slow else step), found, found.price
            self.record.prove(found.bound)
            self._search.improve(self._most_used(found, self.rules))
            yield
        return best

    def _most_used(self, relaxed: Relaxation, rules: RuleArrays) -> np.ndarray:
        return first_valid(rules, np.lexsort((relaxed.worth, -relaxed.usage)), self.count)

    def _remainder(self, kept: np.ndarray, fallback: np.ndarray) -> Offers | None:
        pairs = owners(self.offers)[kept], self.offers.site[kept], self.offers.cost[kept]
        return collect([pairs], fallback, len(self.rules.forced), self.control)

    def _tree(self, root: Relaxation, rules: RuleArrays) -> Iterator[None]:
        offers = self._remainder(~rules.closed[self.offers.site], self.offers.fallback)
        if offers is not None:
            expand = partial(self._expand, offers)
            yield from lowest_first(Node(root.bound, rules, root.price), expand, self.record)

    def _expand(self, offers: Offers, node: Node, visit: int) -> list[Node]:
        record = self.record
        found = self._relax(offers, node.rules, node.price, _NODE_STEPS, 1.5, 8)
        if found.bound >= record.cutoff:
            return []
        record.offer(found.chosen, client_costs(self.offers, found.chosen).sum())
        if visit % 32 == 0:
            self._search.improve(self._most_used(found, node.rules))
        if found.bound >= record.cutoff:
            return []
        rules = found.narrowed(node.rules, record.cutoff)
        doubt = np.minimum(found.usage, 1 - found.usage) + 1e-3 * found.usage
        node = Node(max(node.bound, found.bound), rules, found.price)
        return branch(node, doubt * (1e-12 - found.worth), self.count)

    def _model(self, root: Relaxation) -> None:
        """Solve the part that the prices cannot rule out, if it is small enough."""
        record, offers = self.record, self.offers
        start, cutoff = record.opened, record.cutoff
        rules, client = root.narrowed(self.rules, cutoff), owners(offers)
        is_start = np.isin(np.arange(len(rules.forced)), start)
        rules = rules._replace(forced=rules.forced & is_start, closed=rules.closed & ~is_start)
        # No better plan has a client pay more than `reach`, nor more than at a site that must open.
        reach = np.maximum(root.price + cutoff - root.bound, client_costs(offers, start))
        assured = client_costs(offers, np.flatnonzero(rules.forced))
        opening = root.penalties(self.rules)[0][offers.site]
        kept = offers.cost + opening <= reach[client]
        kept |= (offers.cost <= reach[client]) & is_start[offers.site]
        kept |= (offers.cost <= root.price[client]) & (root.bound + opening < cutoff)
        kept &= ~rules.closed[offers.site] & (offers.cost < assured[client])
        if kept.sum() > _MODEL_PAIRS:
            return
        remainder = self._remainder(kept, np.where(assured <= reach, assured, np.inf))
        if remainder is None:
            return
        with self.control.phase(record.model_seconds(self.control)) as phase:
            verdict = solve_model(
                remainder, rules, self.count, phase, record.gap, start, record.offset
            )
        if verdict.opened is not None:
            record.offer(verdict.opened, client_costs(offers, verdict.opened).sum())
        if verdict.bound is not None:
            record.prove(min(verdict.bound, cutoff))
