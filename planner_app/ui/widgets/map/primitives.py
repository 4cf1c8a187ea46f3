"""Painting thousands of dots, lines and outlines in a few calls."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from ..painting import faded, pen

Shape = Literal["dot", "hollow", "site", "block", "triangle", "square", "ring"]

_RADII = np.arange(1.0, 16.1, 0.5)
_SPRITE = 36


def hairline(colour: QColor | str) -> QPen:
    """One device pixel wide, which Qt draws many times faster than any other width."""
    return QPen(QColor(colour), 0)


def draw_shape(
    painter: QPainter, shape: Shape, at: QPointF, radius: float, colour: str, paper: str
) -> None:
    if shape == "square":
        painter.setPen(QPen(QColor(colour), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius))
    elif shape == "ring":
        painter.setPen(pen(colour, 2 if radius > 4 else 1.2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(at, radius, radius)
    elif shape == "hollow":
        painter.setPen(pen(colour, 1.1))
        painter.setBrush(QColor(paper))
        painter.drawEllipse(at, radius, radius)
    elif shape in ("site", "block", "triangle"):
        painter.setPen(pen(paper, 1.5))
        painter.setBrush(QColor(colour))
        if shape == "triangle":
            corners = (QPointF(x, y) * radius for x, y in ((0, -1), (1, 0.75), (-1, 0.75)))
            painter.drawPolygon(QPolygonF([at + corner for corner in corners]))
        elif shape == "block":
            corner = QPointF(radius - 0.5, radius - 0.5)
            painter.drawRoundedRect(QRectF(at - corner, at + corner), radius / 3, radius / 3)
        else:
            painter.drawEllipse(at, radius, radius)
    else:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(colour, 0.75))
        painter.drawEllipse(at, radius, radius)


@lru_cache(maxsize=24)
def _sprites(shape: Shape, colours: tuple[str, ...], paper: str, ratio: float) -> QPixmap:
    side = round(_SPRITE * ratio / 2) * 2
    sheet = QPixmap(side * len(_RADII), side * len(colours))
    sheet.fill(Qt.GlobalColor.transparent)
    with QPainter(sheet) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(ratio, ratio)
        for row, column in np.ndindex(len(colours), len(_RADII)):
            at = QPointF(column + 0.5, row + 0.5) * side / ratio
            draw_shape(painter, shape, at, float(_RADII[column]), colours[row], paper)
    return sheet


def draw_shapes(
    painter: QPainter,
    shape: Shape,
    pixels: np.ndarray,
    radius: np.ndarray | float,
    ink: np.ndarray | int,
    colours: tuple[str, ...],
    paper: str,
) -> None:
    """Stamped from a sheet of sprites on a screen or an image, and drawn one by one in a PDF."""
    radii, row = np.broadcast_to(radius, len(pixels)), np.broadcast_to(ink, len(pixels))
    if painter.paintEngine().type() != QPaintEngine.Type.Raster:
        for (x, y), size, colour in zip(pixels.tolist(), radii, row, strict=True):
            draw_shape(painter, shape, QPointF(x, y), size, colours[colour], paper)
        return
    if not len(pixels):
        return
    ratio = painter.device().devicePixelRatioF()
    sheet = _sprites(shape, colours, paper, ratio)
    side, column = sheet.height() // len(colours), np.searchsorted(_RADII[:-1], radii - 0.25)
    half = np.minimum(np.ceil((_RADII[column] + 1) * ratio), side / 2)
    stamps = PrimitiveArray(QPainter.PixmapFragment, 10)
    stamps.resize(len(pixels))
    fields = stamps.ndarray()
    fields[:, :2] = np.floor(pixels * ratio + 0.5) / ratio
    fields[:, 2], fields[:, 3] = (column + 0.5) * side - half, (row + 0.5) * side - half
    fields[:, 4] = fields[:, 5] = 2 * half
    fields[:, 6:] = 1 / ratio, 1 / ratio, 0, 1
    painter.drawPixmapFragments(*stamps.drawargs(), sheet)  # type: ignore[call-arg]


def draw_lines(painter: QPainter, starts: np.ndarray, ends: np.ndarray, with_pen: QPen) -> None:
    if len(starts):
        lines = PrimitiveArray(QLineF, 4)
        lines.resize(len(starts))
        lines.ndarray()[:] = np.concatenate([starts, ends], axis=1)
        painter.setPen(with_pen)
        painter.drawLines(*lines.drawargs())


def draw_crosses(painter: QPainter, pixels: np.ndarray, radius: float, colour: str) -> None:
    for arm in np.array([(radius, radius), (radius, -radius)]):
        draw_lines(painter, pixels - arm, pixels + arm, pen(colour, 1.4))


def path_of(rings: Iterable[np.ndarray], merged: bool = False) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill if merged else Qt.FillRule.OddEvenFill)
    for ring in rings:
        polygon = pg.functions.create_qpolygonf(len(ring))
        pg.functions.ndarray_from_qpolygonf(polygon)[:] = ring
        path.addPolygon(polygon)
    return path


def fill_and_stroke(painter: QPainter, path: QPainterPath, fill: QColor, line: QColor) -> None:
    if fill.alpha():
        # Much faster without smoothing, and the line hides the jagged edge.
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillPath(path, fill)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.strokePath(path, hairline(line))
