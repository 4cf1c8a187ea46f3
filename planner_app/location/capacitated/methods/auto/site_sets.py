"""Promising sets of sites: each is solved with split demand, and the best are annealed."""

import heapq
import threading
from dataclasses import dataclass, field

import numpy as np

from ....search.site_kernels import valid_choice
from ...plan import Plan
from ..incumbent import NetworkIncumbent
from ..network import Network
from .annealing import anneal
from .diving import dive_on_clients
from .transport import flow_plan, transport

_FIRST_SWEEPS = 100
_MOST_ATTEMPTS = 6
_MOST_KEPT = 50_000
_FIRST_MOVES, _MOST_MOVES = 3e5, 2e6  # clients times sweeps


@dataclass(order=True)
class SiteSet:
    """A set whose best flow splits clients. `bound` is that flow's cost, and `promise` a guess at
    what annealing would reach."""

    promise: float
    bound: float = field(compare=False)
    opened: np.ndarray = field(compare=False)
    capacity_dual: np.ndarray = field(compare=False)
    start: np.ndarray = field(compare=False)
    attempts: int = field(default=0, compare=False)
    breadth: int = field(default=1, compare=False)


class SiteSets:
    def __init__(self, network: Network, incumbent: NetworkIncumbent, flag: np.ndarray) -> None:
        self._network, self._incumbent, self._flag = network, incumbent, flag
        self._known: dict[bytes, SiteSet | None] = {}
        self._waiting: list[SiteSet] = []
        self._lock = threading.Lock()
        self.multipliers: np.ndarray | None = None  # by client: the duals of the last dive's flow
        self.fruitful = False  # whether annealing has found any plan

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def add(self, opened: np.ndarray, most_work: float = np.inf) -> tuple[SiteSet | None, int]:
        """The set, unless it cannot beat the incumbent or takes too much work to solve,
        and the work done."""
        network, key = self._network, opened.astype(np.int32).tobytes()
        with self._lock:
            if key in self._known:
                return self._known[key], 0
        if not len(opened) or not network.allows(opened):
            return None, 0
        opening = network.fixed[opened].sum()
        most = self._incumbent.cutoff - opening
        flow, service, work = transport(network, opened, self._flag, most, most_work)
        if work > most_work:
            return None, work
        found = None
        if service < np.inf:
            if network.split or np.count_nonzero(flow.share) == len(network.demand):
                self._incumbent.keep(flow_plan(flow, opened))
            else:
                bound, start = opening + service, flow.share.argmax(axis=0).astype(np.int32)
                found = SiteSet(bound, bound, opened, flow.capacity_dual, start)
        with self._lock:
            if len(self._known) > _MOST_KEPT:
                self._known.clear()
            self._known[key] = found
            if found and len(self._waiting) < _MOST_KEPT:
                heapq.heappush(self._waiting, found)
        return found, work

    def dive(self, opened: np.ndarray) -> tuple[bool, int]:
        """Round the set's best flow to a plan. Returns whether that beat the incumbent, and the
        work."""
        network, incumbent = self._network, self._incumbent
        if not len(opened) or not network.allows(opened):
            return False, 0
        most = incumbent.cutoff - network.fixed[opened].sum()
        flow, service, work = transport(network, opened, self._flag, most)
        if service == np.inf:
            return False, work
        self.multipliers = (flow.cost + network.demand[:, None] * flow.capacity_dual).min(axis=1)
        if network.split or np.count_nonzero(flow.share) == len(network.demand):
            return incumbent.keep(flow_plan(flow, opened)), work
        plan, rounding = dive_on_clients(opened, flow, self._flag)
        return incumbent.consider(plan), work + rounding

    def rounded(self, score: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """The sites of highest score that the rules allow, with a `margin` of spare capacity."""
        network = self._network
        order = np.argsort(-score, kind="stable")
        order = order[~network.rules.closed[order]]
        count = network.count
        if count is None and network.budget < np.inf:
            order = _affordable(order, network.spend, network.budget)
            count = len(order)
        elif count is None:
            held = network.capacity[order].cumsum()
            needed = int(np.searchsorted(held, network.demand.sum() * (1 + margin))) + 1
            count = max(min(needed, len(order)), int((score > 0.5).sum()))
        opened = self._valid(order, count)
        stranded = np.flatnonzero(np.isinf(network.cost[opened].min(axis=0, initial=np.inf)))
        rescuers = []
        while len(stranded):
            reach = np.isfinite(network.cost[np.ix_(order, stranded)])
            if not reach.any():
                break
            best = int((reach.sum(axis=1) * (score[order].clip(0, 1) + 0.05)).argmax())
            rescuers.append(order[best])
            stranded = stranded[~reach[best]]
        if rescuers:
            opened = self._valid(np.append(rescuers, order), network.count or count + len(rescuers))
        return opened

    def fill(self, opened: np.ndarray) -> None:
        """A plan in a moment: each client, the largest first, takes the cheapest site with room."""
        network = self._network
        if not len(opened):
            return
        cost, room = network.cost[opened].T.copy(), network.capacity[opened]
        row_of = np.zeros(len(cost), np.int64)
        for client in np.argsort(-network.demand).tolist():
            row = row_of[client] = np.where(
                room >= network.demand[client], cost[client], np.inf
            ).argmin()
            room[row] -= network.demand[client]
        self._incumbent.consider(Plan.single(opened, opened[row_of]))

    def _valid(self, order: np.ndarray, count: int) -> np.ndarray:
        rules = self._network.rules
        return np.sort(valid_choice(rules, order, max(count, rules.fewest_by_region.sum())))

    def attempt(self, random: np.random.Generator) -> tuple[bool, int]:
        """Anneal the most promising set. Returns whether that beat the incumbent, and the work."""
        incumbent = self._incumbent
        with self._lock:
            while self._waiting and self._waiting[0].bound > incumbent.cutoff:
                heapq.heappop(self._waiting)
            if not self._waiting:
                return False, 0
            best = heapq.heappop(self._waiting)
        if self._network.large and not best.attempts:
            improved, work = self.dive(best.opened)
            # Annealing is far slower there, and only a last resort.
            if incumbent.cost < 1.05 * best.bound or improved:
                return improved, work
        sweeps = int(np.clip(_FIRST_MOVES / len(best.start), 50, _FIRST_SWEEPS)) << best.attempts
        plan, work = anneal(
            self._network,
            best.opened,
            best.capacity_dual,
            best.start,
            sweeps,
            best.breadth,
            random,
            self._flag,
        )
        improved = incumbent.keep(plan)
        best.attempts += 1
        self.fruitful |= plan is not None
        best.breadth += plan is None
        if best.attempts < _MOST_ATTEMPTS and 2 * sweeps * len(best.start) <= _MOST_MOVES:
            reached = (
                min(incumbent.cost, 1.1 * best.bound) if plan is None else self._network.value(plan)
            )
            best.promise = reached - (reached - best.bound) * 0.7**best.attempts
            with self._lock:
                heapq.heappush(self._waiting, best)
        return improved, work


def _affordable(order: np.ndarray, spend: np.ndarray, budget: float) -> np.ndarray:
    taken = np.zeros(len(order), bool)
    for place, cost in enumerate(spend[order].tolist()):
        if cost <= budget:
            taken[place], budget = True, budget - cost
    return order[taken]
