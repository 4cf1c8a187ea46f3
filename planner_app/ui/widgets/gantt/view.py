"""The Gantt chart's gestures: moving bars, drawing absences, folding phases and editing cells."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent

from .. import theme
from ..canvas import NOTHING
from ..painting import faded, fill_rounded, pen, write
from .cell_editor import CellEditor
from .chart import INDENT, NO_SITE, GanttChart, Span
from .painting import GanttPainter
from .scroller import GanttScroller

_MAGNET = 5  # pixels within which a dragged bar snaps to the end of another
_GRIP = 3  # pixels on either side of the table's edge
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


@dataclass(frozen=True)
class _Drag:
    """A bar as it was when grabbed, and the row, start and site that it has now."""

    bar: Span
    grabbed: QPointF
    row: int
    start: float
    site: int
    under_way: bool = False


@dataclass(frozen=True)
class _Stroke:
    """An absence while it is being drawn."""

    row: int
    grabbed: QPointF
    period: tuple[float, float] | None = None


class Gantt(GanttScroller):
    move_requested = Signal(int, float, int)  # activity, start, site
    absence_drawn = Signal(int, int, float, float)  # resource, unit, start, end
    fold_requested = Signal(int)  # a phase, to fold or unfold
    range_selected = Signal(int)  # from the selected activity to this one
    cell_edited = Signal(int, str, str)  # activity, the column's title, text

    def __init__(self) -> None:
        super().__init__()
        self.editable = False
        self.holders: frozenset[int] = frozenset()
        self.also_selected: frozenset[int] = frozenset()
        self.column = 0
        self.editor = CellEditor(self)
        self._drag: _Drag | None = None
        self._stroke: _Stroke | None = None
        self._is_resizing = False
        self.editor.edited.connect(self.cell_edited)
        self.editor.stepped.connect(self._step_from_cell)
        self.laid_out.connect(self._place_editor)
        self.verticalScrollBar().valueChanged.connect(self._place_editor)

    def show_chart(self, chart: GanttChart | None) -> None:
        self._drag = self._stroke = None
        super().show_chart(chart)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.chart:
            return
        with QPainter(self.viewport()) as painter:
            column = self.column if self.hasFocus() else NOTHING
            marks = self.selected, self.holders, self.also_selected, column
            artist = GanttPainter(painter, self.page(), theme.colours(), self.shows_links, *marks)
            artist.paint()
            if self._drag and self._drag.under_way:
                self._paint_drag(artist, self._drag)
            if self._stroke and (period := self._stroke.period):
                artist.absence(area := artist.stretch(self._stroke.row, *period))
                _tag(artist, area, f"Away: {self.chart.calendar.period_text(*period)}")

    def _paint_drag(self, artist: GanttPainter, drag: _Drag) -> None:
        painter, page, colours = artist.painter, artist.page, artist.colours
        duration = drag.bar[2] - drag.bar[1]
        area = page.bar(drag.row, drag.start, drag.start + duration)
        painter.setPen(pen(colours.text, 1.5, Qt.PenStyle.DashLine))
        painter.setBrush(faded(artist.site_colour(drag.site), 0.8))
        artist.shape(area, duration == 0)
        text = page.chart.calendar.moment_text(drag.start, duration == 0)
        text += f", {page.chart.sites[drag.site]}" * (len(page.chart.sites) > 1)
        _tag(artist, area, text)

    # The table

    def edit_cell(self, first_letter: str = "") -> None:
        """The current one of the selected row, if it can be edited."""
        columns = self.page().columns if self.chart else ()
        if self.selected == NOTHING or self.column >= len(columns):
            return
        column = columns[self.column].column
        if (text := column.typed(self.selected)) is not None:
            self.reveal(self.selected)
            self.editor.open(self.selected, column.title, text, first_letter)
            self._place_editor()

    def _place_editor(self) -> None:
        editor, chart = self.editor, self.chart
        if editor.activity == NOTHING:
            return
        if not chart or editor.activity >= len(chart.names):
            editor.finish(keep=False)
            return
        page, row = self.page(), int(chart.row_of[editor.activity])
        titles = [placed.column.title for placed in page.columns]
        if editor.title in titles and row in page.rows_in_view:
            editor.cover(page.cell(row, titles.index(editor.title)))
        else:
            editor.finish()

    def _step_from_cell(self, down: int, across: int) -> None:
        if self.chart and down:
            self._choose_next(self.chart, down)
        elif self.chart:
            self._choose_column(across)
            self.edit_cell()

    def _choose_column(self, step: int) -> None:
        self.column = max(0, min(self.column + step, len(self.page().columns) - 1))
        self.viewport().update()

    def _is_on_edge(self, at: QPointF) -> bool:
        has_table = self.chart and self.chart.one_row_each
        return bool(has_table) and abs(at.x() - self.page().label_width) <= _GRIP

    def _is_on_fold_arrow(self, at: QPointF) -> bool:
        chart, index = self.chart, self.row_at(at)
        if not chart or not chart.has_phases or index == NOTHING:
            return False
        row = chart.rows[index]
        return chart.is_phase[row.activity] and 0 <= chart.indent(row) - at.x() <= INDENT + 6

    # The mouse

    def _takes_absence(self, at: QPointF) -> bool:
        row = self.row_at(at)
        is_units = self.chart and row != NOTHING and self.chart.rows[row].unit
        return bool(self.editable and is_units) and self.page().body.contains(at)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        self.editor.finish()
        if not self.chart:
            return
        self._is_resizing = is_left and self._is_on_edge(at)
        if self._is_resizing:
            return
        if (column := self.page().column_at(at.x())) != NOTHING:
            self.column = column
        activity = self.activity_at(at)
        with_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if with_shift and self.chart.one_row_each and NOTHING not in (activity, self.selected):
            self.range_selected.emit(activity)
            return
        if is_left or activity not in self.also_selected:
            self.choose(activity)
        if not is_left:
            return
        bar = self.bar_at(at)
        if self._is_on_fold_arrow(at):
            self.fold_requested.emit(self.selected)
        elif self._takes_absence(at) and (with_shift or not bar):
            self._stroke = _Stroke(self.row_at(at), at)
        elif bar and self.editable:
            row, start, _, activity = bar
            self._drag = _Drag(bar, at, row, start, int(self.chart.site[activity]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        self.mousePressEvent(event)
        in_table = self.chart and at.x() < self.page().label_width - _GRIP
        if in_table and self.row_at(at) != NOTHING and not self._is_on_fold_arrow(at):
            self.edit_cell()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, drag, stroke, chart = event.position(), self._drag, self._stroke, self.chart
        if not (chart and event.buttons()):
            self.viewport().setCursor(self._cursor(at))
        elif self._is_resizing:
            self.table_width = max(1.0, at.x())
            self.lay_out()
        elif stroke and (stroke.period or abs(at.x() - stroke.grabbed.x()) > 4):
            self._stroke = replace(stroke, period=self._whole_steps(stroke.grabbed.x(), at.x()))
        elif drag and (drag.under_way or (at - drag.grabbed).manhattanLength() > 4):
            page, (row, start, _, activity) = self.page(), drag.bar
            site = int(chart.site[activity])
            below = int(np.clip(page.row(at.y()), 0, len(chart.rows) - 1))
            if chart.rows[below].site not in (NO_SITE, site):
                row, site = below, chart.rows[below].site
            start = self._snapped(start + (at.x() - drag.grabbed.x()) / page.scale, start)
            self._drag = replace(drag, row=row, start=start, site=site, under_way=True)
        if event.buttons():
            self.viewport().update()

    def _cursor(self, at: QPointF) -> Qt.CursorShape:
        if self._is_on_edge(at):
            return Qt.CursorShape.SplitHCursor
        if self.editable and self.bar_at(at):
            return Qt.CursorShape.OpenHandCursor
        return Qt.CursorShape.CrossCursor if self._takes_absence(at) else Qt.CursorShape.ArrowCursor

    def _whole_steps(self, *xs: float) -> tuple[float, float]:
        """The whole days that two points touch; without dates, or zoomed far in, whole steps."""
        page, step = self.page(), self.time_step()
        calendar = page.chart.calendar
        first, last = sorted(max(0.0, page.time(x)) for x in xs)
        if calendar.start is not None and page.scale / calendar.days_in(calendar.unit) < 260:
            days = [calendar.clock(time) // 24 for time in (first, last)]
            return max(0.0, calendar.time_at(24 * days[0])), calendar.time_at(24 * days[1] + 24)
        return round(first // step * step, 9), round((last // step + 1) * step, 9)

    def _snapped(self, time: float, old: float) -> float:
        assert self.chart
        chart = self.chart
        ends = chart.bars.end, chart.trips.end, chart.absences.end
        marks = np.concatenate([[old, *chart.dates.values()], *ends])
        nearest, step = marks[np.abs(marks - time).argmin()], self.time_step()
        if abs(nearest - time) * self.page().scale <= min(_MAGNET, step * self.page().scale / 2):
            return float(nearest)
        return max(0.0, round(round(time / step) * step, 9))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, stroke = self._drag, self._stroke
        self._drag, self._stroke, self._is_resizing = None, None, False
        if drag and self.chart:
            _, start, _, activity = drag.bar
            if (drag.start, drag.site) != (start, self.chart.site[activity]):
                self.move_requested.emit(activity, drag.start, drag.site)
        if stroke and stroke.period and self.chart and (unit := self.chart.rows[stroke.row].unit):
            self.absence_drawn.emit(*unit, *stroke.period)
        self.viewport().update()

    # The keyboard

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, chart = Qt.Key(event.key()), self.chart
        with_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        is_across = key in (Qt.Key.Key_Left, Qt.Key.Key_Right)
        in_table = chart and chart.one_row_each and self.selected != NOTHING
        in_gesture = self._drag or self._stroke
        if key == Qt.Key.Key_Escape and (in_gesture or self.selected != NOTHING):
            self.say("")
            self.choose(self.selected if in_gesture else NOTHING)
            self._drag = self._stroke = None
        elif chart and key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._choose_next(chart, _STEPS[key])
        elif chart and is_across and with_shift and self.editable:
            self._nudge(chart, _STEPS[key])
        elif in_table and is_across:
            self._choose_column(_STEPS[key])
        elif in_table and key in (Qt.Key.Key_F2, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit_cell()
        elif in_table and self.column and event.text().isdecimal():
            self.edit_cell(event.text())
        elif in_table and chart and key == Qt.Key.Key_Space and chart.is_phase[self.selected]:
            self.fold_requested.emit(self.selected)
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


def _tag(artist: GanttPainter, area: QRectF, text: str) -> None:
    """Words above what is being dragged."""
    painter, colours = artist.painter, artist.colours
    width = painter.fontMetrics().horizontalAdvance(text) + 14
    tag = QRectF(min(area.left(), artist.page.width - width), area.top() - 24, width, 20)
    fill_rounded(painter, tag, colours.text, 4)
    write(painter, tag.adjusted(6, 0, 0, 0), text, colours.surface)
