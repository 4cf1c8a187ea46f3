"""Deciding a covering problem by depth-first branch and bound.

Each node runs the Lagrangian test and drops dominated rows and columns. It then takes the most
promising column of the row with the fewest, and on the way back does without it.
"""

from typing import NamedTuple

import numpy as np

from .....core.control import Control
from .....core.kernels import as_index, inner_kernel, kernel, stopped
from .....core.linear import LinearModel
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
from .lagrangian import Relaxation, may_be_covered, new_relaxation
from .problem import COVERED, IMPOSSIBLE, UNDECIDED, Cover

_REMEMBERED_DEPTHS = 64
_ROOT_STEPS, _NODE_STEPS = 400, 60


class _Tree(NamedTuple):
    rows: np.ndarray  # by depth: bitsets of what is still in play
    columns: np.ndarray
    weights: np.ndarray  # by depth and row: the multipliers last used; deep nodes share the last
    path: np.ndarray  # by depth: the column taken, or -1
    heir: np.ndarray  # this and the rest are scratch for `bitsets`
    lists: np.ndarray
    common: np.ndarray


def decide_cover(cover: Cover, effort: int, flag: np.ndarray) -> tuple[int, np.ndarray]:
    """The verdict after reading about `effort` entries, and the columns of any cover found."""
    row_count, column_count = len(cover.by_row), len(cover.by_column)
    depths = min(int(cover.slots.sum()), row_count) + 1
    choices, all_rows = np.bitwise_count(cover.by_row).sum(axis=1), packed(np.ones(row_count, bool))
    tree = _Tree(
        rows=np.tile(all_rows, (depths, 1)),
        columns=np.tile(packed(np.ones(column_count, bool)), (depths, 1)),
        weights=np.tile(1.0 / np.maximum(choices, 1), (min(depths, _REMEMBERED_DEPTHS), 1)),
        path=np.full(depths, -1),
        heir=np.zeros(column_count, np.int64),
        lists=scratch_lists(row_count, column_count),
        common=all_rows,
    )
    own = cover._replace(slots=cover.slots.copy(), room=cover.room.copy())
    verdict = _branch(own, tree, new_relaxation(cover), effort, flag)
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


@inner_kernel
def _branching_column(cover: Cover, part: Relaxation, rows: np.ndarray, columns: np.ndarray) -> int:
    """The column of most merit for the row with the fewest, or -1 if that has none."""
    hardest, fewest, column = 0, len(cover.by_column) + 1, -1
    for k in range(members(rows, rows, part.rows)):
        choices = size(cover.by_row[part.rows[k]], columns)
        if choices < fewest:
            hardest, fewest = as_index(part.rows[k]), choices
    for k in range(members(cover.by_row[hardest], columns, part.columns)):
        if column < 0 or part.merit[part.columns[k]] > part.merit[column]:
            column = as_index(part.columns[k])
    return column


@kernel
def _branch(cover: Cover, tree: _Tree, part: Relaxation, effort: int, flag: np.ndarray) -> int:
    """The cover's `slots` and `room` are always what the columns on the path have left."""
    by_column, by_row, group, region, slots, room = cover
    depth, steps, deepest = 0, as_index(_ROOT_STEPS), len(tree.weights) - 1
    while effort > 0 and not stopped(flag):
        rows, columns = tree.rows[depth], tree.columns[depth]
        weight = tree.weights[min(depth, deepest)]
        if size(rows, rows) == 0:
            return COVERED
        possible, work = may_be_covered(cover, part, rows, columns, weight, steps, flag)
        effort, steps, column = effort - work, _NODE_STEPS, -1
        if possible:
            drop_dominated_columns(
                by_column, by_row, rows, columns, group, region, tree.heir, tree.lists
            )
            drop_implied_rows(by_column, by_row, rows, columns, weight, tree.lists, tree.common)
            column = _branching_column(cover, part, rows, columns)
        descends = column >= 0
        if descends:
            remove(columns, column)  # for the way back
            tree.path[depth] = column
            depth += 1
            for w in range(len(rows)):
                tree.rows[depth, w] = rows[w] & ~by_column[column, w]
            for w in range(len(columns)):
                tree.columns[depth, w] = columns[w]
            for row in range(len(weight)):
                tree.weights[min(depth, deepest), row] = weight[row]
        elif depth == 0:
            return IMPOSSIBLE
        else:
            depth -= 1
            column, tree.path[depth] = tree.path[depth], -1
        slots[group[column]] += -1 if descends else 1
        room[region[column]] += -1 if descends else 1
    return UNDECIDED
