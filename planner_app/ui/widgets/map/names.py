"""Names on a map, placed so that none covers another."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from ...theme import Colours
from .content import Content, tinted
from .markers import site_radius, small_font
from .viewport import Viewport

_MOST_NAMED = 60
_ROOM_CELL, _CROWD_CELL = 4, 7
_LONGEST_NAME = 140
_TOWN_RISE, _TOWN_MARGIN = 11, 14

Box = tuple[float, float, float, float]  # left, top, width, height


class Room:
    """Which parts of the map are taken. Each row of cells is the bits of one number."""

    def __init__(self, viewport: Viewport, dots: np.ndarray) -> None:
        self._width, self._height = viewport.width, viewport.height
        self._taken = [0] * (self._height // _ROOM_CELL + 1)
        pixels = viewport.to_pixels(dots[viewport.touching(viewport.area, dots, margin=-1)])
        self._dots = np.zeros(
            (self._width // _CROWD_CELL + 1, self._height // _CROWD_CELL + 1), bool
        )
        self._dots[tuple((pixels / _CROWD_CELL).astype(int).T)] = True

    def is_crowded(self, x: float, y: float) -> bool:
        """Whether a name centred there would be lost among the dots."""
        column, row = int(x // _CROWD_CELL), int(y // _CROWD_CELL)
        near = self._dots[max(0, column - 3) : column + 4, max(0, row - 1) : row + 2]
        return int(np.count_nonzero(near)) > 2

    @staticmethod
    def _cells(box: Box, margin: float = 0) -> tuple[slice, int]:
        left, top, width, height = box
        first, last = int(left - margin) // _ROOM_CELL, int(left + width + margin) // _ROOM_CELL
        rows = slice(
            max(0, int(top - margin) // _ROOM_CELL),
            max(0, int(top + height + margin) // _ROOM_CELL + 1),
        )
        return rows, (2 << max(0, last)) - (1 << max(0, first))

    def take(self, box: Box | QRectF, margin: float = 0) -> None:
        if isinstance(box, QRectF):
            box = box.x(), box.y(), box.width(), box.height()
        rows, bits = self._cells(box, margin)
        self._taken[rows] = [row | bits for row in self._taken[rows]]

    def claim(self, boxes: Iterable[Box], margin: float) -> Box | None:
        """The first of the boxes that is free."""
        for box in boxes:
            if 0 <= box[0] <= self._width - box[2] and 0 <= box[1] <= self._height - box[3]:
                rows, bits = self._cells(box)
                if not any(map(bits.__and__, self._taken[rows])):
                    self.take(box, margin)
                    return box
        return None


def paint_names(
    painter: QPainter,
    viewport: Viewport,
    content: Content,
    towns: Iterable[tuple[str, float, float]],
    room: Room,
    colours: Colours,
) -> None:
    """Of open sites, then of regions, then of towns, as far as there is room."""
    points = content.sites[content.opened]
    seen = viewport.touching(viewport.area, points)
    seen = seen[: _MOST_NAMED * (len(seen) <= _MOST_NAMED)]
    pixels, names = (
        viewport.to_pixels(points[seen]).tolist(),
        [content.open_names[at] for at in seen],
    )
    edge = site_radius(len(seen)) + (2 if content.levels is None else 6)
    for x, y in pixels:
        room.take((x, y, 0, 0), edge - 3)
    small_font(painter, bold=True)
    labels = _Labels(painter, room, colours.text, tinted(colours.surface, 0.82))
    for name, (x, y) in zip(names, pixels, strict=True):
        labels.put(name, x, y, gap=edge + 2)
    small_font(painter, 10)
    for outlines in content.outlines:
        if outlines.name_at is not None:
            x, y = viewport.to_pixels(outlines.name_at)
            colour, paper = getattr(colours, outlines.colour), tinted(colours.surface, 0.6)
            _Labels(painter, room, colour, paper).put(outlines.name, x, y, margin=6)
    labels = _Labels(painter, room, colours.muted, None)
    for name, x, y in towns:
        if name not in names and not room.is_crowded(x, y - _TOWN_RISE):
            labels.put(name, x, y - _TOWN_RISE, margin=_TOWN_MARGIN)


@lru_cache(maxsize=2000)
def _measured(name: str, font: str) -> tuple[str, int, int]:
    described = QFont()
    described.fromString(font)
    metrics = QFontMetrics(described)
    text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, _LONGEST_NAME)
    return text, metrics.horizontalAdvance(text) + 6, metrics.height()


class _Labels:
    def __init__(self, painter: QPainter, room: Room, colour: str, paper: QColor | None) -> None:
        self._painter, self._room, self._paper = painter, room, paper
        self._font = painter.font().toString()
        painter.setPen(QColor(colour))

    def put(self, name: str, x: float, y: float, gap: float = 0, margin: float = 0) -> None:
        """Beside the point, or centred on it if there is no `gap`."""
        text, width, height = _measured(name, self._font)
        corners = [(-width / 2, -height / 2)]
        if gap:
            corners = [(gap, -height / 2), (-gap - width, -height / 2)]
            corners += [(-width / 2, gap), (-width / 2, -gap - height)]
        boxes = ((round(x + dx), round(y + dy), width, height) for dx, dy in corners)
        if box := self._room.claim(boxes, margin):
            if self._paper is not None:
                self._painter.fillRect(QRectF(*box), self._paper)
            self._painter.drawText(QRectF(*box), Qt.AlignmentFlag.AlignCenter, text)
