"""Undo and redo."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

# Making a change returns the change that takes it back.
Change = Callable[[], "Change"]


class History(QUndoStack):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._group: str | None = None
        self._group_begun = False

    def make(self, text: str, change: Change) -> None:
        if self._group is not None and not self._group_begun:
            self._group_begun = True
            self.beginMacro(self._group)
        self.push(_Command(text, change))

    @contextmanager
    def grouped(self, text: str) -> Iterator[None]:
        if self._group is not None:
            yield
            return
        self._group = text
        try:
            yield
        finally:
            begun, self._group, self._group_begun = self._group_begun, None, False
            if begun:
                self.endMacro()


class _Command(QUndoCommand):
    def __init__(self, text: str, change: Change) -> None:
        super().__init__(text)
        self._change = change

    def redo(self) -> None:
        self._change = self._change()

    def undo(self) -> None:
        self._change = self._change()
