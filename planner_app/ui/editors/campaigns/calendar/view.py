"""The calendar of activities by channel and day."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from .....campaigns.tables import ACTIVITIES
from .....campaigns.wording import day_text
from .....core.text import counted, number_text
from ....widgets.canvas import NOTHING, Canvas
from ....widgets.drawing import Drawing
from ....widgets.tools import ZOOM_STEP
from .. import activity_edits
from ..campaign_state import CampaignState, Total, activity_totals
from .layout import AXIS_HEIGHT, LANE_LABEL_WIDTH, CalendarLayout
from .painting import Card, paint_calendar

_MOST_ZOOM = 16.0
_WHEEL_NOTCH = 120
_LEAST_EXPORTED_WIDTH = 1200


class _Grip(NamedTuple):
    """Where the selected card was pressed."""

    x: float
    is_on_end: bool


class Calendar(Canvas):
    def __init__(self, state: CampaignState) -> None:
        super().__init__("Calendar")
        self.state = state
        self.cards: dict[int, Card] = {}
        self._scale = 1.0
        self._grip: _Grip | None = None
        self._dragged_to: tuple[float, float] | None = None  # its new first and last day
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(20)
        self.horizontalScrollBar().setSingleStep(20)
        state.watch(self.refresh)

    def refresh(self) -> None:
        row, size = self.state.selected(ACTIVITIES.name), QSizeF(self.viewport().size())
        self.selected = NOTHING if row is None else row
        self.places = CalendarLayout(
            self.state.outline, size, self._scale, self.state.loads, self.font()
        )
        if self.selected not in self.places.cards:
            self._grip = self._dragged_to = None
        for bar, total, shown in (
            (self.horizontalScrollBar(), self.places.width, size.width()),
            (self.verticalScrollBar(), self.places.height, size.height()),
        ):
            bar.setRange(0, max(0, int(total - shown)))
            bar.setPageStep(int(shown))
        self._write_cards()

    def _write_cards(self) -> None:
        outline, chosen, span = self.state.outline, self.selected, self._dragged_to
        new_days = outline.days_within(chosen, *span) if span else None
        rivals = {} if chosen == NOTHING else outline.conflicts_of(chosen, new_days)
        totals, others = map(activity_totals, (self.state.result, self.state.document.compared))
        self.cards = {}
        for at in self.places.cards:
            name, days = outline.names[at], (outline.calendar.day[at], outline.last_day[at])
            card = Card(name, _span_text(*days, outline.dated), *days, outline.send_days[at])
            if at == chosen and span and new_days is not None:
                detail = f"{_span_text(*span, outline.dated)}, {len(rivals)} in conflict"
                card = Card(name, detail, *span, new_days)
            elif (total := totals.get(name)) and others:
                card = _compared(card, total, others.get(name))
            elif total:
                card = replace(card, detail=f"{total.contacts:,} · earns {_brief(total.profit)}")
            faded = bool(rivals) and at != chosen and at not in rivals
            self.cards[at] = replace(
                card, selected=at == chosen, conflicts=at in rivals, faded=faded
            )
        self.viewport().update()

    def zoom(self, factor: float, around: float | None = None) -> None:
        bar = self.horizontalScrollBar()
        around = self.viewport().width() / 2 if around is None else around
        day = self.places.day_at(bar.value() + around)
        self._scale = float(np.clip(self._scale * factor, 1, _MOST_ZOOM))
        self.refresh()
        bar.setValue(int(self.places.x_of(day) - around))

    def fit(self) -> None:
        self.zoom(0)

    def drawing(self) -> Drawing:
        """The whole calendar, however much of it the window shows."""
        width = max(_LEAST_EXPORTED_WIDTH, self.places.width)
        places = CalendarLayout(
            self.state.outline, QSizeF(width, 0), 1, self.state.loads, self.font()
        )
        whole = QRectF(0, 0, width, places.height + 1)
        plain = {
            at: replace(card, selected=False, conflicts=False, faded=False)
            for at, card in self.cards.items()
        }
        paint = partial(
            paint_calendar, view=whole, layout=places, cards=plain, loads=self.state.loads
        )
        return Drawing(QSize(int(width), int(whole.height())), paint)

    def describe(self, at: QPointF) -> str:
        if (row := self._card_under(at)) is None:
            return self._describe_load(at + QPointF(self.offset)) if _is_on_a_day(at) else ""
        outline, other_day = self.state.outline, self.cards[row].other_day
        ends = dict.fromkeys((outline.calendar.day[row], outline.last_day[row]))
        day = " to ".join(day_text(end, outline.dated) for end in ends)
        lines = [outline.names[row], f"{outline.calendar.channels.cells[row]}, {day}"]
        if total := activity_totals(self.state.result).get(outline.names[row]):
            contacts = counted(total.contacts, "contact")
            lines.append(f"{contacts}, profit {number_text(total.profit)}")
        if other_day is not None:
            other = self.state.document.compared_name
            lines.append(f"In {other}: {day_text(other_day, outline.dated)}")
        return "\n".join(lines)

    def _describe_load(self, point: QPointF) -> str:
        lane, day = self.places.lane_at(point.y()), self.places.day_at(point.x())
        if not (lane and (load := self.state.loads.get(lane.channel.casefold(), {}).get(day))):
            return ""
        when = day_text(day, self.places.dated)
        lines = [f"{lane.channel}, {when}", counted(load.contacts, "contact")]
        if load.capacity is not None:
            lines.append(f"{load.limit}: {number_text(load.capacity)}")
        return "\n".join(lines)

    def _is_on_an_end(self, point: QPointF) -> bool:
        row = self._card_under(point)
        return row is not None and self.places.is_on_end(row, point + QPointF(self.offset))

    def _card_under(self, point: QPointF) -> int | None:
        return self.places.card_at(point + QPointF(self.offset)) if _is_on_a_day(point) else None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        view = QRectF(self.viewport().rect().translated(self.offset))
        with QPainter(self.viewport()) as painter:
            paint_calendar(painter, view, self.places, self.cards, self.state.loads)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self._card_under(event.position())
        self.state.select(ACTIVITIES.name, row)
        if row is not None and event.button() == Qt.MouseButton.LeftButton:
            self._grip = _Grip(event.position().x(), self._is_on_an_end(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            shapes, is_on_end = Qt.CursorShape, self._is_on_an_end(event.position())
            self.viewport().setCursor(shapes.SizeHorCursor if is_on_end else shapes.ArrowCursor)
            return
        moved, outline = event.position().x() - self._grip.x, self.state.outline
        if self._dragged_to is not None or abs(moved) >= QApplication.startDragDistance():
            days = round(moved / self.places.day_width)
            first = outline.calendar.day[self.selected] + days * (not self._grip.is_on_end)
            self._dragged_to = first, max(first, outline.last_day[self.selected] + days)
            self._write_cards()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grip, span, self._grip, self._dragged_to = self._grip, self._dragged_to, None, None
        if grip and span:
            if grip.is_on_end:
                activity_edits.stretch(self.state, self.selected, span[1])
            else:
                activity_edits.move(self.state, self.selected, span[0])
            self.refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if _is_on_a_day(point) and self._card_under(point) is None:
            point += QPointF(self.offset)
            day, lane = self.places.day_at(point.x()), self.places.lane_at(point.y())
            activity_edits.add(self.state, day, lane.channel if lane else "")

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / _WHEEL_NOTCH), event.position().x())
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {int(Qt.Key.Key_Left): -1, int(Qt.Key.Key_Right): 1}.get(event.key())
        at, days = self.selected, self.state.outline.calendar.day
        if event.key() == Qt.Key.Key_Escape and self._dragged_to is not None:
            self._grip = self._dragged_to = None
            self._write_cards()
        elif event.key() == Qt.Key.Key_Escape:
            self.state.select(ACTIVITIES.name, None)
        elif step is None or not self.places.cards:
            super().keyPressEvent(event)
        elif at in self.places.cards and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            activity_edits.move(self.state, at, days[at] + step)
        elif at in self.places.cards and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            activity_edits.stretch(self.state, at, self.state.outline.last_day[at] + step)
        else:
            order = sorted(self.places.cards, key=lambda other: days[other])
            at = order[(order.index(at) + step) % len(order) if at in order else 0]
            self.state.select(ACTIVITIES.name, at)
            centre = self.places.cards[at].center()
            self.horizontalScrollBar().setValue(int(centre.x() - self.width() / 2))
            self.verticalScrollBar().setValue(int(centre.y() - self.height() / 2))


def _is_on_a_day(point: QPointF) -> bool:
    """Rather than on the dates or the channels' names, which cover what is scrolled under them."""
    return point.x() >= LANE_LABEL_WIDTH and point.y() >= AXIS_HEIGHT


def _span_text(first: float, last: float, dated: bool) -> str:
    """Without the year where two days must fit."""
    if first == last:
        return day_text(first, dated)
    ends = (day_text(day, dated) for day in (first, last))
    return " to ".join(end.rpartition(" ")[0] if dated else end for end in ends)


def _compared(card: Card, total: Total, other: Total | None) -> Card:
    if other is None:
        return replace(card, detail=f"{total.contacts:,} · new", differs=True)
    change, is_moved = total.contacts - other.contacts, other.day != card.day
    words = f"{'▲' if change > 0 else '▼'} {abs(change):,}" if change else "· same"
    return replace(
        card,
        detail=f"{total.contacts:,} {words}",
        differs=bool(change),
        other_day=other.day if is_moved else None,
    )


def _brief(amount: float) -> str:
    for size, letter in (1e9, "bn"), (1e6, "M"), (1e3, "k"):
        if abs(amount) >= 0.9995 * size:
            return f"{amount / size:.3g}{letter}"
    return f"{amount:.0f}"
