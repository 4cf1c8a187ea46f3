"""What the calendar, the Gantt chart and the network share: a scrolling surface to paint on."""

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from . import theme
from .basics import column, frame, label, tooltip

NOTHING = -1


class Canvas(QAbstractScrollArea):
    """Shows one selected activity, tooltips, and a notice that the next click dismisses."""

    activity_selected = Signal(int)  # by the user; NOTHING for none

    def __init__(self, name: str) -> None:
        super().__init__()
        self.selected = NOTHING
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.viewport().setMouseTracking(True)
        self.notice = label(role="bad", wrap=True)
        self._card = frame("card", column(self.notice, margin=(12, 8)))
        self._card.setParent(self)
        self._card.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._card.hide()
        theme.notifier().changed.connect(self.viewport().update)

    @property
    def offset(self) -> QPoint:
        return QPoint(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def say(self, text: str) -> None:
        self.notice.setText(text)
        self._card.setVisible(bool(text))
        area = self.viewport().rect()
        width = min(area.width() - 40, 560, self.notice.fontMetrics().horizontalAdvance(text) + 36)
        height = self._card.heightForWidth(width)
        self._card.setGeometry(
            (area.width() - width) // 2, area.height() - height - 10, width, height
        )

    def choose(self, activity: int) -> None:
        self.selected = activity
        self.viewport().update()
        self.activity_selected.emit(activity)

    def describe(self, at: QPointF) -> str:
        return ""

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self.describe(QPointF(event.pos()))), self)
            return True
        if event.type() == QEvent.Type.MouseButtonPress:
            self.say("")
        return super().viewportEvent(event)
