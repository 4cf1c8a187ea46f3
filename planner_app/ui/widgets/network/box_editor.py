"""A name and a duration, typed over an activity's box."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QWidget

from ..basics import label, row
from ..canvas import NOTHING

_CLOSING_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape


class BoxEditor(QFrame):
    edited = Signal(int, str, str)  # activity, name, duration

    def __init__(self, viewport: QWidget, box_of: Callable[[int], QRectF | None]) -> None:
        super().__init__(viewport)
        self._viewport, self._box_of, self._activity = viewport, box_of, NOTHING
        self.setProperty("role", "card")
        self.name = QLineEdit(placeholderText="Name")
        self.duration = QLineEdit(placeholderText="Duration")
        self.name.setFixedWidth(170)
        self.duration.setFixedWidth(52)
        self.unit = label(role="muted")
        self.setLayout(row(self.name, self.duration, self.unit, margin=(8, 10), spacing=5))
        for line in (self.name, self.duration):
            line.setAccessibleName(line.placeholderText())
            line.installEventFilter(self)
        self.hide()

    def open(self, activity: int, name: str, duration: str, unit: str) -> None:
        self._activity = activity
        self.name.setText(name)
        self.duration.setText(duration)
        self.unit.setText(unit)
        self.adjustSize()
        self.follow_box()
        self.show()
        self.name.setFocus()
        self.name.selectAll()

    def follow_box(self) -> None:
        if box := self._box_of(self._activity):
            left = min(round(box.left()) - 4, self._viewport.width() - self.width() - 4)
            self.move(max(4, left), round(box.center().y() - self.height() / 2))

    def finish(self, keep: bool = True) -> None:
        activity, self._activity = self._activity, NOTHING
        if activity != NOTHING:
            if self.isAncestorOf(QApplication.focusWidget() or self._viewport):
                self._viewport.setFocus()
            self.hide()
            if keep:
                self.edited.emit(activity, self.name.text().strip(), self.duration.text().strip())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _CLOSING_KEYS:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self.finish(keep=event.key() != Qt.Key.Key_Escape)
            return True
        focus: QWidget | None = QApplication.focusWidget()
        if event.type() == QEvent.Type.FocusOut and focus and not self.isAncestorOf(focus):
            self.finish()
        return False
