"""A map's legend: a band under it, so that it covers nothing."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from .. import theme
from ..painting import LEFT, faded, pen, small_font, write
from .content import Key, inks
from .markers import draw_badge, draw_gauge
from .primitives import draw_crosses, draw_lines, draw_shape

_MARGIN, _LINE, _SYMBOL, _GAP = 4, 18, 22, 10
_LONGEST_TEXT = 240


class KeyRows:
    """Keys set like words, after any title, in as many rows as the width needs."""

    def __init__(self, keys: Sequence[Key], width: int, font: QFont, title: str = "") -> None:
        self._width, self._font, self._title = width, small_font(font), title
        self._placed: list[tuple[Key, str, QRectF]] = []
        metrics, left, top = QFontMetrics(self._font), _GAP, _MARGIN
        if title:
            left += QFontMetrics(small_font(font, bold=True)).horizontalAdvance(title) + _GAP
        for key in keys:
            text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, _LONGEST_TEXT)
            length = _SYMBOL + metrics.horizontalAdvance(text)
            if left > _GAP and left + length > width - _MARGIN:
                left, top = _GAP, top + _LINE
            self._placed.append((key, text, QRectF(left, top, length + 2, _LINE)))
            left += length + _GAP
        self.height = top + _LINE + _MARGIN

    def paint(self, painter: QPainter, colours: theme.Colours) -> None:
        painter.fillRect(0, 0, self._width, 1, QColor(colours.border))
        painter.setFont(small_font(self._font, bold=True))
        write(painter, QRectF(_GAP, _MARGIN, self._width, _LINE), self._title, colours.text)
        for key, text, box in self._placed:
            _draw_symbol(painter, key, QPointF(box.left() + 9, box.center().y()), colours)
            painter.setFont(self._font)
            painter.setPen(QColor(colours.text))
            painter.drawText(box.adjusted(_SYMBOL, 0, 0, 0), LEFT, text)


class Legend(QWidget):
    """At one width it only grows, or the map would jump as keys come and go."""

    def __init__(self) -> None:
        super().__init__()
        self._keys: Sequence[Key] = ()
        self.setFixedHeight(self._rows().height)

    def _rows(self) -> KeyRows:
        return KeyRows(self._keys, self.width(), self.font())

    def show_keys(self, keys: Sequence[Key]) -> None:
        self._keys = keys
        self.setFixedHeight(max(self.height(), self._rows().height))
        self.setAccessibleName(f"Legend: {', '.join(key.text for key in keys)}")
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.setFixedHeight(self._rows().height)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colours().surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._rows().paint(painter, theme.colours())


def _draw_symbol(painter: QPainter, key: Key, at: QPointF, colours: theme.Colours) -> None:
    named = isinstance(key.colour, str)
    colour = getattr(colours, str(key.colour)) if named else inks(colours)[int(key.colour)]
    centre, paper = np.array([[at.x(), at.y()]]), colours.surface
    match key.symbol:
        case "site" | "forced":
            rim = 8 if key.symbol == "forced" else 6.5
            draw_shape(painter, "site", at, rim, colours.text, paper)
            draw_shape(painter, "site", at, 4.5, colour, paper)
        case "existing":
            draw_shape(painter, "block", at, 8, colours.text, paper)
            draw_shape(painter, "block", at, 5.5, colour, paper)
        case "competitor":
            draw_shape(painter, "triangle", at, 7, colours.text, paper)
        case "badge":
            draw_shape(painter, "site", at, 7.5, colour, paper)
            draw_badge(painter, at, "2", colour)
        case "dot" | "hollow" | "ring":
            draw_shape(painter, key.symbol, at, 4.5, colour, paper)
        case "candidate" | "pinned":
            draw_shape(painter, "square", at, 5 if key.symbol == "pinned" else 3, colour, paper)
        case "closed":
            draw_crosses(painter, centre, 3.5, colours.text)
        case "gauge":
            draw_gauge(painter, at, 5, 0.7, colours)
        case "line":
            draw_lines(painter, centre - (7, -3), centre + np.array((7, -3)), pen(colour, 2))
        case "area":
            painter.setPen(pen(colour))
            painter.setBrush(faded(colour, 0.15))
            painter.drawRoundedRect(QRectF(at.x() - 7, at.y() - 5, 14, 10), 3, 3)
