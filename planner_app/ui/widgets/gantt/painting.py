"""Painting a page of a Gantt chart, on screen or for export."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from ..canvas import NOTHING
from ..painting import arrow_head, blended, faded, pen, small_font, write
from ..theme import Colours
from .axis import axis_ticks
from .chart import AXIS_HEIGHT, LEGEND_HEIGHT, LOAD_HEIGHT, Arrow, Page, Span

_DASHED = Qt.PenStyle.DashLine
_PALE = 0.55  # bars that have nothing to do with the selected one
_NARROW = 12  # pixels, below which a bar among hundreds is a plain rectangle, to paint quickly
_MOST_ARROWS = 250  # in view; beyond that they would hide the bars


@dataclass
class GanttPainter:
    painter: QPainter
    page: Page
    colours: Colours
    shows_links: bool = True
    selected: int = NOTHING
    holders: frozenset[int] = frozenset()

    def paint(self) -> None:
        painter, page = self.painter, self.page
        painter.fillRect(QRectF(0, 0, page.width, page.height), QColor(self.colours.surface))
        painter.setFont(small_font(painter.font(), pixels=12))
        self._rows()
        self._axis()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(page.body)
        self._trips_and_shadows()
        self._arrows()
        self._bars()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setClipping(False)
        self._load()
        self._legend()

    def site_colour(self, site: int) -> QColor:
        return QColor(self.colours.series[site % len(self.colours.series)])

    def _line(self, x1: float, y1: float, x2: float, y2: float, colour: str) -> None:
        self.painter.setPen(pen(colour))
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def _label(self, text: str, top: float, height: float, colour: str) -> None:
        write(self.painter, QRectF(12, top, self.page.label_width - 18, height), text, colour)

    def _rows(self) -> None:
        painter, page, colours, chart = self.painter, self.page, self.colours, self.page.chart
        painter.setClipRect(QRectF(0, AXIS_HEIGHT, page.width, page.body.height()))
        for index in page.rows_in_view:
            row, top = chart.rows[index], page.y(index)
            if chart.one_row_each and index == self.selected:
                painter.fillRect(
                    QRectF(0, top, page.width, page.row_height), QColor(colours.accent_soft)
                )
            if row.opens_group and index:
                self._line(0, top, page.width, top, colours.border)
            self._label(row.label, top, page.row_height, colours.text)
        painter.setClipping(False)

    def _axis(self) -> None:
        painter, page, colours = self.painter, self.page, self.colours
        left, bottom, middle = page.label_width, page.height - LEGEND_HEIGHT, AXIS_HEIGHT / 2
        upper, lower = axis_ticks(
            page.chart.calendar, page.time(left), page.time(page.width), page.scale
        )
        painter.setClipRect(QRectF(left, 0, page.width - left, bottom))
        for ticks, top, colour in ((lower, middle, colours.muted), (upper, 0, colours.text)):
            edges = [page.x(time) for time, _ in ticks] + [page.width + 200]
            for (_, text), x, following in zip(ticks, edges, edges[1:], strict=False):
                if following < left:
                    continue
                self._line(x, top + 3, x, bottom, colours.grid if top else colours.border)
                # The upper label stays in view while its period does.
                x = x if top else max(x, left)
                room = min(following, page.width) - x - 3
                if painter.fontMetrics().horizontalAdvance(text) < room:
                    write(painter, QRectF(x + 3, top, 300, middle), text, colour)
        painter.setPen(pen(colours.muted, 1, _DASHED))
        end = page.x(page.chart.end)
        painter.drawLine(QLineF(end, AXIS_HEIGHT, end, bottom))
        painter.setClipping(False)
        self._line(0, AXIS_HEIGHT, page.width, AXIS_HEIGHT, colours.border)
        self._line(left, 0, left, bottom, colours.border)
        self._line(0, page.body.bottom(), page.width, page.body.bottom(), colours.border)
        self._line(0, bottom, page.width, bottom, colours.border)

    @property
    def _travel_colour(self) -> QColor:
        return blended(QColor(self.colours.faint), self.colours.surface, 0.6)

    def _under_way(self, area: QRectF) -> None:
        """A grey bar that ends in a point."""
        shoulder = area.right() - min(5, area.width())
        corners = [area.topLeft(), QPointF(shoulder, area.top())]
        corners += [QPointF(area.right(), area.center().y()), QPointF(shoulder, area.bottom())]
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self._travel_colour)
        self.painter.drawPolygon(QPolygonF([*corners, area.bottomLeft()]))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def _without_narrow(self, spans: list[Span], are_trips: bool = False) -> list[Span]:
        """Paints the narrow ones of a crowd, a colour at a time, and returns the others."""
        page, chart, painter = self.page, self.page.chart, self.painter
        if len(spans) < 150:
            return spans
        marked = chart.pinned | chart.broken
        marked |= np.isin(np.arange(len(marked)), (self.selected, *self.holders))
        rest, narrow = [], defaultdict(list)
        for span in spans:
            row, start, end, activity = span
            if 0 < (end - start) * page.scale < _NARROW and (are_trips or not marked[activity]):
                narrow[chart.site[activity]].append(page.bar(row, start, end))
            else:
                rest.append(span)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(pen(self.colours.surface, 0))
        for site, areas in narrow.items():
            share = 1 if self.selected == NOTHING else _PALE
            fill = blended(self.site_colour(site), self.colours.surface, share)
            painter.setBrush(self._travel_colour if are_trips else fill)
            painter.drawRects(areas)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        return rest

    def _trips_and_shadows(self) -> None:
        page = self.page
        for row, start, end, _ in self._without_narrow(page.in_view(page.chart.trips), True):
            if start < end:
                self._under_way(page.bar(row, start, end).adjusted(0, 2, 0, -2))
        for row, start, end, _ in page.in_view(page.chart.shadows):
            area = page.bar(row, start, end)
            shadow = QRectF(area.left(), area.bottom() + 1, area.width(), 3)
            self.painter.fillRect(shadow, QColor(self.colours.faint))

    def _arrows(self) -> None:
        page, chart = self.page, self.page.chart
        rows, row_of = page.rows_in_view, chart.row_of.tolist()
        first, last = page.time(page.label_width), page.time(page.width)
        own = [arrow for arrow in chart.arrows if self.selected in arrow[:2]]
        seen = [
            arrow
            for arrow in (chart.arrows if self.shows_links else ())
            if (row_of[arrow.before] in rows or row_of[arrow.after] in rows)
            and arrow.needed >= first
            and arrow.leaves <= last
        ]
        for arrow in seen if len(seen) <= _MOST_ARROWS else ():
            self._arrow(arrow, faded(self.colours.faint, 0.55 if own else 0.9))
        for arrow in own:
            self._arrow(arrow, QColor(self.colours.text))

    def _arrow(self, arrow: Arrow, colour: QColor) -> None:
        """Out of one bar, along its row for as long as the transport takes, and into the other."""
        painter, page, rows = self.painter, self.page, self.page.chart.row_of
        origin, target = (page.bar(rows[end], 0, 1) for end in arrow[:2])
        y, leaves, arrives = origin.center().y(), page.x(arrow.leaves), page.x(arrow.arrives)
        needed = page.x(arrow.needed)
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
        painter.setPen(pen(colour))
        painter.drawPolyline(QPolygonF(points))
        arrow_head(painter, points[-1], head, colour)
        if arrow.arrives > arrow.leaves:
            self._transport(leaves, arrives, y)

    def _transport(self, leaves: float, arrives: float, y: float) -> None:
        self.painter.setPen(pen(self.colours.muted, 3, Qt.PenStyle.DotLine))
        self.painter.drawLine(QLineF(leaves, y, arrives, y))

    def _bars(self) -> None:
        painter, page, chart, colours = self.painter, self.page, self.page.chart, self.colours
        for row, start, end, activity in self._without_narrow(page.in_view(chart.bars)):
            area, fill = page.bar(row, start, end), self.site_colour(chart.site[activity])
            pale = self.selected not in (NOTHING, activity) and activity not in self.holders
            fill = blended(fill, colours.surface, _PALE) if pale else fill
            outline = pen(colours.surface, 0.5)
            if chart.broken[activity]:
                outline = pen(colours.bad, 2.5)
            elif activity == self.selected:
                outline = pen(colours.text, 2.5)
            elif chart.critical[activity]:
                outline = pen(colours.faint if pale else colours.text, 1.3)
            painter.setPen(outline)
            painter.setBrush(fill)
            self.shape(area, start == end)
            caption = area.adjusted(3, -2, -1, 2)
            if chart.pinned[activity]:
                self._pin(QPointF(page.x(start), area.top()))
            if not chart.one_row_each and caption.width() > 14 and start < end:
                ink = colours.text if pale else "#101418" if fill.lightness() > 100 else "white"
                write(painter, caption, self._caption(activity, caption.width()), ink)
            due = chart.deadline[activity]
            if np.isfinite(due) and (chart.one_row_each or activity == self.selected):
                arrow_head(painter, QPointF(page.x(due), area.bottom()), QPointF(0, 9), colours.bad)
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def _caption(self, activity: int, room: float) -> str:
        """The long name if a good part of it fits, else the short one, else none."""
        long, short = self.page.chart.captions[activity], self.page.chart.names[activity]
        advance = self.painter.fontMetrics().horizontalAdvance
        if room >= min(advance(long), 85 if long != short else 30):
            return long
        return short if advance(short) <= room else ""

    def shape(self, area: QRectF, is_milestone: bool) -> None:
        if not is_milestone:
            self.painter.drawRoundedRect(area, 2.5, 2.5)
            return
        x, y = area.center().x(), area.center().y()
        corners = (x, area.top()), (area.right(), y), (x, area.bottom()), (area.left(), y)
        self.painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))

    def _pin(self, at: QPointF) -> None:
        self.painter.setPen(pen(self.colours.text, 1.5))
        self.painter.drawLine(at, at + QPointF(0, 12))
        self.painter.setPen(pen(self.colours.surface))
        self.painter.setBrush(QColor(self.colours.text))
        self.painter.drawEllipse(at + QPointF(0, 1), 4, 4)

    def _load(self) -> None:
        painter, page, colours, load = self.painter, self.page, self.colours, self.page.chart.load
        if load is None:
            return
        top, bottom = page.body.bottom() + 8, page.body.bottom() + LOAD_HEIGHT
        self._label(load.title, top, 20, colours.text)
        self._label(f"in use, of {load.capacity:,}", top + 18, 20, colours.muted)
        painter.setClipRect(QRectF(page.label_width + 1, top - 2, page.width, LOAD_HEIGHT))
        stacked = load.units.cumsum(axis=1)
        per_unit = (bottom - top) / max(1, load.capacity, stacked.max(initial=0))
        # Whole pixels, or hairlines would show between the steps.
        edges = np.rint(page.x(0) + load.times * page.scale)
        steps = np.flatnonzero((edges[1:] >= page.label_width) & (edges[:-1] <= page.width))
        painter.setPen(Qt.PenStyle.NoPen)
        sites = stacked.shape[1] - 1
        for layer in range(sites, -1, -1):
            heights = np.rint(per_unit * stacked[steps, layer])
            blocks = np.column_stack(
                [edges[steps], bottom - heights, np.diff(edges)[steps], heights]
            )
            painter.setBrush(self._travel_colour if layer == sites else self.site_colour(layer))
            painter.drawRects([QRectF(*block) for block in blocks.tolist()])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        limit = bottom - per_unit * load.capacity
        painter.setPen(pen(colours.muted, 1, _DASHED))
        painter.drawLine(QLineF(page.label_width, limit, page.width, limit))
        painter.setClipping(False)

    def _legend(self) -> None:
        painter, page, chart, colours = self.painter, self.page, self.page.chart, self.colours
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        x, top = 12.0, page.height - LEGEND_HEIGHT

        def entry(text: str) -> QRectF:
            nonlocal x
            key, width = QRectF(x, top + 7, 16, 10), painter.fontMetrics().horizontalAdvance(text)
            area = QRectF(x + 21, top, min(width + 2, 170), LEGEND_HEIGHT)
            write(painter, area, text, colours.muted)
            x += 21 + min(width, 170) + 14
            return key

        for site, name in enumerate(chart.sites if len(chart.sites) > 1 else ()):
            painter.fillRect(entry(name), self.site_colour(site))
        key = entry("Critical")
        painter.setPen(pen(colours.text, 1.3))
        self.shape(key, False)
        if len(chart.trips.row) or (chart.load and chart.load.units[:, -1].any()):
            self._under_way(entry("Unit in transit"))
        if self.shows_links and any(arrow.arrives > arrow.leaves for arrow in chart.arrows):
            key = entry("Output transport")
            self._transport(key.left(), key.right(), key.center().y())
        if len(chart.shadows.row):
            painter.fillRect(entry(chart.shadow_title).adjusted(0, 4, 0, -3), QColor(colours.faint))
        if chart.one_row_each and np.isfinite(chart.deadline).any():
            key = entry("Deadline")
            arrow_head(painter, key.center() + QPointF(2, 5), QPointF(0, 9), colours.bad)
        if chart.pinned.any():
            self._pin(entry("Pinned").center() + QPointF(2, -6))
