"""Raising the Lagrangian bound on a cover by what whole sites must waste, area by area.

For multipliers u and reduced costs r, any cover S has

    |S| >= L(u) + sum_{j in S} max(0, r_j) + sum_i u_i (times that i is covered - 1)

The last two sums are its *waste*, which the linear relaxation avoids by opening parts of sites.
The clients are split into areas, and each site's reduced cost is shared among the areas that it
reaches. No cover then wastes less than the sum of the areas' least wastes, and an area of a few
sites is settled by a depth-first search with a rising allowance.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.control import Control
from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.sorting import sort_together
from .subgradient import Relaxed

LEVELS = 4

_FIRST_SITES, _GROWTH = 4.0, 1.33  # that an area needs, by level
_FIRST_WORK, _WORK_GROWTH = 30e6, 3  # pairs that one search may read, by level
_ALLOWANCE_STEP, _MOST_WASTE = 0.02, 2.0
_MOST_DEPTH = 40
_ROUNDING = 1e-9


class _Pairs(NamedTuple):
    """An area's pairs twice, as compressed rows."""

    site_start: np.ndarray
    client: np.ndarray
    client_start: np.ndarray
    site: np.ndarray
    multiplier: np.ndarray  # by client


class _Stack(NamedTuple):
    """Each depth opens one more site."""

    extra: np.ndarray  # [depths, sites]: the waste of opening each now; infinite once it was tried
    is_covered: np.ndarray  # [depths, clients]
    waste: np.ndarray  # [depths]
    options: np.ndarray  # [depths, sites]: for the client that has fewest, the least wasteful first
    keys: np.ndarray  # [sites]: scratch for sorting them
    option_count: np.ndarray  # [depths]
    tried: np.ndarray  # [depths]


def raised_bounds(
    covers: sparse.csr_array,
    forced: np.ndarray,
    relaxed: Relaxed,
    site_points: np.ndarray,
    level: int,
    control: Control,
) -> Iterator[float]:
    """Ever higher bounds on the number of sites, one after each short search.

    Args:
        covers: a 0-1 matrix of sites by clients.
        relaxed: from `cover_ascent`; the nearer to its optimum, the better.
        site_points: close together where the sites are. A client stands amid its sites.
        level: below LEVELS. A higher one has larger areas, and gives more in more time.
    """
    weight = relaxed.multipliers + 1e-9  # so that a site's shares add up to 1
    count = max(1, round(weight.sum() / (_FIRST_SITES * _GROWTH**level)))
    cost = np.where(forced, 0, np.maximum(relaxed.reduced_cost, 0))
    rate = cost / np.maximum(covers @ weight, 1e-300)
    by_client, areas = covers.T.tocsr(), []
    points = by_client @ site_points / np.diff(by_client.indptr).clip(1)[:, None]
    for clients in _split(np.arange(len(points)), points, weight, count):
        areas.append(_Area(by_client[clients], relaxed.multipliers[clients], weight[clients], rate))
        yield relaxed.bound
    most_work, bound = int(_FIRST_WORK * _WORK_GROWTH**level), relaxed.bound
    while (waiting := [area for area in areas if not area.is_done]) and not control.stopped:
        bound += min(waiting, key=lambda area: area.work).deepen(most_work, control)
        yield bound


def _split(
    clients: np.ndarray, points: np.ndarray, weight: np.ndarray, count: int
) -> Iterator[np.ndarray]:
    """Into compact parts of about equal weight, by cutting across the longest side."""
    if count == 1 or len(clients) == 1:
        yield clients
        return
    along = points[clients, np.ptp(points[clients], axis=0).argmax()]
    clients, half = clients[np.argsort(along, kind="stable")], count // 2
    middles, total = weight[clients].cumsum() - weight[clients] / 2, weight[clients].sum()
    cut = np.searchsorted(middles, total * half / count).clip(1, len(clients) - 1)
    yield from _split(clients[:cut], points, weight, half)
    yield from _split(clients[cut:], points, weight, count - half)


class _Area:
    def __init__(
        self, rows: sparse.csr_array, multiplier: np.ndarray, weight: np.ndarray, rate: np.ndarray
    ) -> None:
        """`rows` are its clients by all sites, and `rate` a site's cost for each unit of weight."""
        sites = np.unique(rows.indices)
        rows = rows[:, sites]
        columns = rows.T.tocsr()
        indices = columns.indptr, columns.indices, rows.indptr, rows.indices
        self._pairs = _Pairs._make((*(part.astype(np.uint32) for part in indices), multiplier))
        self._cost = rate[sites] * (columns @ weight)
        self._proven, self.work, self.is_done = 0.0, 0, False

    def deepen(self, most_work: int, control: Control) -> float:
        """Try a higher allowance. Returns by how much the least waste is proven to be higher."""
        allowance = self._proven + _ALLOWANCE_STEP
        stack = _new_stack(self._cost, len(self._pairs.multiplier))
        least, self.work = _least_waste(self._pairs, stack, allowance, most_work, control.flag)
        gain = max(0.0, least - _ROUNDING - self._proven)
        self._proven, self.is_done = self._proven + gain, least < allowance
        self.is_done |= self._proven > _MOST_WASTE
        return gain


def _new_stack(cost: np.ndarray, clients: int) -> _Stack:
    depths, sites = min(_MOST_DEPTH, clients + 1), len(cost)
    extra, is_covered = np.empty((depths, sites)), np.zeros((depths, clients), bool)
    extra[0], options = cost, np.empty((depths, sites), np.int64)
    count, tried = np.zeros((2, depths), np.int64)
    return _Stack(extra, is_covered, np.zeros(depths), options, np.empty(sites), count, tried)


@kernel
def _least_waste(
    pairs: _Pairs, stack: _Stack, allowance: float, most_work: int, flag: np.ndarray
) -> tuple[float, int]:
    """The least waste of a cover or, if that is more, the allowance; and the pairs read. The first
    is 0 if the search was cut short."""
    depth, work, hardest, is_new = as_index(0), 0, as_index(0), True
    while depth >= 0:
        if work > most_work or stopped(flag):
            return 0.0, work
        if is_new:
            room = allowance - stack.waste[depth]
            client, read = _hardest_client(pairs, stack, depth, room, hardest)
            stack.option_count[depth] = stack.tried[depth] = 0
            if client < 0 or depth + 1 == len(stack.waste):  # what the rest wastes is let off
                allowance = stack.waste[depth]
            else:
                _list_options(pairs, stack, depth, room, client)
                hardest = client
            work += read
        is_new = stack.tried[depth] < stack.option_count[depth]
        if is_new:
            site = stack.options[depth, stack.tried[depth]]
            stack.tried[depth] += 1
            stack.waste[depth + 1] = stack.waste[depth] + stack.extra[depth, site]
            is_new = stack.waste[depth + 1] < allowance
            if is_new:
                work += _open(pairs, stack, depth, site)
        depth += 1 if is_new else -1
    return allowance, work


@inner_kernel
def _hardest_client(
    pairs: _Pairs, stack: _Stack, depth: int, room: float, start: int
) -> tuple[int, int]:
    """The uncovered one with the fewest sites that fit, or -1; and the pairs read. It begins at the
    last such client, who often has none."""
    clients, extra = len(pairs.multiplier), stack.extra[depth]
    hardest, fewest, read = -1, len(extra) + 1, 0
    for turn in range(start, start + clients):
        client = turn - clients * (turn >= clients)
        if not stack.is_covered[depth, client]:
            fitting = 0
            for at in range(pairs.client_start[client], pairs.client_start[client + 1]):
                fitting += extra[pairs.site[at]] < room
                read += 1
            if fitting < fewest:
                hardest, fewest = client, fitting
                if fitting <= 1:
                    break
    return hardest, read + clients


@inner_kernel
def _list_options(pairs: _Pairs, stack: _Stack, depth: int, room: float, client: int) -> None:
    count = as_index(0)
    for at in range(pairs.client_start[client], pairs.client_start[client + 1]):
        site = pairs.site[at]
        stack.options[depth, count], stack.keys[count] = site, stack.extra[depth, site]
        count += stack.extra[depth, site] < room
    sort_together(stack.keys, stack.options[depth], as_index(0), count)
    stack.option_count[depth] = count


@inner_kernel
def _open(pairs: _Pairs, stack: _Stack, depth: int, site: int) -> int:
    """Fill in the next depth. Returns the pairs read."""
    extra, is_covered = stack.extra[depth + 1], stack.is_covered[depth + 1]
    stack.extra[depth, site], read = np.inf, len(extra)
    for other in range(len(extra)):
        extra[other] = stack.extra[depth, other]
    for client in range(len(is_covered)):
        is_covered[client] = stack.is_covered[depth, client]
    for link in range(pairs.site_start[site], pairs.site_start[site + 1]):
        covered = pairs.client[link]
        if not is_covered[covered]:
            is_covered[covered], multiplier = True, pairs.multiplier[covered]
            for at in range(pairs.client_start[covered], pairs.client_start[covered + 1]):
                extra[pairs.site[at]] += multiplier
                read += 1
    return read


def warm_up() -> None:
    one = np.ones(1)
    _Area(sparse.csr_array(one[None]), one, one, one).deepen(1, Control())
