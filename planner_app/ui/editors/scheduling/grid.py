"""A small matrix that is edited in place and keeps no data of its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QTableView, QWidget

from ... import theme

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROW_HEIGHT = 26


@dataclass(frozen=True)
class Cells:
    """Column 0 names the row. `read` gives None for a cell that cannot be filled."""

    headings: list[str] = field(default_factory=list)
    rows: int = 0
    read: Callable[[int, int], str | None] = lambda row, column: None
    write: Callable[[int, int, str], object] = lambda row, column, text: None


class _Model(QAbstractTableModel):
    cells = Cells()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.cells.rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return self.cells.headings[section]
        return _alignment(section) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return self.cells.read(index.row(), index.column())
        if role == Qt.ItemDataRole.BackgroundRole and self.data(index) is None:
            return QColor(theme.colours().raised)
        return _alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = super().flags(index)
        return (
            usual
            if not index.isValid() or self.data(index) is None
            else usual | Qt.ItemFlag.ItemIsEditable
        )

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        if (text := str(value).strip()) != self.data(index):
            self.cells.write(index.row(), index.column(), text)
        return True


def _alignment(column: int) -> Qt.AlignmentFlag:
    across = Qt.AlignmentFlag.AlignHCenter if column else Qt.AlignmentFlag.AlignLeft
    return across | Qt.AlignmentFlag.AlignVCenter


class Grid(QTableView):
    def __init__(self, name: str, most_rows: int) -> None:
        super().__init__()
        self._model, self._most_rows = _Model(self), most_rows
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)

    def show_cells(self, cells: Cells) -> None:
        """An open editor and the current cell survive unless the shape changes."""
        model, old = self._model, self._model.cells
        if (old.rows, len(old.headings)) == (cells.rows, len(cells.headings)):
            model.cells = cells
            self.viewport().update()
            self.horizontalHeader().viewport().update()
        else:
            model.beginResetModel()
            model.cells = cells
            model.endResetModel()
        for column, heading in enumerate(cells.headings):
            width = self.fontMetrics().horizontalAdvance(heading) + 28
            self.setColumnWidth(column, min(160, max(64, width)) if column else 210)
        rows = min(cells.rows, self._most_rows)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows * _ROW_HEIGHT + 16)
        self.setVisible(cells.rows > 0)

    def type_into(self, row: int, column: int) -> None:
        self.setFocus()
        self.setCurrentIndex(self._model.index(row, column))
        self.edit(self.currentIndex())

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:  # by Enter
            self._move_down()

    def _move_down(self) -> None:
        index = self.currentIndex()
        if (below := index.siblingAtRow(index.row() + 1)).isValid():
            self.setCurrentIndex(below)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        if event.key() == Qt.Key.Key_Delete and index.column() > 0 and index.data() is not None:
            self._model.setData(index, "")
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # An open editor passes its Enter on, and moves down when it closes.
            if self.state() != QAbstractItemView.State.EditingState:
                self._move_down()
        else:
            super().keyPressEvent(event)
