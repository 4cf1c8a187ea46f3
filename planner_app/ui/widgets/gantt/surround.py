"""Painting what lies around the bars: the axis and its lines, the load and the legend."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ....scheduling.working_time import time_text
from ..painting import arrow_head, faded, pen, write
from .artist import DASHED, Artist
from .axis import axis_ticks, week_starts, wordings
from .chart import AXIS_HEIGHT, LEGEND_HEIGHT, LOAD_HEIGHT


class SurroundArtist(Artist):
    def axis(self) -> None:
        painter, page, colours = self.painter, self.page, self.colours
        left, bottom, middle = page.label_width, page.height - LEGEND_HEIGHT, AXIS_HEIGHT / 2
        seen = page.chart.calendar, page.time(left), page.time(page.width), page.scale
        upper, lower = axis_ticks(*seen)
        painter.setClipRect(QRectF(left, 0, page.width - left, bottom))
        for ticks, top, colour in ((lower, middle, colours.muted), (upper, 0, colours.text)):
            edges = [page.x(time) for time, _ in ticks] + [page.width + 200]
            for (_, text), x, following in zip(ticks, edges, edges[1:], strict=False):
                if following < left:
                    continue
                rule = colours.grid if top else colours.border
                self.line(x, top + 3, x, top + middle, rule)
                self.line(x, AXIS_HEIGHT, x, bottom, rule)
                # The upper label stays in view while its period does.
                x = x if top else max(x, left)
                room = min(following, page.width) - x - 3
                advance = painter.fontMetrics().horizontalAdvance
                if fitting := [words for words in wordings(text) if advance(words) < room]:
                    write(painter, QRectF(x + 3, top, 300, middle), fitting[0], colour)
        weeks = week_starts(*seen)
        among_days = len(lower) > 2 * len(weeks)
        for x in map(page.x, weeks):
            self.line(x, AXIS_HEIGHT, x, bottom, faded(colours.faint, 0.6 if among_days else 0.12))
            self.line(x, AXIS_HEIGHT - 2, x, AXIS_HEIGHT, colours.muted)
        painter.setPen(pen(colours.muted, 1, DASHED))
        end = page.x(page.chart.end)
        painter.drawLine(QLineF(end, AXIS_HEIGHT, end, bottom))
        painter.setClipping(False)
        self.line(0, AXIS_HEIGHT, page.width, AXIS_HEIGHT, colours.border)
        self.line(left, 0, left, bottom, colours.border)
        self.line(0, page.body.bottom(), page.width, page.body.bottom(), colours.border)
        self.line(0, bottom, page.width, bottom, colours.border)

    def _label(self, text: str, top: float, height: float, colour: str) -> None:
        write(self.painter, QRectF(12, top, self.page.label_width - 18, height), text, colour)

    def load(self) -> None:
        painter, page, colours, load = self.painter, self.page, self.colours, self.page.chart.load
        if load is None:
            return
        top, bottom = page.body.bottom() + 8, page.body.bottom() + LOAD_HEIGHT
        self._label(load.title, top + 2, 20, colours.text)
        self._label(f"in use, of {time_text(load.capacity)}", top + 26, 20, colours.muted)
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
            painter.setBrush(self.travel_colour if layer == sites else self.site_colour(layer))
            painter.drawRects([QRectF(*block) for block in blocks.tolist()])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        limit = bottom - per_unit * load.capacity
        painter.setPen(pen(colours.muted, 1, DASHED))
        painter.drawLine(QLineF(page.label_width, limit, page.width, limit))
        painter.setClipping(False)

    def dates(self) -> None:
        page = self.page
        for title, time in page.chart.dates.items():
            if page.label_width < (x := round(page.x(time))) < page.width:
                self.painter.setPen(self.date_pen(title))
                self.painter.drawLine(QLineF(x, AXIS_HEIGHT, x, page.height - LEGEND_HEIGHT))

    def legend(self) -> None:
        """The entries that the chart calls for, as far as they fit."""
        painter, page, chart, colours = self.painter, self.page, self.page.chart, self.colours
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        x, top = 12.0, page.height - LEGEND_HEIGHT

        def entry(text: str) -> QRectF:
            nonlocal x
            width = min(painter.fontMetrics().horizontalAdvance(text) + 2, 170)
            left = x if x + 21 + width <= page.width else page.width + 20
            write(painter, QRectF(left + 21, top, width, LEGEND_HEIGHT), text, colours.muted)
            x += 21 + width + 10
            return QRectF(left, top + 7, 16, 10)

        for site, name in enumerate(chart.sites if len(chart.sites) > 1 else ()):
            painter.fillRect(entry(name), self.site_colour(site))
        key = entry("Critical")
        painter.setPen(pen(colours.bad, 2))
        painter.setBrush(QColor(colours.bad if len(chart.sites) == 1 else colours.surface))
        self.shape(key, False)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if len(chart.shadows.row):
            painter.fillRect(entry(chart.shadow_title).adjusted(0, 4, 0, -3), QColor(colours.faint))
        if not np.isnan(chart.done_until).all():
            painter.fillRect(key := entry("Done"), self.site_colour(0))
            self.progress(key)
        if len(chart.absences.row):
            self.absence(entry("Away").adjusted(0, -2, 0, 2))
        for title, time in chart.dates.items():
            if chart.begin <= time <= chart.begin + chart.length:
                middle = entry(title).center()
                painter.setPen(self.date_pen(title))
                painter.drawLine(middle + QPointF(4, -7), middle + QPointF(4, 7))
        if chart.pauses:
            key = entry("Paused")
            self.pause(key.left(), key.right(), key.center().y())
        if len(chart.trips.row) or (chart.load and chart.load.units[:, -1].any()):
            self.under_way(entry("Unit in transit"))
        if self.shows_links and any(arrow.arrives > arrow.leaves for arrow in chart.arrows):
            key = entry("Output transport")
            self.transport(key.left(), key.right(), key.center().y())
        if chart.one_row_each and np.isfinite(chart.deadline).any():
            key = entry("Deadline")
            arrow_head(painter, key.center() + QPointF(2, 5), QPointF(0, 9), colours.bad)
        if chart.pinned.any():
            self.pin(entry("Pinned").center() + QPointF(2, -6))
