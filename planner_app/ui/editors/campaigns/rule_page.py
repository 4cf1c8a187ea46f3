"""What the pages of limits and of conflict rules share: a list, and the sentence being edited."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from ....core.schema import Table
from ... import theme
from ...widgets.basics import ElidedLabel, action, column, row, tool_button, tooltip
from .sentence import Sentence
from .study import Study

Index = QModelIndex | QPersistentModelIndex

INCOMPLETE = "This rule has a blank or unreadable cell."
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


class RulePage(QFrame):
    """Subclasses give the entries, the count of what a rule touches, and a new rule's cells."""

    def __init__(
        self,
        study: Study,
        table: Table,
        sentence: Sentence,
        noun: str,
        beside: QWidget | None = None,
    ) -> None:
        super().__init__()
        self.study, self.table, self.sentence = study, table, sentence
        self.entries: list[Entry] = []
        self.row: int | None = None
        self.setProperty("role", "surface")
        self.list = QListWidget()
        self.list.setItemDelegate(_EntryPainter(self))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setWordWrap(True)
        self.add = action(self, f"Add {noun}", self._add, icon="add")
        self.remove = action(self, "Remove", self._remove, "Del", "remove")
        self.remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.list.addAction(self.remove)
        self.touches = ElidedLabel(role="muted")
        self.bar = row(tool_button(self.add), tool_button(self.remove), 8, margin=(8, 4), spacing=2)
        self.bar.addWidget(self.touches, 1)
        rule = QFrame()
        rule.setProperty("role", "rule")
        body = row(self.list, *filter(None, [beside]), spacing=0)
        self.setLayout(column(self.bar, sentence, rule, body, spacing=0))
        self.list.currentRowChanged.connect(self._picked)
        sentence.edited.connect(self._edit)
        study.watch(self.refresh)

    def list_entries(self) -> list[Entry]:
        raise NotImplementedError

    def describe_reach(self) -> str:
        raise NotImplementedError

    def new_rule(self) -> dict[str, Any]:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self.row = self.study.selected(self.table.name)
        self.entries = self.list_entries()
        self.list.blockSignals(True)
        while self.list.count() > len(self.entries):
            self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(self.entries) - self.list.count()))
        for place, entry in enumerate(self.entries):
            self.list.item(place).setText(f"{entry.title}. {entry.detail}")  # for screen readers
            self.list.item(place).setToolTip(tooltip(entry.tip))
        rows = [entry.row for entry in self.entries]
        self.list.setCurrentRow(rows.index(self.row) if self.row in rows else -1)
        self.list.blockSignals(False)
        self.list.doItemsLayout()
        self.remove.setEnabled(self.row is not None)
        self.sentence.setVisible(self.row is not None)
        if self.row is None:
            self.touches.setText("Click one to change it." if rows else self.table.help)
        else:
            self.touches.setText(self.describe_reach())
            cells = self.study.document.case.tables[self.table.name].iloc[self.row]
            self.sentence.show_row(cells.to_dict())

    def _picked(self, place: int) -> None:
        self.study.select(self.table.name, self.entries[place].row if place >= 0 else None)

    def _edit(self, name: str, text: str) -> None:
        if self.row is not None:
            self.study.document.set_cell(self.table.name, self.row, name, text)

    def _add(self) -> None:
        rows = self.study.document.insert_rows(self.table.name, [self.new_rule()])
        self.study.select(self.table.name, rows[0])

    def _remove(self) -> None:
        if self.row is not None:
            self.study.document.delete_rows(self.table.name, [self.row])


class _EntryPainter(QStyledItemDelegate):
    def __init__(self, page: RulePage) -> None:
        super().__init__(page)
        self._page = page

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, sum(self._heights(option, index)) + 12)

    def _heights(self, option: QStyleOptionViewItem, index: Index) -> tuple[int, int]:
        """Of the title and the detail. Sentences wrap, since their ends matter most."""
        metrics, entries = option.fontMetrics, self._page.entries
        if index.row() >= len(entries):  # the list is being shortened
            return 0, 0
        entry, room = entries[index.row()], QRect(0, 0, self._page.list.viewport().width() - 28, 0)
        title, detail = (
            max(metrics.height(), metrics.boundingRect(room, _WRAP, text).height())
            for text in ("" if entry.bar else entry.title, entry.detail)
        )
        return title, detail

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        entry, colours = self._page.entries[index.row()], theme.colours()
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
    painter.setPen(Qt.PenStyle.NoPen)
    for width, fill in (track.width(), theme.colours().border), (used * per_unit, colour):
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(QRectF(track.left(), track.top(), width, track.height()), 2, 2)
    tick = QRectF(track.left() + limit * per_unit - 1, track.top() - 3, 2, track.height() + 6)
    painter.fillRect(tick, theme.colours().text)
