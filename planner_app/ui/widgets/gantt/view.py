"""The interactive Gantt chart. It paints only what is in view, so its size does not matter."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent

from .. import theme
from ..canvas import NOTHING, Canvas
from ..drawing import Drawing
from ..painting import faded, fill_rounded, pen, write
from ..tools import ZOOM_STEP
from .axis import round_step
from .chart import AXIS_HEIGHT, MARGIN, NO_SITE, GanttChart, Page, Span, frame_height
from .painting import GanttPainter

_ROW_HEIGHTS = 20, 34
_MAGNET = 5  # pixels within which a dragged bar snaps to the end of another
_MOST_ZOOM = 2_000
_EXPORT_WIDTH = 1_400


@dataclass(frozen=True)
class _Drag:
    """A bar as it was when grabbed, and the row, start and site that it has now."""

    bar: Span
    grabbed: QPointF
    row: int
    start: float
    site: int
    under_way: bool = False


class Gantt(Canvas):
    move_requested = Signal(int, float, int)  # activity, start, site

    def __init__(self) -> None:
        super().__init__("Gantt chart")
        self.chart: GanttChart | None = None
        self.editable, self.shows_links = False, True
        self.holders: frozenset[int] = frozenset()
        self._zoom, self._label_width = 1.0, 0
        self._drag: _Drag | None = None

    def show_chart(self, chart: GanttChart | None) -> None:
        self.chart, self._drag = chart, None
        if chart:
            longest = sorted((row.label for row in chart.rows), key=len)[-20:]
            widest = max(map(self.fontMetrics().horizontalAdvance, longest), default=0)
            self._label_width = max(widest + 20, 120)
        self._set_ranges()

    def page(self) -> Page:
        assert self.chart
        width, height = self.viewport().width(), self.viewport().height()
        labels = min(self._label_width, round(0.27 * width))
        rows = (height - frame_height(self.chart)) // max(1, len(self.chart.rows))
        scale = self._zoom * max(50, width - labels - 3 * MARGIN) / self.chart.length
        row_height = int(np.clip(rows, *_ROW_HEIGHTS))
        return Page(
            self.chart, width, height, labels, row_height, scale, self.offset.x(), self.offset.y()
        )

    def drawing(self) -> Drawing:
        """The whole chart, in light colours."""
        chart = self.chart
        assert chart
        row_height = 30 if len(chart.rows) <= 25 else 22
        size = QSize(_EXPORT_WIDTH, frame_height(chart) + row_height * len(chart.rows) + 4)
        labels = min(self._label_width, 380)
        scale = (size.width() - labels - 3 * MARGIN) / chart.length
        page = Page(chart, size.width(), size.height(), labels, row_height, scale)
        return Drawing(size, lambda p: GanttPainter(p, page, theme.LIGHT, self.shows_links).paint())

    def zoom(self, factor: float, x: float | None = None) -> None:
        """Keeps the time at `x` in place: by default the selected bar's, or else the middle."""
        if not self.chart:
            return
        page = self.page()
        if x is None:
            bar = self.chart.bar_of(self.selected)
            x = page.x(bar[1]) if bar else -1
            x = x if page.label_width < x < page.width else page.body.center().x()
        time, self._zoom = page.time(x), float(np.clip(self._zoom * factor, 1, _MOST_ZOOM))
        self._set_ranges()
        self.horizontalScrollBar().setValue(round(self.offset.x() + self.page().x(time) - x))

    def fit(self) -> None:
        self.zoom(0)

    def reveal(self, activity: int) -> None:
        if not (bar := self.chart and self.chart.bar_of(activity)):
            return
        page = self.page()
        area, body = page.bar(*bar[:3]), page.body
        to_centre = area.topLeft() - body.center()
        if not body.top() <= area.top() <= body.bottom() - page.row_height:
            self.verticalScrollBar().setValue(round(page.top + to_centre.y()))
        if not body.left() <= area.left() <= page.width - MARGIN:
            self.horizontalScrollBar().setValue(round(page.left + to_centre.x()))

    def _set_ranges(self) -> None:
        if self.chart:
            page, across, down = self.page(), self.horizontalScrollBar(), self.verticalScrollBar()
            down.setRange(0, round(len(self.chart.rows) * page.row_height - page.body.height()))
            down.setPageStep(round(page.body.height()))
            down.setSingleStep(round(page.row_height))
            across.setRange(0, round(self.chart.length * page.scale * (1 - 1 / self._zoom)))
            across.setPageStep(round(page.body.width()))
            across.setSingleStep(30)
        self.viewport().update()

    def bar_at(self, at: QPointF) -> Span | None:
        if not self.chart or not (page := self.page()).body.contains(at):
            return None
        bars, time = self.chart.bars, page.time(at.x())
        distance = np.maximum(bars.start - time, time - bars.end) * page.scale
        is_milestone = bars.start == bars.end
        reach = np.where(is_milestone, page.row_height / 2, 3)
        near = np.flatnonzero((bars.row == page.row(at.y())) & (distance <= reach))
        # A diamond lies over its neighbours.
        order = np.lexsort((distance[near], ~is_milestone[near]))
        return bars.span(near[order[0]]) if len(near) else None

    def activity_at(self, at: QPointF) -> int:
        """That of a bar, or of a whole row if each has its own."""
        if bar := self.bar_at(at):
            return bar[3]
        if self.chart and self.chart.one_row_each:
            page = self.page()
            if (
                AXIS_HEIGHT <= at.y() <= page.body.bottom()
                and page.row(at.y()) in page.rows_in_view
            ):
                return page.row(at.y())
        return NOTHING

    def describe(self, at: QPointF) -> str:
        activity = self.activity_at(at)
        return self.chart.describe(activity) if self.chart and activity != NOTHING else ""

    def time_step(self) -> float:
        """Whole units of time, unless zoomed in far enough for a finer step."""
        return min(1.0, round_step(40 / self.page().scale))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.chart:
            return
        with QPainter(self.viewport()) as painter:
            artist = GanttPainter(
                painter, self.page(), theme.colours(), self.shows_links, self.selected, self.holders
            )
            artist.paint()
            if self._drag and self._drag.under_way:
                self._paint_drag(artist, self._drag)

    def _paint_drag(self, artist: GanttPainter, drag: _Drag) -> None:
        painter, page, colours = artist.painter, artist.page, artist.colours
        duration = drag.bar[2] - drag.bar[1]
        area = page.bar(drag.row, drag.start, drag.start + duration)
        painter.setPen(pen(colours.text, 1.5, Qt.PenStyle.DashLine))
        painter.setBrush(faded(artist.site_colour(drag.site), 0.8))
        artist.shape(area, duration == 0)
        text = page.chart.calendar.moment_text(drag.start)
        text += f", {page.chart.sites[drag.site]}" * (len(page.chart.sites) > 1)
        width = painter.fontMetrics().horizontalAdvance(text) + 14
        tag = QRectF(min(area.left(), page.width - width), area.top() - 24, width, 20)
        fill_rounded(painter, tag, colours.text, 4)
        write(painter, tag.adjusted(6, 0, 0, 0), text, colours.surface)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_ranges()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position().x())
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        self.choose(self.activity_at(at))
        bar = self.bar_at(at)
        if bar and self.chart and self.editable and event.button() == Qt.MouseButton.LeftButton:
            row, start, _, activity = bar
            self._drag = _Drag(bar, at, row, start, int(self.chart.site[activity]))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, drag, chart = event.position(), self._drag, self.chart
        if not (drag and chart and event.buttons()):
            grabbable = self.editable and self.bar_at(at)
            self.viewport().setCursor(
                Qt.CursorShape.OpenHandCursor if grabbable else Qt.CursorShape.ArrowCursor
            )
        elif drag.under_way or (at - drag.grabbed).manhattanLength() > 4:
            page, (row, start, _, activity) = self.page(), drag.bar
            site = int(chart.site[activity])
            below = int(np.clip(page.row(at.y()), 0, len(chart.rows) - 1))
            if chart.rows[below].site not in (NO_SITE, site):
                row, site = below, chart.rows[below].site
            start = self._snapped(start + (at.x() - drag.grabbed.x()) / page.scale, start)
            self._drag = replace(drag, row=row, start=start, site=site, under_way=True)
            self.viewport().update()

    def _snapped(self, time: float, old: float) -> float:
        assert self.chart
        marks = np.concatenate([[old], self.chart.bars.end, self.chart.trips.end])
        nearest, step = marks[np.abs(marks - time).argmin()], self.time_step()
        if abs(nearest - time) * self.page().scale <= min(_MAGNET, step * self.page().scale / 2):
            return float(nearest)
        return max(0.0, round(round(time / step) * step, 9))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and self.chart:
            _, start, _, activity = drag.bar
            if (drag.start, drag.site) != (start, self.chart.site[activity]):
                self.move_requested.emit(activity, drag.start, drag.site)
        self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, chart = Qt.Key(event.key()), self.chart
        with_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if key == Qt.Key.Key_Escape and (self._drag or self.selected != NOTHING):
            self.say("")
            self.choose(self.selected if self._drag else NOTHING)
            self._drag = None
        elif chart and key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._choose_next(chart, 1 if key == Qt.Key.Key_Down else -1)
        elif chart and key in (Qt.Key.Key_Left, Qt.Key.Key_Right) and with_shift and self.editable:
            self._nudge(chart, 1 if key == Qt.Key.Key_Right else -1)
        else:
            super().keyPressEvent(event)

    def _choose_next(self, chart: GanttChart, step: int) -> None:
        by_place = np.lexsort((chart.bars.start, chart.bars.row))
        if order := list(dict.fromkeys(chart.bars.activity[by_place].tolist())):
            place = order.index(self.selected) + step if self.selected in order else 0
            self.choose(order[int(np.clip(place, 0, len(order) - 1))])
            self.reveal(self.selected)

    def _nudge(self, chart: GanttChart, steps: int) -> None:
        if bar := chart.bar_of(self.selected):
            start = max(0.0, bar[1] + steps * self.time_step())
            self.move_requested.emit(self.selected, start, int(chart.site[self.selected]))
