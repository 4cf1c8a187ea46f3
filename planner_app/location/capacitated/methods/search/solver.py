"""Sharing the effort between the tree, annealing and neighbourhoods.

Effort is counted in units of work, of a few nanoseconds each, so that one thread and one seed
always take the same path.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .....core.compiling import side_by_side
from .....core.kernels import in_threads
from ....rules import free_rules
from ...plan import Plan
from ..network import Network
from .neighbourhoods import draw
from .record import Record
from .site_sets import SiteSets
from .tree import Explorer, Tree

_NEIGHBOURHOOD_WORK = 6e6
_HEAD_START = 1.5e7  # the tree's, over neighbourhoods: it settles easy cases alone
_LEAST_SHARE = 0.25


@dataclass
class _Account:
    """A heuristic earns work as the tree does, and more by succeeding."""

    most: float  # times the tree's work
    spent: float = 0.0
    bonus: float = 0.0

    def due(self, tree_work: float, rooted: bool) -> bool:
        most = self.most if rooted else 0.5
        return self.spent < min(_LEAST_SHARE * tree_work + self.bonus, most * tree_work)

    def book(self, improved: bool, work: float) -> None:
        self.spent += work
        if improved:
            self.bonus = max(self.bonus, self.spent) + 8 * work


class Solver:
    """Searches one network for plans that beat the record, until `flag` is set."""

    def __init__(
        self,
        record: Record,
        flag: np.ndarray,
        random: np.random.Generator,
        price: np.ndarray | None = None,
        nested: bool = False,
    ) -> None:
        self.record, self.tree = record, Tree(record.network, record, flag, price)
        self._flag, self._random, self._nested = flag, random, nested
        self._tree_work = 0.0
        self._annealing, self._neighbourhoods = _Account(1.5), _Account(5)
        self._sizes = {False: 5.0, True: 3.0}  # in open sites, by whether they may move

    @property
    def work(self) -> float:
        return self._tree_work + self._annealing.spent + self._neighbourhoods.spent

    def run(self, threads: int = 1, going: Callable[[], bool] = lambda: True) -> None:
        """Search until the tree is finished, or `going` says no. It is asked between steps."""

        def search(random: np.random.Generator) -> None:
            explorer = Explorer(self.tree)
            try:
                while not (self._flag[0] or failed or self.tree.finished) and going():
                    self._step(explorer, random)
            except BaseException:
                failed.append(True)
                raise

        failed: list[bool] = []
        threads = self.record.network.affordable_threads(threads)
        in_threads(search, self._random.spawn(threads), threads)

    def _step(self, explorer: Explorer, random: np.random.Generator) -> None:
        sets, plan = self.tree.site_sets, self.record.plan
        eager = 1 if sets.fruitful or self._nested else 4
        may_improve = plan is not None and not self._nested and self._tree_work > _HEAD_START
        work, rooted = self._tree_work, self.tree.rooted
        anneals = sets.waiting and self._annealing.due(eager * work, rooted)
        improves = may_improve and self._neighbourhoods.due(work - _HEAD_START / 2, rooted)
        if not (anneals or improves) and (done := explorer.step()):
            self._tree_work += done
        elif sets.waiting and (anneals or not improves):
            self._annealing.book(*sets.attempt(random))
        elif plan and may_improve:
            self._neighbourhoods.book(*self._try_neighbourhood(plan, random))
        else:
            time.sleep(0.001)  # another thread holds the only node

    def _try_neighbourhood(self, plan: Plan, random: np.random.Generator) -> tuple[bool, float]:
        network, price = self.record.network, self.tree.price
        relocate = network.split or bool(random.random() < 0.5)
        size = max(1 if relocate else 2, round(self._sizes[relocate] * random.uniform(0.7, 1.3)))
        drawing = 3e5 + 2 * size * network.cost.size / len(plan.opened)
        if (part := draw(network, plan, price, size, relocate, random)) is None:
            return False, drawing
        record = Record(part.network)
        record.value = part.value
        start = price[part.clients] * part.portion
        inner = Solver(record, self._flag, random, start, nested=True)
        allowance = max(_NEIGHBOURHOOD_WORK, 300 * part.network.cost.size / size)
        inner.run(going=lambda: inner.work < allowance)
        grown = self._sizes[relocate] * (1.03 if inner.tree.finished else 0.93)
        self._sizes[relocate] = float(np.clip(grown, 2, max(2, 0.7 * len(plan.opened))))
        return record.plan is not None and part.improve(
            self.record, record.plan
        ), inner.work + drawing


def warm_up() -> None:
    side_by_side(_warm_up_bound, _warm_up_plans)
    # Without a plan to beat, nothing is cut off before it has been through every kernel.
    _tiny_explorer().step()


def _warm_up_bound() -> None:
    _tiny_explorer().warm_up()


def _warm_up_plans() -> None:
    network = _tiny_network()
    sets = SiteSets(network, Record(network), np.zeros(1, np.uint8))
    sets.add(sets.rounded(np.zeros(3)))
    sets.attempt(np.random.default_rng(0))


def _tiny_network() -> Network:
    cost, demand = np.array([[1.0, 2, 3, 4], [5, 5, 9, 7], [9, 9, 8, 9]]), np.array([3.0, 3, 3, 2])
    ones = np.ones(3)
    return Network(cost, demand, 7 * ones, 9 * ones, free_rules(3), None, False, 0.0, ones, 2.5)


def _tiny_explorer() -> Explorer:
    network = _tiny_network()
    tied = replace(network, cost=network.cost[:, [0, 0, 0, 0]].copy())
    return Explorer(Tree(tied, Record(network), np.zeros(1, np.uint8)))
