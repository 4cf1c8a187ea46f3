"""The look of the lists on the left: a name, and a note at the end of its line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ..widgets import theme
from ..widgets.basics import tooltip
from ..widgets.painting import LEFT, RIGHT, fill_rounded, small_font
from ..widgets.table_model import Index

_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop


@dataclass(frozen=True)
class Entry:
    name: str
    note: str = ""
    tip: str = ""
    is_heading: bool = False
    is_shown: bool = False
    is_empty: bool = False
    errors: int = 0
    warnings: int = 0
    icon: str = ""


class SideList(QListWidget):
    chosen = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.setProperty("role", "navigation")
        self.setAccessibleName(name)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_EntryPainter(self))
        self.itemPressed.connect(self._choose)
        self.itemActivated.connect(self._choose)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        before, self.entries = self.entries, entries
        if [entry.name for entry in before] != [entry.name for entry in entries]:
            self.clear()
            for entry in entries:
                item = QListWidgetItem(entry.name, self)
                if entry.is_heading:
                    item.setFlags(Qt.ItemFlag.NoItemFlags)
        for line, entry in enumerate(entries):
            self.item(line).setToolTip(tooltip(entry.tip))
        self.scheduleDelayedItemsLayout()

    def _choose(self, item: QListWidgetItem) -> None:
        if not self.entries[self.row(item)].is_heading:
            self.chosen.emit(self.row(item))


class _EntryPainter(QStyledItemDelegate):
    def __init__(self, owner: SideList) -> None:
        super().__init__(owner)
        self._owner = owner

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        metrics = self._owner.fontMetrics()
        return QSize(
            100, self._name_height(self._owner.entries[index.row()]) + metrics.height() + 13
        )

    def _name_height(self, entry: Entry) -> int:
        """Of the lines that a name gets to itself, if it does not fit beside its note."""
        metrics, room = self._owner.fontMetrics(), self._owner.viewport().width() - 18
        marks = 20 * bool(entry.icon) + 24 * bool(entry.errors or entry.warnings)
        if metrics.horizontalAdvance(entry.name + entry.note) + marks + 8 <= room:
            return 0
        return metrics.boundingRect(QRect(0, 0, room, 0), _WRAPPED, entry.name).height()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        entry, colours = self._owner.entries[index.row()], theme.colours()
        area = option.rect.adjusted(10, 0, -8, 0)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if entry.is_heading:
            painter.setFont(small_font(option.font, bold=True, pixels=12))
            painter.setPen(colours.muted)
            painter.drawText(area.adjusted(0, 0, 0, -3), Qt.AlignmentFlag.AlignBottom, entry.name)
        else:
            pointed_at = QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus
            if entry.is_shown:
                fill_rounded(painter, option.rect, colours.accent_soft, 6)
            elif option.state & pointed_at:
                fill_rounded(painter, option.rect, colours.raised, 6)
            if height := self._name_height(entry):
                painter.setPen(colours.text)
                painter.drawText(area.adjusted(0, 5, 0, 0), _WRAPPED, entry.name)
                area, entry = area.adjusted(0, height, 0, 0), replace(entry, name="")
            _paint_words(painter, area, entry)
        painter.restore()


def _paint_words(painter: QPainter, area: QRect, entry: Entry) -> None:
    colours, metrics = theme.colours(), painter.fontMetrics()
    painter.setPen(colours.faint if entry.is_empty else colours.muted)
    painter.drawText(area, RIGHT, entry.note)
    area.setRight(area.right() - metrics.horizontalAdvance(entry.note) - 6)
    if entry.errors or entry.warnings:
        text = str(entry.errors or entry.warnings)
        width = max(18, metrics.horizontalAdvance(text) + 10)
        badge = QRect(area.right() - width, area.center().y() - 8, width, 18)
        fill_rounded(painter, badge, colours.bad if entry.errors else colours.warning_soft, 9)
        painter.setPen(colours.surface if entry.errors else colours.warning)
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, text)
        area.setRight(badge.left() - 4)
    if entry.icon:
        mark = QRect(area.left(), area.center().y() - 6, 14, 14)
        theme.icon(entry.icon, colours.accent).paint(painter, mark)
        area.setLeft(mark.right() + 6)
    painter.setPen(colours.muted if entry.is_empty else colours.text)
    name = metrics.elidedText(entry.name, Qt.TextElideMode.ElideRight, area.width())
    painter.drawText(area, LEFT, name)
