"""A picture as a page of its own, for PNG and PDF."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from ...widgets import theme
from ...widgets.drawing import Drawing
from ...widgets.painting import small_font, write

_MARGIN, _HEADING_HEIGHT, _LEAST_WIDTH = 28, 58, 520
_LONGEST_SIDE = 18_000  # a PDF page ends at 200 inches


def titled(picture: Drawing, title: str, facts: str) -> Drawing:
    """With a margin, and a heading of two lines."""
    width = max(picture.size.width(), _LEAST_WIDTH)
    size = QSize(width + 2 * _MARGIN, picture.size.height() + _HEADING_HEIGHT + 2 * _MARGIN)
    scale = min(1.0, _LONGEST_SIDE / max(size.width(), size.height()))

    def paint(painter: QPainter) -> None:
        painter.scale(scale, scale)
        painter.translate(_MARGIN, _MARGIN)
        painter.setFont(small_font(painter.font(), bold=True, pixels=18))
        write(painter, QRectF(0, 0, width, 24), title, theme.LIGHT.text)
        painter.setFont(small_font(painter.font(), pixels=13))
        write(painter, QRectF(0, 24, width, 20), facts, theme.LIGHT.muted)
        painter.translate(0, _HEADING_HEIGHT)
        picture.paint(painter)

    return Drawing(size * scale, paint)
