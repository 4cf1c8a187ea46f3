"""What the editor's tabs have in common."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLayout, QStackedLayout

from ...widgets.basics import EmptyState, frame
from .project import Project


class Page(QFrame):
    """A tab that is brought up to date only while it can be seen."""

    shown = Signal()

    def __init__(self, project: Project) -> None:
        super().__init__()
        self.setProperty("role", "surface")
        self.project, self.document, self._stale = project, project.document, True
        self._stack = QStackedLayout(self)
        project.changed.connect(self.invalidate)

    def fill(self, content: QLayout, empty: EmptyState | None = None) -> None:
        self._stack.addWidget(frame("surface", content))
        if empty:
            self._stack.addWidget(empty)
            self.show_empty(True)

    def show_empty(self, is_empty: bool) -> None:
        self._stack.setCurrentIndex(is_empty)

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self.invalidate()
        self.shown.emit()
