"""The list of scenarios, and what can be done with them."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QAction, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from ...core.text import number_text
from .. import theme
from ..document import Document
from ..session import Session
from ..widgets.basics import column, label, row, tool_button, tooltip
from ..widgets.table_model import Index
from .navigator import fill

_MOST_LINES = 6


def standing(session: Session, document: Document) -> str:
    """A few words for beside its name."""
    if document.solving:
        return "solving"
    if document in session.queue[1:]:
        return "queued"
    if document.instance is None:
        return "errors"
    if document.out_of_date:
        return "changed"
    if document.result is None:
        return "–"
    is_plan = document.result.status in ("optimal", "feasible")
    return number_text(document.result.objective or 0) if is_plan else document.result.status


class ScenarioList(QWidget):
    """`buttons` stand beside the heading, and `commands` make the right-click menu."""

    def __init__(
        self, session: Session, buttons: Sequence[QAction], commands: Sequence[QAction]
    ) -> None:
        super().__init__()
        self.session = session
        self.list = QListWidget()
        self.list.setProperty("role", "navigation")
        self.list.setAccessibleName("Scenarios")
        self.list.setMouseTracking(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setItemDelegate(_ScenarioPainter(self))
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addActions(list(commands))
        tools = (tool_button(does, False) for does in buttons)
        heading = row(10, label("Scenarios", "section"), None, *tools, spacing=0)
        self.setLayout(column(heading, self.list, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.list.itemPressed.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        session.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, item: QListWidgetItem) -> None:
        self.session.activate(self.session.documents[self.list.row(item)])

    def _refresh(self) -> None:
        documents = self.session.documents
        if [d.name for d in documents] != [
            self.list.item(n).text() for n in range(self.list.count())
        ]:
            self.list.clear()
            self.list.addItems([document.name for document in documents])
            self.list.setFixedHeight(
                min(len(documents), _MOST_LINES) * self.list.sizeHintForRow(0) + 4
            )
        for line, document in enumerate(documents):
            evaluation = document.result.evaluation if document.result else None
            figures = [f"{f.label}: {f}" for f in evaluation.figures[:1]] if evaluation else []
            self.list.item(line).setToolTip(tooltip("\n".join([document.name, *figures])))
        self.list.viewport().update()


class _ScenarioPainter(QStyledItemDelegate):
    def __init__(self, scenarios: ScenarioList) -> None:
        super().__init__(scenarios)
        self._scenarios = scenarios

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, self._scenarios.fontMetrics().height() + 13)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        session, colours = self._scenarios.session, theme.colours()
        document, metrics = session.documents[index.row()], painter.fontMetrics()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if document is session.active:
            fill(painter, option.rect, colours.accent_soft, 6)
        elif option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus):
            fill(painter, option.rect, colours.raised, 6)
        area, words = option.rect.adjusted(10, 0, -8, 0), standing(session, document)
        painter.setPen(colours.bad if words == "errors" else colours.muted)
        painter.drawText(area, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, words)
        area.setRight(area.right() - metrics.horizontalAdvance(words) - 8)
        if document is session.compared:
            mark = QRect(area.left(), area.center().y() - 6, 14, 14)
            theme.icon("compare", colours.accent).paint(painter, mark)
            area.setLeft(mark.right() + 6)
        painter.setPen(colours.text)
        name = metrics.elidedText(document.name, Qt.TextElideMode.ElideRight, area.width())
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, name)
        painter.restore()
