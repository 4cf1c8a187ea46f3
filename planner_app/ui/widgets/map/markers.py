"""The top of a map: open sites and highlights."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, qGray

from ..painting import pen, small_font
from ..theme import Colours
from .content import Content, Marks, Strokes, inks
from .primitives import Shape, draw_lines, draw_shapes, hairline, path_of
from .viewport import Viewport

_MOST_DETAILED, _MOST_MARKS = 200, 1500


def site_radius(count: int) -> float:
    return 7.5 if count <= 40 else 5.5 if count <= _MOST_DETAILED else 3.5


def paint_sites(painter: QPainter, viewport: Viewport, content: Content, colours: Colours) -> None:
    sites = content.opened[viewport.touching(viewport.area, content.sites[content.opened])]
    pixels, radius = viewport.to_pixels(content.sites[sites]), site_radius(len(sites))
    rivals, paper = viewport.to_pixels(content.sites[content.competitor]), colours.surface
    draw_shapes(
        painter, "triangle", rivals, site_radius(len(rivals)) + 1, 0, (colours.text,), paper
    )
    existing, ink = content.existing[sites], content.site_ink[sites]
    rim = np.where(content.forced[sites] & ~existing, radius + 4, radius + 2)
    shapes: dict[Shape, np.ndarray] = {"block": existing, "site": ~existing}
    for shape, at in shapes.items():
        draw_shapes(painter, shape, pixels[at], rim[at], 0, (colours.text,), paper)
        draw_shapes(painter, shape, pixels[at], radius - 0.5, ink[at], inks(colours), paper)
    if 0 < len(sites) <= _MOST_DETAILED:  # a competitor under a site of ours shows small on top
        hidden = np.abs(rivals[:, None] - pixels).max(axis=2).min(axis=1) < radius + 2
        draw_shapes(painter, "triangle", rivals[hidden], 0.7 * radius, 0, (colours.text,), paper)
    if len(sites) > _MOST_DETAILED or (content.levels is None and not content.badges):
        return
    for site, (x, y), edge in zip(sites.tolist(), pixels.tolist(), rim, strict=True):
        if content.levels is not None and np.isfinite(level := content.levels[site]):
            draw_gauge(painter, QPointF(x, y), edge + 2, level, colours)
        if badge := content.badges.get(site):
            draw_badge(painter, QPointF(x, y), badge, inks(colours)[content.site_ink[site]])


def draw_badge(painter: QPainter, at: QPointF, text: str, fill: str) -> None:
    painter.setFont(small_font(painter.font(), bold=True, pixels=10))
    painter.setPen(QColor("black" if qGray(QColor(fill).rgb()) > 125 else "white"))
    painter.drawText(QRectF(at.x() - 12, at.y() - 12, 24, 24), Qt.AlignmentFlag.AlignCenter, text)


def draw_gauge(
    painter: QPainter, at: QPointF, radius: float, level: float, colours: Colours
) -> None:
    box = QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(colours.border, 3.5))
    painter.drawEllipse(box)
    painter.setPen(pen(colours.bad if level > 1 + 1e-6 else colours.accent, 3.5))
    painter.drawArc(box, 90 * 16, -round(360 * 16 * min(level, 1)))


def paint_highlights(
    painter: QPainter, viewport: Viewport, highlights: Iterable[Strokes | Marks], colours: Colours
) -> None:
    for item in highlights:
        colour = getattr(colours, item.colour)
        if isinstance(item, Marks):
            points = item.points[viewport.touching(viewport.area, item.points)]
            pixels = viewport.to_pixels(points[:: 1 + len(points) // _MOST_MARKS])
            draw_shapes(painter, "ring", pixels, item.radius, 0, (colour,), colours.surface)
            continue
        drawn = slice(None if item.joined else _MOST_MARKS)
        starts, ends = (viewport.to_pixels(end[drawn]) for end in (item.starts, item.ends))
        if item.arrows:
            _draw_arrows(painter, starts, ends, colour, colours)
        elif len(starts) > 2 * _MOST_MARKS:
            draw_lines(painter, starts, ends, hairline(colour))
        else:
            draw_lines(painter, starts, ends, pen(colour, item.width))


def _draw_arrows(
    painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: str, colours: Colours
) -> None:
    length = np.hypot(*(ends - starts).T)
    long = length > 14
    along = (ends - starts)[long] / length[long, None]
    draw_lines(painter, starts[long], ends[long] - 18 * along, pen(colour, 1.8))
    # A site's label may cover the head, so a long arrow has a second one halfway.
    twice = length[long] > 90
    tip = np.concatenate([ends[long] - 9 * along, ((starts + ends) / 2)[long][twice]])
    along = np.concatenate([along, along[twice]])
    base, across = tip - 11 * along, along[:, ::-1] * (5, -5)
    painter.fillPath(
        path_of(np.stack([tip, base + across, base - across], axis=1), True), QColor(colour)
    )
    draw_shapes(painter, "site", starts, 4, 0, (colours.surface,), colour)
