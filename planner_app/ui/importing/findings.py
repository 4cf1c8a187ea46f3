"""What a preview has brought to light: its messages, and the rules that it offers."""

from collections import Counter
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from ...core.messages import Message
from ...core.text import counted, listed
from ...files.importing import Preview
from ..widgets import theme
from ..widgets.basics import column, label

_ORDER = {"error": 0, "warning": 1, "note": 2}
_MOST_OFFERS_SHOWN = 6
_PADDING = 10
_BESIDE_TEXT = 56  # an icon or a tick box, and margins


def state_icon(messages: Sequence[Message], has_rows: bool) -> QIcon:
    """A tick only where there is nothing to warn of."""
    severities = {message.severity for message in messages}
    for severity in ("error", "warning"):
        if severity in severities:
            return _icon(severity)
    return _icon("check") if has_rows else QIcon()


def can_import(preview: Preview | None) -> bool:
    """What is ambiguous must be decided here; other errors can be mended in the window."""
    return preview is not None and all(m.severity != "error" for m in preview.case.remarks)


def verdict(preview: Preview | None) -> tuple[str, str]:
    """A line for the foot of the dialog, and its role."""
    if preview is None or not can_import(preview):
        return "This cannot be imported yet. See the message above.", "bad"
    counts = Counter(message.severity for message in preview.messages)
    if counts["error"]:
        return f"{counted(counts['error'], 'error')} to correct, here or after importing.", "bad"
    if counts["warning"]:
        return f"{counted(counts['warning'], 'warning')} to read before you import.", "warning"
    rows = (f"{name} {len(frame):,}" for name, frame in preview.case.tables.items() if len(frame))
    return f"Rows: {listed(rows)}." if preview.complete else "The first rows are sound.", "muted"


def _icon(name: str) -> QIcon:
    colours = theme.colours()
    tints = {"error": colours.bad, "warning": colours.warning, "check": colours.good}
    return theme.icon(name, tints.get(name, colours.muted))


class _WholeText(QStyledItemDelegate):
    """Qt's own estimate of wrapped text leaves out the icon and the style's padding."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        width = self._view.viewport().width()
        text = self._view.fontMetrics().boundingRect(
            0, 0, max(50, width - _BESIDE_TEXT), 0, Qt.TextFlag.TextWordWrap, index.data()
        )
        return QSize(width, text.height() + _PADDING)


class _WrappingList(QListWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setItemDelegate(_WholeText(self))
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(QSize(16, 16))


class MessageList(_WrappingList):
    def __init__(self) -> None:
        super().__init__("Messages")
        self.shown: list[Message] = []

    def count_of(self, severity: str) -> int:
        return sum(message.severity == severity for message in self.shown)

    def show_messages(self, messages: Sequence[Message], is_checked: bool) -> None:
        self.shown = sorted(messages, key=lambda message: _ORDER[message.severity])
        self.clear()
        for message in self.shown:
            QListWidgetItem(_icon(message.severity), str(message), self)
        if is_checked and not messages:
            QListWidgetItem(_icon("check"), "No faults were found.", self)


class OfferList(QWidget):
    """Out of sight until there is an offer."""

    decided = Signal(str, bool)  # the offer's column, and whether it is taken

    def __init__(self) -> None:
        super().__init__()
        self.list = _WrappingList("Suggested rules")
        self.setLayout(column(label("Rules that your columns suggest", "section"), self.list))
        self._offers: Sequence[Message] = ()
        self.list.itemChanged.connect(self._report)

    def show_offers(self, offers: Sequence[Message], taken: Mapping[str, bool]) -> None:
        self.setVisible(bool(offers))
        if offers == self._offers:
            return
        self._offers = offers
        self.list.clear()
        for offer in offers:
            item, state = QListWidgetItem(offer.text), Qt.CheckState
            item.setCheckState(state.Checked if taken[str(offer.column)] else state.Unchecked)
            self.list.addItem(item)
        line = self.list.fontMetrics().height() + _PADDING
        self.list.setFixedHeight(min(len(offers), _MOST_OFFERS_SHOWN) * line + _PADDING)
        self.setFixedHeight(self.sizeHint().height())

    def _report(self, item: QListWidgetItem) -> None:
        offer = self._offers[self.list.row(item)]
        self.decided.emit(offer.column, item.checkState() == Qt.CheckState.Checked)
