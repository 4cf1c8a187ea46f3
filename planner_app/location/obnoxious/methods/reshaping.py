"""Local search that keeps each client's two nearest sites and the price of every single change.

One move closes a few neighbouring sites and opens as many greedily, or the reverse, and then
swaps while that pays. Sites behind the edge of a patch cost nothing, so single swaps alone stall.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import as_index, inner_kernel, kernel, stopped
from ....core.random_state import below, fraction, new_random_state
from ...rules import RuleArrays, free_rules

_LARGEST_MOVE = 20
_BARRED = 1e200  # the extra price of undoing the move under way


class Board(NamedTuple):
    """`cap` is a client's distance with none of the board's sites open."""

    by_client: np.ndarray
    by_site: np.ndarray
    weight: np.ndarray
    cap: np.ndarray
    region: np.ndarray
    least: np.ndarray
    most: np.ndarray


class _State(NamedTuple):
    first: np.ndarray  # each client's nearest open site; one past the last site stands for its cap
    second: np.ndarray
    order: np.ndarray  # the sites, open ones first
    place: np.ndarray
    used: np.ndarray  # by region
    size: np.ndarray
    near: np.ndarray  # the distances to `first` and `second`
    next_near: np.ndarray
    harm: np.ndarray  # what opening a site would lose
    gain: np.ndarray  # what closing it would win
    value: np.ndarray


def new_board(
    distance: np.ndarray, weight: np.ndarray, cap: np.ndarray, rules: RuleArrays
) -> Board:
    """From distances by client and site."""
    by_client = np.ascontiguousarray(distance, np.float32)
    cap = np.minimum(cap, by_client.max(axis=1)).astype(np.float32).astype(float)
    limits = (np.array(part, np.int64) for part in (rules.region, rules.least, rules.most))
    return Board(
        by_client, np.ascontiguousarray(by_client.T), np.array(weight, float), cap, *limits
    )


def reshape(
    board: Board, chosen: np.ndarray, moves: int, heat: float, seed: int, flag: np.ndarray
) -> tuple[np.ndarray, float]:
    """The best choice found from a valid one, and its value. A move that loses about `heat` may
    be kept."""
    clients, sites = board.by_client.shape
    whole_ends = np.cumsum([clients, clients, sites, sites, len(board.least), 1])
    real_ends = np.cumsum([clients, clients, sites, sites + 1, 1])
    wholes, reals = np.zeros((2, whole_ends[-1]), np.uint32), np.zeros((2, real_ends[-1]))
    state = _State(*np.split(wholes[0], whole_ends[:-1]), *np.split(reals[0], real_ends[:-1]))
    is_open = np.isin(np.arange(sites), chosen)
    state.order[:] = np.argsort(~is_open, kind="stable")
    state.place[state.order] = np.arange(sites)
    state.used[:] = np.bincount(board.region[chosen], minlength=len(board.least))
    state.size[0] = len(chosen)
    best = np.array(chosen, np.int64)
    moves = moves if 0 < len(chosen) < sites else -1
    barred, rng = np.full(sites, -1, np.int64), new_random_state(seed)
    return best, _search(board, state, wholes, reals, best, barred, moves, float(heat), rng, flag)


@inner_kernel
def _find_second(board: Board, state: _State, client: int) -> None:
    found, distance = len(state.order), board.cap[client]
    first = state.first[client]
    for place in range(state.size[0]):
        site = state.order[place]
        if board.by_client[client, site] < distance and site != first:
            found, distance = as_index(site), np.float64(board.by_client[client, site])
    state.second[client], state.next_near[client] = found, distance


@inner_kernel
def _move_nearest(board: Board, state: _State, client: int, new: float) -> None:
    old, weight = state.near[client], board.weight[client]
    if old != new:
        for site in range(len(state.harm)):
            distance = np.float64(board.by_client[client, site])
            state.harm[site] += weight * (max(new, distance) - max(old, distance))
        state.value[0] += weight * (new - old)
        state.near[client] = new


@inner_kernel
def _book(board: Board, state: _State, client: int, sign: float) -> None:
    step = state.next_near[client] - state.near[client]
    state.gain[state.first[client]] += sign * board.weight[client] * step


@inner_kernel
def _flip(board: Board, state: _State, site: int) -> None:
    opening = state.place[site] >= state.size[0]
    edge = state.size[0] if opening else state.size[0] - 1
    other, place = state.order[edge], state.place[site]
    state.order[place], state.place[other] = other, place
    state.order[edge], state.place[site] = site, edge
    state.size[0] += 1 if opening else -1
    state.used[board.region[site]] += 1 if opening else -1
    for client in range(len(board.weight)):
        distance = np.float64(board.by_site[site, client])
        if distance > state.next_near[client]:
            continue
        if opening and distance < state.next_near[client]:
            _book(board, state, client, -1.0)
            if distance < state.near[client]:
                state.second[client] = state.first[client]
                state.next_near[client] = state.near[client]
                state.first[client] = site
                _move_nearest(board, state, client, distance)
            else:
                state.second[client], state.next_near[client] = site, distance
            _book(board, state, client, 1.0)
        elif not opening and (state.first[client] == site or state.second[client] == site):
            _book(board, state, client, -1.0)
            if state.first[client] == site:
                state.first[client] = state.second[client]
                _move_nearest(board, state, client, state.next_near[client])
            _find_second(board, state, client)
            _book(board, state, client, 1.0)


@inner_kernel
def _best_flip(
    board: Board, state: _State, opening: bool, left: int, barred: np.ndarray, move: int
) -> int:
    """The best site to open or close, such that `left` such flips can still meet the regions'
    limits. With `left` at 0 the limits are ignored."""
    owed = 0
    for region in range(len(board.least)):
        used = as_index(state.used[region])
        owed += max(0, board.least[region] - used if opening else used - board.most[region])
    size = as_index(state.size[0])
    found, least = -1, np.inf
    for place in range(size if opening else 0, len(state.order) if opening else size):
        site = as_index(state.order[place])
        price = state.harm[site] if opening else -state.gain[site]
        if price >= least:
            continue
        region = board.region[site]
        used = as_index(state.used[region])
        room = board.most[region] - used if opening else used - board.least[region]
        needed = used < board.least[region] if opening else used > board.most[region]
        price += _BARRED if barred[site] == move else 0.0
        if price < least and (left == 0 or needed or (room > 0 and owed < left)):
            found, least = site, price
    return found


@inner_kernel
def _copy(wholes: np.ndarray, reals: np.ndarray, source: int) -> None:
    for at in range(wholes.shape[1]):
        wholes[1 - source, at] = wholes[source, at]
    for at in range(reals.shape[1]):
        reals[1 - source, at] = reals[source, at]


@kernel
def _search(
    board: Board,
    state: _State,
    wholes: np.ndarray,
    reals: np.ndarray,
    best: np.ndarray,
    barred: np.ndarray,
    moves: int,
    heat: float,
    rng: np.ndarray,
    flag: np.ndarray,
) -> float:
    """`state` is the first row of `wholes` and `reals`; the second keeps it for undoing."""
    clients, sites, count = len(board.weight), len(state.order), len(best)
    scale = 0.0
    for client in range(clients):
        state.first[client] = sites
        _find_second(board, state, client)
        state.first[client] = state.second[client]
        _move_nearest(board, state, client, state.next_near[client])
        _find_second(board, state, client)
        _book(board, state, client, 1.0)
        scale += abs(board.weight[client]) * board.cap[client]
    unbarred, no_limits, one = as_index(-2), as_index(0), as_index(1)
    best_value, kept_value = state.value[0], -np.inf
    for move in range(moves + 1):
        opening = fraction(rng) < 0.5
        most = min(_LARGEST_MOVE, sites - count if opening else count)
        size = 1 + int(most * fraction(rng) ** 2) if move else 0
        client = below(rng, clients)
        for step in range(size):
            if opening and step == 0:
                site = -1
                for _ in range(1 + below(rng, 8)):
                    drawn = as_index(state.order[count + below(rng, sites - count)])
                    site = drawn if site < 0 or state.harm[drawn] < state.harm[site] else site
            elif not opening and state.first[client] < sites:
                site = as_index(state.first[client])
            else:
                site = _best_flip(board, state, opening, no_limits, barred, unbarred)
            barred[site] = move
            _flip(board, state, site)
        for step in range(size):
            _flip(board, state, _best_flip(board, state, not opening, size - step, barred, move))
        failures = 0
        while failures < 2 and not stopped(flag):
            before = state.value[0]
            site = _best_flip(board, state, opening, no_limits, barred, unbarred)
            _flip(board, state, site)
            partner = _best_flip(board, state, not opening, one, barred, unbarred)
            _flip(board, state, partner)
            if state.value[0] > before + 1e-12 * scale:
                failures = 0
            else:
                failures, opening = failures + 1, not opening
        value = state.value[0]
        if value > best_value + 1e-12 * scale:
            best_value = value
            for place in range(count):
                best[place] = state.order[place]
        if stopped(flag):
            break
        keep = value >= kept_value + heat * np.log(fraction(rng))
        kept_value = value if keep else kept_value
        _copy(wholes, reals, no_limits if keep else one)
    return best_value


def warm_up() -> None:
    board = new_board(np.ones((1, 2)), np.ones(1), np.ones(1), free_rules(2))
    reshape(board, np.zeros(1, np.int64), 1, 0.0, 0, np.zeros(1, np.uint8))
