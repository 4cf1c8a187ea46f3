"""Sharing the effort between branch and bound and the heuristics.

Effort is counted in units of work, of a few nanoseconds each, so that one thread and one seed
always take the same path.
"""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .....core.compiling import side_by_side
from .....core.kernels import in_threads
from ....rules import free_rules
from ...plan import Plan
from ..incumbent import NetworkIncumbent
from ..network import Network
from .branch_and_bound import Worker
from .districts import MOST_SITES, districts
from .diving import MARGIN, dive_on_sites
from .neighbourhoods import Neighbourhood, draw
from .nodes import NodePool
from .site_sets import SiteSets

_NEIGHBOURHOOD_WORK = 6e6
_HEAD_START = 1.5e7  # over neighbourhoods: branch and bound settles easy cases alone
_LARGE_ALLOWANCE = 3
_DIVING_SHARE, _MOST_DIVES = 0.12, 20
_DISTRICT_WORK, _DISTRICT_GAP, _DISTRICTS_SHARE = 6e7, 2e-5, 0.3
_WIDE_GAP = 0.004
_LEAST_SHARE = 0.25


@dataclass
class _Budget:
    """A heuristic earns work as branch and bound does, and more by succeeding."""

    most: float  # times the nodes' work
    spent: float = 0.0
    bonus: float = 0.0
    turns: int = 0

    def due(self, node_work: float, rooted: bool) -> bool:
        most = self.most if rooted else 0.5
        return self.spent < min(_LEAST_SHARE * node_work + self.bonus, most * node_work)

    def book(self, improved: bool, work: float) -> None:
        self.spent += work
        self.turns += 1
        if improved:
            self.bonus = max(self.bonus, self.spent) + 8 * work


class Solver:
    """Searches one network for plans that beat the incumbent, until `flag` is set.

    Args:
        multipliers: by client, to start from.
        nested: the network is a neighbourhood, and gets none of its own.
    """

    def __init__(
        self,
        incumbent: NetworkIncumbent,
        flag: np.ndarray,
        random: np.random.Generator,
        multipliers: np.ndarray | None = None,
        nested: bool = False,
    ) -> None:
        self.incumbent, self._network = incumbent, incumbent.network
        self.nodes = NodePool(self._network, incumbent, flag, multipliers)
        self.site_sets = SiteSets(self._network, incumbent, flag)
        self._flag, self._random, self._nested = flag, random, nested
        self._node_work, self._dives_begun = 0.0, 0
        self._annealing, self._neighbourhoods, self._diving = _Budget(1.5), _Budget(5), _Budget(1)
        self._sizes = {False: 5.0, True: 3.0}  # in open sites, by whether they may move
        if self._network.large:
            self._sizes[True] = 8.0
        self._district_bound = self._district_work = 0.0
        # Made when needed: it holds this solver, which would then wait for the garbage collector.
        self._district_steps: Iterator[float] | None = None
        self._district_turn = threading.Lock()

    @property
    def bound(self) -> float:
        return max(self.nodes.bound, min(self._district_bound, self.incumbent.cost))

    @property
    def work(self) -> float:
        budgets = self._annealing, self._neighbourhoods, self._diving
        return self._node_work + sum(budget.spent for budget in budgets)

    def run(self, threads: int = 1, going: Callable[[], bool] = lambda: True) -> None:
        """Search until no node is left, or `going` says no. It is asked between steps."""

        def search(random: np.random.Generator) -> None:
            worker = Worker(self.nodes, self.site_sets)
            try:
                while not (self._flag[0] or failed or self._is_settled) and going():
                    self._step(worker, random)
            except BaseException:
                failed.append(True)
                raise

        failed: list[bool] = []
        threads = self._network.affordable_threads(threads)
        in_threads(search, self._random.spawn(threads), threads)

    def run_for(self, work: float) -> None:
        self.run(going=lambda: self.work < work)

    @property
    def _is_settled(self) -> bool:
        return self.nodes.finished or self._district_bound > self.incumbent.cutoff

    def _step(self, worker: Worker, random: np.random.Generator) -> None:
        sets, plan = self.site_sets, self.incumbent.plan
        eager = 1 if sets.fruitful or self._nested or self._network.large else 4
        may_improve = plan is not None and not self._nested and self._node_work > _HEAD_START
        work, rooted = self._node_work, self.nodes.rooted
        anneals = sets.waiting and self._annealing.due(eager * work, rooted)
        improves = may_improve and self._neighbourhoods.due(work - _HEAD_START / 2, rooted)
        if self._network.large:
            if self.nodes.visits and self._dive_is_due():
                self._dives_begun += 1
                self._diving.book(*self._dive(worker, random))
                return
            if plan and rooted and self._has_choice(plan) and self._solve_a_district():
                return
            # With a wide gap there, branching gains far less than neighbourhoods do.
            if may_improve and rooted and self.nodes.bound < (1 - _WIDE_GAP) * self.incumbent.cost:
                improves = self._neighbourhoods.spent < self._neighbourhoods.most * work
            # Until a dive has ended there is nothing worth improving.
            anneals, improves = (due and self._diving.spent > 0 for due in (anneals, improves))
        if not (anneals or improves) and (done := worker.step()):
            self._node_work += done
        elif sets.waiting and (anneals or not improves) and (anneals or not self._network.large):
            self._annealing.book(*sets.attempt(random))
        elif plan and may_improve:
            self._neighbourhoods.book(*self._try_neighbourhood(plan, random))
        else:
            time.sleep(0.001)  # another thread holds the only node

    def _has_choice(self, plan: Plan) -> bool:
        """Whether it is the sites that matter, as it is unless nearly all of them are open."""
        return len(plan.opened) < 0.7 * len(self._network.fixed)

    def _solve_a_district(self) -> bool:
        """If one is left and due, and no other thread is at it."""
        is_suited = not (self._nested or self._network.constrained)
        is_suited &= len(self._network.fixed) <= MOST_SITES
        is_due = is_suited and self._district_work < _DISTRICTS_SHARE * self.work
        if not (is_due and self._district_turn.acquire(blocking=False)):
            return False
        try:
            self._district_steps = self._district_steps or self._solve_districts()
            work = next(self._district_steps, 0.0)
        finally:
            self._district_turn.release()
        self._district_work += work
        return work > 0

    def _solve_districts(self) -> Iterator[float]:
        """Gives the work done on each. The bound is there after the last."""
        bound, random = 0.0, np.random.default_rng(0)
        for district in districts(self._network, self.nodes.multipliers):
            incumbent = NetworkIncumbent(district.network, _DISTRICT_GAP)
            inner = Solver(incumbent, self._flag, random, district.multipliers, nested=True)
            inner.run_for(max(_DISTRICT_WORK, 1_500 * district.network.cost.size))
            bound += inner.nodes.bound - district.guests_price
            yield 1 + inner.work
        self._district_bound = bound

    def _dive_is_due(self) -> bool:
        if self._dives_begun != self._diving.turns:
            return False
        due = self.nodes.rooted and self._diving.spent < _DIVING_SHARE * self.work
        return not self._dives_begun or (due and self._dives_begun < _MOST_DIVES)

    def _dive(self, worker: Worker, random: np.random.Generator) -> tuple[bool, float]:
        network, relaxation = self._network, worker.relaxation
        margin = MARGIN * network.demand.mean() * (not network.split)
        margin *= random.choice([0.5, 1, 2, 4]) if self._diving.turns else 1
        relaxation.work = 1
        score = dive_on_sites(self.nodes, relaxation, margin, random)
        improved, work = self.site_sets.dive(self.site_sets.rounded(score))
        return improved, relaxation.work + work

    def _try_neighbourhood(self, plan: Plan, random: np.random.Generator) -> tuple[bool, float]:
        network, multipliers = self._network, self.nodes.multipliers
        chance = 0.9 if network.large and self._has_choice(plan) else 0.5
        relocate = network.split or bool(random.random() < chance)
        size = max(1 if relocate else 2, round(self._sizes[relocate] * random.uniform(0.7, 1.3)))
        drawing = 3e5 + 2 * size * network.cost.size / len(plan.opened)
        if (part := draw(network, plan, multipliers, size, relocate, random)) is None:
            return False, drawing
        found, finished, work = self._solve_part(part, size, relocate, random)
        grown = self._sizes[relocate] * (1.03 if finished else 0.93)
        self._sizes[relocate] = float(np.clip(grown, 2, max(2, 0.7 * len(plan.opened))))
        return found is not None and part.improve(self.incumbent, found), work + drawing

    def _solve_part(
        self, part: Neighbourhood, size: int, relocate: bool, random: np.random.Generator
    ) -> tuple[Plan | None, bool, float]:
        """A better plan for it, if any; whether the search finished; and the work done.

        In a large network the sites are chosen with split demand, which is then rounded.
        """
        network, allowance = part.network, _NEIGHBOURHOOD_WORK
        rounds = self._network.large and relocate and not (network.split or network.uncapacitated)
        if rounds:
            network = network.with_margin(MARGIN * network.demand.mean() * random.random())
            allowance *= _LARGE_ALLOWANCE
        incumbent = NetworkIncumbent(network, 1e-4 * rounds)
        incumbent.cost = part.value
        start = self.nodes.multipliers[part.clients] * part.portion
        inner = Solver(incumbent, self._flag, random, start, nested=True)
        inner.run_for(max(allowance, 300 * network.cost.size / size))
        if not rounds or incumbent.plan is None:
            return incumbent.plan, inner.nodes.finished, inner.work
        whole = NetworkIncumbent(part.network)
        whole.cost = part.value
        work = SiteSets(part.network, whole, self._flag).dive(incumbent.plan.opened)[1]
        return whole.plan, inner.nodes.finished, inner.work + work


def warm_up() -> None:
    side_by_side(_warm_up_bound, _warm_up_plans)
    # Without a plan to beat, nothing is cut off before it has been through every kernel.
    _tiny_worker().step()


def _warm_up_bound() -> None:
    _tiny_worker().warm_up()


def _warm_up_plans() -> None:
    network = _tiny_network()
    sets = SiteSets(network, NetworkIncumbent(network), np.zeros(1, np.uint8))
    sets.add(sets.rounded(np.zeros(3)))
    sets.attempt(np.random.default_rng(0))


def _tiny_network() -> Network:
    cost, demand = np.array([[1.0, 2, 3, 4], [5, 5, 9, 7], [9, 9, 8, 9]]), np.array([3.0, 3, 3, 2])
    ones = np.ones(3)
    return Network(cost, demand, 7 * ones, 9 * ones, free_rules(3), None, False, 0.0, ones, 2.5)


def _tiny_worker() -> Worker:
    network, flag = _tiny_network(), np.zeros(1, np.uint8)
    tied = replace(network, cost=network.cost[:, [0, 0, 0, 0]].copy())
    incumbent = NetworkIncumbent(network)
    return Worker(NodePool(tied, incumbent, flag), SiteSets(tied, incumbent, flag))
