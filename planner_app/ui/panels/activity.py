"""The bottom of the window: messages, and the course of the search."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QListWidget, QListWidgetItem, QWidget

from ...core.messages import Message
from ...core.text import counted, listed
from ..state.document import Document
from ..state.jobs import Failure
from ..widgets import theme
from ..widgets.basics import button, column, label, row
from .progress import ProgressChart

_MOST_MESSAGES = 300
_CHART_AFTER_SECONDS = 1.0
_LEAST_HEIGHT, _USUAL_HEIGHT = 56, 116
_SEVERITIES = ("error", "warning", "note")


def _summary(messages: Sequence[Message]) -> str:
    counts = {kind: sum(message.severity == kind for message in messages) for kind in _SEVERITIES}
    return listed(counted(count, kind) for kind, count in counts.items() if count)


class MessageList(QWidget):
    """Errors first. A click, or Enter, goes to the message's cell."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.messages: list[Message] = []
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setIconSize(QSize(15, 15))
        self.list.setAccessibleName("Messages")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.heading = label(role="section")
        self.copy_button = button("Copy", self.copy, "link")
        top = row(5, self.heading, None, self.copy_button, spacing=0)
        self.setLayout(column(top, self.list, margin=(12, 3), spacing=0))
        self.list.itemClicked.connect(self._follow)
        self.list.itemActivated.connect(self._follow)
        theme.notifier().changed.connect(self._fill)

    def show_messages(self, messages: Sequence[Message]) -> None:
        told = self.document.notices
        ordered = sorted(messages, key=lambda m: (m not in told, _SEVERITIES.index(m.severity)))
        if ordered != self.messages:
            self.messages = ordered
            self._fill()

    def copy(self) -> None:
        details = [message.details for message in self.messages if isinstance(message, Failure)]
        QApplication.clipboard().setText("\n".join([*map(str, self.messages), *details]))

    def needed_height(self) -> int:
        lines = sum(map(self.list.sizeHintForRow, range(self.list.count())))
        return self.copy_button.sizeHint().height() + lines + 12

    def _fill(self) -> None:
        colours = theme.colours()
        shades = colours.bad, colours.warning, colours.accent
        icons = {
            kind: theme.icon(kind, shade) for kind, shade in zip(_SEVERITIES, shades, strict=True)
        }
        self.list.clear()
        for message in self.messages[:_MOST_MESSAGES]:
            QListWidgetItem(icons[message.severity], str(message), self.list)
        self.heading.setText(_summary(self.messages))
        has_details = any(isinstance(message, Failure) for message in self.messages)
        self.copy_button.setText("Copy details" if has_details else "Copy")

    def _follow(self, item: QListWidgetItem) -> None:
        message = self.messages[self.list.row(item)]
        if message.table:
            self.document.reveal(message.table, message.row, message.column)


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
        layout.addWidget(self.messages, 1)
        layout.addWidget(self.chart, 1)
        self.setLayout(layout)
        document.messages_changed.connect(self.refresh)
        document.search.job.progressed.connect(self._follow_search)
        document.search.finished.connect(self._follow_search)

    def set_wanted(self, wanted: bool) -> None:
        self.wanted = wanted
        self._show_parts()

    def refresh(self) -> None:
        messages = self.document.messages
        pressing = [m for m in messages if m.severity == "error"] + self.document.notices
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

    def _fit(self) -> None:
        """A line or two take no more room than they need."""
        is_brief = self.chart.isHidden() and len(self.messages.messages) <= 2
        height = min(self.messages.needed_height(), _USUAL_HEIGHT) if is_brief else _USUAL_HEIGHT
        if height != self._height and self.isVisible():
            self._height = height
            self.height_wanted.emit(height)

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_soon.start()
