"""The half of a document that edits its tables and settings, one undo step at a time."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal

from ...core import values
from ...core.case import Case
from ...core.checking import blank_column
from ...core.problem import Problem
from ...core.schema import Field, find
from ...core.text import cell_text, counted
from .drafts import DeleteRows, Draft, Edit, InsertRows, SetCells
from .history import Change, History
from .inputs import Inputs, new_revision


class EditableCase(QObject):
    """Rows count from 0. A value may be typed (3.5, a Timestamp, True) or text as a user would
    enter it; None is blank. A column that holds an unreadable cell is text until it is mended."""

    table_changed = Signal(str, object)  # at once: the table, and the Edit or None if replaced
    settings_changed = Signal()
    edited = Signal()  # just before either of those

    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self.inputs = inputs
        self.history = History(self)

    @property
    def problem(self) -> Problem[Any, Any]:
        return self.inputs.problem

    @property
    def case(self) -> Case:
        """Every declared table, column and setting, with all edits. Only tables of more than
        `drafts.LARGE_ROWS` rows lag behind until the check has ended. Never change it in place."""
        return self.inputs.case

    def step(self, text: str) -> AbstractContextManager[None]:
        """Makes the edits in a `with` block one undo step. Edit the plan last."""
        return self.history.grouped(text)

    def set_cell(self, table: str, row: int, column: str, value: object, text: str = "") -> None:
        self.set_cells(table, [row], {column: [value]}, text)

    def set_cells(
        self, table: str, rows: ArrayLike, columns: Mapping[str, Any], text: str = ""
    ) -> None:
        """For each column, give one value for all the rows or a sequence with one for each."""
        draft, given = self.inputs.drafts[table], np.asarray(rows, np.int64)
        ordered, first = np.unique(given, return_index=True)
        cells = {
            name: _typed(new, len(given), draft.field(name)).take(first).reset_index(drop=True)
            for name, new in columns.items()
        }
        if len(ordered) and not all(_same(draft.take(n, ordered), c) for n, c in cells.items()):
            what = next(iter(cells)) if len(cells) == 1 else table
            self._edit(text or f"Change {what}", table, SetCells(ordered, cells))

    def insert_rows(
        self,
        table: str,
        rows: pd.DataFrame | Sequence[Mapping[str, Any]],
        at: int | None = None,
        text: str = "",
    ) -> range:
        """Add rows, by default at the end, and return their numbers. Columns left out are blank."""
        draft = self.inputs.drafts[table]
        given = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows), dtype=object)
        first = len(draft) if at is None else at
        cells = {n: _typed(given.get(n), len(rows), draft.field(n)) for n in draft.frame}
        if len(rows):
            edit = InsertRows(np.arange(first, first + len(rows)), cells)
            self._edit(text or f"Add {counted(len(rows), 'row')} to {table}", table, edit)
        return range(first, first + len(rows))

    def delete_rows(self, table: str, rows: ArrayLike, text: str = "") -> None:
        ordered = np.unique(np.asarray(rows, np.int64))
        if len(ordered):
            text = text or f"Delete {counted(len(ordered), 'row')} of {table}"
            self._edit(text, table, DeleteRows(ordered))

    def replace_table(self, table: str, frame: pd.DataFrame, text: str = "") -> None:
        declared = self.inputs.drafts[table].table
        blanks = {
            c.name: blank_column(c, len(frame)) for c in declared.columns if c.name not in frame
        }
        draft = Draft(declared, frame.reset_index(drop=True).assign(**blanks))
        self.history.make(text or f"Replace {table}", partial(self._swap, draft, new_revision()))

    def replace_inputs(self, inputs: Inputs, text: str) -> None:
        """Every table and setting at once, by those of another case of the same problem."""
        self.history.make(text, partial(self._swap_all, inputs))

    def set_setting(self, name: str, value: object, text: str = "") -> None:
        if declared := find(name, self.problem.settings):
            with suppress(ValueError):  # it stays as typed, for the check to point out
                typed = values.convert_one(value, declared)
                value = declared.default if typed is None else typed
        if cell_text(value) != cell_text(self.case.settings.get(name)):
            change = partial(self._set, name, value, new_revision())
            self.history.make(text or f"Change {name}", change)

    def _edit(self, text: str, table: str, edit: Edit) -> None:
        self.history.make(text, partial(self._apply, table, edit, new_revision()))

    def _apply(self, table: str, edit: Edit, revision: int) -> Change:
        draft = self.inputs.drafts[table]
        back = partial(self._apply, table, draft.inverse(edit), self.inputs.revision)
        rows_moved = not isinstance(edit, SetCells)
        self.inputs = self.inputs.with_draft(draft.edited(edit), revision, rows_moved)
        self.edited.emit()
        self.table_changed.emit(table, edit)
        return back

    def _swap(self, draft: Draft, revision: int) -> Change:
        back = partial(self._swap, self.inputs.drafts[draft.table.name], self.inputs.revision)
        self.inputs = self.inputs.with_draft(draft, revision, rows_moved=True)
        self.edited.emit()
        self.table_changed.emit(draft.table.name, None)
        return back

    def _swap_all(self, inputs: Inputs) -> Change:
        back, self.inputs = partial(self._swap_all, self.inputs), inputs
        self.edited.emit()
        for table in inputs.drafts:
            self.table_changed.emit(table, None)
        self.settings_changed.emit()
        return back

    def _set(self, name: str, value: object, revision: int) -> Change:
        back = partial(self._set, name, self.case.settings.get(name), self.inputs.revision)
        self.inputs = self.inputs.with_settings({name: value}, revision)
        self.edited.emit()
        self.settings_changed.emit()
        return back


def _typed(given: Any, rows: int, field: Field) -> pd.Series:
    """Cells in the column's stored form, or as they were given if one of them is unreadable."""
    if not pd.api.types.is_list_like(given):
        return _typed([given], 1, field).repeat(rows).reset_index(drop=True)
    cells = pd.Series(given, dtype=None if hasattr(given, "dtype") else object)
    cells = cells.reset_index(drop=True)
    typed, unreadable = values.convert(cells, field)
    return cells if unreadable.any() else typed


def _same(old: pd.Series, new: pd.Series) -> bool:
    return all(cell_text(a) == cell_text(b) for a, b in zip(old, new, strict=True))
