"""Guided local search for a plan that ends by a given time, on one site.

Every activity has a start within its window, and overloads and broken links are allowed at a cost:

    sum over resources k and ticks t of  weight(k, t) * max(0, load(k, t) - capacity(k))
    + sum over links (i, j) of           weight(i, j) * max(0, start(i) + offset - start(j)).

Activities shift to their cheapest start or swap places. After each sweep the weights of what is
still broken grow and the others fade (Morris, 1993), until the cost is 0.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import as_index, inner_kernel, kernel, stopped
from ....core.random_state import below

DURATION, FIRST, LAST, FIRST_LINK, FIRST_NEED = range(5)  # the columns of `Windows.activities`
OTHER, SIDE, OFFSET, NUMBER = range(4)  # of `Windows.links`
RESOURCE, UNITS = range(2)  # of `Windows.needs`

_LINK_WEIGHT = 2.0  # against one unit of overload
_FADING = 0.997
_SWAPS, _IDLE_SWAPS = 40, 4  # partners drawn for an activity that costs, and for one that does not


class Windows(NamedTuple):
    activities: np.ndarray  # with one more row, for the ends of the last one's links and needs
    links: np.ndarray  # each twice, by activity. SIDE is 1 at the predecessor and -1 at the other
    needs: np.ndarray
    movable: np.ndarray  # the activities whose window has room
    like_length: int  # the most by which two that swap may differ


class Layout(NamedTuple):
    """`excess` always agrees with `start`, except for an activity that has been lifted."""

    start: np.ndarray
    excess: np.ndarray  # resource by tick: load less capacity
    weights: np.ndarray  # resource by tick
    link_weights: np.ndarray
    running_cost: np.ndarray  # scratch, by tick
    random_state: np.ndarray


@inner_kernel
def _load(windows: Windows, layout: Layout, activity: int, sign: int) -> float:
    """Put an activity down (1) or lift it (-1). Returns the change in the cost of overloads."""
    rows, needs, excess = windows.activities, windows.needs, layout.excess
    start, change = layout.start[activity], 0.0
    for need in range(rows[activity, FIRST_NEED], rows[activity + 1, FIRST_NEED]):
        k, units = np.uint64(needs[need, RESOURCE]), sign * needs[need, UNITS]
        for tick in range(np.uint64(start), np.uint64(start + rows[activity, DURATION])):
            before = excess[k, tick]
            excess[k, tick] = before + units
            change += layout.weights[k, tick] * (max(0, before + units) - max(0, before))
    return change


@inner_kernel
def _link_cost(windows: Windows, layout: Layout, activity: int, start: int) -> float:
    rows, links, cost = windows.activities, windows.links, 0.0
    for link in range(rows[activity, FIRST_LINK], rows[activity + 1, FIRST_LINK]):
        short = links[link, OFFSET] + links[link, SIDE] * (start - layout.start[links[link, OTHER]])
        cost += _LINK_WEIGHT * layout.link_weights[links[link, NUMBER]] * max(0, short)
    return cost


@inner_kernel
def _move(windows: Windows, layout: Layout, activity: int, start: int) -> float:
    """Returns the change in cost."""
    change = 0.0
    for sign in range(-1, 2, 2):
        if sign == 1:
            layout.start[activity] = start
        change += sign * _link_cost(windows, layout, activity, layout.start[activity])
        change += _load(windows, layout, activity, sign)
    return change


@inner_kernel
def _shift(windows: Windows, layout: Layout, activity: int, always: bool) -> bool:
    """To its cheapest start, if it costs anything where it is or `always`. Says if it did cost."""
    rows, needs, running = windows.activities, windows.needs, layout.running_cost
    first, last, duration = rows[activity, FIRST], rows[activity, LAST], rows[activity, DURATION]
    saved = _link_cost(windows, layout, activity, layout.start[activity])
    saved -= _load(windows, layout, activity, as_index(-1))
    if saved > 0 or always:
        for tick in range(first, last + duration + 1):
            running[np.uint64(tick)] = 0
        for need in range(rows[activity, FIRST_NEED], rows[activity + 1, FIRST_NEED]):
            k, units = np.uint64(needs[need, RESOURCE]), needs[need, UNITS]
            for at in range(np.uint64(first), np.uint64(last + duration)):
                added = min(units, max(0, layout.excess[k, at] + units))
                running[at + np.uint64(1)] += layout.weights[k, at] * added
        for tick in range(first, last + duration):
            running[np.uint64(tick + 1)] += running[np.uint64(tick)]
        least, ties = np.inf, 0
        for start in range(first, last + 1):
            cost = running[np.uint64(start + duration)] - running[np.uint64(start)]
            if cost < least + 1e-9:
                cost += _link_cost(windows, layout, activity, start)
            if cost < least + 1e-9:
                ties = 1 if cost < least - 1e-9 else ties + 1
                least = cost
                if below(layout.random_state, ties) == 0:
                    layout.start[activity] = start
    _load(windows, layout, activity, as_index(1))
    return saved > 0


@inner_kernel
def _swap(windows: Windows, layout: Layout, one: int, other: int) -> None:
    """Each takes the other's start or its finish, unless that costs more."""
    rows, start = windows.activities, layout.start
    here, there = start[one], start[other]
    longer = rows[other, DURATION] - rows[one, DURATION]
    to_one = there + longer * below(layout.random_state, 2)
    to_other = here - longer * below(layout.random_state, 2)
    if one == other or not rows[one, FIRST] <= to_one <= rows[one, LAST]:
        return
    if not rows[other, FIRST] <= to_other <= rows[other, LAST]:
        return
    change = 0.0
    for step in range(4):  # there, and if need be back
        if step == 2 and change <= 1e-9:
            break
        activity, target = (other, to_other) if step & 1 else (one, to_one)
        change += _move(
            windows, layout, activity, target if step < 2 else there if step & 1 else here
        )


@inner_kernel
def _reweigh(windows: Windows, layout: Layout) -> bool:
    """Says whether nothing is broken."""
    rows, links, weights, broken = windows.activities, windows.links, layout.weights, 0
    for k in range(len(weights)):
        for tick in range(weights.shape[1]):
            over = layout.excess[k, tick] > 0
            weights[k, tick] = (
                weights[k, tick] + 1 if over else 1 + (weights[k, tick] - 1) * _FADING
            )
            broken += over
    for activity in range(len(layout.start)):
        for link in range(rows[activity, FIRST_LINK], rows[activity + 1, FIRST_LINK]):
            if links[link, SIDE] == 1:
                over = (
                    layout.start[activity] + links[link, OFFSET] > layout.start[links[link, OTHER]]
                )
                weight = layout.link_weights[links[link, NUMBER]]
                layout.link_weights[links[link, NUMBER]] = (
                    weight + 1 if over else 1 + (weight - 1) * _FADING
                )
                broken += over
    return broken == 0


@kernel
def remove_overloads(windows: Windows, layout: Layout, sweeps: int, flag: np.ndarray) -> int:
    """The number of sweeps that it took to break nothing, or -1."""
    rows, movable, random_state = windows.activities, windows.movable, layout.random_state
    for sweep in range(sweeps):
        if stopped(flag):
            break
        for _ in range(len(movable)):
            activity = movable[below(random_state, len(movable))]
            did_cost = _shift(windows, layout, activity, below(random_state, 10) == 0)
            for _ in range(_SWAPS if did_cost else _IDLE_SWAPS):
                other = movable[below(random_state, len(movable))]
                # Among tight holes, only activities of about one length can change places.
                if abs(rows[other, DURATION] - rows[activity, DURATION]) <= windows.like_length:
                    _swap(windows, layout, activity, other)
        if _reweigh(windows, layout):
            return sweep + 1
    return -1
