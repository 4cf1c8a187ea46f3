"""A small matrix that is edited in place and keeps no data of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from ...widgets import clipboard, theme
from .activity_table import ungrouped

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
            self.cells.write(index.row(), index.column() - 1, ungrouped(text))
        else:
            self.cells.rename(index.row(), text)
        self.edited.emit()
        return True


def _alignment(column: int) -> Qt.AlignmentFlag:
    across = Qt.AlignmentFlag.AlignHCenter if column else Qt.AlignmentFlag.AlignLeft
    return across | Qt.AlignmentFlag.AlignVCenter


def _is_paste(event: QEvent) -> bool:
    is_press = event.type() == QEvent.Type.KeyPress
    return (
        is_press and isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Paste)
    )


class _Delegate(QStyledItemDelegate):
    """Several cells that are pasted into an open editor are meant for the grid."""

    block_pasted = Signal()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if _is_paste(event) and sum(map(len, clipboard.pasted())) > 1:
            self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            self.block_pasted.emit()
            return True
        return super().eventFilter(editor, event)


class Grid(QTableView):
    edited = Signal()
    filled = Signal(str, object, int, int)  # the step's name, rows of text, first row and column

    def __init__(self, name: str, most_rows: int) -> None:
        super().__init__()
        self._model, self._most_rows = _Model(self), most_rows
        self.setModel(self._model)
        self._model.edited.connect(self.edited)
        self.setAccessibleName(name)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setItemDelegate(delegate := _Delegate(self))
        delegate.block_pasted.connect(self._paste)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)

    @property
    def cells(self) -> Cells:
        return self._model.cells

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
        longest = sorted(cells.names, key=len)[-10:]
        widest = max(map(self.fontMetrics().horizontalAdvance, longest), default=0)
        for column, heading in enumerate(cells.headings):
            width = self.fontMetrics().horizontalAdvance(heading) + 28
            self.setColumnWidth(
                column, max(64, width) if column else min(max(210, widest + 16), 360)
            )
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

    def _selected_block(self) -> tuple[range, range]:
        """Its rows and columns."""
        cells = self.selectedIndexes()
        if self.currentIndex() not in cells:
            cells = [self.currentIndex()]
        rows, columns = [cell.row() for cell in cells], [cell.column() for cell in cells]
        return range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1)

    def _fill(self, step: str, text: str) -> None:
        rows, columns = self._selected_block()
        if columns := range(max(1, columns.start), columns.stop):
            self.filled.emit(step, [[text] * len(columns)] * len(rows), rows.start, columns.start)

    def _paste(self) -> None:
        """One cell fills the whole selection."""
        block, (rows, columns) = clipboard.pasted(), self._selected_block()
        if sum(map(len, block)) == 1 and columns.start > 0:
            self._fill("Paste", block[0][0])
        elif block:
            self.filled.emit("Paste", block, max(0, rows.start), max(0, columns.start))

    def _copy(self) -> None:
        rows, columns = self._selected_block()
        lines = ([self._model.index(r, c).data() or "" for c in columns] for r in rows)
        QApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_paste(event):
            self._paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() == Qt.Key.Key_Delete and self.currentIndex().isValid():
            self._fill("Clear cells", "")
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # An open editor passes its Enter on, and moves down when it closes.
            if self.state() != QAbstractItemView.State.EditingState:
                self._move_down()
        else:
            super().keyPressEvent(event)
