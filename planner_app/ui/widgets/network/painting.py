"""What a project network shows, and painting it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from ....scheduling.links import Link, link_text
from ..canvas import NOTHING
from ..painting import arrow_head, faded, pen, small_font, write
from ..theme import Colours
from .layout import HEIGHT, WIDTH, Layout

_LEGIBLE = 0.45  # the least zoom at which text is drawn


def curve(points: list[tuple[float, float]]) -> QPainterPath:
    path = QPainterPath(QPointF(*points[0]))
    for (x1, y1), (x2, y2) in pairwise(points):
        # A link that runs backwards swings clear of its boxes.
        bend, lift = ((x2 - x1) / 2, 0.0) if x2 > x1 else (90.0, 0.9 * HEIGHT)
        path.cubicTo(x1 + bend, y1 + lift, x2 - bend, y2 + lift, x2, y2)
    return path


@dataclass(frozen=True, eq=False)
class NetworkChart:
    layout: Layout
    links: list[Link]
    critical_links: list[bool]
    # By activity:
    titles: list[str]
    notes: list[str]
    site: list[int]  # NOTHING while unplanned, or with only one
    critical: list[bool]
    faulty: set[int]

    def box(self, activity: int) -> QRectF:
        x, y = self.layout.corners[activity]
        return QRectF(x, y, WIDTH, HEIGHT)

    @cached_property
    def paths(self) -> list[QPainterPath]:
        return [curve(route) for route in self.layout.routes]

    @cached_property
    def _extents(self) -> np.ndarray:
        return np.array([path.controlPointRect().getCoords() for path in self.paths]).reshape(-1, 4)

    def links_near(self, area: QRectF) -> list[int]:
        left, top, right, bottom = self._extents.T
        across = (right >= area.left()) & (left <= area.right())
        return np.flatnonzero(across & (bottom >= area.top()) & (top <= area.bottom())).tolist()

    def activities_near(self, area: QRectF) -> list[int]:
        x, y = self.layout.corners.T
        across = (x + WIDTH >= area.left()) & (x <= area.right())
        return np.flatnonzero(across & (y + HEIGHT >= area.top()) & (y <= area.bottom())).tolist()


@dataclass
class NetworkPainter:
    """Paints in the layout's own units."""

    painter: QPainter
    chart: NetworkChart
    colours: Colours
    zoom: float = 1.0
    selected: int = NOTHING
    selected_link: int = NOTHING
    loop: tuple[int, ...] = ()

    def paint(self, area: QRectF) -> None:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.zoom >= _LEGIBLE / 2)
        self.painter.setFont(small_font(self.painter.font(), pixels=12))
        looped = set(pairwise(self.loop + self.loop[:1]))
        styled = [(self._link_style(index, looped), index) for index in self.chart.links_near(area)]
        for (_, colour, width), index in sorted(styled):
            self._link(index, colour, width)
        for activity in self.chart.activities_near(area):
            self._box(activity)

    def _link_style(self, index: int, looped: set[tuple[int, int]]) -> tuple[int, str, float]:
        """Its level, from the bottom, its colour and its width."""
        ends, colours = self.chart.links[index][:2], self.colours
        if ends in looped:
            return 4, colours.bad, 3
        if index == self.selected_link or self.selected in ends:
            return 3, colours.accent, 3 if index == self.selected_link else 1.6
        return (2, colours.text, 2) if self.chart.critical_links[index] else (1, colours.faint, 1)

    def _link(self, index: int, colour: str, width: float) -> None:
        painter, link = self.painter, self.chart.links[index]
        legible = self.zoom >= _LEGIBLE
        painter.setPen(pen(colour, width if legible or width > 1 else 0))
        painter.drawPath(self.chart.paths[index])
        if not legible:
            return
        tip = QPointF(*self.chart.layout.routes[index][-1])
        arrow_head(painter, tip, QPointF(6 + width, 0), colour)
        if terms := link_text(link._replace(before=0), [""]).strip():
            middle = curve(self.chart.layout.routes[index][-2:]).pointAtPercent(0.45)
            tag = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(terms) + 4, 14)
            is_twin = index > 0 and self.chart.links[index - 1][:2] == link[:2]
            tag.moveCenter(middle + QPointF(0, 14 * is_twin))
            painter.fillRect(tag, faded(self.colours.surface, 0.9))
            write(painter, tag.adjusted(2, 0, 2, 0), terms, self.colours.muted)

    def _box(self, activity: int) -> None:
        painter, chart, colours = self.painter, self.chart, self.colours
        box, fill = chart.box(activity), colours.window
        outline = pen(colours.text, 2) if chart.critical[activity] else pen(colours.faint)
        if activity in self.loop or activity in chart.faulty:
            outline, fill = pen(colours.bad, 2), colours.bad_soft
        elif activity == self.selected:
            outline, fill = pen(colours.accent, 2), colours.accent_soft
        painter.setPen(outline)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(box, 6, 6)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if (site := chart.site[activity]) != NOTHING:
            stripe = QRectF(
                box.left() + 4, box.top() + 5, 4 if self.zoom >= _LEGIBLE else 40, HEIGHT - 10
            )
            painter.fillRect(stripe, QColor(colours.series[site % len(colours.series)]))
        if self.zoom < _LEGIBLE:
            return
        text = box.adjusted(12, 2, -4, -2)
        first, rest = self._two_lines(chart.titles[activity], text.width())
        top = text.top() + (0 if rest else 7)
        for line, colour in (
            (first, colours.text),
            (rest, colours.text),
            (chart.notes[activity], colours.muted),
        ):
            if line:
                write(painter, QRectF(text.left(), top, text.width(), 16), line, colour)
                top += 15

    def _two_lines(self, title: str, width: float) -> tuple[str, str]:
        words, advance = title.split(), self.painter.fontMetrics().horizontalAdvance
        taken = 1
        while taken < len(words) and advance(" ".join(words[: taken + 1])) < width - 1:
            taken += 1
        return " ".join(words[:taken]), " ".join(words[taken:])
