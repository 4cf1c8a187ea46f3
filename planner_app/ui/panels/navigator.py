"""The list of tables, with their row counts and how many messages each has."""

from collections import Counter
from dataclasses import dataclass

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ...core.schema import find
from .. import theme
from ..document import Document
from ..widgets.basics import tooltip
from ..widgets.table_model import Index
from .tabs import plan_tables


@dataclass(frozen=True)
class Entry:
    name: str
    rows: int | None = None  # None for a heading
    errors: int = 0
    warnings: int = 0


class Navigator(QListWidget):
    table_chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.entries: list[Entry] = []
        self._shown = ""
        self.setProperty("role", "navigation")
        self.setAccessibleName("Tables")
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_EntryPainter(self))
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        document.messages_changed.connect(self._refresh)
        document.edited.connect(self._refresh)
        self._refresh()

    def highlight(self, table: str) -> None:
        self._shown = table
        self.viewport().update()

    def _choose(self, item: QListWidgetItem) -> None:
        if self.entries[self.row(item)].rows is not None:
            self.table_chosen.emit(item.text())

    def _refresh(self) -> None:
        document = self.document
        found = Counter((message.table, message.severity) for message in document.messages)
        inputs = {name: len(draft) for name, draft in document.inputs.drafts.items()}
        plan = {name: len(frame) for name, frame in plan_tables(document).items()}
        entries = []
        for heading, tables in (("Data", inputs), ("Plan", plan)):
            entries += [Entry(heading)] * bool(tables)
            entries += [
                Entry(n, rows, found[n, "error"], found[n, "warning"]) for n, rows in tables.items()
            ]
        before, self.entries = self.entries, entries
        if [entry.name for entry in before] != [entry.name for entry in entries]:
            self.clear()
            for entry in entries:
                item = QListWidgetItem(entry.name, self)
                if entry.rows is None:
                    item.setFlags(Qt.ItemFlag.NoItemFlags)
                elif table := find(
                    entry.name, document.problem.tables + document.problem.plan_tables
                ):
                    item.setToolTip(tooltip(table.help))
        self.viewport().update()


class _EntryPainter(QStyledItemDelegate):
    def __init__(self, navigator: Navigator) -> None:
        super().__init__(navigator)
        self._navigator = navigator

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, self._navigator.fontMetrics().height() + 13)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        entry, colours = self._navigator.entries[index.row()], theme.colours()
        area, font = option.rect.adjusted(10, 0, -8, 0), option.font
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if entry.rows is None:
            font.setPixelSize(12)
            font.setWeight(font.Weight.DemiBold)
            painter.setFont(font)
            painter.setPen(colours.muted)
            painter.drawText(area.adjusted(0, 0, 0, -3), Qt.AlignmentFlag.AlignBottom, entry.name)
        else:
            pointed_at = QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus
            if entry.name == self._navigator._shown:
                fill(painter, option.rect, colours.accent_soft, 6)
            elif option.state & pointed_at:
                fill(painter, option.rect, colours.raised, 6)
            _paint_table(painter, area, entry)
        painter.restore()


def _paint_table(painter: QPainter, area: QRect, entry: Entry) -> None:
    colours, metrics = theme.colours(), painter.fontMetrics()
    count = f"{entry.rows:,}" if entry.rows else "–"
    painter.setPen(colours.muted if entry.rows else colours.faint)
    painter.drawText(area, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, count)
    area.setRight(area.right() - metrics.horizontalAdvance(count) - 6)
    if entry.errors or entry.warnings:
        text = str(entry.errors or entry.warnings)
        width = max(18, metrics.horizontalAdvance(text) + 10)
        badge = QRect(area.right() - width, area.center().y() - 8, width, 18)
        fill(painter, badge, colours.bad if entry.errors else colours.warning_soft, 9)
        painter.setPen(colours.surface if entry.errors else colours.warning)
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, text)
        area.setRight(badge.left() - 4)
    painter.setPen(colours.text if entry.rows else colours.muted)
    name = metrics.elidedText(entry.name, Qt.TextElideMode.ElideRight, area.width())
    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, name)


def fill(painter: QPainter, area: QRect, colour: str, radius: int) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(area, radius, radius)
