"""The bottom of the window: messages, and the course of the search."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from ...core.messages import Message
from ...core.text import counted, listed
from ..state.document import Document
from ..state.jobs import Failure
from ..widgets.basics import button, column, label, row
from ..widgets.message_view import MessageView
from .account import line_for
from .progress import ProgressChart

_MOST_MESSAGES = 300
_CHART_AFTER_SECONDS = 1.0
_LEAST_HEIGHT, _USUAL_HEIGHT = 56, 116
_MOST_HEIGHT = 170
_SEVERITIES = ("error", "warning", "note")


def _summary(messages: Sequence[Message]) -> str:
    counts = {kind: sum(message.severity == kind for message in messages) for kind in _SEVERITIES}
    return listed(counted(count, kind) for kind, count in counts.items() if count)


class MessageList(QWidget):
    """Errors first. A message's place is a link to its cell."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.messages: list[Message] = []
        self.view = MessageView("Messages")
        self.heading = label(role="section")
        self.copy_button = button("Copy", self.copy, "link")
        top = row(5, self.heading, None, self.copy_button, spacing=0)
        self.setLayout(column(top, self.view, margin=(12, 3), spacing=0))

    def show_messages(self, messages: Sequence[Message]) -> None:
        told = self.document.notices
        ordered = sorted(messages, key=lambda m: (m not in told, _SEVERITIES.index(m.severity)))
        if ordered != self.messages:
            self.messages = ordered
            self.view.show_groups(
                {"": [line_for(m, self.document) for m in ordered[:_MOST_MESSAGES]]}
            )
            self.heading.setText(_summary(ordered))
            has_details = any(isinstance(message, Failure) for message in ordered)
            self.copy_button.setText("Copy details" if has_details else "Copy")

    def copy(self) -> None:
        details = [message.details for message in self.messages if isinstance(message, Failure)]
        QApplication.clipboard().setText("\n".join([*map(str, self.messages), *details]))

    def needed_height(self) -> int:
        return self.copy_button.sizeHint().height() + self.view.needed_height() + 8


class Activity(QFrame):
    """Takes up room only while it has something to show."""

    attention_needed = Signal()
    height_wanted = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.wanted = True
        self._has_course = False
        self._height = 0
        self._look_again = QTimer(self, interval=250, singleShot=True)
        self._look_again.timeout.connect(self._follow_search)
        self._fit_soon = QTimer(self, interval=0, singleShot=True)  # once the window is laid out
        self._fit_soon.timeout.connect(self._fit)
        self.messages, self.chart = MessageList(document), ProgressChart(document)
        self.setProperty("role", "surface")
        self.setMinimumHeight(_LEAST_HEIGHT)
        layout = row(spacing=0)
        layout.addWidget(self.messages, 3)
        layout.addWidget(self.chart, 2)
        self.setLayout(layout)
        self.messages.view.document().documentLayout().documentSizeChanged.connect(self._fit_later)
        document.messages_changed.connect(self.refresh)
        document.search.job.progressed.connect(self._follow_search)
        document.search.finished.connect(self._follow_search)

    def set_wanted(self, wanted: bool) -> None:
        self.wanted = wanted
        self._show_parts()

    def refresh(self) -> None:
        messages = self.document.messages
        pressing = [*self.document.errors, *self.document.caveats, *self.document.notices]
        if any(message not in self.messages.messages for message in pressing):
            self.attention_needed.emit()
        self.messages.show_messages(messages)
        self._show_parts()

    def _follow_search(self) -> None:
        """A search that is over in a moment has no course worth the picture's room."""
        search, solved = self.document.search, self.document.solved
        seconds = search.seconds if search.running else solved.seconds if solved else 0.0
        lasted = bool(search.trace) and seconds >= _CHART_AFTER_SECONDS
        self._has_course = lasted or (search.running and self._has_course)
        if search.running and not lasted:
            self._look_again.start()  # it may go on for long without news
        self._show_parts()

    def _show_parts(self) -> None:
        document, has_messages = self.document, bool(self.messages.messages)
        is_about_the_plan_shown = document.search.running or document.result is document.solved
        has_course = self._has_course and is_about_the_plan_shown
        self.messages.setVisible(has_messages)
        self.chart.setVisible(has_course)
        self.setVisible(self.wanted and (has_messages or has_course))
        self._fit_soon.start()

    def _fit_later(self) -> None:
        self._fit_soon.start()

    def _fit(self) -> None:
        """Messages get the room that they need, up to a point; after that they scroll."""
        needed = min(self.messages.needed_height(), _MOST_HEIGHT) * (not self.messages.isHidden())
        height = max(needed, _USUAL_HEIGHT * (not self.chart.isHidden()))
        if height != self._height and self.isVisible():
            self._height = height
            self.height_wanted.emit(height)

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_soon.start()
