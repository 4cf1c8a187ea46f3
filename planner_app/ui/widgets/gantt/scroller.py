"""A Gantt chart that scrolls and zooms. It paints only what is in view, however large it is."""

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QPainter, QResizeEvent, QWheelEvent

from .. import theme
from ..canvas import NOTHING, Canvas
from ..drawing import Drawing
from ..painting import small_font
from ..tools import ZOOM_STEP
from .axis import round_step
from .chart import AXIS_HEIGHT, MARGIN, GanttChart, Page, Span, frame_height
from .painting import GanttPainter
from .table import natural_widths, placed_columns, usual_width, width_for_all

_ROW_HEIGHTS = 20, 34
_MOST_ZOOM = 2_000
_EXPORT_BARS_WIDTH = 1_100
_LEAST_PART = 120  # pixels, of the table and of the bars


class GanttScroller(Canvas):
    laid_out = Signal()

    def __init__(self) -> None:
        super().__init__("Gantt chart")
        self.chart: GanttChart | None = None
        self.shows_links = True
        self.table_width: float | None = None  # as the user has dragged it
        self._zoom, self._widths = 1.0, [0.0]

    def show_chart(self, chart: GanttChart | None) -> None:
        self.chart = chart
        if chart:
            self._widths = natural_widths(chart, QFontMetrics(small_font(self.font(), pixels=12)))
        self.lay_out()

    def page(self) -> Page:
        chart, width, height = self.chart, self.viewport().width(), self.viewport().height()
        assert chart
        table = usual_width(chart, self._widths, width)
        if self.table_width and chart.one_row_each:
            table = max(_LEAST_PART, min(self.table_width, width - _LEAST_PART))
        rows = (height - frame_height(chart)) // max(1, len(chart.rows))
        scale = self._zoom * max(50, width - table - 3 * MARGIN) / chart.length
        row_height, at = int(np.clip(rows, *_ROW_HEIGHTS)), self.offset
        columns = placed_columns(chart, self._widths, table)
        return Page(chart, width, height, table, row_height, scale, at.x(), at.y(), columns)

    @property
    def shows_spare_columns(self) -> bool:
        return bool(self.chart) and any(placed.column.is_spare for placed in self.page().columns)

    def toggle_spare_columns(self) -> None:
        if self.chart:
            wide = width_for_all(self.chart, self._widths)
            self.table_width = None if self.shows_spare_columns else wide
            self.lay_out()

    def drawing(self) -> Drawing:
        """The whole chart, in light colours."""
        chart, shows_links = self.chart, self.shows_links
        assert chart
        row_height, table = 30 if len(chart.rows) <= 25 else 22, round(sum(self._widths))
        height = frame_height(chart) + row_height * len(chart.rows) + 4
        size = QSize(table + _EXPORT_BARS_WIDTH, height)
        scale = (_EXPORT_BARS_WIDTH - 3 * MARGIN) / chart.length
        columns = placed_columns(chart, self._widths, table)
        page = Page(chart, size.width(), height, table, row_height, scale, columns=columns)

        def paint(painter: QPainter) -> None:
            GanttPainter(painter, page, theme.LIGHT, shows_links).paint()

        return Drawing(size, paint)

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
        self.lay_out()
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

    def lay_out(self) -> None:
        if self.chart:
            page, across, down = self.page(), self.horizontalScrollBar(), self.verticalScrollBar()
            down.setRange(0, round(len(self.chart.rows) * page.row_height - page.body.height()))
            down.setPageStep(round(page.body.height()))
            down.setSingleStep(round(page.row_height))
            across.setRange(0, round(self.chart.length * page.scale * (1 - 1 / self._zoom)))
            across.setPageStep(round(page.body.width()))
            across.setSingleStep(30)
        self.laid_out.emit()
        self.viewport().update()

    def bar_at(self, at: QPointF) -> Span | None:
        if not self.chart or not (page := self.page()).body.contains(at):
            return None
        bars, time = self.chart.bars, page.time(at.x())
        distance = np.maximum(bars.start - time, time - bars.end) * page.scale
        is_milestone = bars.start == bars.end
        reach = np.where(is_milestone, 0.7 * page.row_height, 3)
        near = np.flatnonzero((bars.row == page.row(at.y())) & (distance <= reach))
        # A diamond lies over its neighbours.
        order = np.lexsort((distance[near], ~is_milestone[near]))
        return bars.span(near[order[0]]) if len(near) else None

    def row_at(self, at: QPointF) -> int:
        if not self.chart or not AXIS_HEIGHT <= at.y() <= (page := self.page()).body.bottom():
            return NOTHING
        return row if (row := page.row(at.y())) in page.rows_in_view else NOTHING

    def activity_at(self, at: QPointF) -> int:
        """That of a bar, or of a whole row if each has its own."""
        if bar := self.bar_at(at):
            return bar[3]
        row = self.row_at(at)
        return self.chart.rows[row].activity if self.chart and row != NOTHING else NOTHING

    def describe(self, at: QPointF) -> str:
        activity, row = self.activity_at(at), self.row_at(at)
        if not self.chart or row == NOTHING:
            return ""
        if activity != NOTHING:
            return self.chart.describe(activity)
        away = self.absence_at(at)
        return f"Away: {self.chart.calendar.period_text(*away[1:3])}" if away else ""

    def absence_at(self, at: QPointF) -> Span | None:
        if not self.chart or not (page := self.page()).body.contains(at):
            return None
        away, time = self.chart.absences, page.time(at.x())
        hit = (away.row == page.row(at.y())) & (away.start <= time) & (time <= away.end)
        return away.span(int(hit.argmax())) if hit.any() else None

    def time_step(self) -> float:
        """Whole units of time, unless zoomed in far enough for a finer step."""
        return min(1.0, round_step(40 / self.page().scale))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.lay_out()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position().x())
        else:
            super().wheelEvent(event)
