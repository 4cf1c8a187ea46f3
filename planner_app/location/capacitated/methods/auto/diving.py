"""Diving heuristics for large networks: fix a few variables, solve the relaxation again, repeat."""

import numpy as np

from ...plan import Plan
from ..knapsack import MOST_STATES, new_knapsack, solve_knapsack
from ..network import ROUNDING
from .lagrangian import CLOSED, FREE, OPEN, Schedule
from .nodes import NodePool
from .relaxation import Relaxation
from .transport import Flow, relieve

MARGIN = 0.03  # of the mean demand: about what rounding wastes of each site's capacity

_FIRST_ROUNDS, _FIRST_STEPS, _STEPS = 14, 60, 40
_ROUNDS = 8  # in which most of the doubtful sites are decided
_BIG = 1.2  # times the mean demand
_SUITORS = 8  # times the clients of a site: how many its knapsack weighs


def dive_on_sites(
    nodes: NodePool, relaxation: Relaxation, margin: float, random: np.random.Generator
) -> np.ndarray:
    """Open the sites that the split relaxation uses most, a few at a time.

    Returns a score by site, which is above a half for those to open.
    """
    network, domain = nodes.network.with_margin(margin), relaxation.domain
    relaxation.network = network
    relaxation.model = nodes.model._replace(capacity=network.capacity, whole=False, states=0)
    domain.status[:], domain.usable[:] = nodes.status, np.isfinite(network.cost)
    if not relaxation.propagate():
        return np.ones(len(domain.status))
    multipliers, status = nodes.multipliers.copy(), domain.status
    bound, step = relaxation.bound_at(multipliers), 0.1 if nodes.rooted else 1.0
    for _ in range(_FIRST_ROUNDS):
        schedule = Schedule(_FIRST_STEPS, 15, step, np.inf, bound + 0.03 * abs(bound))
        bound, step = relaxation.ascend(multipliers, schedule)
        if step < 0.03 or bound == np.inf or nodes.flag[0]:
            break
    score, solved = relaxation.usage, relaxation.solved
    hopeless = np.argsort(solved.reduced_cost)[2 * solved.chosen.sum() + 30 :]
    status[hopeless[(status[hopeless] == FREE) & (score[hopeless] < 0.01)]] = CLOSED
    while len(doubtful := np.flatnonzero((status == FREE) & (score > 0.05))) and not nodes.flag[0]:
        order = doubtful[np.argsort(-score[doubtful] * random.uniform(0.85, 1, len(doubtful)))]
        certain, order = order[score[order] > 0.97], order[score[order] <= 0.97]
        status[certain] = OPEN
        if len(order) and score[order[0]] < 0.3:
            status[order[-1 - len(order) // _ROUNDS :]] = CLOSED
        else:
            status[order[: 1 + len(order) // _ROUNDS]] = OPEN
        if not relaxation.propagate():
            return score
        schedule = Schedule(_STEPS, 6, 0.3, np.inf, bound + 0.003 * abs(bound))
        if (bound := relaxation.ascend(multipliers, schedule)[0]) == np.inf:
            return score
        score = relaxation.usage
    return (status == OPEN) + 0.4 * score


def dive_on_clients(opened: np.ndarray, flow: Flow, flag: np.ndarray) -> tuple[Plan | None, int]:
    """Round the best flow from these sites to single sourcing, and use it up. Returns the plan, if
    one came of it, and the work done.

    The big clients that it splits go first. Then each site, the scarcest first, fills itself by a
    knapsack and drops out, so that what it cannot hold moves on to sites where room is cheaper.
    """
    dive = _ClientDive(flow, flag)
    done = dive.pin_big_clients() and dive.fill_sites()
    return Plan.single(opened, opened[dive.site_of]) if done else None, dive.work


class _ClientDive:
    def __init__(self, flow: Flow, flag: np.ndarray) -> None:
        self._flow, self._flag = flow, flag
        self.site_of, self.work = np.full(len(flow.demand), -1), 10 * flow.cost.size

    def _pin(self, clients: np.ndarray, site: int) -> None:
        flow = self._flow
        shares, demand = flow.share[:, clients], flow.demand[clients]
        flow.load[:] -= shares @ demand
        flow.load[site] += demand.sum()
        flow.pinned[site] += demand.sum()
        flow.fresh[shares.any(axis=1)] = False
        flow.share[:, clients], self.site_of[clients] = 0, site

    def _room(self) -> np.ndarray:
        return self._flow.capacity * (1 + ROUNDING) - self._flow.pinned

    def _relieve(self) -> bool:
        extra, work = relieve(self._flow, np.inf, 1e7 + 300.0 * self._flow.cost.size, self._flag)
        self.work += work + 50_000
        return extra < np.inf

    def pin_big_clients(self) -> bool:
        flow = self._flow
        big = np.flatnonzero(flow.demand > _BIG * flow.demand.mean())
        big = big[np.argsort(-flow.demand[big])]
        while len(split := big[np.count_nonzero(flow.share[:, big], axis=0) > 1]):
            for client in split.tolist():
                if np.count_nonzero(share := flow.share[:, client]) < 2:
                    continue
                demand = flow.demand[client]
                cost = flow.cost[client] + flow.capacity_dual * demand
                fits = np.flatnonzero((self._room() >= demand) & (cost < np.inf))
                if not len(fits):
                    return False
                self._pin(np.array([client]), fits[np.lexsort((cost[fits], -share[fits]))[0]])
                if not self._relieve():
                    return False
        return True

    def fill_sites(self) -> bool:
        flow, demand = self._flow, self._flow.demand
        clients, sites = flow.cost.shape
        knapsack, waiting = new_knapsack(clients), np.ones(sites, bool)
        least = (flow.cost + demand[:, None] * flow.capacity_dual).min(axis=1)
        first_dual = flow.capacity_dual.copy()
        for _ in range(sites):
            site = int(np.where(waiting, flow.capacity_dual, -1).argmax())
            own, held = flow.cost[:, site].copy(), flow.share[site] > 0
            waiting[site], flow.cost[:, site], flow.transfer[:, site] = False, np.inf, np.inf
            regret = np.where(held, -np.inf, own + first_dual[site] * demand - least)
            regret[self.site_of >= 0] = np.inf
            count = min(clients, _SUITORS * (int(held.sum()) + 4))
            suitors = np.argpartition(regret, count - 1)[:count]
            suitors = suitors[regret[suitors] < np.inf]
            elsewhere = flow.cost[suitors] + demand[suitors, None] * flow.capacity_dual
            profit = elsewhere.min(axis=1) - own[suitors]
            self._pin(suitors[stuck := np.isinf(profit)], site)
            if (room := float(self._room()[site])) < 0:
                return False
            items = np.flatnonzero(~stuck & (profit > 0) & (demand[suitors] <= room))
            knapsack.profit[: len(items)] = profit[items]
            knapsack.weight[: len(items)] = demand[suitors[items]]
            solve_knapsack(knapsack, len(items), room, MOST_STATES, 0.0, 0.0, 0.0)
            self._pin(suitors[items[knapsack.share[: len(items)] > 0.5]], site)
            left = np.flatnonzero(flow.share[site, suitors])
            client, other = suitors[left], elsewhere[left].argmin(axis=1)
            flow.share[other, client] += flow.share[site, client]
            np.add.at(flow.load, other, flow.share[site, client] * demand[client])
            flow.share[site], flow.fresh[other], flow.load[site] = 0, False, 0
            self.work += 3 * elsewhere.size + 10 * clients
            if not self._relieve():
                return False
        return bool((self.site_of >= 0).all())
