"""Pictures as PNG and PDF."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QGraphicsView, QWidget

from ..core.control import Control
from ..files.saving import replacing
from .editors.base import ExportChoice, Writer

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


def picture_exports(
    title: str, drawing: Callable[[], Drawing], needs_plan: bool = False
) -> list[ExportChoice]:
    """Entries such as `Map as PNG` and `Map as PDF`, for `Editor.exports`."""

    def as_png() -> Writer:
        return partial(_write, partial(png_bytes, drawing().image()))

    def as_pdf() -> Writer:
        return partial(_write, partial(bytes, drawing().pdf()))

    return [
        ExportChoice(f"{title} as PNG", ".png", as_png, needs_plan, title),
        ExportChoice(f"{title} as PDF", ".pdf", as_pdf, needs_plan, title),
    ]


def _write(content: Callable[[], bytes], path: Path, control: Control) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content())
