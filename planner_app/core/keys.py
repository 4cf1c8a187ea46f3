"""Finding rows that repeat another's key, in tables of any length."""

import math

import numpy as np
import pandas as pd

from .case import Origin
from .messages import Findings
from .schema import Table
from .text import cell_text, listed

_BATCH_ROWS = 1 << 16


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
    """Ticks off each row in a table of all possible keys, where that is small. False if unsure."""
    sizes, rows = [len(column.cat.categories) + 1 for column in columns], len(columns[0])
    if math.prod(sizes) > 8 * rows:
        return False
    seen = np.zeros(math.prod(sizes), bool)
    for start in range(0, rows, _BATCH_ROWS):
        keys = np.zeros(1, np.int64)
        for column, size in zip(columns, sizes, strict=True):
            keys = keys * size + column.array.codes[start : start + _BATCH_ROWS] + 1
        seen[keys] = True
    return np.count_nonzero(seen) == rows
