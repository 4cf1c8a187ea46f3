"""The question behind every trial: is there a 0-1 vector x over the columns such that

every row is covered,    each group has at most its slots,    each region at most its room?
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import inner_kernel, kernel
from .bitsets import (
    ONE,
    drop_dominated_columns,
    drop_implied_rows,
    members,
    packed,
    scratch_lists,
    unpacked,
    words_for,
)

COVERED, IMPOSSIBLE, UNDECIDED = 0, 1, 2

_MOST_REDUCTIONS = 4


class Cover(NamedTuple):
    by_column: np.ndarray  # bitsets: columns by words of rows
    by_row: np.ndarray  # their transpose
    group: np.ndarray  # by column
    region: np.ndarray  # by column
    slots: np.ndarray  # by group
    room: np.ndarray  # by region

    @property
    def entry_count(self) -> int:
        return int(np.bitwise_count(self.by_row).sum())

    def reduced(self) -> tuple["Cover", np.ndarray, np.ndarray]:
        """The same question without dominated rows and columns, the columns that it keeps, and
        for each old column the new one that stands in for it, or -1."""
        row_count, column_count = len(self.by_row), len(self.by_column)
        rows = packed(np.ones(row_count, bool))
        columns = packed((self.slots[self.group] > 0) & (self.room[self.region] > 0))
        heir, sets = np.arange(column_count), (self.by_column, self.by_row, rows, columns)
        lists = scratch_lists(row_count, column_count)
        for _ in range(_MOST_REDUCTIONS):
            drop_dominated_columns(*sets, self.group, self.region, heir, lists)
            before = rows.copy()
            drop_implied_rows(*sets, np.zeros(row_count), lists, rows.copy())
            if np.array_equal(rows, before):
                break
        while not np.array_equal(heir, further := heir[heir]):
            heir = further
        kept, needed = unpacked(columns, column_count), unpacked(rows, row_count)
        chosen = np.flatnonzero(kept)
        by_column = np.zeros((len(chosen), words_for(needed.sum())), np.uint64)
        by_row = np.zeros((needed.sum(), words_for(len(chosen))), np.uint64)
        _copy_part(self.by_column, chosen, rows, np.cumsum(needed) - 1, by_column, by_row, lists[0])
        part = Cover(by_column, by_row, self.group[kept], self.region[kept], self.slots, self.room)
        return part, chosen, np.where(kept, np.cumsum(kept) - 1, -1)[heir]


@kernel
def _copy_part(
    whole: np.ndarray,
    chosen: np.ndarray,
    rows: np.ndarray,
    new_row: np.ndarray,
    by_column: np.ndarray,
    by_row: np.ndarray,
    covered: np.ndarray,
) -> None:
    for column in range(len(chosen)):
        for k in range(members(whole[chosen[column]], rows, covered)):
            link(by_column, by_row, new_row[covered[k]], column)


@inner_kernel
def link(by_column: np.ndarray, by_row: np.ndarray, row: int, column: int) -> None:
    by_column[column, row >> 6] |= ONE << np.uint64(row & 63)
    by_row[row, column >> 6] |= ONE << np.uint64(column & 63)
