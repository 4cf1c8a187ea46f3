"""The waiting nodes of branch and bound, and the order in which they are taken."""

import heapq
import threading
from dataclasses import dataclass, field

import numpy as np

from ..incumbent import NetworkIncumbent
from ..network import Network
from .lagrangian import CLOSED, FREE, OPEN
from .relaxation import model_of

NODE_WORK = 60_000  # what handling a node in Python is worth

_MOST_BYTES = 5e8  # of waiting nodes; beyond it the search goes depth first


@dataclass(order=True, slots=True)
class Node:
    """The plans with these sites open and closed, that use only these pairs."""

    bound: float
    status: np.ndarray = field(compare=False)
    multipliers: np.ndarray = field(compare=False)
    live: np.ndarray = field(compare=False)  # the sites that `bits` has a row for
    bits: np.ndarray = field(compare=False)  # the usable pairs, packed
    pair: tuple[int, int, bool] | None = field(default=None, compare=False)  # site, client, used
    root_step: float = field(default=0.0, compare=False)  # while the first ascent goes on


class NodePool:
    """The waiting nodes. Any number of workers, on any threads, may work on them."""

    def __init__(
        self,
        network: Network,
        incumbent: NetworkIncumbent,
        flag: np.ndarray,
        multipliers: np.ndarray | None = None,
    ) -> None:
        self.network, self.incumbent, self.flag = network, incumbent, flag
        self.model = model_of(network)
        self.multipliers = np.zeros(len(self.model.scale))  # the root's
        if multipliers is not None:
            self.multipliers[: len(multipliers)] = multipliers
        self.visits = 0
        self.rooted = False  # whether the first ascent is over
        rules = network.rules
        costless = (network.fixed == 0) & (not network.constrained)
        status = np.where(rules.closed, CLOSED, np.where(rules.forced | costless, OPEN, FREE))
        bits = np.packbits(np.isfinite(network.cost), axis=1)
        live = np.arange(len(status))
        self.status = status.astype(np.int8)  # the root's, as the rules have it
        root = Node(0.0, self.status, self.multipliers, live, bits, root_step=1.0)
        # Nodes with sites still to decide, and those without. They take turns, so that one hard
        # assignment cannot keep the other sets of sites from being looked at.
        self._heaps: tuple[list[Node], list[Node]] = ([root], [])
        self._work = [0, 0]
        self._stack: list[Node] = []
        self._taken: list[float] = []
        self._most_nodes = _MOST_BYTES / (bits.nbytes / 2 + self.multipliers.nbytes + 800)
        self._lock = threading.Lock()

    @property
    def bound(self) -> float:
        with self._lock:
            tops = [node.bound for node in (*self._heaps[0][:1], *self._heaps[1][:1], *self._stack)]
            return self.incumbent.true_bound(min(tops + self._taken, default=np.inf))

    @property
    def finished(self) -> bool:
        with self._lock:
            self._prune()
            return not (any(self._heaps) or self._stack or self._taken)

    def _prune(self) -> None:
        for heap in self._heaps:
            if heap and heap[0].bound > self.incumbent.cutoff:
                heap.clear()

    def take(self) -> Node | None:
        with self._lock:
            self._prune()
            if self._stack:
                node = self._stack.pop()
            elif any(self._heaps):
                turn = self._work[1] < self._work[0] if all(self._heaps) else bool(self._heaps[1])
                node = heapq.heappop(self._heaps[turn])
                self._work[not turn] = max(self._work[not turn], self._work[turn] - 50 * NODE_WORK)
            else:
                return None
            self._taken.append(node.bound)
            return node

    def replace(self, node: Node, children: list[Node], work: int) -> Node | None:
        """Put its children in a taken node's place. The first stays taken if it is returned."""
        assigning = FREE not in node.status
        dives = assigning or self.incumbent.cost == np.inf
        following = children[0] if children and dives else None
        with self._lock:
            self.visits += 1
            self._work[assigning] += work
            self._taken.remove(node.bound)
            for child in reversed(children):
                if child is following:
                    self._taken.append(child.bound)
                elif sum(map(len, self._heaps)) > self._most_nodes:
                    self._stack.append(child)
                else:
                    heapq.heappush(self._heaps[FREE not in child.status], child)
        return following
