"""Pens, colours and strokes for the widgets that paint themselves."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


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


def small_font(base: QFont, bold: bool = False, pixels: int = 11) -> QFont:
    font = QFont(base)
    font.setPixelSize(pixels)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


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


def fill_rounded(
    painter: QPainter, area: QRect | QRectF, colour: QColor | str, radius: float
) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(area, radius, radius)
