"""Simulated annealing of the order of sites, for when there are too many stages to try radii.

It minimises the weighted sum of the stages' radii, or their largest. A move replaces one site of
the order, or exchanges two.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .....core.control import Control
from .....core.kernels import in_threads, inner_kernel, kernel, stopped
from .....core.random_state import below, fraction, new_random_state
from ....rules import RuleArrays, free_rules
from ....search.likeness import finite, likeness
from ..radius_search import LargestRatio
from ..stages import StageSearches

_MOST_CLIENTS = 1200
_MOST_PAIRS = 6_000_000
_NEIGHBOURS = 40
_MOVES_A_SITE = 15_000
_TEMPERATURES = (0.01, 0.003, 0.001)  # at the start of a run, as shares of the plan's value
_COOLING = 30.0


class _Case(NamedTuple):
    bits: np.ndarray  # sites by clients: distances as the bits of floats, which compare faster
    neighbours: np.ndarray  # by site: the nearest others
    rules: RuleArrays
    counts: np.ndarray  # by stage
    weight: np.ndarray  # by stage
    largest: bool  # whether the largest weighted radius counts, and not their sum


class _Chain(NamedTuple):
    order: np.ndarray
    best_order: np.ndarray
    nearest: np.ndarray  # scratch, by client
    used: np.ndarray  # scratch, by region


class Annealer:
    """Works on all clients if they are few, and otherwise on those that have been farthest."""

    def __init__(self, searches: StageSearches) -> None:
        self._searches, self._random = searches, np.random.default_rng(searches.control.seed)
        points = likeness(searches.instance.territory, self._random)[1]
        near = min(_NEIGHBOURS, len(points))
        self._neighbours = KDTree(points).query(points, range(1, near + 1))[1].astype(np.int64)
        self._most_clients = min(_MOST_CLIENTS, 1 + _MOST_PAIRS // len(points))
        few = searches.cache.client_count <= self._most_clients
        self._clients = list(range(searches.cache.client_count if few else 0))

    def improve(self, control: Control) -> None:
        searches, cache = self._searches, self._searches.cache
        for search in (*searches.alone, searches.nested):
            self._clients += [client for client, _ in search.trials.critical]
        for temperature in _TEMPERATURES:
            if control.stopped or np.isinf(searches.nested.value):
                return
            for order in [searches.nested.order, *self._runs(temperature, control)]:
                searches.offer(order)
                self._clients += [int(cache.nearest(order[:n]).argmax()) for n in searches.counts]

    def _runs(self, temperature: float, control: Control) -> list[np.ndarray]:
        searches, goal = self._searches, self._searches.nested.goal
        self._clients = list(dict.fromkeys(self._clients[::-1]))[: self._most_clients][::-1]
        if not self._clients:
            return []
        block = searches.cache.between(
            np.arange(searches.cache.site_count), np.array(self._clients)
        )
        bits = np.ascontiguousarray(finite(block), np.float32).view(np.int32)
        if largest := isinstance(goal, LargestRatio):
            weight = 1 / np.maximum(searches.best_radii, 1e-9 * searches.best_radii.max() or 1e-9)
        else:
            weight = searches.periods.astype(float)
        moves = _MOVES_A_SITE * int(searches.counts[-1])
        rules = searches.cache.rules.arrays
        case = _Case(bits, self._neighbours, rules, searches.counts, weight, largest)

        def run(seed: int) -> np.ndarray:
            chain, rng = _new_chain(case, searches.nested.order), new_random_state(seed)
            _anneal(case, chain, temperature * searches.nested.value, moves, rng, control.flag)
            return chain.best_order

        return in_threads(run, self._random.integers(2**31, size=2).tolist(), control.threads)


def _new_chain(case: _Case, order: np.ndarray) -> _Chain:
    return _Chain(order.copy(), order.copy(), case.bits[0].copy(), case.rules.least.copy())


@inner_kernel
def _value(case: _Case, order: np.ndarray, nearest: np.ndarray) -> float:
    bits, _, _, counts, weight, largest = case
    for client in range(len(nearest)):
        nearest[client] = bits[order[0], client]
    total, worst, place = 0.0, 0.0, 1
    for stage in range(len(counts)):
        while place < counts[stage]:
            site = order[place]
            for client in range(len(nearest)):
                nearest[client] = min(nearest[client], bits[site, client])
            place += 1
        longest = np.int32(0)
        for client in range(len(nearest)):
            longest = max(longest, nearest[client])
        term = weight[stage] * np.int32(longest).view(np.float32)
        total, worst = total + term, max(worst, term)
    # A little of the sum keeps the other stages from drifting up to the worst.
    return worst + 0.1 * total / len(counts) if largest else total


@inner_kernel
def _obeys(rules: RuleArrays, order: np.ndarray, first_count: int, used: np.ndarray) -> bool:
    for region in range(len(used)):
        used[region] = 0
    for place in range(len(order)):
        region = rules.region[order[place]]
        used[region] += 1
        if used[region] > rules.most[region]:
            return False
        if place == first_count - 1:
            for region in range(len(used)):
                if used[region] < rules.least[region]:
                    return False
    return True


@kernel
def _anneal(
    case: _Case, chain: _Chain, temperature: float, moves: int, rng: np.ndarray, flag: np.ndarray
) -> None:
    bits, neighbours, rules, counts, _, _ = case
    order, best_order, nearest, used = chain
    current = best = np.inf
    cooling = _COOLING ** (-1.0 / moves)
    for move in range(moves):
        if stopped(flag):
            break
        temperature *= cooling
        place = below(rng, len(order))
        old, kind, pick = order[place], fraction(rng), fraction(rng)
        if kind < 0.1:
            new = order[int(pick * len(order))]
        elif kind < 0.25:
            new = int(pick * len(bits))
        else:
            new = neighbours[old, int(pick * pick * neighbours.shape[1])]
        if move == 0:
            new = old  # to learn what the start is worth
        elif new == old or rules.forced[old] or rules.forced[new] or rules.closed[new]:
            continue
        traded = place
        for other in range(len(order)):
            if order[other] == new:
                traded = other
        order[traded] = old
        order[place] = new
        value = np.inf
        if _obeys(rules, order, counts[0], used):
            value = _value(case, order, nearest)
        if value < current - temperature * np.log(fraction(rng)):
            current = value
            if value < best:
                best = value
                for place in range(len(order)):
                    best_order[place] = order[place]
        else:
            order[traded] = new
            order[place] = old


def warm_up() -> None:
    bits, order = np.ones((1, 1), np.int32), np.zeros(1, np.int64)
    case = _Case(bits, order[None], free_rules(1), order + 1, np.ones(1), False)
    _anneal(case, _new_chain(case, order), 1.0, 1, new_random_state(0), Control().flag)
