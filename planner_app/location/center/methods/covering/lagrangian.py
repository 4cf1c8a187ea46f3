"""The Lagrangian test of a covering problem, at one node of the tree.

With a multiplier u_i >= 0 on each row and v_r >= 0 on each region's room, a column scores the sum
of its rows' u less its region's v. If

    surplus = (the best scores that fit into the slots) + sum_r v_r room_r - sum_i u_i

is negative there is no cover, and a column that scores more than the surplus below its group's last
slot is in none. Subgradient steps drive the surplus down.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inner_kernel, stopped
from ....search.subgradient import Multipliers, adapted, move, new_multipliers
from .bitsets import members, remove
from .problem import Cover

_ROUNDING = 1e-9
_AIM = 0.05  # a step aims this far below a surplus of zero, as a share of one slot's score
_MOMENTUM = 0.7
_PATIENCE = 6


class Relaxation(NamedTuple):
    """Room for the part of a problem that is in play. Its multipliers are the regions' and then
    those of `rows`, and a column goes by its place in `columns`."""

    state: Multipliers
    rows: np.ndarray
    multiplier_of: np.ndarray  # by row of the problem
    columns: np.ndarray
    start: np.ndarray  # where each column's entries begin
    entries: np.ndarray  # the multiplier of each row that it covers
    left: np.ndarray  # the columns that are not yet ruled out
    score: np.ndarray
    merit: np.ndarray  # by column of the problem: how near it has lately come to a slot
    first_slot: np.ndarray  # by group
    top: np.ndarray  # by slot: the group's best columns in falling order, or -1
    top_score: np.ndarray


def new_relaxation(cover: Cover) -> Relaxation:
    rows, columns, slots = len(cover.by_row), len(cover.by_column), int(cover.slots.sum())
    return Relaxation(
        state=new_multipliers(np.zeros(len(cover.room) + rows), momentum=_MOMENTUM),
        rows=np.empty(rows, np.uint32),
        multiplier_of=np.empty(rows, np.uint32),
        columns=np.empty(columns, np.uint32),
        start=np.zeros(columns + 1, np.uint32),
        entries=np.empty(cover.entry_count, np.uint32),
        left=np.empty(columns, np.uint32),
        score=np.zeros(columns),
        merit=np.zeros(columns),
        first_slot=np.zeros(len(cover.slots) + 1, np.int64),
        top=np.empty(slots, np.int64),
        top_score=np.empty(slots),
    )


@inner_kernel
def _list_columns(cover: Cover, part: Relaxation, rows: np.ndarray, columns: np.ndarray) -> int:
    """List the columns that still have a slot and room, and drop the others. Returns how many."""
    count, start = 0, part.start
    for k in range(members(columns, columns, part.columns)):
        column = as_index(part.columns[k])
        if cover.slots[cover.group[column]] == 0 or cover.room[cover.region[column]] == 0:
            remove(columns, column)
            continue
        listed = members(cover.by_column[column], rows, part.entries[start[count] :])
        part.columns[count], start[count + 1] = column, start[count] + listed
        part.left[count], part.merit[column] = count, 0.0
        count += 1
    for at in range(start[count]):
        part.entries[at] = part.multiplier_of[part.entries[at]]
    for group in range(len(cover.slots)):
        part.first_slot[group + 1] = part.first_slot[group] + cover.slots[group]
    return count


@inner_kernel
def _first_multipliers(
    part: Relaxation, regions: int, rows: np.ndarray, weight: np.ndarray
) -> Multipliers:
    """Zero for the regions, and for the rows their weights, scaled to a mean of one."""
    row_count, total = members(rows, rows, part.rows), 0.0
    value, lower, upper, scale, subgradient, direction, momentum = part.state
    for k in range(row_count):
        total += weight[part.rows[k]]
    for region in range(regions):
        value[region] = 0.0
    for k in range(row_count):
        part.multiplier_of[part.rows[k]] = regions + k
        value[regions + k] = (weight[part.rows[k]] * row_count / total if total else 1.0) + 1e-6
    size = regions + row_count
    return Multipliers(value[:size], lower, upper, scale, subgradient, direction, momentum)


@inner_kernel
def _fill_slots(cover: Cover, part: Relaxation, count: int) -> int:
    """Score the columns that are left, and put the best into the slots. Returns the work done."""
    value, top, top_score, work = part.state.value, part.top, part.top_score, 0
    for slot in range(part.first_slot[-1]):
        top[slot], top_score[slot] = -1, 0.0
    for n in range(count):
        k = part.left[n]
        group, score = cover.group[part.columns[k]], -value[cover.region[part.columns[k]]]
        for at in range(part.start[k], part.start[k + 1]):
            score += value[part.entries[at]]
        work += as_index(part.start[k + 1] - part.start[k]) + 4
        part.score[k] = score
        first, slot = part.first_slot[group], part.first_slot[group + 1] - 1
        if score > top_score[slot]:
            while slot > first and top_score[slot - 1] < score:
                top[slot], top_score[slot] = top[slot - 1], top_score[slot - 1]
                slot -= 1
            top[slot], top_score[slot] = k, score
    return work


@inner_kernel
def _surplus(cover: Cover, part: Relaxation, state: Multipliers) -> tuple[float, float]:
    """The surplus, and the sum of the rows' multipliers. Also sets the subgradient."""
    surplus, total = 0.0, 0.0
    for region in range(len(cover.room)):
        surplus += state.value[region] * cover.room[region]
        state.subgradient[region] = -cover.room[region]
    for row in range(len(cover.room), len(state.value)):
        total += state.value[row]
        state.subgradient[row] = 1.0
    for slot in range(part.first_slot[-1]):
        k = part.top[slot]
        if k >= 0:
            surplus += part.top_score[slot]
            state.subgradient[cover.region[part.columns[k]]] += 1.0
            for at in range(part.start[k], part.start[k + 1]):
                state.subgradient[part.entries[at]] -= 1.0
    return surplus - (1.0 - _ROUNDING) * total, total


@inner_kernel
def _fix_columns(
    cover: Cover, part: Relaxation, count: int, surplus: float, columns: np.ndarray
) -> int:
    """Reduced-cost fixing: drop the columns that are in no cover. Returns how many are left."""
    kept = 0
    for n in range(count):
        k = part.left[n]
        column = as_index(part.columns[k])
        shortfall = part.top_score[part.first_slot[cover.group[column] + 1] - 1] - part.score[k]
        part.merit[column] = 0.8 * part.merit[column] - shortfall
        if shortfall > surplus:
            remove(columns, column)
        else:
            part.left[kept] = k
            kept += 1
    return kept


@inner_kernel
def _averaged(state: Multipliers, fresh: float) -> float:
    """In place of `deflect`, which forgets a blocked direction and so makes proofs slower."""
    norm = 1e-3
    for row in range(len(state.value)):
        blend = (1 - fresh) * state.direction[row] + fresh * state.subgradient[row]
        state.direction[row] = blend
        norm += blend * blend * ((state.value[row] > 0) | (blend > 0))
    return norm


@inner_kernel
def may_be_covered(
    cover: Cover,
    part: Relaxation,
    rows: np.ndarray,
    columns: np.ndarray,
    weight: np.ndarray,
    steps: int,
    flag: np.ndarray,
) -> tuple[bool, int]:
    """Whether the bitsets `rows` and `columns` survive the test, and the work done.

    It drops from `columns` what it rules out. `weight`, by row, gives the first multipliers and
    gets the last.
    """
    regions = len(cover.room)
    state = _first_multipliers(part, regions, rows, weight)
    count = _list_columns(cover, part, rows, columns)
    work, step, lowest, idle = 8 * as_index(part.start[count]) + 1000, 1.0, np.inf, 0
    for turn in range(steps):
        work += _fill_slots(cover, part, count)
        surplus, total = _surplus(cover, part, state)
        if surplus < 0:
            return False, work
        count = _fix_columns(cover, part, count, surplus, columns)
        step, idle = adapted(step, idle, surplus / total < lowest, _PATIENCE)
        lowest = min(lowest, surplus / total)
        rise = step * (surplus + _AIM * total / part.first_slot[-1])
        move(state, rise / _averaged(state, 1.0 if turn == 0 else 1 - state.momentum))
        if stopped(flag):
            break
    for k in range(len(state.value) - regions):
        weight[part.rows[k]] = state.value[regions + k]
    return True, work
