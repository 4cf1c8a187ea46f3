"""A small matrix that is edited in place and keeps no data of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QTableView, QWidget

from ...widgets import theme

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROW_HEIGHT = 26


@dataclass(frozen=True)
class Cells:
    """A column of names, then a matrix. `read` gives None for a cell that cannot be filled."""

    corner: str = ""
    columns: Sequence[str] = ()
    names: Sequence[str] = ()
    rename: Callable[[int, str], object] = lambda row, name: None
    read: Callable[[int, int], str | None] = lambda row, column: None
    write: Callable[[int, int, str], object] = lambda row, column, text: None

    @property
    def headings(self) -> list[str]:
        return [self.corner, *self.columns]


class _Model(QAbstractTableModel):
    edited = Signal()
    cells = Cells()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells.names)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return self.cells.headings[section]
        return _alignment(section) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            row, column = index.row(), index.column()
            return self.cells.read(row, column - 1) if column else self.cells.names[row]
        if role == Qt.ItemDataRole.BackgroundRole and self.data(index) is None:
            return QColor(theme.colours().raised)
        return _alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.data(index) is not None
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag(0))

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        if (text := str(value).strip()) == self.data(index):
            return True
        if index.column():
            self.cells.write(index.row(), index.column() - 1, text)
        else:
            self.cells.rename(index.row(), text)
        self.edited.emit()
        return True


def _alignment(column: int) -> Qt.AlignmentFlag:
    across = Qt.AlignmentFlag.AlignHCenter if column else Qt.AlignmentFlag.AlignLeft
    return across | Qt.AlignmentFlag.AlignVCenter


class Grid(QTableView):
    edited = Signal()

    def __init__(self, name: str, most_rows: int) -> None:
        super().__init__()
        self._model, self._most_rows = _Model(self), most_rows
        self.setModel(self._model)
        self._model.edited.connect(self.edited)
        self.setAccessibleName(name)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)

    def show_cells(self, cells: Cells) -> None:
        """An open editor and the current cell survive unless the shape changes."""
        model, old = self._model, self._model.cells
        if (len(old.names), len(old.columns)) == (len(cells.names), len(cells.columns)):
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
        rows = min(len(cells.names), self._most_rows)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows * _ROW_HEIGHT + 16)
        self.setVisible(rows > 0)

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
