"""A list of rules in words, each with a bar of its use where that is known."""

from dataclasses import dataclass

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ...widgets import theme
from ...widgets.basics import tooltip
from ...widgets.painting import fill_rounded
from ...widgets.table_model import Index

_WRAP = Qt.TextFlag.TextWordWrap


@dataclass(frozen=True)
class Entry:
    """`bar` is the use and the limit."""

    row: int
    title: str
    detail: str
    tip: str = ""
    alarming: bool = False
    bar: tuple[float, float] | None = None
    amounts: str = ""


class RuleList(QListWidget):
    picked = Signal(object)  # by the user: the rule's row in its table, or None

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.setItemDelegate(_EntryPainter(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWordWrap(True)
        self.currentRowChanged.connect(self._pick)

    def show_entries(self, entries: list[Entry], selected: int | None) -> None:
        """The items are kept, and with them the place that the list is scrolled to."""
        self.entries, rows = entries, [entry.row for entry in entries]
        self.blockSignals(True)
        while self.count() > len(entries):
            self.takeItem(self.count() - 1)
        self.addItems([""] * (len(entries) - self.count()))
        for place, entry in enumerate(entries):
            self.item(place).setText(f"{entry.title}. {entry.detail}")  # for screen readers
            self.item(place).setToolTip(tooltip(entry.tip))
        self.setCurrentRow(rows.index(selected) if selected in rows else -1)
        self.blockSignals(False)
        self.doItemsLayout()

    def _pick(self, place: int) -> None:
        self.picked.emit(self.entries[place].row if place >= 0 else None)


class _EntryPainter(QStyledItemDelegate):
    def __init__(self, owner: RuleList) -> None:
        super().__init__(owner)
        self._owner = owner

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, sum(self._heights(option, index)) + 12)

    def _heights(self, option: QStyleOptionViewItem, index: Index) -> tuple[int, int]:
        """Of the title and the detail. Sentences wrap, since their ends matter most."""
        metrics, entries = option.fontMetrics, self._owner.entries
        if index.row() >= len(entries):  # the list is being shortened
            return 0, 0
        entry, room = entries[index.row()], QRect(0, 0, self._owner.viewport().width() - 28, 0)
        title, detail = (
            max(metrics.height(), metrics.boundingRect(room, _WRAP, text).height())
            for text in ("" if entry.bar else entry.title, entry.detail)
        )
        return title, detail

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        entry, colours = self._owner.entries[index.row()], theme.colours()
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colours.accent_soft)
        painter.setPen(colours.grid)
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        upper = QRectF(option.rect).adjusted(14, 5, -14, 0)
        lower, title = QRectF(upper), entry.title
        upper.setHeight(self._heights(option, index)[0])
        lower.setTop(upper.bottom() + 1)
        painter.setFont(option.font)
        painter.setPen(colours.bad if entry.alarming else colours.muted)
        painter.drawText(lower, _WRAP, entry.detail)
        painter.setPen(colours.text)
        if entry.bar:
            painter.drawText(upper, Qt.AlignmentFlag.AlignRight, entry.amounts)
            track = QRectF(upper.right() - 450, upper.center().y() - 4, 220, 8)
            _paint_bar(
                painter, track, *entry.bar, colours.bad if entry.alarming else colours.accent
            )
            upper.setRight(track.left() - 12)
            font = QFont(option.font)
            font.setWeight(QFont.Weight.DemiBold)
            painter.setFont(font)
            painter.setPen(colours.text)
            title = painter.fontMetrics().elidedText(
                title, Qt.TextElideMode.ElideRight, int(upper.width())
            )
        painter.drawText(upper, _WRAP, title)
        painter.restore()


def _paint_bar(painter: QPainter, track: QRectF, used: float, limit: float, colour: str) -> None:
    """The track is as long as the larger of the two, and a tick marks the limit."""
    per_unit = track.width() / (max(used, limit) or 1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for width, fill in (track.width(), theme.colours().border), (used * per_unit, colour):
        fill_rounded(painter, QRectF(track.left(), track.top(), width, track.height()), fill, 2)
    tick = QRectF(track.left() + limit * per_unit - 1, track.top() - 3, 2, track.height() + 6)
    painter.fillRect(tick, theme.colours().text)
