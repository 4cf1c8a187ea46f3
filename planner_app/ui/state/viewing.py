"""The part of a document through which its views speak to each other. Nothing here is saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Signal

from ...core.evaluation import Evaluation
from .drafts import Edit, SetCells
from .editing import EditableCase
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class Selection:
    """Rows of an input table or of one of `result.tables`. `by` is whoever selected them."""

    table: str = ""
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    by: object = None


class ViewedCase(EditableCase):
    preview_changed = Signal()
    selection_changed = Signal()
    units_changed = Signal()
    cell_requested = Signal(str, object, object)  # see `reveal`
    problem_requested = Signal(str)  # by its name, for the same tables
    table_file_requested = Signal(str, bool)  # for this table, and whether to add to its rows

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.preview: Evaluation | None = None
        self.selection = Selection()
        self.units: Mapping[str, str] = {}  # by setting, or by column of a plan table
        self.fact: tuple[str, str] | None = None  # a headline in words: its caption and its text
        self.table_changed.connect(self._forget_moved_rows)

    def select(self, table: str = "", rows: ArrayLike = (), by: object = None) -> None:
        chosen = np.asarray(rows, np.int64)
        if table != self.selection.table or not np.array_equal(chosen, self.selection.rows):
            self.selection = Selection(table, chosen, by)
            self.selection_changed.emit()

    def reveal(self, table: str, row: int | None = None, column: str | None = None) -> None:
        """Bring a table's tab to the front, at a cell."""
        self.cell_requested.emit(table, row, column)

    def show_units(self, units: Mapping[str, str]) -> None:
        if units != self.units:
            self.units = units
            self.units_changed.emit()

    def show_fact(self, fact: tuple[str, str] | None) -> None:
        if fact != self.fact:
            self.fact = fact
            self.preview_changed.emit()

    def show_preview(self, evaluation: Evaluation | None) -> None:
        """Headline figures for a plan in mid-drag. The next result, or None, ends it."""
        self.preview = evaluation
        self.preview_changed.emit()

    def _forget_moved_rows(self, table: str, edit: Edit | None) -> None:
        if table == self.selection.table and not isinstance(edit, SetCells):
            self.select()
