"""Deciding a cover by branch and bound.

Give the rows any weights. If the heaviest columns that fit into the slots weigh less than all rows
together, there is no cover; and a column too light to make up the difference is in none.
"""

from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ....core.kernels import as_index, inner_kernel, kernel, stopped
from ....core.linear import LinearModel
from .bitsets import (
    drop_dominated_columns,
    drop_implied_rows,
    members,
    packed,
    remove,
    scratch_lists,
    size,
    unpacked,
)
from .cover import COVERED, IMPOSSIBLE, UNDECIDED, Cover

_REMEMBERED_DEPTHS = 64
_ROUNDING = 1e-9
_ROOT_STEPS, _NODE_STEPS = 400, 60
_AIM = 0.05  # a step aims this far below a balance, as a share of one column's weight
_MEMORY = 0.7  # of the last step's direction
_PATIENCE = 6  # steps without progress before they shorten


class _Tree(NamedTuple):
    """By depth: what is still in play, the weights last used, and the column taken."""

    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray
    path: np.ndarray


class _Scratch(NamedTuple):
    listed: np.ndarray  # the node's rows, its columns, and where each column's entries start
    entries: np.ndarray
    lists: np.ndarray
    common: np.ndarray
    wholes: np.ndarray
    reals: np.ndarray


def decide_cover(cover: Cover, effort: int, flag: np.ndarray) -> tuple[int, np.ndarray]:
    """The verdict, and the columns of a cover if there is one."""
    row_count, column_count = len(cover.by_row), len(cover.by_column)
    depths = min(int(cover.slots.sum()), row_count) + 1
    choices = np.bitwise_count(cover.by_row).sum(axis=1)
    tree = _Tree(
        rows=np.tile(packed(np.ones(row_count, bool)), (depths, 1)),
        columns=np.tile(packed(np.ones(column_count, bool)), (depths, 1)),
        weights=np.tile(1.0 / np.maximum(choices, 1), (min(depths, _REMEMBERED_DEPTHS), 1)),
        path=np.full(depths, -1),
    )
    longest = max(row_count, column_count, cover.slots.sum(), len(cover.slots), len(cover.room))
    scratch = _Scratch(
        listed=scratch_lists(row_count, column_count),
        entries=np.empty(int(choices.sum()), np.uint32),
        lists=scratch_lists(row_count, column_count),
        common=tree.rows[0].copy(),
        wholes=np.zeros((4, longest + 1), np.int64),
        reals=np.zeros((6, longest)),
    )
    sets = (cover.by_column, cover.by_row, cover.group, cover.region)
    verdict = _branch(*sets, cover.slots.copy(), cover.room.copy(), tree, scratch, effort, flag)
    return verdict, tree.path[tree.path >= 0]


def decide_cover_by_mip(cover: Cover, control: Control) -> tuple[int, np.ndarray]:
    """The same by a solver, whose cuts pay off when there are many slots."""
    model = LinearModel()
    taken = model.add_binaries(np.ones(len(cover.by_column)))
    row, column = np.nonzero(unpacked(cover.by_row, len(taken)))
    model.add_terms(model.add_rows(len(cover.by_row), lower=1)[row], taken[column])
    model.add_terms(model.add_rows(len(cover.slots), upper=cover.slots)[cover.group], taken)
    model.add_terms(model.add_rows(len(cover.room), upper=cover.room)[cover.region], taken)
    solution = model.solve(control, parameters="limits/solutions = 1")
    if solution.values is not None:
        return COVERED, np.flatnonzero(solution.values > 0.5)
    return IMPOSSIBLE if solution.status == "infeasible" else UNDECIDED, taken[:0]


@kernel
def _branch(
    by_column: np.ndarray,
    by_row: np.ndarray,
    group: np.ndarray,
    region: np.ndarray,
    slots: np.ndarray,
    room: np.ndarray,
    tree: _Tree,
    scratch: _Scratch,
    effort: int,
    flag: np.ndarray,
) -> int:
    rows_at, columns_at, weights, path = tree
    live_rows, live, starts = scratch.listed[0], scratch.listed[1], scratch.listed[2]
    heir, worth = scratch.wholes[0], scratch.reals[0]
    depth, steps = 0, as_index(_ROOT_STEPS)
    while effort > 0 and not stopped(flag):
        rows, columns = rows_at[depth], columns_at[depth]
        weight = weights[min(depth, len(weights) - 1)]
        row_count = members(rows, rows, live_rows)
        if row_count == 0:
            return COVERED
        count, starts[0] = 0, 0
        for k in range(members(columns, columns, live)):
            column = as_index(live[k])
            if slots[group[column]] == 0 or room[region[column]] == 0:
                remove(columns, column)
                continue
            listed = members(by_column[column], rows, scratch.entries[starts[count] :])
            live[count], starts[count + 1] = column, starts[count] + listed
            count += 1
        effort -= 8 * as_index(starts[count]) + 1000
        possible, work = _weigh(
            scratch, row_count, count, group, region, slots, room, weight, columns, steps, flag
        )
        effort, steps = effort - work, _NODE_STEPS
        column = -1
        if possible:
            drop_dominated_columns(
                by_column, by_row, rows, columns, group, region, heir, scratch.lists
            )
            drop_implied_rows(
                by_column, by_row, rows, columns, weight, scratch.lists, scratch.common
            )
            hardest, fewest = 0, len(by_column) + 1
            for k in range(members(rows, rows, live_rows)):
                row = as_index(live_rows[k])
                choices = size(by_row[row], columns)
                if choices < fewest:
                    hardest, fewest = row, choices
            for k in range(members(by_row[hardest], columns, live)):
                if column < 0 or worth[live[k]] > worth[column]:
                    column = as_index(live[k])
        fresh = column >= 0
        if fresh:
            remove(columns, column)  # for the way back
            path[depth] = column
            depth += 1
            for w in range(len(rows)):
                rows_at[depth, w] = rows[w] & ~by_column[column, w]
            for w in range(len(columns)):
                columns_at[depth, w] = columns[w]
            for row in range(len(weight)):
                weights[min(depth, len(weights) - 1), row] = weight[row]
        elif depth == 0:
            return IMPOSSIBLE
        else:
            depth -= 1
            column, path[depth] = path[depth], -1
        slots[group[column]] += -1 if fresh else 1
        room[region[column]] += -1 if fresh else 1
    return UNDECIDED


@inner_kernel
def _weigh(
    scratch: _Scratch,
    row_count: int,
    count: int,
    group: np.ndarray,
    region: np.ndarray,
    slots: np.ndarray,
    room: np.ndarray,
    weight: np.ndarray,
    columns: np.ndarray,
    steps: int,
    flag: np.ndarray,
) -> tuple[bool, int]:
    """Subgradient steps on the weights, dropping light columns on the way. Returns whether a cover
    is still possible, and the work done. A region's room is charged for through a `toll`."""
    listed, entries, wholes, reals = scratch.listed, scratch.entries, scratch.wholes, scratch.reals
    rows, live, starts = listed[0][:row_count], listed[1], listed[2]
    first_slot, left = wholes[1], wholes[2]
    for g in range(len(slots)):
        first_slot[g + 1] = first_slot[g] + slots[g]
    top, top_score = wholes[3][: first_slot[len(slots)]], reals[1]
    worth, score, excess, toll, spare = reals[0], reals[2], reals[3], reals[4], reals[5]
    for k in range(count):
        left[k], worth[live[k]] = k, 0.0
    for r in range(len(room)):
        toll[r] = 0.0
    total, work = 0.0, 0
    for row in rows:
        total += weight[row]
    for row in rows:
        weight[row] = (weight[row] * len(rows) / total if total > 0 else 1.0) + 1e-6
    pace, lowest, waited = 1.0, np.inf, 0
    for step in range(steps):
        for slot in range(len(top)):
            top[slot], top_score[slot] = -1, 0.0
        for n in range(count):
            k = left[n]
            column = live[k]
            value = -toll[region[column]]
            for at in range(starts[k], starts[k + 1]):
                value += weight[entries[at]]
            work += as_index(starts[k + 1] - starts[k]) + 4
            score[k] = value
            first, slot = first_slot[group[column]], first_slot[group[column] + 1] - 1
            if value > top_score[slot]:
                while slot > first and top_score[slot - 1] < value:
                    top[slot], top_score[slot] = top[slot - 1], top_score[slot - 1]
                    slot -= 1
                top[slot], top_score[slot] = k, value
        total, fresh = 0.0, 1.0 if step == 0 else 1.0 - _MEMORY
        for row in rows:
            total += weight[row]
            excess[row] = (1.0 - fresh) * excess[row] - fresh
        surplus = (_ROUNDING - 1.0) * total
        for r in range(len(room)):
            surplus += toll[r] * room[r]
            spare[r] = (1.0 - fresh) * spare[r] + fresh * room[r]
        for slot in range(len(top)):
            k = top[slot]
            if k >= 0:
                surplus += top_score[slot]
                spare[region[live[k]]] -= fresh
                for at in range(starts[k], starts[k + 1]):
                    excess[entries[at]] += fresh
        if surplus < 0:
            return False, work
        kept = 0
        for n in range(count):
            k = left[n]
            column = as_index(live[k])
            shortfall = top_score[first_slot[group[column] + 1] - 1] - score[k]
            worth[column] = 0.8 * worth[column] - shortfall
            if shortfall > surplus:
                remove(columns, column)
            else:
                left[kept] = k
                kept += 1
        count = kept
        norm = 1e-3
        for row in rows:
            if weight[row] > 0 or excess[row] < 0:
                norm += excess[row] ** 2
        for r in range(len(room)):
            if toll[r] > 0 or spare[r] < 0:
                norm += spare[r] ** 2
        waited += 1
        if surplus < lowest * total:
            lowest, waited = surplus / total, 0
        elif waited >= _PATIENCE:
            pace, waited = 0.6 * pace, 0
        length = pace * (surplus + _AIM * total / len(top)) / norm
        for row in rows:
            weight[row] = max(0.0, weight[row] - length * excess[row])
        for r in range(len(room)):
            toll[r] = max(0.0, toll[r] - length * spare[r])
        if stopped(flag):
            break
    return True, work
