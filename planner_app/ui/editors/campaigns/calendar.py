"""The calendar of activities by channel and day."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame, QToolTip

from ....campaigns.results import totals_of
from ....campaigns.tables import ACTIVITIES
from ....campaigns.wording import day_text
from ....core.result import Result
from ....core.text import counted, number_text
from ...pictures import Drawing
from ...widgets.basics import ElidedLabel, action, column, row, tool_button, tooltip
from . import activity_edits
from .calendar_layout import AXIS_HEIGHT, LANE_LABEL_WIDTH, CalendarLayout
from .calendar_painting import Card, paint_calendar
from .study import Study

_CARD_HEIGHT = 32
_MOST_ZOOM = 16.0


def short(amount: float) -> str:
    for size, letter in (1e9, "bn"), (1e6, "M"), (1e3, "k"):
        if abs(amount) >= 0.9995 * size:
            return f"{amount / size:.3g}{letter}"
    return f"{amount:.0f}"


def activity_totals(result: Result | None) -> dict[str, tuple[int, float]]:
    """Contacts and profit by the activity's name."""
    if result is None or result.evaluation is None:
        return {}
    totals = totals_of(result.evaluation)
    pairs = zip(totals.contacts.tolist(), totals.profit.tolist(), strict=True)
    return dict(zip(result.instance.activities, pairs, strict=True))


class Calendar(QAbstractScrollArea):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study, self.zoom = study, 1.0
        self.cards: dict[int, Card] = {}
        self._pressed: tuple[int, float] | None = None  # the row, and where
        self._dragged: tuple[int, float] | None = None  # the row, and its new day
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Calendar")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(20)
        self.horizontalScrollBar().setSingleStep(20)
        study.watch(self.refresh)

    @property
    def selected(self) -> int | None:
        return self.study.selected(ACTIVITIES.name)

    def refresh(self) -> None:
        area = QRectF(self.viewport().rect())
        self.places = CalendarLayout(self.study.outline, area, self.zoom, _CARD_HEIGHT)
        for bar, total, shown in (
            (self.horizontalScrollBar(), self.places.width, area.width()),
            (self.verticalScrollBar(), self.places.height, area.height()),
        ):
            bar.setRange(0, max(0, int(total - shown)))
            bar.setPageStep(int(shown))
        self._write_cards()

    def _write_cards(self) -> None:
        outline, chosen = self.study.outline, self.selected
        new_day = self._dragged[1] if self._dragged else None
        rivals = {} if chosen is None else outline.conflicts_of(chosen, new_day)
        totals, others = map(activity_totals, (self.study.result, self.study.document.compared))
        self.cards = {}
        for at in self.places.cards:
            name = outline.names[at]
            detail = day_text(outline.calendar.day[at], outline.dated)
            if at == chosen and new_day is not None:
                detail = f"{day_text(new_day, outline.dated)}, {len(rivals)} in conflict"
            elif name in totals and others:
                change = totals[name][0] - others.get(name, (0, 0))[0]
                detail = (
                    f"{totals[name][0]:,} ({change:+,})"
                    if change
                    else f"{totals[name][0]:,} (same)"
                )
            elif name in totals:
                detail = f"{totals[name][0]:,} · earns {short(totals[name][1])}"
            faded = chosen not in (None, at) and at not in rivals
            self.cards[at] = Card(name, detail, at == chosen, at in rivals, faded)
        self.viewport().update()

    def zoom_by(self, factor: float, around: float | None = None) -> None:
        bar = self.horizontalScrollBar()
        around = self.viewport().width() / 2 if around is None else around
        day = self.places.day_at(bar.value() + around)
        self.zoom = float(np.clip(self.zoom * factor, 1, _MOST_ZOOM))
        self.refresh()
        bar.setValue(int(self.places.x_of(day) - around))

    def drawing(self) -> Drawing:
        """The whole calendar, however much of it the window shows."""
        width = max(1200, self.places.width)
        places = CalendarLayout(self.study.outline, QRectF(0, 0, width, 0), 1, _CARD_HEIGHT)
        whole = QRectF(0, 0, width, places.height + 1)
        plain = {at: Card(card.title, card.detail) for at, card in self.cards.items()}
        paint = partial(paint_calendar, view=whole, layout=places, cards=plain)
        return Drawing(QSize(int(width), int(whole.height())), paint)

    def _scrolled(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def _card_under(self, point: QPointF) -> int | None:
        hidden = point.x() < LANE_LABEL_WIDTH or point.y() < AXIS_HEIGHT
        return None if hidden else self.places.card_at(point + self._scrolled())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        view = QRectF(self.viewport().rect()).translated(self._scrolled())
        with QPainter(self.viewport()) as painter:
            paint_calendar(painter, view, self.places, self.cards, self._dragged)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        at, outline, lines = self._card_under(QPointF(event.pos())), self.study.outline, []
        if at is not None:
            day = day_text(outline.calendar.day[at], outline.dated)
            lines = [outline.names[at], f"{outline.calendar.channels.cells[at]}, {day}"]
            if total := activity_totals(self.study.result).get(outline.names[at]):
                lines.append(f"{counted(total[0], 'contact')}, profit {number_text(total[1])}")
        QToolTip.showText(event.globalPos(), tooltip("\n".join(lines)), self)
        return True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = self._card_under(event.position())
        self.study.select(ACTIVITIES.name, at)
        if at is not None and event.button() == Qt.MouseButton.LeftButton:
            self._pressed = at, event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            at, moved = self._pressed[0], event.position().x() - self._pressed[1]
            if self._dragged or abs(moved) >= QApplication.startDragDistance():
                day = self.study.outline.calendar.day[at] + round(moved / self.places.day_width)
                self._dragged = at, day
                self._write_cards()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._pressed, self._dragged = self._dragged, None, None
        if dragged:
            activity_edits.move(self.study, *dragged)
            self.refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._card_under(point) is None and point.x() > LANE_LABEL_WIDTH:
            point += self._scrolled()
            day, channel = self.places.day_at(point.x()), self.places.channel_at(point.y())
            activity_edits.add(self.study, day, channel)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.002 ** event.angleDelta().y(), event.position().x())
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {int(Qt.Key.Key_Left): -1, int(Qt.Key.Key_Right): 1}.get(event.key())
        at, days = self.selected, self.study.outline.calendar.day
        if event.key() == Qt.Key.Key_Escape and self._dragged:
            self._pressed = self._dragged = None
            self._write_cards()
        elif step is None or not self.places.cards:
            super().keyPressEvent(event)
        elif at in self.places.cards and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            activity_edits.move(self.study, at, days[at] + step)
        else:
            order = sorted(self.places.cards, key=lambda other: days[other])
            at = order[(order.index(at) + step) % len(order) if at in order else 0]
            self.study.select(ACTIVITIES.name, at)
            centre = self.places.cards[at].center()
            self.horizontalScrollBar().setValue(int(centre.x() - self.width() / 2))
            self.verticalScrollBar().setValue(int(centre.y() - self.height() / 2))


class CalendarPage(QFrame):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study, self.calendar = study, Calendar(study)
        self.setProperty("role", "surface")
        self.add = action(self, "Add activity", partial(activity_edits.add, study), icon="add")
        self.copy = action(self, "Copy", self._copy, "Ctrl+D", "copy")
        self.remove = action(self, "Remove", self._remove, "Del", "remove")
        for command in self.add, self.copy, self.remove:
            command.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.calendar.addAction(command)
        self.calendar.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.hint = ElidedLabel(role="muted")
        bar = row(
            *map(tool_button, (self.add, self.copy, self.remove)), 8, margin=(8, 4), spacing=2
        )
        bar.addWidget(self.hint, 1)
        for text, factor, icon in ("Zoom out", 2 / 3, "zoom_out"), ("Zoom in", 1.5, "zoom_in"):
            zoom = action(self, text, partial(self.calendar.zoom_by, factor), icon=icon)
            bar.addWidget(tool_button(zoom, with_text=False))
        self.setLayout(column(bar, self.calendar, spacing=0))
        self.setFocusProxy(self.calendar)
        study.watch(self.refresh)

    def refresh(self) -> None:
        chosen = self.calendar.selected is not None
        self.copy.setEnabled(chosen)
        self.remove.setEnabled(chosen)
        if not self.calendar.cards:
            text = "Add an activity, or paste your own into the Activities table."
        elif chosen:
            text = "Dashed cards conflict with the selected one."
        elif self.study.result and self.study.document.compared:
            text = "Cards show contacts, and the change from the other scenario."
        elif self.study.result:
            text = "Cards show contacts and profit. Drag one to another day."
        else:
            text = "Click a card to see its conflicts, or drag it to another day."
        self.hint.setText(text)

    def _copy(self) -> None:
        if self.calendar.selected is not None:
            activity_edits.copy(self.study, self.calendar.selected)

    def _remove(self) -> None:
        if self.calendar.selected is not None:
            activity_edits.remove(self.study, self.calendar.selected)
