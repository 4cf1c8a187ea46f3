"""Best-first branch and bound on which candidates open, on any number of threads.

The shared search is not used: a node's relaxation is smooth, so a few Newton steps do the work of
hundreds of subgradient steps. The incumbent holds the demand won as a negative cost.
"""

import heapq
import threading
from dataclasses import dataclass, field

import numpy as np

from .....core.control import Control
from .....core.kernels import in_threads
from ....search.incumbent import Incumbent
from ....search.site_kernels import first_valid
from .local_search import swapped
from .model import Model
from .relaxation import Relaxation
from .tangents import Tangents

_ROOT_ROUNDS, _NODE_ROUNDS = 20, 2
_ROOT_ACCURACY, _NODE_ACCURACY = 0.01, 0.08  # of the gap: what a bound may leave to be gained
_SEARCH_EVERY = 100  # nodes
_MOST_BYTES = 4e8  # of waiting nodes
_MOST_THREADS = 4  # more would only wait for the interpreter


@dataclass(order=True, slots=True)
class Node:
    """The plans that open all of `opened`, and the rest from `free`."""

    bound: float  # on their cost
    opened: np.ndarray = field(compare=False)
    free: np.ndarray = field(compare=False)
    openings: np.ndarray = field(compare=False)  # by free site, as are the values
    values: np.ndarray = field(compare=False)


class BranchAndBound:
    def __init__(self, model: Model, incumbent: Incumbent[np.ndarray], control: Control) -> None:
        self._model, self._incumbent, self._control = model, incumbent, control
        every = np.arange(len(model.sites))
        openings = np.isin(every, incumbent.plan).astype(float)
        self._waiting = [Node(incumbent.bound, every[:0], every, openings, openings)]
        self._taken: list[float] = []  # the bounds of the nodes that threads are working on
        self._visits, self._over = 0, False
        self._most_nodes = _MOST_BYTES / (24 * len(every) + 600)
        self._changed = threading.Condition()

    def run(self) -> None:
        """Raise the incumbent's bound and offer it plans, until it is settled or the time is up.
        Without a time limit, stop once it stalls."""
        threads = min(self._control.threads, _MOST_THREADS)
        in_threads(self._work, [Tangents(self._model) for _ in range(threads)], threads)

    def _work(self, tangents: Tangents) -> None:
        try:
            while (node := self._take()) is not None:
                bound = node.bound
                self._replace(bound, self._children(node, tangents))
        finally:
            with self._changed:
                self._over = True
                self._changed.notify_all()

    def _take(self) -> Node | None:
        control, incumbent = self._control, self._incumbent
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._over or not self._taken)
            stalled = control.time_limit is None and incumbent.stalled
            if self._over or control.stopped or incumbent.settled or stalled:
                return None
            if not 0 < len(self._waiting) < self._most_nodes:
                return None
            self._taken.append(self._waiting[0].bound)
            self._visits += 1
            return heapq.heappop(self._waiting)

    def _replace(self, bound: float, children: list[Node]) -> None:
        with self._changed:
            self._taken.remove(bound)
            for child in children:
                heapq.heappush(self._waiting, child)
            lowest = [node.bound for node in self._waiting[:1]]
            self._incumbent.prove(min(self._incumbent.cutoff, np.inf, *lowest, *self._taken))
            self._changed.notify_all()

    def _children(self, node: Node, tangents: Tangents) -> list[Node]:
        model, visit = self._model, self._visits
        rules, count = model.rules.after(node.opened, node.free), model.count - len(node.opened)
        fewest, most = rules.fewest_by_region, rules.most_by_region
        if (fewest > most).any() or not fewest.sum() <= count <= most.sum():
            return []
        tangents.start(model.total_pull(node.opened))
        if count <= 1 or count == len(node.free):
            self._offer(node, first_valid(rules, np.argsort(-tangents.values(node.free)), count))
            return []
        relaxation = Relaxation(tangents, rules, count, node.free, node.openings, node.values)
        self._bound(node, relaxation, is_root=visit == 1)
        if node.bound < self._incumbent.cutoff:
            self._offer(node, relaxation.favourites(), search=visit % _SEARCH_EVERY == 1)
        if node.bound >= (cutoff := self._incumbent.cutoff):
            return []
        bound_if_open = -relaxation.bounds_if_open()
        kept = bound_if_open < cutoff
        site, if_open, if_closed = relaxation.branching(kept)
        kept[site] = False
        free, values = node.free[kept], relaxation.values[kept]
        opening = max(node.bound, bound_if_open[site]), np.append(node.opened, node.free[site])
        return [
            Node(*opening, free, if_open[kept], values),
            Node(node.bound, node.opened, free, if_closed[kept], values),
        ]

    def _bound(self, node: Node, relaxation: Relaxation, is_root: bool) -> None:
        """Raise the node's bound until little is left to gain."""
        incumbent = self._incumbent
        for _ in range(_ROOT_ROUNDS if is_root else _NODE_ROUNDS):
            gap = min(-node.bound, relaxation.bound) + incumbent.cost
            enough = (_ROOT_ACCURACY if is_root else _NODE_ACCURACY) * gap
            relaxation.improve(enough, -incumbent.cutoff, self._control)
            node.bound = max(node.bound, -relaxation.bound)
            if is_root:
                incumbent.prove(min(node.bound, incumbent.cutoff))
            if (
                relaxation.slack <= enough
                or node.bound >= incumbent.cutoff
                or self._control.stopped
            ):
                return

    def _offer(self, node: Node, places: np.ndarray, search: bool = False) -> None:
        chosen = np.append(node.opened, node.free[places])
        if search:
            chosen = swapped(self._model, chosen, self._control)
        self._incumbent.offer(chosen, -self._model.demand_won(chosen))
