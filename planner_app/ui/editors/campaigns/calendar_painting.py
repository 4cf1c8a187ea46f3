"""Drawing the calendar, on screen or for export."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen

from ... import theme
from .calendar_layout import AXIS_HEIGHT, LANE_LABEL_WIDTH, CalendarLayout

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Card:
    title: str
    detail: str
    selected: bool = False
    conflicts: bool = False  # with the selected one
    faded: bool = False


def card_font(base: QFont, bold: bool = False) -> QFont:
    font = QFont(base)
    font.setPixelSize(11)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def paint_calendar(
    painter: QPainter,
    view: QRectF,
    layout: CalendarLayout,
    cards: dict[int, Card],
    dragged: tuple[int, float] | None = None,
) -> None:
    """The part of the layout within `view`. The dates and channels stay at its edges."""
    colours, font = theme.colours(), painter.font()
    painter.translate(-view.topLeft())
    painter.fillRect(view, colours.surface)
    ticks = layout.ticks(view.left(), view.right())
    painter.setPen(colours.grid)
    for x, _ in ticks:
        painter.drawLine(QLineF(round(x), view.top(), round(x), layout.height))

    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for row in sorted(layout.cards, key=lambda row: cards[row].selected):
        area = QRectF(layout.cards[row])
        lanes_above = sum(lane.bottom <= area.top() for lane in layout.lanes)
        if dragged and dragged[0] == row:
            area.moveLeft(layout.x_of(dragged[1]))
        if area.intersects(view):
            _paint_card(painter, area, cards[row], theme.series_colour(lanes_above), font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    painter.setFont(font)
    painter.fillRect(
        QRectF(view.left(), view.top(), LANE_LABEL_WIDTH, view.height()), colours.surface
    )
    for lane in layout.lanes:
        painter.setPen(colours.border)
        painter.drawLine(QLineF(view.left(), round(lane.bottom), view.right(), round(lane.bottom)))
        top = max(lane.top, view.top() + AXIS_HEIGHT)
        area = QRectF(
            view.left() + 12, top, LANE_LABEL_WIDTH - 14, min(lane.bottom, view.bottom()) - top
        )
        painter.setPen(colours.text)
        if area.height() > 0:
            painter.drawText(area, _LEFT | Qt.TextFlag.TextWordWrap, lane.channel)
    painter.fillRect(QRectF(view.left(), view.top(), view.width(), AXIS_HEIGHT), colours.window)
    painter.setPen(colours.muted)
    painter.setFont(card_font(font))
    for x, text in ticks:
        if view.left() + LANE_LABEL_WIDTH <= x <= view.right() - 40:
            painter.drawText(QRectF(x, view.top(), 80, AXIS_HEIGHT), _LEFT, text)


def _paint_card(painter: QPainter, area: QRectF, card: Card, colour: QColor, font: QFont) -> None:
    colours = theme.colours()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.surface))
    painter.drawRoundedRect(area, 4, 4)
    painter.setOpacity(0.4 if card.faded else 1)
    tint = QColor(colour)
    tint.setAlpha(38)
    painter.setBrush(QColor(colours.bad_soft) if card.conflicts else tint)
    if card.selected:
        painter.setPen(QPen(QColor(colours.accent), 2))
    elif card.conflicts:
        painter.setPen(QPen(QColor(colours.bad), 1.4, Qt.PenStyle.DashLine))
    painter.drawRoundedRect(area, 4, 4)
    painter.fillRect(QRectF(area.left(), area.top() + 1, 3, area.height() - 2), colour)
    text = area.adjusted(8, 2, -2, -2)
    text.setHeight(text.height() / 2)
    for line, pen, bold in (card.title, colours.text, True), (card.detail, colours.muted, False):
        painter.setFont(card_font(font, bold))
        painter.setPen(pen)
        metrics, cut = QFontMetrics(painter.font()), Qt.TextElideMode.ElideMiddle
        painter.drawText(text, _LEFT, metrics.elidedText(line, cut, int(text.width())))
        text.translate(0, text.height())
    painter.setOpacity(1)
