"""The top of a map: open sites, highlights and names."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from ...theme import Colours
from .brushwork import draw_lines, draw_shapes, path_of, pen
from .content import Content, Marks, Strokes, inks, tinted
from .viewport import Viewport

_MOST_DETAILED, _MOST_NAMED, _MOST_MARKS = 200, 80, 1500
_ROOM_CELL, _CROWD_CELL = 4, 7
_LONGEST_NAME = 140


def small_font(painter: QPainter, pixels: int = 11, bold: bool = False) -> None:
    font = QFont(painter.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    painter.setFont(font)


class Room:
    """Which parts of the map are taken, so that no name covers another."""

    def __init__(self, viewport: Viewport, dots: np.ndarray) -> None:
        self._area = viewport.area
        pixels = viewport.to_pixels(dots[viewport.touching(viewport.area, dots, margin=-1)])
        self._dots = np.zeros(
            (viewport.width // _CROWD_CELL + 1, viewport.height // _CROWD_CELL + 1), bool
        )
        self._dots[tuple((pixels / _CROWD_CELL).astype(int).T)] = True
        self._taken = np.zeros(
            (viewport.height // _ROOM_CELL + 1, viewport.width // _ROOM_CELL + 1), bool
        )

    def _cells(self, box: QRectF) -> np.ndarray:
        left, top, right, bottom = (max(0, int(at // _ROOM_CELL)) for at in box.getCoords())  # type: ignore[attr-defined]
        return self._taken[top : bottom + 1, left : right + 1]

    def is_crowded(self, x: float, y: float) -> bool:
        """Whether a name centred there would be lost among the dots."""
        column, row = int(x // _CROWD_CELL), int(y // _CROWD_CELL)
        return self._dots[max(0, column - 3) : column + 4, max(0, row - 1) : row + 2].sum() > 2

    def take(self, box: QRectF) -> None:
        self._cells(box)[:] = True

    def claim(self, boxes: Iterable[QRectF], margin: float = 0) -> QRectF | None:
        """The first of the boxes that is free."""
        for box in boxes:
            if self._area.contains(box) and not self._cells(box).any():
                self.take(box.adjusted(-margin, -margin, margin, margin))
                return box
        return None


def site_radius(count: int) -> float:
    return 7.5 if count <= 40 else 5.5 if count <= _MOST_DETAILED else 3.5


def paint_sites(painter: QPainter, viewport: Viewport, content: Content, colours: Colours) -> None:
    sites = content.opened[viewport.touching(viewport.area, content.sites[content.opened])]
    pixels, radius = viewport.to_pixels(content.sites[sites]), site_radius(len(sites))
    rim = np.where(content.forced[sites], radius + 3.5, radius + 1.5)
    draw_shapes(painter, "site", pixels, rim, 0, (colours.text,), colours.surface)
    ink = content.site_ink[sites]
    draw_shapes(painter, "site", pixels, radius - 0.5, ink, inks(colours), colours.surface)
    if len(sites) > _MOST_DETAILED:
        return
    small_font(painter, 10, bold=True)
    for site, (x, y), edge in zip(sites.tolist(), pixels.tolist(), rim, strict=True):
        if content.levels is not None and np.isfinite(level := content.levels[site]):
            draw_gauge(painter, QPointF(x, y), edge + 2, level, colours)
        if badge := content.badges.get(site):
            painter.setPen(QColor(colours.on_accent))
            painter.drawText(QRectF(x - 12, y - 12, 24, 24), Qt.AlignmentFlag.AlignCenter, badge)


def draw_gauge(
    painter: QPainter, at: QPointF, radius: float, level: float, colours: Colours
) -> None:
    box = QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(colours.border, 3.5))
    painter.drawEllipse(box)
    filled = pen(colours.bad if level > 1 + 1e-6 else colours.accent, 3.5)
    filled.setCapStyle(Qt.PenCapStyle.FlatCap)
    painter.setPen(filled)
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
        starts, ends = (viewport.to_pixels(end[:_MOST_MARKS]) for end in (item.starts, item.ends))
        if item.arrows:
            _draw_arrows(painter, starts, ends, colour, colours)
        else:
            draw_lines(painter, starts, ends, pen(colour, 2.2))


def _draw_arrows(
    painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: str, colours: Colours
) -> None:
    length = np.hypot(*(ends - starts).T)
    long = length > 14
    along = (ends - starts)[long] / length[long, None]
    tip, across = ends[long] - 9 * along, along[:, ::-1] * (4, -4)
    base = tip - 9 * along
    draw_lines(painter, starts[long], base, pen(colour, 1.8))
    painter.fillPath(
        path_of(np.stack([tip, base + across, base - across], axis=1), True), QColor(colour)
    )
    draw_shapes(painter, "site", starts, 4, 0, (colours.surface,), colour)


def paint_names(
    painter: QPainter,
    viewport: Viewport,
    content: Content,
    towns: Iterable[tuple[str, np.ndarray]],
    room: Room,
    colours: Colours,
) -> None:
    """Of open sites, then of regions, then of towns, as far as there is room."""
    sites = content.opened[viewport.touching(viewport.area, content.sites[content.opened])]
    sites = sites[: _MOST_NAMED * (len(sites) <= _MOST_NAMED)]
    pixels = viewport.to_pixels(content.sites[sites]).tolist()
    edge = site_radius(len(sites)) + (2 if content.levels is None else 6)
    for x, y in pixels:
        room.take(QRectF(x - edge + 3, y - edge + 3, 2 * edge - 6, 2 * edge - 6))
    small_font(painter, bold=True)
    names = [str(content.site_names[site]) for site in sites]
    for name, (x, y) in zip(names, pixels, strict=True):
        _label(painter, name, x, y, edge + 2, room, colours.text, tinted(colours.surface, 0.82))
    for outlines in content.outlines:
        if outlines.name_at is not None:
            x, y = viewport.to_pixels(outlines.name_at)
            colour = getattr(colours, outlines.colour)
            _label(painter, outlines.name, x, y, None, room, colour, tinted(colours.surface, 0.6))
    small_font(painter, 10)
    for name, (x, y) in towns:
        if name not in names and not room.is_crowded(x, y - 11):
            _label(painter, name, x, y - 11, None, room, colours.muted, None, 14)


def _label(
    painter: QPainter,
    name: str,
    x: float,
    y: float,
    gap: float | None,
    room: Room,
    colour: str,
    paper: QColor | None,
    margin: float = 0,
) -> None:
    """Beside the point, or centred on it if there is no `gap`."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, _LONGEST_NAME)
    width, height = metrics.horizontalAdvance(text) + 6, metrics.height()
    corners = [(-width / 2, -height / 2)]
    if gap is not None:
        corners = [(gap, -height / 2), (-gap - width, -height / 2)]
        corners += [(-width / 2, gap), (-width / 2, -gap - height)]
    if box := room.claim((QRectF(x + dx, y + dy, width, height) for dx, dy in corners), margin):
        if paper is not None:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(paper)
            painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
