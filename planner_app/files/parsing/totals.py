"""Telling the rows and columns that hold totals from the data that they add up."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.text import cell_text

_WORD = (
    r"(?:(?:grand|sub|sous)[- ]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt|"
    r"(?:gesamt|teil)?ergebnis|(?:sub)?totale|(?:sub|eind)?totaal"
)
_MEAN = "average|mean|durchschnitt|mittelwert|moyenne"
_LABEL = rf"^(?:{_MEAN}):?$|^(?:{_WORD})(?:[ :].*)?$|[ (](?:{_WORD})[:)]?$"
_PLAINLY = re.compile(rf"(?:.* )?(?:{_WORD}):?", re.IGNORECASE)
_GRAND = re.compile(r"grand total|gesamtergebnis|total g[ée]n[ée]ral|eindtotaal", re.IGNORECASE)
_LABEL_COLUMNS = 3
_MOST_LABELS = 10_000  # more rows than this are data, whatever they are called


class Totals(NamedTuple):
    certain: list[int]
    possible: list[int]  # labelled so, with figures that do not bear it out


def total_rows(frame: pd.DataFrame, is_data: np.ndarray, subtotals: Collection[int]) -> Totals:
    """Rows labelled as totals that have a SUBTOTAL formula, or hold the sum of the rows between
    them and another total or an end of the table."""
    labels = _labels(frame, is_data)
    found = _judged(frame, is_data, subtotals, labels)
    # A client called Total Wine has turned out to be data, and is part of the sums after all.
    left = {row: labels[row] for row in (*found.certain, *found.possible) if row in labels}
    return found if len(left) == len(labels) else _judged(frame, is_data, subtotals, left)


def _judged(
    frame: pd.DataFrame, is_data: np.ndarray, subtotals: Collection[int], labels: dict[int, str]
) -> Totals:
    found = Totals([row for row in subtotals if is_data[row] and not _texts(frame, row)], [])
    if not labels or len(labels) > _MOST_LABELS:
        return found
    rows = np.array(sorted(labels))
    is_part = is_data.copy()
    is_part[[*rows, *found.certain]] = False
    amounts = list(_amounts(frame))
    edges = np.r_[0, rows, len(frame)]
    sums = [np.r_[0, np.where(is_part, np.nan_to_num(a), 0).cumsum()][edges] for a in amounts]

    def adds_up(place: int, amount: np.ndarray, running: np.ndarray) -> bool:
        runs = np.abs(running - running[place])
        return bool(np.isclose(abs(amount[edges[place]]), runs, rtol=1e-3).any())

    for place, row in enumerate(rows.tolist(), 1):
        label = labels[row]
        filled = [(a, s) for a, s in zip(amounts, sums, strict=True) if np.nan_to_num(a[row])]
        agreeing = [adds_up(place, *column) for column in filled]
        is_bare = re.fullmatch(rf"(?:{_WORD}):?", label, re.IGNORECASE)
        adds = any(agreeing) and (
            is_bare or (all(agreeing) and _texts(frame, row) <= _LABEL_COLUMNS)
        )
        if adds or row in subtotals or _GRAND.fullmatch(label):
            found.certain.append(row)
        elif _PLAINLY.fullmatch(label) or (filled and re.fullmatch(f"(?i)({_MEAN}):?", label)):
            found.possible.append(row)
    return found


def has_total_column(matrix: pd.DataFrame) -> bool:
    """Whether the last column adds up the others, as in a pivot table."""
    heading, body = str(matrix.columns[-1]), matrix.iloc[:, 1:-1]
    if _GRAND.fullmatch(heading):
        return True
    is_numeric = all(kind.kind in "fi" for kind in matrix.dtypes.iloc[1:])
    if not (_PLAINLY.fullmatch(heading) and is_numeric and body.shape[1] > 1):
        return False
    return bool(np.allclose(matrix.iloc[:, -1].fillna(0), body.sum(axis="columns"), rtol=1e-3))


def _labels(frame: pd.DataFrame, is_data: np.ndarray) -> dict[int, str]:
    labels: dict[int, str] = {}
    for _, column in frame.iloc[:, :_LABEL_COLUMNS].items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            is_label = column.cat.categories.str.contains(_LABEL, case=False)
            if is_label.any():
                rows = np.flatnonzero(np.append(is_label, False)[column.array.codes] & is_data)
                rows = rows[: _MOST_LABELS + 1]
                labels = dict(zip(rows.tolist(), column.iloc[rows], strict=True)) | labels
    return labels


def _amounts(frame: pd.DataFrame) -> Iterator[np.ndarray]:
    """Also of text such as `3 days`, but for the first column, whose numbers are names."""
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "fi":
            yield column.to_numpy(float)
        elif at and isinstance(column.dtype, pd.CategoricalDtype):
            figures = column.cat.categories.str.extract(r"^(\d+(?:\.\d+)?) ?\D*$", expand=False)
            yield np.append(figures.astype(float), np.nan)[column.array.codes]


def _texts(frame: pd.DataFrame, row: int) -> int:
    columns = (column for _, column in frame.items() if column.dtype.kind not in "fi")
    return sum(bool(cell_text(column.iloc[row])) for column in columns)
