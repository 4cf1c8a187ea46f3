"""Ruin and recreate on a band of sites:  max sum_i weight_i min(cap_i, distance to an open site).

One move closes a few neighbouring sites and opens as many greedily, or the reverse, and then
swaps while that pays. Sites behind the edge of a patch cost nothing, so single swaps alone stall.
After every `_flip`, the state's `harm`, `gain` and `value` are exact for its open sites.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel, stopped
from .....core.random_state import below, fraction, new_random_state
from ....rules import RuleArrays, free_rules

_LARGEST_MOVE = 20
_BARRED = 1e200  # the extra loss of undoing the move under way


class BandCase(NamedTuple):
    """The case on some of the sites, with the others held as they are."""

    by_client: np.ndarray  # distances, clients by sites
    by_site: np.ndarray  # their transpose
    weight: np.ndarray  # by client
    cap: np.ndarray  # by client: its distance with none of these sites open
    region: np.ndarray
    least: np.ndarray
    most: np.ndarray


class _State(NamedTuple):
    first: np.ndarray  # each client's nearest open site; one past the last site stands for its cap
    second: np.ndarray
    order: np.ndarray  # the sites, open ones first
    place: np.ndarray  # by site, in `order`
    used: np.ndarray  # by region
    size: np.ndarray  # one entry: how many are open
    near: np.ndarray  # the distances to `first` and `second`
    next_near: np.ndarray
    harm: np.ndarray  # what opening a site would lose
    gain: np.ndarray  # what closing it would win
    value: np.ndarray  # one entry


class _Buffers(NamedTuple):
    """Two rows each. The state's arrays are views of the first, and the second is for undoing."""

    integers: np.ndarray
    floats: np.ndarray


def band_case(
    distance: np.ndarray, weight: np.ndarray, cap: np.ndarray, rules: RuleArrays
) -> BandCase:
    """From distances by client and site."""
    by_client = np.ascontiguousarray(distance, np.float32)
    cap = np.minimum(cap, by_client.max(axis=1)).astype(np.float32).astype(float)
    limits = (np.array(part, np.int64) for part in (rules.region, rules.least, rules.most))
    return BandCase(
        by_client, np.ascontiguousarray(by_client.T), np.array(weight, float), cap, *limits
    )


def ruin_and_recreate(
    case: BandCase, chosen: np.ndarray, moves: int, temperature: float, seed: int, flag: np.ndarray
) -> tuple[np.ndarray, float]:
    """The best choice found from a valid one, and its value. A move that loses about
    `temperature` may be kept."""
    clients, sites = case.by_client.shape
    integer_ends = np.cumsum([clients, clients, sites, sites, len(case.least), 1])
    float_ends = np.cumsum([clients, clients, sites, sites + 1, 1])
    integers, floats = np.zeros((2, integer_ends[-1]), np.uint32), np.zeros((2, float_ends[-1]))
    state = _State(*np.split(integers[0], integer_ends[:-1]), *np.split(floats[0], float_ends[:-1]))
    is_open = np.isin(np.arange(sites), chosen)
    state.order[:] = np.argsort(~is_open, kind="stable")
    state.place[state.order] = np.arange(sites)
    state.used[:] = np.bincount(case.region[chosen], minlength=len(case.least))
    state.size[0] = len(chosen)
    best = np.array(chosen, np.int64)
    moves = moves if 0 < len(chosen) < sites else -1
    barred, rng = np.full(sites, -1, np.int64), new_random_state(seed)
    return best, _search(
        case, state, _Buffers(integers, floats), best, barred, moves, float(temperature), rng, flag
    )


@inner_kernel
def _find_second(case: BandCase, state: _State, client: int) -> None:
    found, distance = len(state.order), case.cap[client]
    first = state.first[client]
    for place in range(state.size[0]):
        site = state.order[place]
        if case.by_client[client, site] < distance and site != first:
            found, distance = as_index(site), np.float64(case.by_client[client, site])
    state.second[client], state.next_near[client] = found, distance


@inner_kernel
def _move_nearest(case: BandCase, state: _State, client: int, new: float) -> None:
    old, weight = state.near[client], case.weight[client]
    if old != new:
        for site in range(len(state.harm)):
            distance = np.float64(case.by_client[client, site])
            state.harm[site] += weight * (max(new, distance) - max(old, distance))
        state.value[0] += weight * (new - old)
        state.near[client] = new


@inner_kernel
def _book(case: BandCase, state: _State, client: int, sign: float) -> None:
    step = state.next_near[client] - state.near[client]
    state.gain[state.first[client]] += sign * case.weight[client] * step


@inner_kernel
def _flip(case: BandCase, state: _State, site: int) -> None:
    opening = state.place[site] >= state.size[0]
    edge = state.size[0] if opening else state.size[0] - 1
    other, place = state.order[edge], state.place[site]
    state.order[place], state.place[other] = other, place
    state.order[edge], state.place[site] = site, edge
    state.size[0] += 1 if opening else -1
    state.used[case.region[site]] += 1 if opening else -1
    for client in range(len(case.weight)):
        distance = np.float64(case.by_site[site, client])
        if distance > state.next_near[client]:
            continue
        if opening and distance < state.next_near[client]:
            _book(case, state, client, -1.0)
            if distance < state.near[client]:
                state.second[client] = state.first[client]
                state.next_near[client] = state.near[client]
                state.first[client] = site
                _move_nearest(case, state, client, distance)
            else:
                state.second[client], state.next_near[client] = site, distance
            _book(case, state, client, 1.0)
        elif not opening and (state.first[client] == site or state.second[client] == site):
            _book(case, state, client, -1.0)
            if state.first[client] == site:
                state.first[client] = state.second[client]
                _move_nearest(case, state, client, state.next_near[client])
            _find_second(case, state, client)
            _book(case, state, client, 1.0)


@inner_kernel
def _best_flip(
    case: BandCase, state: _State, opening: bool, left: int, barred: np.ndarray, move: int
) -> int:
    """The best site to open or close, such that `left` such flips can still meet the regions'
    limits. With `left` at 0 the limits are ignored."""
    owed = 0
    for region in range(len(case.least)):
        used = as_index(state.used[region])
        owed += max(0, case.least[region] - used if opening else used - case.most[region])
    size = as_index(state.size[0])
    found, least = -1, np.inf
    for place in range(size if opening else 0, len(state.order) if opening else size):
        site = as_index(state.order[place])
        loss = state.harm[site] if opening else -state.gain[site]
        if loss >= least:
            continue
        region = case.region[site]
        used = as_index(state.used[region])
        room = case.most[region] - used if opening else used - case.least[region]
        needed = used < case.least[region] if opening else used > case.most[region]
        loss += _BARRED if barred[site] == move else 0.0
        if loss < least and (left == 0 or needed or (room > 0 and owed < left)):
            found, least = site, loss
    return found


@inner_kernel
def _copy(buffers: _Buffers, source: int) -> None:
    integers, floats = buffers
    for at in range(integers.shape[1]):
        integers[1 - source, at] = integers[source, at]
    for at in range(floats.shape[1]):
        floats[1 - source, at] = floats[source, at]


@kernel
def _search(
    case: BandCase,
    state: _State,
    buffers: _Buffers,
    best: np.ndarray,
    barred: np.ndarray,
    moves: int,
    temperature: float,
    rng: np.ndarray,
    flag: np.ndarray,
) -> float:
    """Leaves the best open sites in `best`, and returns their value. `barred` holds for each site
    the last move that flipped it on purpose."""
    clients, sites, count = len(case.weight), len(state.order), len(best)
    scale = 0.0
    for client in range(clients):
        state.first[client] = sites
        _find_second(case, state, client)
        state.first[client] = state.second[client]
        _move_nearest(case, state, client, state.next_near[client])
        _find_second(case, state, client)
        _book(case, state, client, 1.0)
        scale += abs(case.weight[client]) * case.cap[client]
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
                site = _best_flip(case, state, opening, no_limits, barred, unbarred)
            barred[site] = move
            _flip(case, state, site)
        for step in range(size):
            _flip(case, state, _best_flip(case, state, not opening, size - step, barred, move))
        failures = 0
        while failures < 2 and not stopped(flag):
            before = state.value[0]
            site = _best_flip(case, state, opening, no_limits, barred, unbarred)
            _flip(case, state, site)
            partner = _best_flip(case, state, not opening, one, barred, unbarred)
            _flip(case, state, partner)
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
        keep = value >= kept_value + temperature * np.log(fraction(rng))
        kept_value = value if keep else kept_value
        _copy(buffers, as_index(0 if keep else 1))
    return best_value


def warm_up() -> None:
    case = band_case(np.ones((1, 2)), np.ones(1), np.ones(1), free_rules(2))
    ruin_and_recreate(case, np.zeros(1, np.int64), 1, 0.0, 0, np.zeros(1, np.uint8))
