"""Drawing the calendar, on screen or for export."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from .....campaigns.preparing.windows import WEEKDAYS
from .....campaigns.rules import weekday_numbers
from .....core.text import number_text
from ....widgets import theme
from ....widgets.painting import LEFT, faded, fill_rounded, pen, small_font, write
from ..campaign_state import DayLoad, Loads
from .layout import AXIS_HEIGHT, LANE_LABEL_WIDTH, CalendarLayout

_SATURDAY = 5
_NARROWEST_DAY = 2  # pixels, for single days to be shaded


@dataclass(frozen=True, eq=False)
class Card:
    title: str
    detail: str
    day: float
    last_day: float
    send_days: np.ndarray
    selected: bool = False
    conflicts: bool = False  # with the selected one
    faded: bool = False
    differs: bool = False  # in its contacts, from the compared scenario
    other_day: float | None = None  # in the compared scenario, if it has been moved


def paint_calendar(
    painter: QPainter, view: QRectF, layout: CalendarLayout, cards: dict[int, Card], loads: Loads
) -> None:
    """The part of the layout within `view`. The dates and channels stay at its edges."""
    colours, font = theme.colours(), painter.font()
    painter.translate(-view.topLeft())
    painter.fillRect(view, colours.surface)
    for day, weekday in _weekdays(layout, view):
        if weekday >= _SATURDAY:
            whole = QRectF(0, 0, 0, layout.height)
            painter.fillRect(layout.spanning(whole, day, day), colours.window)
    painter.setPen(colours.grid)
    for x, _ in layout.ticks(view.left(), view.right()):
        painter.drawLine(QLineF(round(x), view.top(), round(x), layout.height))
    for at, lane in enumerate(layout.lanes):
        if lane.load:
            load = loads[lane.channel.casefold()]
            _paint_load(painter, layout, lane.load, load, theme.series_colour(at))

    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for row, area in layout.cards.items():
        if (other_day := cards[row].other_day) is not None:
            painter.setPen(pen(colours.muted, 1, Qt.PenStyle.DotLine))
            painter.drawRoundedRect(area.translated(layout.x_of(other_day) - area.left(), 0), 3, 3)
    for row in sorted(layout.cards, key=lambda row: cards[row].selected):
        card = cards[row]
        area = layout.spanning(layout.cards[row], card.day, card.last_day)
        lanes_above = sum(lane.bottom <= area.top() for lane in layout.lanes)
        words = layout.label_area(row, area)
        if (area | words).intersects(view):
            colour = theme.series_colour(lanes_above)
            _paint_card(painter, layout, area, card, colour, has_words=words == area)
            if words == area:  # they stay in sight on a card that is partly scrolled away
                words.setLeft(max(words.left(), view.left() + LANE_LABEL_WIDTH))
            _paint_words(painter, words, card, font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    _paint_lane_names(painter, view, layout, loads, font)
    _paint_axis(painter, view, layout, font)


def _weekdays(layout: CalendarLayout, view: QRectF) -> list[tuple[int, int]]:
    """The days in view with their weekdays, if those mean something and can be told apart."""
    if not layout.has_weekdays or layout.day_width < _NARROWEST_DAY:
        return []
    days = np.arange(layout.day_at(view.left()), layout.day_at(view.right()) + 1)
    weekdays = weekday_numbers(days, layout.dated).astype(int)
    return list(zip(days.tolist(), weekdays.tolist(), strict=True))


def _paint_axis(painter: QPainter, view: QRectF, layout: CalendarLayout, font: QFont) -> None:
    colours, left = theme.colours(), view.left() + LANE_LABEL_WIDTH
    painter.fillRect(QRectF(view.left(), view.top(), view.width(), AXIS_HEIGHT), colours.window)
    painter.setPen(colours.muted)
    painter.setFont(small_font(font))
    upper = QRectF(0, view.top() + 2, 80, AXIS_HEIGHT / 2 - 2 if layout.has_weekdays else 32)
    lower = upper.translated(0, upper.height())
    for x, text in layout.ticks(view.left(), view.right()):
        if left <= x <= view.right() - 40:
            painter.drawText(upper.translated(x + 2, 0), LEFT, text)
            if layout.has_weekdays and not layout.names_each_day:
                painter.drawText(lower.translated(x + 2, 0), LEFT, WEEKDAYS[0][:3])
    for day, weekday in _weekdays(layout, view) if layout.names_each_day else ():
        cell, name = layout.spanning(lower, day, day), WEEKDAYS[weekday]
        if left <= cell.left() and cell.right() <= view.right():
            painter.setPen(colours.faint if weekday >= _SATURDAY else colours.muted)
            if cell.width() >= 30:  # in line with its date
                painter.drawText(cell.translated(2, 0), LEFT, name[:3])
            else:
                painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, name[0])


def _paint_lane_names(
    painter: QPainter, view: QRectF, layout: CalendarLayout, loads: Loads, font: QFont
) -> None:
    colours, left, width = theme.colours(), view.left() + 12, LANE_LABEL_WIDTH - 14
    margin = QRectF(view.left(), view.top(), LANE_LABEL_WIDTH, view.height())
    painter.fillRect(margin, colours.surface)
    for lane in layout.lanes:
        painter.setPen(colours.border)
        painter.drawLine(QLineF(view.left(), round(lane.bottom), view.right(), round(lane.bottom)))
        top = max(lane.top, view.top() + AXIS_HEIGHT)
        bottom = min(lane.load.top() if lane.load else lane.bottom, view.bottom())
        painter.setPen(colours.text)
        painter.setFont(font)
        if bottom > top:
            area = QRectF(left, top, width, bottom - top)
            painter.drawText(area, LEFT | Qt.TextFlag.TextWordWrap, lane.channel)
        if lane.load:
            painter.setFont(small_font(font))
            area = QRectF(left, lane.load.top(), width, lane.load.height() / 2 - 1)
            for line in _load_caption(loads[lane.channel.casefold()]):
                write(painter, area, line, colours.muted)
                area.translate(0, area.height())


def _load_caption(load: dict[float, DayLoad]) -> tuple[str, str]:
    peak = max(day.contacts for day in load.values())
    capacities = {day.capacity for day in load.values() if day.capacity is not None}
    limit = f"limit {number_text(max(capacities))}" if len(capacities) == 1 else "limits vary"
    return f"peak {peak:,}" if peak else "daily", limit if capacities else "a day"


def _paint_load(
    painter: QPainter,
    layout: CalendarLayout,
    strip: QRectF,
    load: dict[float, DayLoad],
    colour: QColor,
) -> None:
    """A bar for each day's contacts, under a line for its capacity."""
    colours = theme.colours()
    most = max(max(one.contacts, one.capacity or 0) for one in load.values())
    scale, gap = (strip.height() - 4) / (most or 1), min(1.0, layout.day_width / 8)
    for day, (contacts, capacity, _) in load.items():
        cell = layout.spanning(strip, day, day)
        bar = cell.adjusted(gap, cell.height() - max(contacts * scale, bool(contacts)), -gap, 0)
        is_over = capacity is not None and contacts > capacity
        painter.fillRect(bar, QColor(colours.bad) if is_over else faded(colour, 0.6))
        if capacity is not None:
            line = QRectF(cell.left(), cell.bottom() - capacity * scale - 1, cell.width(), 1.5)
            painter.fillRect(line, colours.text)


def _paint_card(
    painter: QPainter,
    layout: CalendarLayout,
    area: QRectF,
    card: Card,
    colour: QColor,
    has_words: bool,
) -> None:
    """The days on which it may be sent are stronger than the rest of its span."""
    colours, tint = theme.colours(), QColor(theme.colours().bad) if card.conflicts else colour
    fill_rounded(painter, area, colours.surface, 3)
    painter.setOpacity(0.4 if card.faded else 1)
    fill_rounded(painter, area, faded(tint, 0.07), 3)
    for run in np.split(card.send_days, np.flatnonzero(np.diff(card.send_days) > 1) + 1):
        if len(run):
            days = layout.spanning(area, run[0], run[-1])
            fill_rounded(painter, days, faded(tint, 0.16 if has_words else 0.5), 3)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(faded(colour, 0.6)))
    if card.selected:
        painter.setPen(pen(colours.accent, 2))
    elif card.conflicts:
        painter.setPen(pen(colours.bad, 1.4, Qt.PenStyle.DashLine))
    painter.drawRoundedRect(area, 3, 3)


def _paint_words(painter: QPainter, area: QRectF, card: Card, font: QFont) -> None:
    colours, text = theme.colours(), area.adjusted(8, 2, -2, -2)
    text.setHeight(text.height() / 2)
    for line, bold in (card.title, True), (card.detail, card.differs):
        painter.setFont(small_font(font, bold))
        painter.setPen(colours.text if bold else colours.muted)
        metrics, cut = QFontMetrics(painter.font()), Qt.TextElideMode.ElideMiddle
        painter.drawText(text, LEFT, metrics.elidedText(line, cut, int(text.width())))
        text.translate(0, text.height())
    painter.setOpacity(1)
