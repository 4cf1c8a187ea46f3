"""A layer of the map, kept as an image."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPainter, QRegion

from .viewport import Viewport

Paint = Callable[[QPainter, Viewport, QRectF], None]


class CachedLayer:
    """A pan shifts the image, and only the strips laid bare are painted."""

    def __init__(self, paint: Paint) -> None:
        self._paint = paint
        self._image = QImage()
        self._viewport: Viewport | None = None

    def discard(self) -> None:
        self._viewport = None

    def image(self, viewport: Viewport, ratio: float) -> QImage:
        old, before = self._image, self._viewport
        if before == viewport and old.devicePixelRatio() == ratio:
            return old
        size = QSize(viewport.width, viewport.height) * ratio
        image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        bare = QRegion(image.rect())
        if before and before.scale == viewport.scale and old.devicePixelRatio() == ratio:
            shift = (
                QPointF(before.left - viewport.left, before.top - viewport.top) * ratio
            ).toPoint()
            old.setDevicePixelRatio(1)
            with QPainter(image) as painter:
                painter.drawImage(shift, old)
            bare -= QRegion(QRect(shift, old.size()))
        image.setDevicePixelRatio(ratio)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for strip in bare:  # type: ignore[attr-defined]
                area = QRectF(QPointF(strip.topLeft()) / ratio, strip.size().toSizeF() / ratio)
                painter.setClipRect(area)
                self._paint(painter, viewport, area)
        self._image, self._viewport = image, viewport
        return image
