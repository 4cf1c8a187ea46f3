"""The table beside the bars: how wide its columns are, and painting it."""

from bisect import insort
from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from ..canvas import NOTHING
from ..painting import RIGHT, arrow_head, pen, small_font, write
from .artist import Artist
from .chart import AXIS_HEIGHT, GanttChart, PlacedColumn, Row

_PADDING = 5
_MIDDLE = Qt.TextElideMode.ElideMiddle
_LEAST_LABELS, _MOST_LABELS, _MOST_WORDS = 120, 380, 220
_FAIR, _TIGHT = (300, 130), (165, 64)  # pixels for the labels, and for other words
_MEASURED = 20  # of a column's longest texts


def natural_widths(chart: GanttChart, metrics: QFontMetrics) -> list[float]:
    """What the labels and each further column need, so that nothing is cut short."""
    longest = sorted(chart.rows, key=lambda row: len(row.label) + 2 * row.depth)[-_MEASURED:]
    bold = 1.1 if chart.has_phases else 1
    ends = [chart.indent(row) + bold * metrics.horizontalAdvance(row.label) for row in longest]
    least = _LEAST_LABELS if chart.load is None or chart.columns else 150
    widths = [min(_MOST_LABELS, max(least, max(ends, default=0) + 2 * _PADDING))]
    for column in chart.columns[1:]:
        texts = sorted({column.shown(row.activity) for row in chart.rows}, key=len)[-_MEASURED:]
        widest = max(map(metrics.horizontalAdvance, [column.short_title or column.title, *texts]))
        widths.append(min(_MOST_WORDS, widest + 2 * _PADDING + 2))
    return [float(round(width)) for width in widths]


def _cut(chart: GanttChart, widths: list[float], labels: int, words: int) -> list[float]:
    """With the labels, and the other wordy columns, no wider than this."""
    wordy = (column.is_wordy for column in chart.columns[1:])
    rest = (min(w, words) if cut else w for w, cut in zip(widths[1:], wordy, strict=True))
    return [min(widths[0], labels), *rest]


def _always_shown(chart: GanttChart) -> list[int]:
    return [0, *(n for n, column in enumerate(chart.columns) if n and not column.is_spare)]


def usual_width(chart: GanttChart, widths: list[float], whole: float) -> float:
    """The table's part of the `whole` width, until the user drags its edge."""
    full, fair, tight = (
        sum(cut[n] for n in _always_shown(chart))
        for cut in (widths, _cut(chart, widths, *_FAIR), _cut(chart, widths, *_TIGHT))
    )
    return round(min(full, max(0.4 * whole, min(fair, 0.6 * whole), min(tight, 0.75 * whole))))


def width_for_all(chart: GanttChart, widths: list[float]) -> float:
    """With the spare columns too."""
    return sum(_cut(chart, widths, *_FAIR))


def placed_columns(chart: GanttChart, widths: list[float], room: float) -> tuple[PlacedColumn, ...]:
    """Spare columns come in once the others have their fair width. Where room is short, words give
    way first, and then the last columns go."""
    if not chart.columns:
        return ()
    shown, fair = _always_shown(chart), _cut(chart, widths, *_FAIR)
    for n in range(len(widths)):
        if n not in shown and sum(fair[m] for m in (*shown, n)) <= room:
            insort(shown, n)
    least = _cut(chart, widths, *_TIGHT)
    shown = shown[: max(1, sum(end <= room for end in accumulate(least[n] for n in shown)))]
    given, left = [], max(0.0, room - sum(least[n] for n in shown))
    for n in shown:
        given.append(min(widths[n] if n else fair[0], least[n] + left))
        left -= given[-1] - least[n]
    given[0] = room - sum(given[1:])
    columns = (chart.columns[n] for n in shown)
    return tuple(map(PlacedColumn, columns, accumulate(given, initial=0.0), given))


class TableArtist(Artist):
    def paint(self) -> None:
        painter, page, colours = self.painter, self.page, self.colours
        for number, (column, left, width) in enumerate(page.columns):
            heading = QRectF(left, AXIS_HEIGHT / 2, width, AXIS_HEIGHT / 2)
            title = column.short_title or column.title
            self._cell(heading.adjusted(0 if number else 7, 0, 0, 0), number, title, False)
            if number:
                self.line(left, heading.top(), left, page.body.bottom(), colours.grid)
        painter.setClipRect(QRectF(0, AXIS_HEIGHT, page.width, page.body.height()))
        for index in page.rows_in_view:
            self._row(index, page.chart.rows[index])
        painter.setClipping(False)

    def _row(self, index: int, row: Row) -> None:
        painter, page, colours, top = self.painter, self.page, self.colours, self.page.y(index)
        is_selected = row.activity == self.selected != NOTHING
        if is_selected or row.activity in self.also_selected:
            band = QRectF(0, top, page.width, page.row_height)
            painter.fillRect(band, QColor(colours.accent_soft))
        if row.opens_group and index:
            self.line(0, top, page.width, top, colours.border)
        self._label(row, top)
        for number, (column, *_) in enumerate(page.columns[1:], 1):
            text, is_alarming = column.shown(row.activity), column.is_alarming(row.activity)
            self._cell(page.cell(index, number), number, text, is_alarming)
        if is_selected and 0 <= self.column < len(page.columns):
            painter.setPen(pen(colours.accent))
            painter.drawRect(page.cell(index, self.column).adjusted(0, 0, -1, -1))

    def _label(self, row: Row, top: float) -> None:
        painter, page, font = self.painter, self.page, self.painter.font()
        left = page.chart.indent(row)
        right = page.columns[0].width if page.columns else page.label_width
        if row.activity != NOTHING and page.chart.is_phase[row.activity]:
            towards = QPointF(7, 0) if row.is_folded else QPointF(0, 7)
            middle = QPointF(left - 10, top + page.row_height / 2)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            arrow_head(painter, middle + towards / 2, towards, self.colours.muted)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setFont(small_font(font, bold=True, pixels=12))
        area = QRectF(left, top, right - left - _PADDING, page.row_height)
        # Like names differ at their ends: "Paint (north)", "Paint (south)".
        label = painter.fontMetrics().elidedText(row.label, _MIDDLE, int(area.width()))
        write(painter, area, label, self.colours.text)
        painter.setFont(font)

    def _cell(self, area: QRectF, number: int, text: str, is_alarming: bool) -> None:
        area = area.adjusted(_PADDING, 0, -_PADDING, 0)
        colour = self.colours.bad if is_alarming else self.colours.muted
        if self.page.columns[number].column.is_wordy:
            write(self.painter, area, text, colour)
        else:
            self.painter.setPen(QColor(colour))
            self.painter.drawText(area, RIGHT, text)
