"""Painting a page of a Gantt chart, on screen or for export: its bars and links."""

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ..canvas import NOTHING
from ..painting import arrow_head, blended, faded, pen, small_font, write
from .artist import DASHED, Artist
from .chart import Arrow, Span
from .surround import SurroundArtist
from .table import TableArtist

_PALE = 0.55  # bars that have nothing to do with the selected one
_NARROW = 12  # pixels, below which a bar among hundreds is a plain rectangle, to paint quickly
_MOST_ARROWS = 250  # in view; beyond that they would hide the bars
_FEW_ARROWS = 30  # the same, where the bars are only a few pixels long


class GanttPainter(Artist):
    def paint(self) -> None:
        painter, page = self.painter, self.page
        painter.fillRect(QRectF(0, 0, page.width, page.height), QColor(self.colours.surface))
        painter.setFont(small_font(painter.font(), pixels=12))
        surround = SurroundArtist(**vars(self))
        TableArtist(**vars(self)).paint()
        surround.axis()
        painter.setClipRect(page.body)
        for row, start, end, _ in page.in_view(page.chart.absences):
            self.absence(self.stretch(row, start, end))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._trips_and_shadows()
        self._arrows()
        self._bars()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setClipping(False)
        surround.load()
        surround.dates()
        surround.legend()

    def stretch(self, row: int, start: float, end: float) -> QRectF:
        """The full height of a row between two times, as far as they are in view."""
        page = self.page
        left, right = max(page.x(start), 0), min(page.x(end), page.width)
        return QRectF(left, page.y(row), right - left, page.row_height)

    def _fill(self, site: int, is_critical: bool, is_pale: bool) -> QColor:
        """Colour tells the sites apart, or with one site the critical path."""
        is_red = is_critical and len(self.page.chart.sites) == 1
        colour = QColor(self.colours.bad) if is_red else self.site_colour(site)
        return blended(colour, self.colours.surface, _PALE) if is_pale else colour

    def _without_narrow(self, spans: list[Span], are_trips: bool = False) -> list[Span]:
        """Paints the narrow ones of a crowd, a colour at a time, and returns the others."""
        page, chart, painter = self.page, self.page.chart, self.painter
        if len(spans) < 150:
            return spans
        marked = chart.pinned | chart.broken | chart.is_phase | ~np.isnan(chart.done_until)
        marked |= np.isin(np.arange(len(marked)), (self.selected, *self.holders))
        rest, narrow = [], defaultdict(list)
        for span in spans:
            row, start, end, activity = span
            if 0 < (end - start) * page.scale < _NARROW and (are_trips or not marked[activity]):
                kind = chart.site[activity], chart.critical[activity]
                narrow[kind].append(page.bar(row, start, end))
            else:
                rest.append(span)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for (site, is_critical), areas in narrow.items():
            fill = self._fill(site, is_critical, self.selected != NOTHING)
            is_ringed = is_critical and not are_trips
            painter.setPen(pen(self.colours.bad if is_ringed else self.colours.surface, 0))
            painter.setBrush(self.travel_colour if are_trips else fill)
            painter.drawRects(areas)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        return rest

    def _trips_and_shadows(self) -> None:
        page = self.page
        for row, start, end, _ in self._without_narrow(page.in_view(page.chart.trips), True):
            if start < end:
                self.under_way(page.bar(row, start, end).adjusted(0, 2, 0, -2))
        for row, start, end, activity in page.in_view(page.chart.shadows):
            area = page.bar(row, start, end, activity)
            shadow = QRectF(area.left(), area.bottom() + 1, area.width(), 3)
            self.painter.fillRect(shadow, QColor(self.colours.faint))

    def _arrows(self) -> None:
        page, chart = self.page, self.page.chart
        rows, row_of = page.rows_in_view, chart.row_of.tolist()
        first, last = page.time(page.label_width), page.time(page.width)
        own = [arrow for arrow in chart.arrows if self.selected in arrow[:2]]
        seen = [
            arrow
            for arrow in chart.arrows
            if (self.shows_links or arrow.is_critical)
            and (row_of[arrow.before] in rows or row_of[arrow.after] in rows)
            and arrow.needed >= first
            and arrow.leaves <= last
        ]
        is_legible = len(seen) <= (_MOST_ARROWS if self._are_bars_wide() else _FEW_ARROWS)
        for arrow in seen if is_legible else ():
            if not arrow.is_critical:
                self._arrow(arrow, faded(self.colours.faint, 0.55 if own else 0.9))
        for arrow in seen:
            if arrow.is_critical:
                self._arrow(arrow, QColor(self.colours.bad))
        for arrow in own:
            self._arrow(arrow, QColor(self.colours.text))

    def _are_bars_wide(self) -> bool:
        bars = self.page.chart.bars
        return not len(bars.row) or (bars.end - bars.start).mean() * self.page.scale >= _NARROW / 2

    def _arrow(self, arrow: Arrow, colour: QColor) -> None:
        """Out of one bar, along its row for as long as the transport takes, and into the other."""
        painter, page, rows = self.painter, self.page, self.page.chart.row_of
        origin, target = (page.bar(rows[end], 0, 1) for end in arrow[:2])
        y, leaves, arrives = origin.center().y(), page.x(arrow.leaves), page.x(arrow.arrives)
        needed = page.x(arrow.needed)
        if page.chart.lean[arrow.after]:
            diamond = page.bar(rows[arrow.after], arrow.needed, arrow.needed, arrow.after)
            is_far = diamond.left() > arrives + 12
            needed = diamond.left() if is_far else diamond.center().x() - 3
        if origin.top() == target.top():
            corners, head = [(needed, y)], QPointF(5, 0)
        elif needed > arrives + 12 and arrow.kind[1] == "S":
            turn, level = arrives + 4, target.center().y()
            corners, head = [(turn, y), (turn, level), (needed, level)], QPointF(5, 0)
        else:
            down, x = target.top() > y, needed + (3 if arrow.kind[1] == "S" else -3)
            corners = [(x, y), (x, target.top() if down else target.bottom())]
            head = QPointF(0, 4.5 if down else -4.5)
        points = [QPointF(*corner) for corner in ((leaves, y), *corners)]
        style = DASHED if arrow.is_handover else Qt.PenStyle.SolidLine
        painter.setPen(pen(colour, 1.5 if arrow.is_critical else 1, style))
        painter.drawPolyline(QPolygonF(points))
        arrow_head(painter, points[-1], head, colour)
        if arrow.arrives > arrow.leaves:
            self.transport(leaves, arrives, y)

    def _bars(self) -> None:
        painter, page, chart, colours = self.painter, self.page, self.page.chart, self.colours
        for row, start, end, activity in self._without_narrow(page.in_view(chart.bars)):
            area = page.bar(row, start, end, activity)
            if chart.is_phase[activity]:
                self._phase(area, activity)
            else:
                self._bar((row, start, end, activity), area)
            if chart.pinned[activity]:
                self.pin(QPointF(page.x(start), area.top()))
            if chart.one_row_each:
                self._remark(area, activity)
            due = chart.deadline[activity]
            if np.isfinite(due) and (chart.one_row_each or activity == self.selected):
                arrow_head(painter, QPointF(page.x(due), area.bottom()), QPointF(0, 9), colours.bad)
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def _outline(self, activity: int, plain: QColor | None) -> QPen:
        """A sliver keeps its own colour, `plain`, or the outline would leave nothing of it."""
        chart, colours = self.page.chart, self.colours
        if chart.broken[activity]:
            return pen(colours.text, 2, Qt.PenStyle.DotLine)
        if activity == self.selected:
            return pen(colours.text, 2.5)
        if chart.critical[activity] and len(chart.sites) > 1:
            return pen(colours.bad, 2)
        return pen(plain or colours.surface, 0.5)

    def _bar(self, span: Span, area: QRectF) -> None:
        """In pieces, if it pauses."""
        painter, page, chart, colours = self.painter, self.page, self.page.chart, self.colours
        row, start, end, activity = span
        pale = self.selected not in (NOTHING, activity) and activity not in self.holders
        fill = self._fill(chart.site[activity], chart.critical[activity], pale)
        pauses, done = chart.pauses.get(activity, []), chart.done_until[activity]
        for begin, until in pauses:
            self.pause(page.x(begin), page.x(until), area.center().y())
        edges = [start, *(edge for pause in pauses for edge in pause), end]
        pieces = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
        for begin, until in pieces or [(start, end)]:
            painter.setPen(self._outline(activity, fill if area.width() < 4 else None))
            painter.setBrush(QColor(colours.text) if done >= end == start else fill)
            self.shape(page.bar(row, begin, until, activity), start == end)
            if done > begin:
                core = page.bar(row, begin, min(done, until))
                # Under a caption it would strike the words out.
                self.progress(core.translated(0, 0 if chart.one_row_each else core.height() / 2))
        if pieces and not chart.one_row_each:
            room = page.bar(row, *max(pieces, key=lambda p: p[1] - p[0])).adjusted(3, -2, -1, 2)
            ink = colours.text if pale else "#101418" if fill.lightness() > 110 else "white"
            if room.width() > 14:
                write(painter, room, self._caption(activity, room.width()), ink)

    def _phase(self, area: QRectF, activity: int) -> None:
        """A bracket over its activities, darker as far as they are done."""
        painter, colours = self.painter, self.colours
        beam = QRectF(area.left(), area.top() + 2, area.width(), 5)
        painter.fillRect(beam, QColor(colours.muted))
        for x, inwards in ((area.left(), 1), (area.right(), -1)):
            tip = min(6, area.width() / 2) * inwards
            corners = (x, beam.bottom()), (x + tip, beam.bottom()), (x, beam.bottom() + 6)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.muted))
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
        if (done := self.page.x(self.page.chart.done_until[activity])) > beam.left():
            beam.setRight(done)
            painter.fillRect(beam, QColor(colours.text))

    def _remark(self, area: QRectF, activity: int) -> None:
        """Beside a bar: that it breaks a rule, or a milestone's day."""
        chart = self.page.chart
        is_broken = chart.broken[activity]
        if text := "Breaks a rule" if is_broken else chart.milestone_days.get(activity):
            width = self.painter.fontMetrics().horizontalAdvance(text) + 2
            fits = area.right() + 6 + width <= self.page.width
            left = area.right() + 6 if fits else area.left() - 8 - width
            room = QRectF(left, area.top() - 1, width, area.height() + 2)
            behind = self.colours.accent_soft if activity == self.selected else self.colours.surface
            self.painter.fillRect(room, faded(behind, 0.85))
            colour = self.colours.bad if is_broken else self.colours.muted
            write(self.painter, room.adjusted(0, -3, 0, 3), text, colour)

    def _caption(self, activity: int, room: float) -> str:
        """The long name if a good part of it fits, else the short one, else none."""
        long, short = self.page.chart.captions[activity], self.page.chart.names[activity]
        advance = self.painter.fontMetrics().horizontalAdvance
        if room >= min(advance(long), 85 if long != short else 30):
            return long
        return short if advance(short) <= room else ""
