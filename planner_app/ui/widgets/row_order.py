"""Sorting and filtering a table without touching it: the result is a list of row numbers."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.control import Control
from ...core.values import as_names, flat_text

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "<>": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
    "": operator.eq,
}


@dataclass(frozen=True)
class Arrangement:
    """`wanted` is part of a text, `=` and a whole text, or a comparison such as `> 5`."""

    wanted: str = ""
    filter_column: str | None = None  # None: in any column
    sort_column: str | None = None
    descending: bool = False

    def __bool__(self) -> bool:
        return bool(self.wanted or self.sort_column)

    def rows(self, frame: pd.DataFrame, control: Control) -> np.ndarray:
        keep = np.full(len(frame), not self.wanted)
        for name, column in frame.items() if self.wanted else ():
            if self.filter_column in (None, name):
                control.step("Filtering")
                keep |= _matching(column, self.wanted)
        rows = np.flatnonzero(keep).astype(np.int32)
        if self.sort_column not in frame:
            return rows
        control.step("Sorting")
        keys = _sort_keys(frame[self.sort_column])[rows]
        return rows[np.argsort(-keys if self.descending else keys, kind="stable")]


def _matching(column: pd.Series, wanted: str) -> np.ndarray:
    sign = next(sign for sign in _COMPARISONS if wanted.startswith(sign))
    text, compare = wanted.removeprefix(sign).strip(), _COMPARISONS[sign]
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan)
        if re.fullmatch(r"-?(\d[\d,]*\.?\d*|\.\d+)(e[+-]?\d+)?", text):
            return compare(numbers, float(text.replace(",", "")))
        return np.isnan(numbers) if wanted == "=" else np.full(len(column), sign == "<>")
    names = as_names(column).array
    labels = pa.concat_arrays([flat_text(names.categories), pa.array([""], pa.large_string())])
    if not sign:
        found = pc.match_substring(labels, text, ignore_case=True)
    elif sign in ("=", "<>") or column.dtype.kind == "M":
        found = compare(pd.Series(pc.utf8_lower(labels), dtype="str"), text.lower())
    else:
        return np.zeros(len(column), bool)
    return np.asarray(found)[names.codes]


def _sort_keys(column: pd.Series) -> np.ndarray:
    """Blanks are NaN, which sorts last in both directions. A2 comes before A10."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(float, na_value=np.nan)
    names = as_names(column).array
    labels = pc.utf8_lower(flat_text(names.categories))
    stems = pc.replace_substring_regex(labels, r"\d+$", "")
    parts = pa.table({"stem": stems, "length": pc.utf8_length(labels), "label": labels})
    order = pc.sort_indices(parts, [(name, "ascending") for name in parts.column_names])
    ranks = np.full(len(labels) + 1, np.nan)
    ranks[order.to_numpy()] = np.arange(len(labels))
    return ranks[names.codes]
