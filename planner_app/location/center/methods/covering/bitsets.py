"""Covering problems as bitsets, and the rows and columns that they can do without.

`by_column[c]` holds the rows that column c covers and `by_row[r]` the columns that cover row r.
`rows` and `columns` are the sets still in play, and `lists` is scratch from `scratch_lists`.
"""

from typing import Any

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from .....core.kernels import inner_kernel, kernel

ONE = np.uint64(1)
UNLIMITED_REGION = 0


def words_for(count: int) -> int:
    return (count + 63) // 64


def scratch_lists(row_count: int, column_count: int) -> np.ndarray:
    return np.empty((3, max(row_count, column_count) + 1), np.uint32)


def packed(flags: np.ndarray) -> np.ndarray:
    """Booleans as bitsets along the last axis."""
    count = flags.shape[-1]
    padded = np.zeros((*flags.shape[:-1], 64 * words_for(count)), bool)
    padded[..., :count] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view(np.uint64)


def unpacked(bits: np.ndarray, count: int) -> np.ndarray:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


@intrinsic
def _ones(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return int64(uint64), generate


@inner_kernel
def remove(bits: np.ndarray, item: int) -> None:
    bits[item >> 6] &= ~(ONE << np.uint64(item & 63))


@inner_kernel
def members(bits: np.ndarray, among: np.ndarray, found: np.ndarray) -> int:
    """Lists the items of both sets in `found`, and returns their number."""
    count = 0
    for at in range(len(among)):
        word = bits[at] & among[at]
        while word:
            found[count] = 64 * at + int64(trailing_zeros(word))
            count += 1
            word &= word - ONE
    return count


@inner_kernel
def size(bits: np.ndarray, among: np.ndarray) -> int:
    count = 0
    for at in range(len(among)):
        count += _ones(bits[at] & among[at])
    return count


@kernel
def drop_dominated_columns(
    by_column: np.ndarray,
    by_row: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    group: np.ndarray,
    region: np.ndarray,
    heir: np.ndarray,
    lists: np.ndarray,
) -> None:
    """Drops each column for which another, its `heir`, can stand in."""
    live, covered, choices = lists[0], lists[1], lists[2]
    for k in range(members(rows, rows, covered)):
        choices[covered[k]] = size(by_row[covered[k]], columns)
    for k in range(members(columns, columns, live)):
        column = int64(live[k])
        count = members(by_column[column], rows, covered)
        if count == 0:
            remove(columns, column)
            continue
        rarest = covered[0]
        for r in range(count):
            if choices[covered[r]] < choices[rarest]:
                rarest = covered[r]
        found = -1
        for offset in range(len(columns)):
            if found >= 0:
                break
            at = (offset + (column >> 6)) % len(columns)  # its like are listed close to it
            word = by_row[rarest, at] & columns[at]
            while word and found < 0:
                other = 64 * at + int64(trailing_zeros(word))
                word &= word - ONE
                if other == column or group[other] != group[column]:
                    continue
                if region[other] != UNLIMITED_REGION and region[other] != region[column]:
                    continue
                found = other
                for w in range(covered[0] >> 6, (covered[count - 1] >> 6) + 1):
                    if by_column[column, w] & rows[w] & ~by_column[other, w]:
                        found = -1
                        break
        if found >= 0:
            heir[column] = found
            remove(columns, column)


@kernel
def drop_implied_rows(
    by_column: np.ndarray,
    by_row: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weight: np.ndarray,
    lists: np.ndarray,
    common: np.ndarray,
) -> None:
    """Drops each row that is covered whenever some other is. That other takes over its weight.

    `common` is scratch like `rows`.
    """
    live, implied, covering = lists[0], lists[1], lists[2]
    for k in range(members(rows, rows, live)):
        row = int64(live[k])
        if not rows[row >> 6] >> np.uint64(row & 63) & ONE:
            continue
        for w in range(len(rows)):
            common[w] = rows[w]
        remove(common, row)
        for c in range(members(by_row[row], columns, covering)):
            left = np.uint64(0)
            for w in range(len(rows)):
                common[w] &= by_column[covering[c], w]
                left |= common[w]
            if not left:
                break
        for r in range(members(common, rows, implied)):
            weight[row] += weight[implied[r]]
            remove(rows, int64(implied[r]))
