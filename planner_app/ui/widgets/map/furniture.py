"""A map's legend, scale bar and credit. Each returns the room that it took."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ....core.text import number_text
from ....location.report import round_step
from ...theme import Colours
from .brushwork import draw_lines, draw_shape, pen
from .content import Content, Key, inks, tinted
from .crowd import draw_crosses
from .markers import draw_gauge, small_font
from .viewport import Viewport

_MARGIN, _LINE, _SYMBOL = 8, 17, 26
_BAR_PIXELS = 130
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def _card(painter: QPainter, box: QRectF, colours: Colours, rim: bool = False) -> QRectF:
    painter.setPen(pen(colours.border) if rim else Qt.PenStyle.NoPen)
    painter.setBrush(tinted(colours.surface, 0.9 if rim else 0.75))
    painter.drawRoundedRect(box, 6, 6)
    painter.setPen(QColor(colours.muted))
    return box


def paint_legend(
    painter: QPainter, viewport: Viewport, content: Content, colours: Colours
) -> QRectF:
    small_font(painter)
    metrics = painter.fontMetrics()
    texts = [metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, 190) for key in content.keys]
    width = max(map(metrics.horizontalAdvance, texts)) + _SYMBOL + 10
    height = _LINE * len(texts) + 10
    box = QRectF(_MARGIN + 0.5, viewport.height - _MARGIN - height - 0.5, width, height)
    _card(painter, box, colours, rim=True)
    for line, (key, text) in enumerate(zip(content.keys, texts, strict=True)):
        top = box.top() + 5 + line * _LINE
        _symbol(painter, key, QPointF(box.left() + _SYMBOL / 2 + 1, top + _LINE / 2), colours)
        painter.setPen(QColor(colours.text))
        painter.drawText(QRectF(box.left() + _SYMBOL, top, width, _LINE), _LEFT, text)
    return box


def _symbol(painter: QPainter, key: Key, at: QPointF, colours: Colours) -> None:
    named = isinstance(key.colour, str)
    colour = getattr(colours, str(key.colour)) if named else inks(colours)[int(key.colour)]
    centre = np.array([[at.x(), at.y()]])
    match key.symbol:
        case "site" | "forced":
            rim = 8 if key.symbol == "forced" else 6.5
            draw_shape(painter, "site", at, rim, colours.text, colours.surface)
            draw_shape(painter, "site", at, 4.5, colour, colours.surface)
        case "dot" | "ring":
            draw_shape(painter, key.symbol, at, 4.5, colour, colours.surface)
        case "candidate" | "pinned":
            draw_shape(
                painter, "square", at, 5 if key.symbol == "pinned" else 3, colour, colours.surface
            )
        case "closed":
            draw_crosses(painter, centre, 3.5, colours)
        case "gauge":
            draw_gauge(painter, at, 5, 0.7, colours)
        case "line":
            draw_lines(painter, centre - (7, -3), centre + np.array((7, -3)), pen(colour, 2))
        case "area":
            painter.setPen(pen(colour))
            painter.setBrush(tinted(colour, 0.15))
            painter.drawRoundedRect(QRectF(at.x() - 7, at.y() - 5, 14, 10), 3, 3)


def paint_scale(
    painter: QPainter, viewport: Viewport, content: Content, credit: str, colours: Colours
) -> QRectF:
    """In the bottom right corner: the scale bar, over the credit."""
    small_font(painter, 10)
    right, bottom = viewport.width - 4, viewport.height - 3
    if content.unit is None:
        credit = "A sketch: places are arranged by their distances or costs"
    taken = QRectF()
    if credit:
        text = painter.fontMetrics().elidedText(credit, Qt.TextElideMode.ElideRight, right - 200)
        width = painter.fontMetrics().horizontalAdvance(text) + 10
        taken = _card(painter, QRectF(right - width, bottom - 15, width, 15), colours)
        painter.drawText(taken, Qt.AlignmentFlag.AlignCenter, text)
        bottom -= 17
    if content.unit is None:
        return taken
    length, text = scale_bar(viewport, content)
    pixels = round(length)
    width = pixels + painter.fontMetrics().horizontalAdvance(text) + 20
    box = _card(painter, QRectF(right - width, bottom - 17, width, 17), colours)
    painter.drawText(box.adjusted(6, 0, 0, 0), _LEFT, text)
    bar = np.array([(-pixels, -5), (-pixels, 0), (0, 0), (0, -5)]) + np.array(
        (right - 7, bottom - 6)
    )
    draw_lines(painter, bar[:-1], bar[1:], pen(colours.muted, 1.3))
    return taken.united(box)


def scale_bar(viewport: Viewport, content: Content) -> tuple[float, str]:
    """A round length, true at the middle of the view: its pixels and its words."""
    middle = viewport.to_world(viewport.area.center())
    per_pixel = content.projection.length_per_unit(middle) / viewport.scale
    length = round_step(_BAR_PIXELS * per_pixel)
    if content.projection.geographic and length < 1:
        return length / per_pixel, f"{number_text(round(1000 * length, 9))} m"
    return length / per_pixel, f"{number_text(length)} {content.unit}".strip()
