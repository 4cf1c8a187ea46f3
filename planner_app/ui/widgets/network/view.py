"""The project network as an editor: add, link, rename and delete where the boxes are."""

import math

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPathStroker,
    QPaintEvent,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)

from .. import theme
from ..canvas import NOTHING, Canvas
from ..drawing import Drawing
from ..painting import arrow_head, pen
from ..tools import ZOOM_STEP
from .box_editor import BoxEditor
from .painting import NetworkChart, NetworkPainter, curve

_MARGIN = 28
_READABLE = 0.72  # the least zoom that the view chooses by itself
_EDIT_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2
_DIRECTIONS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class Network(Canvas):
    add_requested = Signal(int)  # after this activity, or NOTHING
    link_requested = Signal(int, int)
    link_selected = Signal(int)
    edit_requested = Signal(int)

    def __init__(self, chart: NetworkChart) -> None:
        super().__init__("Project network")
        self.chart, self.selected_link = chart, NOTHING
        self.loop: tuple[int, ...] = ()
        self.editor = BoxEditor(self.viewport(), self._box_in_view)
        self._chosen_zoom: float | None = None
        self._pressed: tuple[QPointF, QPoint, int] | None = None  # where, the offset then, on what
        self._pointer: QPointF | None = None  # while a link is being drawn
        self._hovered = NOTHING

    def show_chart(self, chart: NetworkChart) -> None:
        self.chart = chart
        self._set_ranges()

    def _fitting_zoom(self) -> float:
        (width, height), room = self.chart.layout.size, self.maximumViewportSize()
        return min(
            1.0, (room.width() - 2 * _MARGIN) / width, (room.height() - 2 * _MARGIN) / height
        )

    @property
    def scale(self) -> float:
        return self._chosen_zoom or max(_READABLE, self._fitting_zoom())

    def transform(self) -> QTransform:
        spare = self.viewport().height() - self.chart.layout.size[1] * self.scale
        x, y = _MARGIN - self.offset.x(), max(_MARGIN, spare / 2) - self.offset.y()
        return QTransform(self.scale, 0, 0, self.scale, round(x), round(y))

    def _box_in_view(self, activity: int) -> QRectF | None:
        exists = 0 <= activity < len(self.chart.titles)
        return self.transform().mapRect(self.chart.box(activity)) if exists else None

    def _inside(self, at: QPointF) -> QPointF:
        return self.transform().inverted()[0].map(at)

    def _set_ranges(self) -> None:
        bars, room = (self.horizontalScrollBar(), self.verticalScrollBar()), self.viewport().size()
        for bar, length, seen in zip(
            bars, self.chart.layout.size, (room.width(), room.height()), strict=True
        ):
            bar.setRange(0, math.floor(length * self.scale + 2 * _MARGIN - seen))
            bar.setPageStep(seen)
            bar.setSingleStep(30)
        self.scrollContentsBy(0, 0)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.editor.follow_box()
        self.viewport().update()

    def _scroll_by(self, by: QPointF) -> None:
        target = self.offset + by.toPoint()
        self.horizontalScrollBar().setValue(target.x())
        self.verticalScrollBar().setValue(target.y())

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        self.editor.finish()
        at = at or QRectF(self.viewport().rect()).center()
        held = self._inside(at)
        self._chosen_zoom = float(np.clip(self.scale * factor, max(0.01, self._fitting_zoom()), 2))
        self._set_ranges()
        self._scroll_by(self.transform().map(held) - at)

    def fit(self) -> None:
        self.zoom(0)
        if self.scale >= _READABLE:
            self._chosen_zoom = None

    def reveal(self, activity: int) -> None:
        box, room = self._box_in_view(activity), QRectF(self.viewport().rect())
        if box and not room.contains(box):
            self._scroll_by(box.center() - room.center())

    def drawing(self) -> Drawing:
        """The whole network, in light colours."""
        chart, (width, height) = self.chart, self.chart.layout.size
        area = QRectF(0, 0, width, height)
        size = QSize(math.ceil(width), math.ceil(height))
        return Drawing(size, lambda p: NetworkPainter(p, chart, theme.LIGHT).paint(area))

    def activity_at(self, at: QPointF) -> int:
        point = self._inside(at)
        near = self.chart.activities_near(QRectF(point, point).adjusted(-6, -1, 1, 1))
        return near[0] if near else NOTHING

    def link_at(self, at: QPointF) -> int:
        point, stroker = self._inside(at), QPainterPathStroker()
        stroker.setWidth(10 / self.scale)
        near = self.chart.links_near(QRectF(point, point).adjusted(-8, -8, 8, 8))
        return next(
            (i for i in near if stroker.createStroke(self.chart.paths[i]).contains(point)), NOTHING
        )

    def describe(self, at: QPointF) -> str:
        if (activity := self.activity_at(at)) == NOTHING:
            return ""
        critical = "\nOn the critical path" * self.chart.critical[activity]
        return f"{self.chart.titles[activity]}\n{self.chart.notes[activity]}{critical}"

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, area = theme.colours(), QRectF(self.viewport().rect())
        with QPainter(self.viewport()) as painter:
            painter.fillRect(area, QColor(colours.surface))
            painter.setTransform(self.transform())
            marks = self.selected, self.selected_link, self.loop
            artist = NetworkPainter(painter, self.chart, colours, self.scale, *marks)
            artist.paint(self.transform().inverted()[0].mapRect(area))
            self._paint_pointer(painter, colours.accent)

    def _paint_pointer(self, painter: QPainter, colour: str) -> None:
        """A knob that invites dragging, or the link that is being drawn."""
        source = self._pressed[2] if self._pressed and self._pointer else self._hovered
        if not 0 <= source < len(self.chart.titles):
            return
        box = self.chart.box(source)
        knob = QPointF(box.right(), box.center().y())
        painter.setPen(pen(colour, 2))
        if self._pointer:
            tip = self._inside(self._pointer)
            if (target := self.activity_at(self._pointer)) not in (NOTHING, source):
                painter.drawRoundedRect(self.chart.box(target).adjusted(-3, -3, 3, 3), 8, 8)
            painter.drawPath(curve([(knob.x(), knob.y()), (tip.x(), tip.y())]))
            arrow_head(painter, tip + QPointF(4, 0), QPointF(9, 0), colour)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(knob, 4, 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_ranges()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.editor.finish()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.editor.finish()
        activity = self.activity_at(event.position())
        link = self.link_at(event.position()) if activity == NOTHING else NOTHING
        self.choose(activity)
        self.link_selected.emit(link)
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.position(), self.offset, activity

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if not (self._pressed and event.buttons()):
            if (hovered := self.activity_at(at)) != self._hovered:
                self._hovered = hovered
                self.viewport().update()
            return
        origin, offset, source = self._pressed
        if source == NOTHING:
            self._scroll_by(QPointF(offset - self.offset) + origin - at)
        elif self._pointer or (at - origin).manhattanLength() > 8:
            room = QRectF(self.viewport().rect()).adjusted(16, 16, -16, -16)
            inside = np.clip(at.toTuple(), room.topLeft().toTuple(), room.bottomRight().toTuple())
            self._scroll_by(at - QPointF(*inside))
            self._pointer = at
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, drawn, self._pressed, self._pointer = self._pressed, self._pointer, None, None
        self._hovered = NOTHING
        self.viewport().update()
        if pressed and drawn:
            if (target := self.activity_at(event.position())) == NOTHING:
                self.add_requested.emit(pressed[2])
            elif target != pressed[2]:
                self.link_requested.emit(pressed[2], target)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (activity := self.activity_at(event.position())) != NOTHING:
            self.edit_requested.emit(activity)
        elif self.link_at(event.position()) == NOTHING:
            self.add_requested.emit(NOTHING)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Escape and self._pointer:
            self._pressed = self._pointer = None
            self.viewport().update()
        elif key in _DIRECTIONS and self.chart.titles:
            self.choose(self._neighbour(*_DIRECTIONS[key]))
            self.reveal(self.selected)
        elif key in _EDIT_KEYS and self.selected != NOTHING:
            self.edit_requested.emit(self.selected)
        else:
            super().keyPressEvent(event)

    def _neighbour(self, across: int, down: int) -> int:
        if not 0 <= self.selected < len(self.chart.titles):
            return 0
        away = self.chart.layout.corners - self.chart.layout.corners[self.selected]
        ahead, aside = away @ (across, down), np.abs(away @ (down, across))
        distance = np.where(ahead > 0, ahead + aside * (0.5 if across else 20), np.inf)
        return int(distance.argmin()) if np.isfinite(distance.min()) else self.selected
