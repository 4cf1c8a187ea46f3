"""Looking for a cover by swapping columns, with rows that grow heavier while they are missed."""

import numpy as np

from ....core.kernels import as_index, inner_kernel, kernel, stopped
from ....core.random_state import below, new_random_state
from .bitsets import members, scratch_lists
from .cover import Cover

_LONGEST_TENURE = 2  # steps for which a column that has left stays out


def search_cover(
    cover: Cover, start: np.ndarray, effort: int, seed: int, flag: np.ndarray
) -> np.ndarray | None:
    """The columns of a cover, if one turns up. `start` must keep to the slots and the room."""
    row_count, column_count = len(cover.by_row), len(cover.by_column)
    first_slot = np.concatenate([[0], np.cumsum(cover.slots)])
    held = np.full(first_slot[-1], -1)
    for group, first in enumerate(first_slot[:-1]):
        own = start[cover.group[start] == group]
        held[first : first + len(own)] = own
    starts = np.append(0, np.bitwise_count(cover.by_column).sum(axis=1).cumsum()).astype(np.uint32)
    entries = np.empty(cover.entry_count, np.uint32)
    room = cover.room - np.bincount(cover.region[start], minlength=len(cover.room))
    sets = (cover.by_column, cover.by_row, starts, entries, cover.group, cover.region)
    tallies = np.zeros((6, max(row_count, column_count, len(held) + 2)), np.int64)
    scratch = (tallies, scratch_lists(row_count, column_count))
    found = _swap_until_covered(
        *sets, room, first_slot, held, *scratch, effort, new_random_state(seed), flag
    )
    return held[held >= 0] if found else None


@kernel
def _swap_until_covered(
    by_column: np.ndarray,
    by_row: np.ndarray,
    starts: np.ndarray,
    entries: np.ndarray,
    group: np.ndarray,
    region: np.ndarray,
    room: np.ndarray,
    first_slot: np.ndarray,
    held: np.ndarray,
    tallies: np.ndarray,
    lists: np.ndarray,
    effort: int,
    rng: np.ndarray,
    flag: np.ndarray,
) -> bool:
    row_count, slot_count = len(by_row), len(held)
    weight, times, moved_at = tallies[0], tallies[1], tallies[2]
    slot_sum = tallies[3]  # names the slot of a row that is covered once
    loss, saved = tallies[4], tallies[5]  # by account
    # Where a row's weight counts: at its only slot, among the missed rows, or nowhere.
    account, missed_account, no_account = lists[0], slot_count, slot_count + 1
    missed, options = lists[1], lists[2]
    for row in range(row_count):
        weight[row] = 1
    for column in range(len(group)):
        members(by_column[column], by_column[column], entries[starts[column] :])
    for slot in range(slot_count):
        if held[slot] >= 0:
            _count(starts, entries, held[slot], slot, as_index(1), times, slot_sum)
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
            _count(starts, entries, old, best_slot, as_index(-1), times, slot_sum)
            room[region[old]] += 1
            moved_at[old] = step
        _count(starts, entries, best_column, best_slot, as_index(1), times, slot_sum)
        room[region[best_column]] -= 1
        held[best_slot], moved_at[best_column] = best_column, step
    return False


@inner_kernel
def _count(
    starts: np.ndarray,
    entries: np.ndarray,
    column: int,
    slot: int,
    change: int,
    times: np.ndarray,
    slot_sum: np.ndarray,
) -> None:
    for at in range(starts[column], starts[column + 1]):
        times[entries[at]] += change
        slot_sum[entries[at]] += change * slot
