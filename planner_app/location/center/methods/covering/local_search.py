"""Row weighting local search for a covering problem.

All slots stay filled. Each step draws an uncovered row, makes the swap for it that leaves the least
weight uncovered, and adds one to the weight of every uncovered row.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, kernel, stopped
from .....core.random_state import below, new_random_state
from .bitsets import members
from .problem import Cover

_LONGEST_TENURE = 2  # steps for which a column that has left stays out


class _State(NamedTuple):
    """A row's weight counts in one account: its only slot's, the uncovered rows', or nobody's."""

    start: np.ndarray  # by column: where its rows begin in `entries`
    entries: np.ndarray
    first_slot: np.ndarray  # by group
    held: np.ndarray  # by slot: its column, or -1
    room: np.ndarray  # by region: what is left
    moved_at: np.ndarray  # by column: the step at which it last came or went
    weight: np.ndarray  # by row
    times: np.ndarray  # by row: how many slots cover it
    slot_sum: np.ndarray  # by row: the sum of those slots, which names a lone one
    account: np.ndarray  # by row
    loss: np.ndarray  # by account: its rows' weight
    saved: np.ndarray  # by account: how much of that an entering column covers
    missed: np.ndarray  # the uncovered rows
    options: np.ndarray  # the columns of one of them


def search_cover(
    cover: Cover, start: np.ndarray, effort: int, seed: int, flag: np.ndarray
) -> np.ndarray | None:
    """The columns of a cover, if one turns up. `start` must keep to the slots and the room."""
    rows, columns = len(cover.by_row), len(cover.by_column)
    first_slot = np.concatenate([[0], np.cumsum(cover.slots)])
    held = np.full(first_slot[-1], -1)
    for group, first in enumerate(first_slot[:-1]):
        own = start[cover.group[start] == group]
        held[first : first + len(own)] = own
    sizes = np.bitwise_count(cover.by_column).sum(axis=1)
    state = _State(
        start=np.append(0, sizes.cumsum()).astype(np.uint32),
        entries=np.empty(cover.entry_count, np.uint32),
        first_slot=first_slot,
        held=held,
        room=cover.room - np.bincount(cover.region[start], minlength=len(cover.room)),
        moved_at=np.zeros(columns, np.int64),
        weight=np.ones(rows, np.int64),
        times=np.zeros(rows, np.int64),
        slot_sum=np.zeros(rows, np.int64),
        account=np.empty(rows, np.uint32),
        loss=np.zeros(len(held) + 2, np.int64),
        saved=np.zeros(len(held) + 2, np.int64),
        missed=np.empty(rows, np.uint32),
        options=np.empty(columns, np.uint32),
    )
    found = _swap_until_covered(cover, state, effort, new_random_state(seed), flag)
    return held[held >= 0] if found else None


@kernel
def _swap_until_covered(
    cover: Cover, state: _State, effort: int, rng: np.ndarray, flag: np.ndarray
) -> bool:
    by_column, by_row, group, region = cover.by_column, cover.by_row, cover.group, cover.region
    starts, entries, first_slot, held = state.start, state.entries, state.first_slot, state.held
    weight, times, slot_sum, account = state.weight, state.times, state.slot_sum, state.account
    room, moved_at, loss, saved = state.room, state.moved_at, state.loss, state.saved
    missed, options, row_count, slot_count = state.missed, state.options, len(by_row), len(held)
    missed_account, no_account = slot_count, slot_count + 1
    for column in range(len(group)):
        members(by_column[column], by_column[column], entries[starts[column] :])
    for slot in range(slot_count):
        if held[slot] >= 0:
            _count(state, held[slot], slot, as_index(1))
    step = _LONGEST_TENURE
    while effort > 0 and not stopped(flag):
        step += 1
        missed_count = 0
        for slot in range(slot_count + 2):
            loss[slot] = 0
        for row in range(row_count):
            account[row] = slot_sum[row] if times[row] == 1 else no_account
            if times[row] == 0:
                account[row] = missed_account
                missed[missed_count] = row
                missed_count += 1
                weight[row] += 1
            loss[account[row]] += weight[row]
        if missed_count == 0:
            return True
        target = by_row[missed[below(rng, missed_count)]]
        tenure = 1 + below(rng, _LONGEST_TENURE)
        best, best_age, best_column, best_slot = -(2**62), 0, -1, -1
        effort -= row_count + 50
        for k in range(members(target, target, options)):
            column = as_index(options[k])
            if step - moved_at[column] <= tenure:
                continue
            first, last = first_slot[group[column]], first_slot[group[column] + 1]
            saved[missed_account] = 0
            for slot in range(first, last):
                saved[slot] = 0
            for at in range(starts[column], starts[column + 1]):
                saved[account[entries[at]]] += weight[entries[at]]
            effort -= as_index(starts[column + 1] - starts[column]) + last - first
            full = room[region[column]] == 0
            for slot in range(first, last):
                gain = saved[missed_account] + saved[slot] - loss[slot]
                if gain < best:
                    continue
                old = held[slot]
                if full and (old < 0 or region[old] != region[column]):
                    continue
                if old >= 0 and step - moved_at[old] <= 1:
                    continue
                age = -moved_at[column] - (moved_at[old] if old >= 0 else 0)
                if gain > best or age > best_age:
                    best, best_age, best_column, best_slot = gain, age, column, slot
        if best_column < 0:
            continue
        old = held[best_slot]
        if old >= 0:
            _count(state, old, best_slot, as_index(-1))
            room[region[old]] += 1
            moved_at[old] = step
        _count(state, best_column, best_slot, as_index(1))
        room[region[best_column]] -= 1
        held[best_slot], moved_at[best_column] = best_column, step
    return False


@inner_kernel
def _count(state: _State, column: int, slot: int, change: int) -> None:
    for at in range(state.start[column], state.start[column + 1]):
        state.times[state.entries[at]] += change
        state.slot_sum[state.entries[at]] += change * slot
