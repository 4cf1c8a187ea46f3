"""Branch and bound on the Lagrangian bound: first on the sites, then on who goes where."""

import heapq
import threading
from dataclasses import dataclass, field, replace

import numpy as np

from ...plan import Plan
from ..network import Network
from .knapsack import new_sack
from .narrowing import narrow, settle
from .record import Record
from .relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Choices,
    ascend,
    first_prices,
    new_answer,
    new_scratch,
    terms_of,
)
from .site_sets import SiteSets

_MOST_BYTES = 5e8  # of waiting nodes; beyond it the search goes depth first
_NODE_WORK = 60_000  # what handling a node in Python is worth
_ROUNDS, _PATIENCE = 30, 5
_ROOT_ROUNDS, _ROOT_PATIENCE, _ROOT_LAST_STEP = 60, 15, 0.01


@dataclass(order=True, slots=True)
class Node:
    bound: float
    status: np.ndarray = field(compare=False)
    price: np.ndarray = field(compare=False)
    live: np.ndarray = field(compare=False)  # the sites that `bits` has a row for
    bits: np.ndarray = field(compare=False)  # the usable pairs, packed
    pair: tuple[int, int, bool] | None = field(default=None, compare=False)  # site, client, used
    root_step: float = field(default=0.0, compare=False)  # while the first ascent goes on


class Tree:
    """The waiting nodes. Any number of explorers, on any threads, may work on them."""

    def __init__(
        self, network: Network, record: Record, flag: np.ndarray, price: np.ndarray | None = None
    ) -> None:
        self.network, self.record, self.flag = network, record, flag
        self.terms = terms_of(network)
        self.price = np.zeros(len(self.terms.scale))  # the root's
        if price is not None:
            self.price[: len(price)] = price
        self.site_sets = SiteSets(network, record, flag)
        self.nodes = 0
        self.rooted = False  # whether the first ascent is over
        rules = network.rules
        costless = (network.fixed == 0) & (not network.constrained)
        status = np.where(rules.closed, CLOSED, np.where(rules.forced | costless, OPEN, FREE))
        bits = np.packbits(np.isfinite(network.cost), axis=1)
        live = np.arange(len(status))
        root = Node(0.0, status.astype(np.int8), self.price, live, bits, root_step=1.0)
        # Nodes with sites still to decide, and those without. They take turns, so that one hard
        # assignment cannot keep the other sets of sites from being looked at.
        self._heaps: tuple[list[Node], list[Node]] = ([root], [])
        self._work = [0, 0]
        self._stack: list[Node] = []
        self._taken: list[float] = []
        self._most_nodes = _MOST_BYTES / (bits.nbytes / 2 + self.price.nbytes + 800)
        self._lock = threading.Lock()

    @property
    def bound(self) -> float:
        with self._lock:
            tops = [node.bound for node in (*self._heaps[0][:1], *self._heaps[1][:1], *self._stack)]
            return self.record.true_bound(min(tops + self._taken, default=np.inf))

    @property
    def finished(self) -> bool:
        with self._lock:
            self._prune()
            return not (any(self._heaps) or self._stack or self._taken)

    def _prune(self) -> None:
        for heap in self._heaps:
            if heap and heap[0].bound > self.record.cutoff:
                heap.clear()

    def take(self) -> Node | None:
        with self._lock:
            self._prune()
            if self._stack:
                node = self._stack.pop()
            elif any(self._heaps):
                turn = self._work[1] < self._work[0] if all(self._heaps) else bool(self._heaps[1])
                node = heapq.heappop(self._heaps[turn])
                self._work[not turn] = max(self._work[not turn], self._work[turn] - 50 * _NODE_WORK)
            else:
                return None
            self._taken.append(node.bound)
            return node

    def replace(self, node: Node, children: list[Node], work: int) -> Node | None:
        """Put its children in a taken node's place. The first stays taken if it is returned."""
        assigning = FREE not in node.status
        dives = assigning or self.record.value == np.inf
        following = children[0] if children and dives else None
        with self._lock:
            self.nodes += 1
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


class Explorer:
    """One thread's means of working on a tree."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._network, self._record = tree, tree.network, tree.record
        sites, clients = tree.network.cost.shape
        self._choices = Choices(
            np.zeros(sites, np.int8),
            np.zeros((sites, clients), bool),
            np.zeros(clients, np.int64),
            np.zeros(sites),
            np.zeros(sites),
        )
        self._answer, self._scratch = new_answer(sites, clients), new_scratch(tree.terms)
        self._sack = new_sack(max(sites, clients))
        self._penalty, self._spare = np.zeros(sites), np.zeros(sites, bool)
        self._following: Node | None = None
        self._work = self._total = self._credit = 0

    def step(self) -> int:
        """Work on one node. Returns the work done, which is 0 if none was waiting."""
        if (node := self._following or self._tree.take()) is None:
            return 0
        self._work = _NODE_WORK
        children = self._expand(node) if node.bound <= self._record.cutoff else []
        if self._tree.flag[0]:
            # A step that was cut short proves nothing beyond the bounds that it reached.
            children = children or [node]
        self._following = self._tree.replace(node, children, self._work)
        self._total += self._work
        return self._work

    def warm_up(self) -> None:
        """Compile the kernels of the bound alone."""
        if (root := self._tree.take()) is not None and self._enter(root):
            self._bound_at(root, root.price)

    def _enter(self, node: Node) -> bool:
        status, usable = self._choices.status, self._choices.usable
        status[:] = node.status
        usable[node.live] = np.unpackbits(node.bits, axis=1, count=usable.shape[1])
        if node.pair:
            site, client, used = node.pair
            if used:
                usable[:, client] = False
            usable[site, client] = used
        return settle(self._network, self._tree.terms, self._choices, self._sack)

    def _expand(self, node: Node) -> list[Node]:
        tree, network, choices, answer = self._tree, self._network, self._choices, self._answer
        if not self._enter(node):
            return []
        node = replace(node, price=node.price.copy())
        if FREE not in choices.status and not self._enter_assignment(node):
            return []
        if not tree.nodes and not node.price.any():
            self._guess_prices(node)
        elif node.root_step or (FREE not in choices.status and not node.pair):
            self._shift_prices(node)
        value, step = self._ascend(node)
        node.bound = max(node.bound, value)
        if node.bound > self._record.cutoff:
            return []
        if node.root_step:
            tree.price = node.price
        self._look_for_plans(node, settled=step == 0)
        if node.bound > self._record.cutoff:
            return []
        slack, sack = self._record.cutoff - value, self._sack
        before = np.count_nonzero(choices.status == FREE)
        narrow(
            tree.terms,
            choices,
            node.price,
            answer,
            sack,
            slack,
            self._penalty,
            self._spare,
            tree.flag,
        )
        if not settle(network, tree.terms, choices, sack):
            return []
        live = np.flatnonzero(choices.status != CLOSED)
        bits = np.packbits(choices.usable[live], axis=1)
        child = Node(node.bound, choices.status.copy(), node.price, live, bits)
        if node.root_step and step > _ROOT_LAST_STEP:
            return [replace(child, root_step=min(step, 0.8 * node.root_step))]
        tree.rooted = True
        if FREE in choices.status:
            return self._branch_on_site(child, value)
        return [child] if before or (choices.home >= 0).all() else self._branch_on_pair(child)

    def _enter_assignment(self, node: Node) -> bool:
        """With the sites decided, use what split demand shows. False if that settles the node."""
        network, choices = self._network, self._choices
        opened = np.flatnonzero(choices.status == OPEN)
        if (choices.home >= 0).all():
            self._record.consider(Plan.single(opened, choices.home.copy()))
            return False
        if node.pair:
            return True
        found, work = self._tree.site_sets.add(opened)
        self._work += work
        if found is None:
            return False
        if found.bound > node.bound:
            priced = network.cost[opened] + found.worth[:, None] * network.demand
            node.bound, node.price[:] = found.bound, 0
            node.price[: len(network.demand)] = priced.min(axis=0)
        return node.bound <= self._record.cutoff

    def _bound_at(self, node: Node, price: np.ndarray) -> float:
        return self._run_ascent(node, price, 0, 0)[0]

    def _guess_prices(self, node: Node) -> None:
        best, trial = -np.inf, node.price.copy()
        for fraction in (1.0, 0.5, 0.25, 0.1, 0.03):
            trial[: len(self._network.demand)] = first_prices(self._network, fraction)
            if (bound := self._bound_at(node, trial)) <= best:
                break
            best, node.price[:] = bound, trial

    def _shift_prices(self, node: Node) -> None:
        """Move all prices in proportion to demand. Where the open sites are full, the bound is
        so flat in that direction that subgradient steps hardly find it."""
        demand, best = self._network.demand, self._bound_at(node, node.price)
        if best == np.inf or not self._answer.chosen.any():
            return
        shift = np.zeros(len(node.price))
        shift[: len(demand)] = -0.3 * self._answer.worth[self._answer.chosen].mean() * demand
        for direction in (shift, -shift):
            for _ in range(3):
                trial = np.maximum(node.price + direction, 0)
                if (bound := self._bound_at(node, trial)) <= best:
                    break
                best, node.price[:] = bound, trial

    def _ascend(self, node: Node) -> tuple[float, float]:
        rounds, patience = (
            (_ROOT_ROUNDS, _ROOT_PATIENCE) if node.root_step else (_ROUNDS, _PATIENCE)
        )
        if not self._tree.nodes:
            rounds = int(np.clip(2e7 / self._network.cost.size, 5, rounds))
        return self._run_ascent(node, node.price, rounds, patience)

    def _run_ascent(
        self, node: Node, price: np.ndarray, rounds: int, patience: int
    ) -> tuple[float, float]:
        tree, cutoff = self._tree, self._record.cutoff
        # Aiming past the cutoff lets the bound cross it, rather than only creep up to it.
        target = cutoff + 0.2 * (cutoff - node.bound) + 1e-6 * abs(cutoff) + 1e-9
        value, step, work = ascend(
            tree.terms,
            self._choices,
            price,
            self._answer,
            self._scratch,
            self._sack,
            rounds,
            patience,
            node.root_step or 1.0,
            cutoff,
            target,
            tree.flag,
        )
        self._work += work
        return value, step

    def _look_for_plans(self, node: Node, settled: bool) -> None:
        sets, answer, status = self._tree.site_sets, self._answer, self._choices.status
        if settled and not self._network.split:
            site_of = self._choices.home.copy()
            for site in np.flatnonzero(answer.chosen):
                picks = slice(self._scratch.start[site], self._scratch.picked[site])
                site_of[self._scratch.pick_client[picks]] = site
            self._record.consider(Plan.single(np.flatnonzero(answer.chosen), site_of))
        if FREE not in status:
            self._work += sets.add(np.flatnonzero(status == OPEN))[1]
            return
        liking = self._site_use() + (status == OPEN) - (status == CLOSED)
        liking -= 1e-3 * np.tanh(answer.value / (np.abs(answer.value[status == FREE]).max() or 1))
        turn, lacking = self._tree.nodes, self._record.value == np.inf
        if lacking and not turn:
            sets.fill(sets.rounded(liking, margin=0.2))
        # Pricing a poor set of many sites is slow, so it may not outgrow the rest of the work.
        self._credit += self._work
        if (
            self._record.value < np.inf
            and self._credit < self._network.cost.size * 40 * node.root_step
        ):
            return
        candidates = [np.flatnonzero(answer.chosen)]
        if node.root_step or lacking or turn % 4 == 0:
            candidates.insert(0, sets.rounded(liking))
        if self._record.value == np.inf:
            candidates.insert(0, sets.rounded(liking, margin=0.02 * 2 ** ((turn + 3) % 8)))
        for opened in candidates:
            if self._credit > 0 or self._record.value == np.inf:
                work = sets.add(opened, max(_NODE_WORK * 500, self._total / 2))[1]
                self._work, self._credit = self._work + work, self._credit - work

    def _site_use(self) -> np.ndarray:
        use = self._answer.site_use
        return use / (use.max() or 1)

    def _branch_on_site(self, child: Node, value: float) -> list[Node]:
        free = np.flatnonzero(child.status == FREE)
        use, penalty = self._site_use()[free], self._penalty[free]
        size = self._choices.reach[free] / (self._choices.reach[free].max() or 1) + 0.1
        score = np.minimum(use, 1 - use) * size
        best = int(score.argmax() if score.max() > 0.01 else penalty.argmin())
        site, children = free[best], []
        for opens in (True, False) if use[best] > 0.5 else (False, True):
            status = child.status.copy()
            status[site] = OPEN if opens else CLOSED
            reversal = penalty[best] if opens != self._answer.chosen[site] else 0.0
            children.append(replace(child, status=status, bound=max(child.bound, value + reversal)))
        return children

    def _branch_on_pair(self, child: Node) -> list[Node]:
        choices, demand = self._choices, self._network.demand
        use = np.where(choices.usable[child.live], self._answer.pair_use[child.live], -1)
        most = use.max(axis=0) / (self._answer.site_use.max() or 1)
        doubt = (1.001 - np.maximum(most, 0.5)) * (demand + 1e-3 * demand.max() + 1e-300)
        client = int(np.where(choices.home < 0, doubt, -1).argmax())
        site = int(child.live[use[:, client].argmax()])
        return [replace(child, pair=(site, client, used)) for used in (True, False)]
