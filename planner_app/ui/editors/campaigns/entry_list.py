"""A list of rules or steps in words, each with a bar where there is something to measure."""

from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ...widgets import theme
from ...widgets.painting import fill_rounded
from ...widgets.table_model import Index

_WRAP = Qt.TextFlag.TextWordWrap
_RIGHT = Qt.AlignmentFlag.AlignRight
_MARGIN, _PADDING, _INDENT = 14, 5, 18
_LEAST_AMOUNTS_WIDTH, _BAR_WIDTH = 200, 180


@dataclass(frozen=True)
class Entry:
    """`bar` is the use and the limit. A `link` opens and closes the `cases`."""

    row: int
    title: str
    detail: str = ""
    scope: str = ""
    alarming: bool = False
    bar: tuple[float, float] | None = None
    amounts: str = ""
    link: str = ""
    cases: tuple["Entry", ...] = ()


class _Text(NamedTuple):
    area: QRect
    text: str
    colour: str
    flags: int = _WRAP
    is_bold: bool = False


class _Layout(NamedTuple):
    """Of one entry, from its own top left corner."""

    texts: list[_Text]
    bars: list[tuple[QRectF, Entry]]
    link: QRect
    height: int


class EntryList(QListWidget):
    picked = Signal(object)  # by the user: the entry's row, or None
    link_followed = Signal(int)  # the entry's row

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._amounts_width = _LEAST_AMOUNTS_WIDTH
        self.setItemDelegate(_EntryPainter(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWordWrap(True)
        self.currentRowChanged.connect(self._pick)

    def show_entries(self, entries: list[Entry], selected: int | None) -> None:
        """The items are kept, and with them the place that the list is scrolled to."""
        self.entries, rows = entries, [entry.row for entry in entries]
        amounts = (one.amounts for entry in entries for one in (entry, *entry.cases))
        widest = max(map(self.fontMetrics().horizontalAdvance, amounts), default=0)
        self._amounts_width = max(_LEAST_AMOUNTS_WIDTH, widest + _MARGIN)
        self.blockSignals(True)
        while self.count() > len(entries):
            self.takeItem(self.count() - 1)
        self.addItems([""] * (len(entries) - self.count()))
        for place, entry in enumerate(entries):
            words = entry.title, entry.amounts, entry.scope, entry.detail
            self.item(place).setText(". ".join(filter(None, words)))  # for screen readers
        self.doItemsLayout()
        self.setCurrentRow(rows.index(selected) if selected in rows else -1)
        self.blockSignals(False)

    def layout_of(self, place: int) -> _Layout:
        return _laid_out(
            self.entries[place], self.viewport().width(), self._amounts_width, self.font()
        )

    def link_area(self, place: int) -> QRect:
        return self.layout_of(place).link.translated(
            self.visualItemRect(self.item(place)).topLeft()
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        place = self.indexAt(point).row()
        is_on_link = place >= 0 and self.link_area(place).contains(point)
        super().mousePressEvent(event)
        if is_on_link:
            self.link_followed.emit(self.entries[place].row)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        place, keys = self.currentRow(), (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.key() in keys and place >= 0 and self.entries[place].link:
            self.link_followed.emit(self.entries[place].row)
        else:
            super().keyPressEvent(event)

    def _pick(self, place: int) -> None:
        self.picked.emit(self.entries[place].row if place >= 0 else None)


class _EntryPainter(QStyledItemDelegate):
    def __init__(self, owner: EntryList) -> None:
        super().__init__(owner)
        self._owner = owner

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        is_listed = index.row() < len(self._owner.entries)  # not while the list is being shortened
        return QSize(100, self._owner.layout_of(index.row()).height if is_listed else 0)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        layout, colours = self._owner.layout_of(index.row()), theme.colours()
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colours.accent_soft)
        painter.setPen(colours.grid)
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        painter.translate(option.rect.topLeft())
        for text in layout.texts:
            painter.setFont(_weighted(self._owner.font(), text.is_bold))
            painter.setPen(text.colour)
            painter.drawText(text.area, text.flags, text.text)
        for track, entry in layout.bars:
            _paint_bar(painter, track, entry)
        painter.restore()


def _weighted(font: QFont, is_bold: bool) -> QFont:
    font = QFont(font)
    font.setWeight(QFont.Weight.DemiBold if is_bold else QFont.Weight.Normal)
    return font


def _laid_out(entry: Entry, width: int, amounts_width: int, font: QFont) -> _Layout:
    """Everything wraps, since the end of a sentence matters most."""
    colours, right, line = theme.colours(), width - _MARGIN, QFontMetrics(font).height()
    texts: list[_Text] = []
    bars: list[tuple[QRectF, Entry]] = []

    def wrap(text: str, left: int, top: int, end: int, colour: str, is_bold: bool = False) -> int:
        room = QRect(left, top, max(60, end - left), 0)
        needed = QFontMetrics(_weighted(font, is_bold)).boundingRect(room, _WRAP, text)
        room.setHeight(needed.height() if text else 0)
        texts.append(_Text(room, text, colour, _WRAP, is_bold))
        return top + room.height()

    def heading(of: Entry, left: int, top: int, is_bold: bool) -> int:
        end = right - amounts_width * bool(of.amounts) - _BAR_WIDTH * bool(of.bar)
        texts.append(_Text(QRect(0, top, right, line), of.amounts, colours.text, _RIGHT))
        if of.bar:
            bars.append((QRectF(end, top + line / 2 - 4, _BAR_WIDTH, 8), of))
        return wrap(of.title, left, top, end - 10, colours.text, is_bold)

    top = heading(entry, _MARGIN, _PADDING, bool(entry.scope))
    link_width = QFontMetrics(font).horizontalAdvance(entry.link) + 16 if entry.link else 0
    link = QRect(right - link_width, top, link_width, line)
    texts.append(_Text(link, entry.link, colours.accent, _RIGHT))
    top = wrap(entry.scope, _MARGIN, top, right - link_width, colours.text)
    top = wrap(entry.detail, _MARGIN, top, right, colours.bad if entry.alarming else colours.muted)
    for case in entry.cases:
        top = heading(case, _MARGIN + _INDENT, top + 3, False)
    return _Layout(texts, bars, link, top + _PADDING + 1)


def _paint_bar(painter: QPainter, track: QRectF, entry: Entry) -> None:
    """The track is as long as the larger of use and limit, and a tick marks the limit."""
    assert entry.bar is not None
    (used, limit), colours = entry.bar, theme.colours()
    per_unit = track.width() / (max(used, limit) or 1)
    colour = colours.bad if entry.alarming else colours.accent
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for width, fill in (track.width(), colours.border), (used * per_unit, colour):
        fill_rounded(painter, QRectF(track.left(), track.top(), width, track.height()), fill, 2)
    tick = QRectF(track.left() + limit * per_unit - 1, track.top() - 3, 2, track.height() + 6)
    painter.fillRect(tick, colours.text)
