"""Raising the bound: prices first, then branching on sites or an integer model of what is left."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....core.control import Control
from ...rules import RuleArrays
from ...search.ascent import Ascent, Priced
from ...search.branching import Node, branch, lowest_first
from ...search.record import Record
from ...search.site_kernels import valid_choice
from ...selection.offers import Offers
from ...selection.relaxation import first_prices, price_scale
from .ground import Ground
from .model import Model, Pairs
from .relaxation import penalties, relax
from .run import offer_sites
from .search import Search

_ROOT_STEPS, _ROOT_PATIENCE, _LAST_STEP = 200, 50, 2e-3
_NODE_STEPS, _NODE_PATIENCE = 60, 8
_FEW_FACILITIES = 15  # up to here, branching beats an integer model
_TRIAL_NODES = 20
_MODEL_PAIRS = 100_000


class Proof:
    """Works in short slices, so that one thread can take turns with the search."""

    def __init__(self, ground: Ground, offers: Offers, record: Record, control: Control) -> None:
        self.ground, self.offers, self.record, self.control = ground, offers, record, control
        self.count = count = len(ground.home)
        client_scale = price_scale(offers, count)
        usable = np.where(ground.move < ground.ceiling, ground.move, np.nan)
        facility_scale = np.nanquantile(usable, min(1, 1 / count + 1 / len(usable)), axis=0)
        facility_scale = np.minimum(facility_scale, client_scale.sum() / count)
        self._scale = np.concatenate([client_scale, facility_scale])
        self._floor = np.repeat([0, -np.inf], [len(client_scale), count])
        price = np.append(first_prices(offers, record.opened, client_scale), np.zeros(count))
        self.root = self._ascent(ground.rules, price, _ROOT_PATIENCE)
        self._search = Search(ground, record, control, control.seed)

    def _ascent(self, rules: RuleArrays, price: np.ndarray, patience: int) -> Ascent:
        relaxation = partial(relax, self.offers, self.ground.move, rules)
        return Ascent(relaxation, price, self._scale, self._floor, patience)

    def _climb(self, ascent: Ascent, steps: int) -> None:
        record = self.record
        ascent.climb(steps, min(record.cost, 2 * record.ceiling), record.cutoff, self.control)

    def _follow(self, ascent: Ascent, rules: RuleArrays) -> None:
        """Look for a plan among the sites that the relaxation has favoured."""
        order = np.lexsort((ascent.best.worth, -ascent.usage))
        self._search.improve(valid_choice(rules, order, self.count))

    def prices(self) -> Iterator[None]:
        root = self.root
        while root.step > _LAST_STEP:
            before = root.best.bound
            self._climb(root, _ROOT_STEPS)
            if root.best.bound - before < 0.01 * (self.record.cost - before):
                root.step *= 0.7
            self.record.prove(root.best.bound)
            self._follow(root, self.ground.rules)
            yield

    def slices(self) -> Iterator[None]:
        """For after `prices`."""
        root = Node(self.root.best.bound, self.ground.rules, self.root.best.price)
        tree = lowest_first(root, self._expand, self.record)
        if self.count > _FEW_FACILITIES:
            yield from itertools.islice(tree, _TRIAL_NODES)
            self._model()
            yield
        yield from tree

    def _narrowed(self, relaxed: Priced, rules: RuleArrays) -> RuleArrays:
        """The rules, with every site fixed that a better plan has no choice over."""
        opening, closing = penalties(relaxed, rules, self.count)
        slack = self.record.cutoff - relaxed.bound
        return rules._replace(
            forced=rules.forced | (closing >= slack), closed=rules.closed | (opening >= slack)
        )

    def _expand(self, node: Node, visit: int) -> list[Node]:
        ascent = self._ascent(node.rules, node.price, _NODE_PATIENCE)
        self._climb(ascent, _NODE_STEPS)
        found = ascent.best
        if found.bound >= self.record.cutoff:
            return []
        if visit % 8 == 7:
            self._follow(ascent, node.rules)
        node = Node(max(node.bound, found.bound), self._narrowed(found, node.rules), found.price)
        offer_sites(self.ground, self.record, found.chosen)
        doubt = ascent.usage * (1.001 - ascent.usage) * (1e-12 + abs(found.worth))
        return branch(node, doubt, self.count)

    def _model(self) -> None:
        """Solve the part that the prices cannot rule out, with the best plan, if it is small."""
        ground, record, root = self.ground, self.record, self.root.best
        start, cutoff = record.opened, record.cutoff
        bid, fee = np.split(root.price, [len(self.offers.fallback)])
        slack = (cutoff - root.bound - penalties(root, ground.rules, self.count)[0])[:, None]
        net = np.maximum(ground.move - fee, 0)
        pairs = Pairs(
            (ground.serve < np.minimum(bid, self.offers.fallback) + slack) & (slack > 0),
            net - net.min(axis=1, keepdims=True) < slack,
        )
        pairs.serve[start[ground.serve[start].argmin(axis=0)], np.arange(len(bid))] = True
        pairs.move[ground.filled(start), np.arange(self.count)] = True
        if pairs.serve.sum() > _MODEL_PAIRS:
            return
        forced = self._narrowed(root, ground.rules).forced & np.isin(np.arange(len(slack)), start)
        model = Model(ground, ground.rules._replace(forced=forced), pairs)
        with self.control.phase(record.model_seconds(self.control)) as phase:
            if (bound := model.solve(record, phase)) is not None:
                record.prove(min(bound, cutoff))
