"""Looking for a cover by swapping columns, with rows that grow heavier while they are missed."""

import numpy as np

from ....core.kernels import kernel, lean_kernel, stopped
from .bitsets import members, packed
from .cover import Cover, list_rows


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
    starts = np.zeros(column_count + 1, np.uint32)
    entries = np.empty(cover.entry_count, np.uint32)
    rows, listed = packed(np.ones(row_count, bool)), np.arange(column_count, dtype=np.uint32)
    list_rows(cover.by_column, rows, listed, column_count, starts, entries)
    room = cover.room - np.bincount(cover.region[start], minlength=len(cover.room))
    lists = (cover.by_row, starts, entries, cover.group, cover.region)
    found = _swap_until_covered(*lists, room, first_slot, held, effort, seed, flag)
    return held[held >= 0] if found else None


@kernel
def _swap_until_covered(
    by_row: np.ndarray,
    starts: np.ndarray,
    entries: np.ndarray,
    group: np.ndarray,
    region: np.ndarray,
    room: np.ndarray,
    first_slot: np.ndarray,
    held: np.ndarray,
    effort: int,
    seed: int,
    flag: np.ndarray,
) -> bool:
    np.random.seed(seed)
    row_count, slot_count = len(by_row), len(held)
    weight = np.full(row_count, 1, np.int64)
    times = np.full(row_count, 0, np.int64)
    slot_sum = np.full(row_count, 0, np.int64)  # names the slot of a row that is covered once
    # Where a row's weight counts: at its only slot, among the missed rows, or nowhere.
    account = np.empty(row_count, np.uint32)
    missed_account, no_account = slot_count, slot_count + 1
    loss = np.empty(slot_count + 2, np.int64)
    saved = np.full(slot_count + 2, 0, np.int64)
    moved_at = np.full(len(group), -9, np.int64)
    missed = np.empty(row_count, np.uint32)
    options = np.empty(len(group), np.uint32)
    for slot in range(slot_count):
        if held[slot] >= 0:
            _count(starts, entries, held[slot], slot, np.int64(1), times, slot_sum)
    step = 0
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
        target = by_row[missed[int(np.random.random() * missed_count)]]
        tenure = 1 + int(np.random.random() * 2)
        best, best_age, best_column, best_slot = -(2**62), 0, -1, -1
        effort -= row_count + 50
        for k in range(members(target, target, options)):
            column = np.int64(options[k])
            if step - moved_at[column] <= tenure:
                continue
            first, last = first_slot[group[column]], first_slot[group[column] + 1]
            saved[missed_account] = 0
            for slot in range(first, last):
                saved[slot] = 0
            for at in range(starts[column], starts[column + 1]):
                saved[account[entries[at]]] += weight[entries[at]]
            effort -= np.int64(starts[column + 1] - starts[column]) + last - first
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
                age = -moved_at[column] - (moved_at[old] if old >= 0 else -9)
                if gain > best or age > best_age:
                    best, best_age, best_column, best_slot = gain, age, column, slot
        if best_column < 0:
            continue
        old = held[best_slot]
        if old >= 0:
            _count(starts, entries, old, best_slot, np.int64(-1), times, slot_sum)
            room[region[old]] += 1
            moved_at[old] = step
        _count(starts, entries, best_column, best_slot, np.int64(1), times, slot_sum)
        room[region[best_column]] -= 1
        held[best_slot], moved_at[best_column] = best_column, step
    return False


@lean_kernel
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
