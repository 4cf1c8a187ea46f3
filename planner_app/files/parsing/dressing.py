"""What a column's number formats add to its values: a unit, or the last 0 of the name 1.10."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.schema import Field, Kind
from ...core.text import cell_text
from ...core.values import as_names
from ..formats.grid import Marks

# The columns whose tables convert a unit that a cell states.
_MEASURES = ("Duration", "Remaining", "Lag", "Within", "Time", "Distance", "Length")


def as_dressed(
    column: pd.Series, field: Field, at: int, numbers: np.ndarray, marks: Marks
) -> pd.Series:
    """`at` is the column's place in the sheet, and `numbers` are those of its rows."""

    def dressed(traits: Mapping[int, Any], show: Callable[[str, Any], str]) -> pd.Series:
        if not traits:
            return column
        cells = zip(map(cell_text, column.tolist()), map(traits.get, numbers.tolist()), strict=True)
        texts = [show(text, trait) if text and trait else text for text, trait in cells]
        return as_names(pd.Series(texts, dtype="str"))

    if field.name in _MEASURES:
        return dressed(marks.units(at), "{} {}".format)
    if field.kind in (Kind.NAME, Kind.TEXT) and _has_fractions(column):
        return dressed(marks.decimals(at), _padded)
    return column


def _has_fractions(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return bool(column.cat.categories[:1_000].str.fullmatch(r"\d+\.\d+").any())
    return column.dtype.kind == "f" and bool((column % 1 > 0).any())


def _padded(text: str, places: int) -> str:
    """A whole number stays the name that it is in other sheets."""
    whole, point, decimals = text.partition(".")
    return f"{whole}.{decimals:0<{places}}" if point else text
