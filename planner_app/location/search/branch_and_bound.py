"""Lagrangian branch and bound on which sites open.

Subgradient ascent gives the root's bound, and reduced costs fix the sites that no better plan has a
choice over. Best-first branching closes the gap, or with many sites an integer model of the core
that the reduced costs leave open.
"""

import heapq
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...core.control import Control
from ..rules import RuleArrays
from .incumbent import Incumbent
from .site_kernels import first_valid
from .subgradient import Relaxed

_MOST_BYTES = 4e8  # of waiting nodes
_LAST_STEP = 2e-3
_NODE_STEPS, _NODE_PATIENCE = 60, 8
_FEW_SITES = 15  # up to here, branching beats an integer model


class Climber(Protocol):
    """A `subgradient.Ascent`, or a compiled loop with the same meaning."""

    best: Relaxed
    usage: np.ndarray
    step: float

    def climb(self, steps: int, target: float, cutoff: float, control: Control) -> None: ...


class Tuning(NamedTuple):
    root_steps: int  # between two looks at the progress
    root_patience: int
    node_step: float
    search_every: int  # nodes between local searches
    trial_nodes: int  # before the integer model has its turn


class Node(NamedTuple):
    bound: float
    rules: RuleArrays  # the case's own, with the sites fixed so far
    multipliers: np.ndarray


class BranchAndBound(ABC):
    """Raises the incumbent's bound, and offers it the plans that turn up on the way.

    A plan opens `count` sites, or with `at_most` no more. The work comes in short slices, so that
    one thread can take turns with a search: first those of `solve_root`, then those of `branch`.
    """

    tuning: Tuning
    at_most = False

    def __init__(
        self,
        rules: RuleArrays,
        count: int,
        multipliers: np.ndarray,
        incumbent: Incumbent[np.ndarray],
        control: Control,
    ) -> None:
        self.rules, self.count, self.incumbent, self.control = rules, count, incumbent, control
        self.root = self.ascent(rules, multipliers, self.tuning.root_patience, 1.0)

    @abstractmethod
    def ascent(self, rules: RuleArrays, start: np.ndarray, patience: int, step: float) -> Climber:
        """An ascent from `start` on the relaxation under these rules."""

    @abstractmethod
    def offer(self, opened: np.ndarray) -> None:
        """Offer the incumbent these sites as they are."""

    @abstractmethod
    def improve(self, opened: np.ndarray) -> None:
        """Offer the incumbent what local search makes of these sites."""

    @abstractmethod
    def solve_core(self) -> None:
        """Solve the part that the root cannot rule out as an integer model, if it is small."""

    def slowed(self, before: float, after: float) -> float:
        """The root's next step, given that before and after a climb that has gained little."""
        return min(after, before / 2)

    def solve_root(self) -> Iterator[None]:
        root, incumbent = self.root, self.incumbent
        while root.step > _LAST_STEP:
            bound, step = root.best.bound, root.step
            self._climb(root, self.tuning.root_steps)
            if root.best.bound - bound < 0.01 * (incumbent.cost - root.best.bound):
                root.step = self.slowed(step, root.step)
            incumbent.prove(root.best.bound)
            self._search_near(root, self.rules)
            yield

    def branch(self) -> Iterator[None]:
        root = self.root.best
        rules = self.fixed(root, self.rules, self.incumbent.cutoff)
        tree = self._best_first(Node(root.bound, rules, root.multipliers))
        # With `at_most`, a site that is fixed open still has to be given its facility.
        if self.count - (0 if self.at_most else rules.forced.sum()) > _FEW_SITES:
            yield from itertools.islice(tree, self.tuning.trial_nodes)
            self.solve_core()
            yield
        yield from tree

    def penalties(self, relaxed: Relaxed, rules: RuleArrays) -> tuple[np.ndarray, np.ndarray]:
        """By site, the least that the bound rises if it has to open, and if it has to close."""
        reduced_cost, is_chosen = relaxed.reduced_cost, np.zeros(len(rules.forced), bool)
        is_chosen[relaxed.chosen] = True
        has_room = self.at_most and len(relaxed.chosen) < self.count
        last_in = reduced_cost[is_chosen & ~rules.forced].max(initial=0 if has_room else -np.inf)
        first_out = reduced_cost[~is_chosen & ~rules.closed].min(
            initial=0 if self.at_most else np.inf
        )
        rise = np.maximum(np.where(is_chosen, first_out - reduced_cost, reduced_cost - last_in), 0)
        return np.where(is_chosen, 0, rise), np.where(is_chosen, rise, 0)

    def fixed(self, relaxed: Relaxed, rules: RuleArrays, cutoff: float) -> RuleArrays:
        """The rules, with every site fixed that a plan cheaper than `cutoff` has no choice over."""
        opening, closing = self.penalties(relaxed, rules)
        return rules._replace(
            forced=rules.forced | (relaxed.bound + closing >= cutoff),
            closed=rules.closed | (relaxed.bound + opening >= cutoff),
        )

    def _climb(self, ascent: Climber, steps: int) -> None:
        incumbent = self.incumbent
        target = min(incumbent.cost, 2 * incumbent.cost_limit)
        ascent.climb(steps, target, incumbent.cutoff, self.control)

    def _search_near(self, ascent: Climber, rules: RuleArrays) -> None:
        """Look for a plan among the sites that the relaxation has favoured."""
        favourites = np.lexsort((ascent.best.reduced_cost, -ascent.usage))
        self.improve(first_valid(rules, favourites, self.count))

    def _best_first(self, root: Node) -> Iterator[None]:
        serial = itertools.count()
        nodes = [(root.bound, next(serial), root)]
        most_nodes = _MOST_BYTES / (4 * len(root.multipliers) + 2 * len(root.rules.forced) + 500)
        for visit in itertools.count():
            self.incumbent.prove(min(nodes[0][0] if nodes else np.inf, self.incumbent.cutoff))
            yield
            if not nodes or len(nodes) > most_nodes:
                return
            for child in self._children(heapq.heappop(nodes)[2], visit):
                heapq.heappush(nodes, (child.bound, next(serial), child))

    def _children(self, node: Node, visit: int) -> list[Node]:
        """The most fractional site, open and closed, as far as the regions allow. With no choice
        left there are none: the relaxation's choice is then the only plan."""
        ascent = self.ascent(node.rules, node.multipliers, _NODE_PATIENCE, self.tuning.node_step)
        self._climb(ascent, _NODE_STEPS)
        relaxed, usage = ascent.best, ascent.usage
        if relaxed.bound < self.incumbent.cutoff:
            self.offer(relaxed.chosen)
            if visit % self.tuning.search_every == 0:
                self._search_near(ascent, node.rules)
        if relaxed.bound >= (cutoff := self.incumbent.cutoff):
            return []
        rules = self.fixed(relaxed, node.rules, cutoff)
        free = ~rules.forced & ~rules.closed
        if not free.any() or rules.forced.sum() == self.count:
            return []
        doubt = (np.minimum(usage, 1 - usage) + 1e-3 * usage) * (abs(relaxed.reduced_cost) + 1e-100)
        only = np.arange(len(free)) == np.where(free, doubt, -1).argmax()
        ways = (
            rules._replace(forced=rules.forced | only),
            rules._replace(closed=rules.closed | only),
        )
        bound = max(node.bound, relaxed.bound)
        return [Node(bound, way, relaxed.multipliers) for way in ways if self._is_possible(way)]

    def _is_possible(self, rules: RuleArrays) -> bool:
        fewest, most = rules.fewest_by_region, rules.most_by_region
        return bool((fewest <= most).all() and fewest.sum() <= self.count and most.any())
