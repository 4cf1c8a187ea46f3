"""A line to type into, laid over a cell of the table beside the bars."""

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractScrollArea, QLineEdit

from ..canvas import NOTHING

_LEAST_WIDTH = 130
_STEPS = {  # down and across
    Qt.Key.Key_Return: (1, 0),
    Qt.Key.Key_Enter: (1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Tab: (0, 1),
    Qt.Key.Key_Backtab: (0, -1),
}


class CellEditor(QLineEdit):
    edited = Signal(int, str, str)  # activity, the column's title, text
    stepped = Signal(int, int)  # down and across, after a key has ended the edit

    def __init__(self, canvas: QAbstractScrollArea) -> None:
        super().__init__(canvas.viewport())
        self._canvas, self.activity, self.title, self._before = canvas, NOTHING, "", ""
        self.setStyleSheet("border-radius: 0; padding: 0 3px;")
        self.hide()

    def open(self, activity: int, title: str, text: str, first_letter: str) -> None:
        self.activity, self.title, self._before = activity, title, text
        self.setAccessibleName(title)
        self.setText(first_letter or text)
        self.show()
        self.setFocus()
        if not first_letter:
            self.selectAll()

    def cover(self, cell: QRectF) -> None:
        area = cell.toRect().adjusted(0, -1, 0, 1)
        area.setWidth(max(area.width(), _LEAST_WIDTH))
        self.setGeometry(area)

    def finish(self, keep: bool = True) -> None:
        activity, self.activity = self.activity, NOTHING
        if activity != NOTHING:
            if self.hasFocus():
                self._canvas.setFocus()
            self.hide()
            if keep and (text := self.text().strip()) != self._before:
                self.edited.emit(activity, self.title, text)

    def event(self, event: QEvent) -> bool:
        """Here, since Tab never reaches `keyPressEvent`."""
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            if event.key() == Qt.Key.Key_Escape:
                self.finish(keep=False)
                return True
            if step := _STEPS.get(Qt.Key(event.key())):
                self.finish()
                self.stepped.emit(*step)
                return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.finish()
