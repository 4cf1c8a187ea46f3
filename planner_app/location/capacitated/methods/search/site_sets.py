"""Sets of sites worth trying: each is priced with split demand, and the best are annealed."""

import heapq
import threading
from dataclasses import dataclass, field

import numpy as np

from ....search.site_kernels import valid_choice
from ...plan import Plan
from ..network import Network
from .annealing import anneal
from .record import Record
from .transport import transport

_FIRST_SWEEPS = 100
_MOST_ATTEMPTS = 6
_MOST_KEPT = 50_000
_FIRST_MOVES, _MOST_MOVES = 3e5, 2e6  # clients times sweeps


@dataclass(order=True)
class SiteSet:
    promise: float
    bound: float = field(compare=False)
    opened: np.ndarray = field(compare=False)
    worth: np.ndarray = field(compare=False)
    start: np.ndarray = field(compare=False)
    attempts: int = field(default=0, compare=False)
    breadth: int = field(default=1, compare=False)


class SiteSets:
    def __init__(self, network: Network, record: Record, flag: np.ndarray) -> None:
        self._network, self._record, self._flag = network, record, flag
        self._known: dict[bytes, SiteSet | None] = {}
        self._waiting: list[SiteSet] = []
        self._lock = threading.Lock()
        self.fruitful = False  # whether annealing has found any plan

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def add(self, opened: np.ndarray, most_work: float = np.inf) -> tuple[SiteSet | None, int]:
        """The set, unless it holds no better plan than the record or takes too much work to price,
        and the work done."""
        network, key = self._network, opened.astype(np.int32).tobytes()
        with self._lock:
            if key in self._known:
                return self._known[key], 0
        if not len(opened) or not network.allows(opened):
            return None, 0
        opening = network.fixed[opened].sum()
        flow = transport(network, opened, self._flag, self._record.cutoff - opening, most_work)
        if flow.work > most_work:
            return None, flow.work
        found = None
        if flow.service < np.inf:
            if network.split or np.count_nonzero(flow.share) == len(network.demand):
                self._record.offer(flow.plan(opened))
            else:
                bound, start = opening + flow.service, flow.share.argmax(axis=0).astype(np.int32)
                found = SiteSet(bound, bound, opened, flow.worth, start)
        with self._lock:
            if len(self._known) > _MOST_KEPT:
                self._known.clear()
            self._known[key] = found
            if found and len(self._waiting) < _MOST_KEPT:
                heapq.heappush(self._waiting, found)
        return found, flow.work

    def rounded(self, liking: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """The most liked sites that the rules allow, with a `margin` of spare capacity."""
        network = self._network
        order = np.argsort(-liking, kind="stable")
        order = order[~network.rules.closed[order]]
        count = network.count
        if count is None and network.budget < np.inf:
            order = _affordable(order, network.spend, network.budget)
            count = len(order)
        elif count is None:
            held = network.capacity[order].cumsum()
            needed = int(np.searchsorted(held, network.demand.sum() * (1 + margin))) + 1
            count = max(min(needed, len(order)), int((liking > 0.5).sum()))
        opened = self._valid(order, count)
        stranded = np.flatnonzero(np.isinf(network.cost[opened].min(axis=0, initial=np.inf)))
        rescuers = []
        while len(stranded):
            reach = np.isfinite(network.cost[np.ix_(order, stranded)])
            if not reach.any():
                break
            best = int((reach.sum(axis=1) * (liking[order].clip(0, 1) + 0.05)).argmax())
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
        self._record.consider(Plan.single(opened, opened[row_of]))

    def _valid(self, order: np.ndarray, count: int) -> np.ndarray:
        rules = self._network.rules
        return np.sort(valid_choice(rules, order, max(count, rules.fewest_by_region.sum())))

    def attempt(self, random: np.random.Generator) -> tuple[bool, int]:
        """Anneal the most promising set. Returns whether that beat the record, and the work."""
        record = self._record
        with self._lock:
            while self._waiting and self._waiting[0].bound > record.cutoff:
                heapq.heappop(self._waiting)
            if not self._waiting:
                return False, 0
            best = heapq.heappop(self._waiting)
        sweeps = int(np.clip(_FIRST_MOVES / len(best.start), 50, _FIRST_SWEEPS)) << best.attempts
        plan, work = anneal(
            self._network,
            best.opened,
            best.worth,
            best.start,
            sweeps,
            best.breadth,
            random,
            self._flag,
        )
        improved = record.offer(plan)
        best.attempts += 1
        self.fruitful |= plan is not None
        best.breadth += plan is None
        if best.attempts < _MOST_ATTEMPTS and 2 * sweeps * len(best.start) <= _MOST_MOVES:
            reached = (
                min(record.value, 1.1 * best.bound) if plan is None else self._network.value(plan)
            )
            best.promise = reached - (reached - best.bound) * 0.7**best.attempts
            with self._lock:
                heapq.heappush(self._waiting, best)
        return improved, work


def _affordable(order: np.ndarray, spend: np.ndarray, budget: float) -> np.ndarray:
    taken = np.zeros(len(order), bool)
    for place, price in enumerate(spend[order].tolist()):
        if price <= budget:
            taken[place], budget = True, budget - price
    return order[taken]
