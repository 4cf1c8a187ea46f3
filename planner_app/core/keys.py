"""Finding rows that repeat another's key, in tables of any length."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from .case import Origin
from .messages import Findings
from .schema import Table
from .text import cell_text, listed

_BATCH_ROWS = 1 << 16
_KEYS_A_ROW = 10


def check_key(frame: pd.DataFrame, origin: Origin | None, table: Table, findings: Findings) -> None:
    def row_keys() -> np.ndarray:
        keys = np.zeros(len(frame), np.int64)
        for name in table.key:
            column = frame[name].astype("category")
            keys *= len(column.cat.categories) + 1
            keys += column.array.codes
        return keys

    if _are_distinct([frame[name].astype("category") for name in table.key]):
        return
    # Sorting in place proves a large table clean with far less memory than hashing would.
    ordered = row_keys()
    ordered.sort()
    if not (ordered[1:] == ordered[:-1]).any():
        return
    keys = row_keys()
    needed = [name for name in table.key if table[name].required and not table[name].blank_allowed]
    complete = frame[needed].notna().all(axis="columns").to_numpy()

    def describe(row: int) -> str:
        first = int(np.argmax(keys == keys[row]))
        what = listed(f'{name} "{cell_text(frame[name].iloc[row])}"' for name in table.key)
        number = origin.row_number(first) if origin else first + 1
        return f"This row is a duplicate of row {number}: both have {what}. Remove one of them."

    findings.each(pd.Index(keys).duplicated() & complete, describe, table.name, table.key[0])


def _are_distinct(columns: list[pd.Series]) -> bool:
    """Ticks off each row in a table of its possible keys, where that is small. False if unsure."""
    sizes = [len(column.cat.categories) + 1 for column in columns]
    codes = [column.array.codes for column in columns]
    for run in _runs(codes[0]):
        first, rows = codes[0][run], run.stop - run.start
        lowest = int(first.min())
        possible = (int(first.max()) - lowest + 1) * math.prod(sizes[1:])
        if possible > _KEYS_A_ROW * rows:
            return False
        seen = np.zeros(possible, bool)
        for start in range(run.start, run.stop, _BATCH_ROWS):
            batch = slice(start, min(start + _BATCH_ROWS, run.stop))
            keys = np.subtract(codes[0][batch], lowest, dtype=np.int64)
            for others, size in zip(codes[1:], sizes[1:], strict=True):
                keys *= size
                keys += others[batch]
                keys += 1
            seen[keys] = True
        if np.count_nonzero(seen) < rows:
            return False
    return True


def _runs(codes: np.ndarray) -> list[slice]:
    """Runs of rows that share no code. Rows in order give short ones, which fit the cache."""
    if len(codes) <= _BATCH_ROWS or (codes[1:] < codes[:-1]).any():
        return [slice(0, len(codes))]
    starts = np.unique(np.searchsorted(codes, codes[:-_BATCH_ROWS:_BATCH_ROWS])).tolist()
    return [slice(*ends) for ends in pairwise([*starts, len(codes)])]
