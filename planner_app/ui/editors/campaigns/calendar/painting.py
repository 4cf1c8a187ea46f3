"""Drawing the calendar, on screen or for export."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from ....widgets import theme
from ....widgets.painting import LEFT, faded, fill_rounded, pen, small_font
from .layout import AXIS_HEIGHT, LANE_LABEL_WIDTH, CalendarLayout


@dataclass(frozen=True)
class Card:
    title: str
    detail: str
    day: float
    selected: bool = False
    conflicts: bool = False  # with the selected one
    faded: bool = False
    differs: bool = False  # in its contacts, from the compared scenario
    other_day: float | None = None  # in the compared scenario, if it has been moved


def paint_calendar(
    painter: QPainter, view: QRectF, layout: CalendarLayout, cards: dict[int, Card]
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
    for row, area in layout.cards.items():
        if (other_day := cards[row].other_day) is not None:
            painter.setPen(pen(colours.muted, 1, Qt.PenStyle.DotLine))
            painter.drawRoundedRect(area.translated(layout.x_of(other_day) - area.left(), 0), 4, 4)
    for row in sorted(layout.cards, key=lambda row: cards[row].selected):
        area = QRectF(layout.cards[row])
        lanes_above = sum(lane.bottom <= area.top() for lane in layout.lanes)
        area.moveLeft(layout.x_of(cards[row].day))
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
            painter.drawText(area, LEFT | Qt.TextFlag.TextWordWrap, lane.channel)
    painter.fillRect(QRectF(view.left(), view.top(), view.width(), AXIS_HEIGHT), colours.window)
    painter.setPen(colours.muted)
    painter.setFont(small_font(font))
    for x, text in ticks:
        if view.left() + LANE_LABEL_WIDTH <= x <= view.right() - 40:
            painter.drawText(QRectF(x, view.top(), 80, AXIS_HEIGHT), LEFT, text)


def _paint_card(painter: QPainter, area: QRectF, card: Card, colour: QColor, font: QFont) -> None:
    colours = theme.colours()
    fill_rounded(painter, area, colours.surface, 4)
    painter.setOpacity(0.4 if card.faded else 1)
    painter.setBrush(QColor(colours.bad_soft) if card.conflicts else faded(colour, 0.15))
    if card.selected:
        painter.setPen(pen(colours.accent, 2))
    elif card.conflicts:
        painter.setPen(pen(colours.bad, 1.4, Qt.PenStyle.DashLine))
    painter.drawRoundedRect(area, 4, 4)
    painter.fillRect(QRectF(area.left(), area.top() + 1, 3, area.height() - 2), colour)
    text = area.adjusted(8, 2, -2, -2)
    text.setHeight(text.height() / 2)
    for line, bold in (card.title, True), (card.detail, card.differs):
        painter.setFont(small_font(font, bold))
        painter.setPen(colours.text if bold else colours.muted)
        metrics, cut = QFontMetrics(painter.font()), Qt.TextElideMode.ElideMiddle
        painter.drawText(text, LEFT, metrics.elidedText(line, cut, int(text.width())))
        text.translate(0, text.height())
    painter.setOpacity(1)
