"""Edits to a table, each holding only what differs, and a table with its edits.

No frame is ever changed in place, so jobs can go on reading the one they were given.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core import values
from ...core.schema import Field, Kind, Table

LARGE_ROWS = 200_000

Cells = Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class SetCells:
    rows: np.ndarray  # ascending, as in all edits
    cells: Cells


@dataclass(frozen=True, eq=False)
class InsertRows:
    rows: np.ndarray  # where they stand afterwards
    cells: Cells


@dataclass(frozen=True, eq=False)
class DeleteRows:
    rows: np.ndarray


Edit = SetCells | InsertRows | DeleteRows


@dataclass(frozen=True, eq=False)
class Draft:
    """A table as the user sees it. Edits to a large one stay `pending` until a job settles them,
    because even copying one of its columns would stall the window."""

    table: Table
    frame: pd.DataFrame
    pending: tuple[Edit, ...] = ()

    def __len__(self) -> int:
        added = sum(len(edit.rows) for edit in self.pending if isinstance(edit, InsertRows))
        removed = sum(len(edit.rows) for edit in self.pending if isinstance(edit, DeleteRows))
        return len(self.frame) + added - removed

    @property
    def is_large(self) -> bool:
        return len(self.frame) > LARGE_ROWS

    def field(self, column: str) -> Field:
        """The column's declaration, or one that suits a column that the user added."""
        for declared in self.table.columns:
            if declared.name == column:
                return declared
        stored = self.frame[column].dtype.kind if column in self.frame else "O"
        kind = Kind.NUMBER if stored in "fiu" else Kind.DATE if stored == "M" else Kind.NAME
        return Field(column, kind, "", required=False)

    def take(self, column: str, rows: np.ndarray) -> pd.Series:
        """Some cells of a column, in time that does not depend on the table's size."""
        edited: dict[int, object] = {}
        places = np.arange(len(rows))
        for edit in reversed(self.pending):
            if isinstance(edit, DeleteRows):
                gaps = edit.rows - np.arange(len(edit.rows))
                rows = rows + np.searchsorted(gaps, rows, side="right")
            elif isinstance(edit, InsertRows) or column in edit.cells:
                at = np.searchsorted(edit.rows, rows)
                hit = edit.rows[np.minimum(at, len(edit.rows) - 1)] == rows
                edited.update(zip(places[hit], edit.cells[column].take(at[hit]), strict=True))
                rows = rows - at if isinstance(edit, InsertRows) else rows
                rows, places = rows[~hit], places[~hit]
        stored = _plain(self.frame[column], rows)
        if not edited:
            return stored
        edited.update(zip(places, stored, strict=True))
        return pd.Series([edited[place] for place in range(len(edited))], dtype=object)

    def inverse(self, edit: Edit) -> Edit:
        if isinstance(edit, InsertRows):
            return DeleteRows(edit.rows)
        if isinstance(edit, SetCells):
            return SetCells(edit.rows, {name: self.take(name, edit.rows) for name in edit.cells})
        return InsertRows(edit.rows, {name: self.take(name, edit.rows) for name in self.frame})

    def edited(self, edit: Edit) -> Self:
        draft = replace(self, pending=(*self.pending, edit))
        return draft if self.is_large else draft.settled()

    def settled(self) -> Self:
        """The same table with nothing pending."""
        if not self.pending:
            return self
        columns = dict(self.frame.items())
        for edit in self.pending:
            for name in edit.cells if isinstance(edit, SetCells) else columns:
                columns[name] = _applied(edit, columns[name], self.field(name))
        return replace(self, frame=pd.DataFrame(columns, copy=False), pending=())


def _plain(column: pd.Series, rows: np.ndarray) -> pd.Series:
    stored = column.array
    if isinstance(stored, pd.Categorical):
        labels = stored.categories.array
        return pd.Series(labels.take(stored.codes[rows], allow_fill=True), copy=False)
    # `take` would first spell out a long blank column, which is one number shown in every row.
    return pd.Series(stored[rows], copy=False)


def _applied(edit: Edit, column: pd.Series, field: Field) -> pd.Series:
    if isinstance(edit, DeleteRows):
        keep = np.ones(len(column), bool)
        keep[edit.rows] = False
        return _tidied(pd.Series(column.array[keep], copy=False), field)
    new, unreadable = values.convert(edit.cells[field.name], field)
    if new.isna().all() and column.dtype.kind in "fM":
        new = pd.Series(np.full(len(new), None), dtype=column.dtype)
    if unreadable.any() or str(new.dtype) != str(column.dtype) or new.dtype == "category":
        # Cells that do not fit the column are kept as text, for the check to point out.
        return _tidied(_placed_names(edit, column, edit.cells[field.name]), field)
    if isinstance(column.dtype, np.dtype):
        return pd.Series(_placed(edit, column.to_numpy(), new.to_numpy()), copy=False)
    both = pd.concat([column, new], ignore_index=True).array
    return pd.Series(
        both.take(_placed(edit, np.arange(len(column)), np.arange(len(new)) + len(column)))
    )


def _placed(edit: SetCells | InsertRows, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    if isinstance(edit, InsertRows):
        return np.insert(old, edit.rows - np.arange(len(new)), new)
    changed = old.copy()
    changed[edit.rows] = new
    return changed


def _placed_names(edit: SetCells | InsertRows, column: pd.Series, cells: pd.Series) -> pd.Series:
    old, new = values.as_names(column).array, values.as_names(cells).array
    known, given = values.flat_text(old.categories), values.flat_text(new.categories)
    labels = pa.concat_arrays([known, given.filter(pc.invert(pc.is_in(given, known)))])
    codes = np.append(pc.index_in(given, labels).to_numpy(), -1)[new.codes]
    return values.names_from(_placed(edit, old.codes.astype(np.int32), codes), labels)


def _tidied(column: pd.Series, field: Field) -> pd.Series:
    """Without names that no row uses, and typed again if its last unreadable cell is gone."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column
    codes, labels = column.array.codes, column.cat.categories
    used = np.zeros(len(labels) + 1, bool)
    used[codes] = True
    if not used[:-1].all():
        renumbered = np.append(np.cumsum(used[:-1]) - 1, -1).astype(codes.dtype)
        column = values.names_from(renumbered[codes], labels[used[:-1]])
    if field.kind is Kind.NAME:
        return column
    typed, unreadable = values.convert(column, field)
    return column if unreadable.any() else typed
