"""Annealing the ordered list of sites, for when there are too many stages to try their radii."""

import numpy as np
from scipy.spatial import KDTree

from ....core.control import Control
from ....core.kernels import in_threads, inner_kernel, kernel, stopped
from ....core.random_state import below, fraction, new_random_state
from ...rules import RuleArrays, free_rules
from ...search.likeness import finite, likeness
from .radius_search import LargestRatio
from .study import Study

_MOST_CLIENTS = 1200
_MOST_PAIRS = 6_000_000
_NEIGHBOURS = 40
_MOVES_A_SITE = 15_000
_HEATS = (0.01, 0.003, 0.001)  # at the start of a run, as shares of the plan's value
_COOLING = 30.0


class Annealer:
    """Works on all clients if they are few, and otherwise on those that have been farthest."""

    def __init__(self, study: Study) -> None:
        self._study, self._random = study, np.random.default_rng(study.control.seed)
        points = likeness(study.instance.territory, self._random)[1]
        near = min(_NEIGHBOURS, len(points))
        self._neighbours = KDTree(points).query(points, range(1, near + 1))[1].astype(np.int64)
        self._most_clients = min(_MOST_CLIENTS, 1 + _MOST_PAIRS // len(points))
        few = study.ground.client_count <= self._most_clients
        self._clients = list(range(study.ground.client_count if few else 0))

    def improve(self, control: Control) -> None:
        study, ground = self._study, self._study.ground
        for search in (*study.alone, study.nested):
            self._clients += [client for client, _ in search.trials.critical]
        for heat in _HEATS:
            if control.stopped or np.isinf(study.nested.value):
                return
            for order in [study.nested.order, *self._runs(heat, control)]:
                study.offer(order)
                self._clients += [int(ground.nearest(order[:n]).argmax()) for n in study.counts]

    def _runs(self, heat: float, control: Control) -> list[np.ndarray]:
        study, goal = self._study, self._study.nested.goal
        self._clients = list(dict.fromkeys(self._clients[::-1]))[: self._most_clients][::-1]
        if not self._clients:
            return []
        block = study.ground.between(np.arange(study.ground.site_count), np.array(self._clients))
        bits = np.ascontiguousarray(finite(block), np.float32).view(np.int32)
        if largest := isinstance(goal, LargestRatio):
            weight = 1 / np.maximum(study.best_radii, 1e-9)
        else:
            weight = study.periods.astype(float)
        moves = _MOVES_A_SITE * int(study.counts[-1])
        case = (
            bits,
            self._neighbours,
            study.ground.rules.arrays,
            study.counts,
            weight,
            largest,
        )

        def run(seed: int) -> np.ndarray:
            order, best = study.nested.order.copy(), study.nested.order.copy()
            scratch = np.empty_like(bits[0]), np.empty_like(study.ground.rules.least)
            first_heat = heat * study.nested.value
            _anneal(
                *case,
                order,
                best,
                *scratch,
                first_heat,
                moves,
                new_random_state(seed),
                control.flag,
            )
            return best

        return in_threads(run, self._random.integers(2**31, size=2).tolist(), control.threads)


@inner_kernel
def _value(
    bits: np.ndarray,
    order: np.ndarray,
    counts: np.ndarray,
    weight: np.ndarray,
    largest: bool,
    nearest: np.ndarray,
) -> float:
    """Distances come as the bits of their floats, which order alike and compare faster."""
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
    bits: np.ndarray,
    neighbours: np.ndarray,
    rules: RuleArrays,
    counts: np.ndarray,
    weight: np.ndarray,
    largest: bool,
    order: np.ndarray,
    best_order: np.ndarray,
    nearest: np.ndarray,
    used: np.ndarray,
    heat: float,
    moves: int,
    rng: np.ndarray,
    flag: np.ndarray,
) -> None:
    current = best = np.inf
    cooling = _COOLING ** (-1.0 / moves)
    for move in range(moves):
        if stopped(flag):
            break
        heat *= cooling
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
            value = _value(bits, order, counts, weight, largest, nearest)
        if value < current - heat * np.log(fraction(rng)):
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
    case = (bits, order[None], free_rules(1), order + 1, np.ones(1), False)
    nearest, flag = bits[0].copy(), Control().flag
    _anneal(*case, order, order.copy(), nearest, order.copy(), 1.0, 1, new_random_state(0), flag)
