"""The 0-1 knapsack problem with fractional data:  max profit . x,  weight . x <= room.

The linear relaxation is solved by finding the break item, whose profit per weight is the dual of
the room. Dynamic programming over the core, the items of least reduced profit, gives what whole
items lose against it.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inner_kernel, kernel

_MOST_FLIPS = 62  # the bits of one integer
MOST_STATES = 200
_MOST_CELLS = 60_000


class Knapsack(NamedTuple):
    """The caller fills `profit`, which must be positive, and `weight`, and gets `share` back.

    The first six are by item; `order` and those after it are scratch.
    """

    item: np.ndarray  # the caller's own name for each
    profit: np.ndarray
    weight: np.ndarray
    share: np.ndarray
    order: np.ndarray
    key: np.ndarray
    states: np.ndarray  # two generations, each of weights and profits
    flips: np.ndarray
    table: np.ndarray


def new_knapsack(size: int) -> Knapsack:
    return Knapsack(
        np.zeros(size + 1, np.int64),
        np.zeros(size + 1),
        np.zeros(size + 1),
        np.zeros(size + 1),
        np.zeros(size + 1, np.int64),
        np.zeros(size + 1),
        np.zeros((2, 2, 2 * MOST_STATES)),
        np.zeros((2, 2 * MOST_STATES), np.int64),
        np.zeros(_MOST_CELLS),
    )


@kernel
def solve_knapsack(
    knapsack: Knapsack,
    count: int,
    room: float,
    most_states: int,
    unit: float,
    guess: float,
    guessed_loss: float,
) -> tuple[float, float, float]:
    """Returns a bound on the best profit, the dual of the room, and what whole items lose
    against fractions, for the first `count` items. The bound is exact unless more than
    `most_states` packings stay in the running at once; if that is 0, items may be split.

    It saves time to know a `unit` that divides every weight, and to guess the last two results.
    """
    profit, weight, share, order, key = (
        knapsack.profit,
        knapsack.weight,
        knapsack.share,
        knapsack.order,
        knapsack.key,
    )
    threshold, misses = 0.985 * guess, 0
    while True:
        size, total = 0, 0.0
        for k in range(count):
            good = profit[k] > threshold * weight[k]
            order[size] = k
            size += good
            total += weight[k] * good
            share[k] = 0.0
        if total > room or threshold == 0:
            break
        threshold, misses = 0.0 if misses else 0.85 * guess, 1
    edge = _break_item(knapsack, size, room) if total > room else size
    load = gain = 0.0
    for place in range(edge):
        k = order[place]
        share[k] = 1.0
        load += weight[k]
        gain += profit[k]
    if edge == size:
        return gain, 0.0, 0.0
    dual = key[edge]
    linear_bound = gain + dual * (room - load)
    if not most_states:
        share[order[edge]] = (room - load) / weight[order[edge]]
        return linear_bound, dual, 0.0
    loss = -1.0
    if unit > 0:
        loss = _tabulate(
            knapsack, count, room, unit, dual, linear_bound, linear_bound - gain, guessed_loss
        )
    if loss < 0:
        loss = _flip_best(knapsack, count, room, most_states, dual, load, gain)
    return linear_bound - loss, dual, loss


@inner_kernel
def _break_item(knapsack: Knapsack, size: int, room: float) -> int:
    """Reorder so that the items before the returned place are the best, and just fit."""
    order, key, weight = knapsack.order, knapsack.key, knapsack.weight
    for place in range(size):
        key[place] = knapsack.profit[order[place]] / weight[order[place]]
    low, high = 0, size - 1
    while low < high:
        pivot, left, right, load = key[(low + high) // 2], low - 1, high + 1, 0.0
        while True:
            left += 1
            while key[left] > pivot:
                left += 1
            right -= 1
            while key[right] < pivot:
                right -= 1
            if left >= right:
                break
            key[left], key[right] = key[right], key[left]
            order[left], order[right] = order[right], order[left]
        for place in range(low, right + 1):
            load += weight[order[place]]
        if load > room:
            high = right
        else:
            room -= load
            low = right + 1
    return low


@inner_kernel
def _tabulate(
    knapsack: Knapsack,
    count: int,
    room: float,
    unit: float,
    dual: float,
    linear_bound: float,
    known_loss: float,
    guessed_loss: float,
) -> float:
    """As `_flip_best`, by a table over the weights, or -1 if that would be too large.

    Items whose margin exceeds the loss keep their place, so only the others need a row.
    """
    profit, weight, share, order, table = (
        knapsack.profit,
        knapsack.weight,
        knapsack.share,
        knapsack.order,
        knapsack.table,
    )
    if known_loss <= 1e-10 * linear_bound:
        return 0.0
    reach = min(known_loss, 1.5 * guessed_loss + 0.002 * linear_bound)
    while True:
        size, left, gain = 0, room, 0.0
        for k in range(count):
            margin = profit[k] - dual * weight[k]
            order[size] = k
            size += abs(margin) <= reach
            if margin > reach:
                left -= weight[k]
                gain += profit[k]
        width = int(max(0.0, min(left / unit + 1e-9, _MOST_CELLS))) + 1
        if (size + 1) * width > _MOST_CELLS:
            return -1.0
        for cell in range(width):
            table[cell] = gain
        for row in range(size):
            step, more = min(width, int(weight[order[row]] / unit + 0.5)), profit[order[row]]
            old, new = table[row * width :], table[(row + 1) * width :]
            for cell in range(step):
                new[cell] = old[cell]
            without, new = old[step:], new[step:]
            for cell in range(width - step):
                taken = old[cell] + more
                new[cell] = taken if taken > without[cell] else without[cell]
        loss = linear_bound - table[(size + 1) * width - 1]
        if loss <= reach or reach >= known_loss:
            break
        reach = known_loss = min(loss, known_loss)
    for k in range(count):
        share[k] = profit[k] - dual * weight[k] > reach
    cell = width - 1
    for row in range(size - 1, -1, -1):
        if table[(row + 1) * width + cell] > table[row * width + cell]:
            share[order[row]] = 1.0
            cell -= int(weight[order[row]] / unit + 0.5)
    return max(0.0, loss)


@inner_kernel
def _flip_best(
    knapsack: Knapsack,
    count: int,
    room: float,
    most_states: int,
    dual: float,
    load: float,
    gain: float,
) -> float:
    """Improve the greedy packing by flipping items, the least decided first. Returns the least
    that any packing loses against the fractional one."""
    profit, weight, share, order, key = (
        knapsack.profit,
        knapsack.weight,
        knapsack.share,
        knapsack.order,
        knapsack.key,
    )
    states, flips = knapsack.states, knapsack.flips
    best, best_flips = dual * (room - load), 0
    linear_bound, size = gain + best, 0
    for k in range(count):
        order[size], key[size] = k, abs(profit[k] - dual * weight[k])
        size += key[size] < best
    states[0, 0, 0], states[0, 1, 0], flips[0, 0] = load, gain, 0
    alive, done, least = 1, 0, best
    while alive:
        kept, nearest = done, done
        for place in range(done, size):
            if key[place] < best:
                order[kept], key[kept] = order[place], key[place]
                if key[kept] < key[nearest]:
                    nearest = kept
                kept += 1
        size = kept
        if size == done:
            break
        k, margin = order[nearest], key[nearest]
        if done == _MOST_FLIPS or alive > most_states or best <= 1e-10 * linear_bound:
            least = margin
            break
        order[nearest], key[nearest], order[done] = order[done], key[done], k
        sign, old, new = 1 - 2 * share[k], done & 1, 1 - (done & 1)
        more_load, more_gain = sign * weight[k], sign * profit[k]
        same = other = born = 0
        top = -np.inf
        while same < alive or other < alive:
            if other == alive or (
                same < alive and states[old, 0, same] <= states[old, 0, other] + more_load
            ):
                load, gain, mask = states[old, 0, same], states[old, 1, same], flips[old, same]
                same += 1
            else:
                load, gain = states[old, 0, other] + more_load, states[old, 1, other] + more_gain
                mask = flips[old, other] | (1 << done)
                other += 1
            if gain <= top:
                continue
            top = gain
            if load <= room and linear_bound - gain < best:
                best, best_flips = linear_bound - gain, mask
            if linear_bound - gain - dual * (room - load) + margin < best:
                born -= born > 0 and states[new, 0, born - 1] == load
                states[new, 0, born], states[new, 1, born], flips[new, born] = load, gain, mask
                born += 1
        alive = born
        done += 1
    for bit in range(done):
        if best_flips >> bit & 1:
            share[order[bit]] = 1 - share[order[bit]]
    return max(0.0, min(best, least))
