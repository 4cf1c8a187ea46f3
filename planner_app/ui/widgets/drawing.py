"""Anything that paints, as an image or a PDF."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QGraphicsView, QWidget

_SCREEN_DPI = 96
_MOST_PIXELS = 24e6


@dataclass(frozen=True)
class Drawing:
    """`paint` fills a rectangle of `size`, in the units of a screen."""

    size: QSize
    paint: Callable[[QPainter], object]

    @classmethod
    def of(cls, widget: QWidget) -> Self:
        """A widget as it looks now."""
        if isinstance(widget, QGraphicsView):
            area = widget.viewport().rect()
            return cls(area.size(), lambda p: QGraphicsView.render(widget, p, QRectF(area), area))
        return cls(widget.size(), lambda painter: widget.render(painter, QPoint()))

    def image(self) -> QImage:
        """At twice the screen's sharpness, unless that would be huge."""
        scale = min(2.0, (_MOST_PIXELS / max(1, self.size.width() * self.size.height())) ** 0.5)
        image = QImage(self.size * scale, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(scale)
        image.fill(Qt.GlobalColor.white)
        self._paint_on(image)
        return image

    def pdf(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        page = QPdfWriter(buffer)
        page.setResolution(_SCREEN_DPI)
        page.setPageSize(QPageSize(QSizeF(self.size) / _SCREEN_DPI, QPageSize.Unit.Inch))
        page.setPageMargins(QMarginsF())
        self._paint_on(page)
        return bytes(buffer.data().data())

    def _paint_on(self, device: QImage | QPdfWriter) -> None:
        with QPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(painter)


def png_bytes(image: QImage) -> bytes:
    """Slow for a large image, and safe in a job."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
