"""What the Gantt chart and the project network share: a scrolling surface that paints itself."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from .. import theme
from .basics import column, label, tooltip

NOTHING = -1
ZOOM_STEP = 1.3
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def pen(colour: QColor | str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap)


def faded(colour: QColor | str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def blended(colour: QColor, background: str, share: float) -> QColor:
    """Paler, yet opaque."""
    back = QColor(background)
    mixed = zip(colour.getRgb()[:3], back.getRgb()[:3], strict=True)  # type: ignore[index]
    return QColor(*(round(share * own + (1 - share) * other) for own, other in mixed))


def write(painter: QPainter, area: QRectF, text: str, colour: QColor | str) -> None:
    """One line, cut short with an ellipsis where it does not fit."""
    line = " ".join(text.split())
    fitting = painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.setPen(QColor(colour))
    painter.drawText(area, LEFT, fitting)


def arrow_head(painter: QPainter, tip: QPointF, towards: QPointF, colour: QColor | str) -> None:
    """`towards` is the direction in which it points, and as long as the head."""
    base, side = tip - towards, QPointF(-towards.y(), towards.x()) * 0.55
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([tip, base + side, base - side]))
    painter.setBrush(Qt.BrushStyle.NoBrush)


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
        self._card = QFrame(self)
        self._card.setProperty("role", "card")
        self._card.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._card.setLayout(column(self.notice, margin=(12, 8)))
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
