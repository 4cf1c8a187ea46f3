"""Labels, buttons and layouts in the window's style. Text given to them is never read as HTML."""

import html
from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from . import theme

Role = Literal[
    "",
    "title",
    "figure",
    "question",
    "heading",
    "section",
    "strong",
    "muted",
    "good",
    "warning",
    "bad",
]
Part = QWidget | QLayout | int | None  # a number is a gap in pixels, and None stretches
Box = TypeVar("Box", bound=QBoxLayout)


def label(text: str = "", role: Role = "", wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def frame(
    role: Literal["surface", "card", "side", "strip", "rule"], layout: QLayout | None = None
) -> QFrame:
    """A `rule` is a dividing line, and the others are backgrounds."""
    made = QFrame()
    made.setProperty("role", role)
    if layout:
        made.setLayout(layout)
    return made


def set_role(widget: QWidget, role: str) -> None:
    """Change which rule of the style sheet a widget follows."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(text: str) -> str:
    """Plain text, made safe for `setToolTip`, which would otherwise guess whether it is HTML."""
    spacing = "pre-wrap" if max(map(len, text.split("\n"))) > 60 else "pre"
    return f'<p style="white-space:{spacing}">{html.escape(text)}</p>' if text else ""


def literal(text: str) -> str:
    """Text for a button, tab or menu, where `&` would otherwise mark a shortcut."""
    return text.replace("&", "&&")


def finish_typing() -> None:
    """Confirm what is being typed into a cell or field, as leaving it would."""
    if focused := QApplication.focusWidget():
        focused.clearFocus()
        if focused.isVisible():
            focused.setFocus()


def button(
    text: str, clicked: Callable[[], object], role: Literal["", "primary", "link"] = ""
) -> QPushButton:
    made = QPushButton(literal(text))
    made.setProperty("role", role)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.clicked.connect(lambda: clicked())
    return made


def action(
    parent: QObject,
    text: str,
    triggered: Callable[[], object],
    shortcut: str | QKeySequence.StandardKey = "",
    icon: str = "",
) -> QAction:
    made = QAction(text, parent)
    made.setShortcut(QKeySequence(shortcut))
    if icon:
        made.setIcon(theme.icon(icon))
    if keys := made.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
        made.setToolTip(f"{made.iconText()} ({keys})")
    made.triggered.connect(lambda: triggered())
    return made


def tool_button(does: QAction, with_text: bool = True) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(does)
    made.setIconSize(QSize(16, 16))
    if with_text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def row(*parts: Part, margin: int | tuple[int, int] = 0, spacing: int = 8) -> QHBoxLayout:
    """A pair of margins is horizontal, then vertical."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int | tuple[int, int] = 0, spacing: int = 8) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def _filled(box: Box, parts: tuple[Part, ...], margin: int | tuple[int, int], spacing: int) -> Box:
    across, down = (margin, margin) if isinstance(margin, int) else margin
    box.setContentsMargins(across, down, across, down)
    box.setSpacing(spacing)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, int):
            box.addSpacing(part)
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box


class ElidedLabel(QLabel):
    """One line that gives way with an ellipsis, and never widens its panel."""

    def __init__(self, text: str = "", role: Role = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, area.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


class EmptyState(QWidget):
    """Stands in for a view that has nothing to show, and says what to do next."""

    def __init__(self, title: str = "", advice: str = "", *buttons: QPushButton) -> None:
        super().__init__()
        self._title, self._advice = label(title, "heading", True), label(advice, "muted", True)
        for line in (self._title, self._advice):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choices = row(None, *buttons, None)
        self.setLayout(column(None, self._title, self._advice, 4, choices, None, margin=(32, 8)))

    def say(self, title: str, advice: str = "") -> None:
        self._title.setText(title)
        self._advice.setText(advice)
