"""A map's scale bar and credit."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ....core.text import amount_text
from ....location.geometry.units import LENGTH
from ....location.report import round_step
from ..painting import LEFT, faded, fill_rounded, pen, small_font
from ..theme import Colours
from .content import Content
from .primitives import draw_lines
from .viewport import Viewport

_BAR_PIXELS = 130


def paint_scale(
    painter: QPainter, viewport: Viewport, content: Content, credit: str, colours: Colours
) -> QRectF:
    """In the bottom right corner: the scale bar, over the credit. Returns the room they took."""
    painter.setFont(small_font(painter.font(), pixels=10))
    metrics, right, bottom = painter.fontMetrics(), viewport.width - 4, viewport.height - 3
    taken = QRectF()

    def write(text: str, room_after: float = 0) -> QRectF:
        width = metrics.horizontalAdvance(text) + 12 + room_after
        box = QRectF(right - width, bottom - taken.height() - 16, width, 16)
        fill_rounded(painter, box, faded(colours.surface, 0.75), 6)
        painter.setPen(QColor(colours.muted))
        painter.drawText(box.adjusted(6, 0, 0, 0), LEFT, text)
        return taken.united(box)

    if content.unit is None:
        return write("A sketch: places are arranged by their distances or costs")
    if credit:
        taken = write(metrics.elidedText(credit, Qt.TextElideMode.ElideRight, right - 20))
    length, text = scale_bar(viewport, content)
    taken = write(text, length + 6)
    bar = np.array([(-round(length), -5), (-round(length), 0), (0, 0), (0, -5)], float)
    bar += right - 7, taken.top() + 11
    draw_lines(painter, bar[:-1], bar[1:], pen(colours.muted, 1.3))
    return taken


def scale_bar(viewport: Viewport, content: Content) -> tuple[float, str]:
    """A round length, true at the middle of the view: its pixels and its words."""
    middle = viewport.to_world(viewport.area.center())
    per_pixel = content.projection.length_per_unit(middle) / viewport.scale
    if content.projection.geographic and content.unit == "miles":
        per_pixel *= LENGTH.factor("km", "miles")
    length = round_step(_BAR_PIXELS * per_pixel)
    if content.unit == "km" and length < 1:
        return length / per_pixel, amount_text(round(1000 * length, 9), "m")
    return length / per_pixel, amount_text(length, content.unit or "")
