"""Street tiles from an address that the user sets. They are off until then."""

import itertools
import math
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path
from PySide6.QtCore import QDateTime, QObject, QPointF, QRectF, QUrl, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtNetwork import (
    QNetworkAccessManager,
    QNetworkDiskCache,
    QNetworkReply,
    QNetworkRequest,
)

from ....location.places.download import user_agent
from ...state import preferences
from .viewport import Viewport

_TILE_PIXELS, _DEEPEST_LEVEL = 256, 19
_TILES_IN_MEMORY, _CACHE_BYTES = 300, 300_000_000
_TIMEOUT_MILLISECONDS = 20_000

Tile = tuple[int, int, int]  # level, column, row


@dataclass(frozen=True)
class TileSource:
    address: str = ""
    credit: str = ""
    shown: bool = False

    @classmethod
    def remembered(cls) -> Self:
        address, credit, shown = (
            str(preferences.store().value(f"tiles/{name}", ""))
            for name in ("address", "credit", "shown")
        )
        return cls(address, credit, shown == "yes")

    def remember(self) -> None:
        store = preferences.store()
        store.setValue("tiles/address", self.address)
        store.setValue("tiles/credit", self.credit)
        store.setValue("tiles/shown", "yes" if self.shown else "no")

    @property
    def fault(self) -> str:
        """What keeps the tiles from being shown, if anything."""
        if not self.address.lower().startswith(("http://", "https://")):
            return "The address must start with https:// or http://."
        if not all(part in self.address for part in ("{z}", "{x}", "{y}")):
            return "The address must contain {z}, {x} and {y}."
        return "" if self.credit else "Enter the credit that the provider asks for."

    def url(self, tile: Tile) -> QUrl:
        address = self.address.replace("{s}", "a").replace("{r}", "")
        for part, number in zip(("{z}", "{x}", "{y}"), tile, strict=True):
            address = address.replace(part, str(number))
        return QUrl(address)


def cache_folder() -> Path:
    return user_cache_path("Planner", appauthor=False) / "tiles"


class StreetTiles(QObject):
    changed = Signal()

    def __init__(self, source: TileSource, parent: QObject) -> None:
        super().__init__(parent)
        self.source = source
        self._failed = False
        self._images: OrderedDict[Tile, QImage] = OrderedDict()  # a null image did not load
        self._awaited: dict[QNetworkReply, Tile] = {}
        self._network = QNetworkAccessManager(self)
        self._network.setTransferTimeout(_TIMEOUT_MILLISECONDS)
        self._cache = QNetworkDiskCache(self)
        self._cache.setCacheDirectory(str(cache_folder()))
        self._cache.setMaximumCacheSize(_CACHE_BYTES)
        self._network.setCache(self._cache)
        self._network.finished.connect(self._arrived)

    @property
    def credit(self) -> str:
        state = (
            " (loading)" if self._awaited else " (some tiles could not be loaded)" * self._failed
        )
        return self.source.credit + state

    def paint(self, painter: QPainter, viewport: Viewport, area: QRectF) -> None:
        """Draw the tiles that are at hand, and ask for the rest."""
        level = round(math.log2(viewport.scale * 360 / _TILE_PIXELS))
        level = min(max(level, 0), _DEEPEST_LEVEL)
        across, span = 2**level, 360 / 2**level
        self._drop_requests_except(level)
        low, high = (((corner + 180) // span).astype(int) for corner in viewport.corners(area))
        rows = range(max(low[1], 0), min(high[1] + 1, across))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for column, row in itertools.product(range(low[0], high[0] + 1), rows):
            if image := self._image((level, column % across, row)):
                left, top = (
                    (column * span - 180) * viewport.scale,
                    (row * span - 180) * viewport.scale,
                )
                corner = QPointF(left - viewport.left, top - viewport.top)
                side = span * viewport.scale + 0.5  # no seams
                painter.drawImage(QRectF(corner.x(), corner.y(), side, side), image)

    def _image(self, tile: Tile) -> QImage | None:
        if tile not in self._images and tile not in self._awaited.values():
            url = self.source.url(tile)
            # Left to itself, Qt would ask again for every tile that came with no date of expiry.
            expiry = self._cache.metaData(url).expirationDate()
            expired = expiry.isValid() and expiry < QDateTime.currentDateTime()
            if not expired and not (stored := self._stored(url)).isNull():
                self._keep(tile, stored)
            else:
                request = QNetworkRequest(url)
                request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, user_agent())
                self._awaited[self._network.get(request)] = tile
        if tile not in self._images or self._images[tile].isNull():
            return None
        self._images.move_to_end(tile)
        return self._images[tile]

    def _stored(self, url: QUrl) -> QImage:
        if (file := self._cache.data(url)) is None:
            return QImage()
        file.deleteLater()
        return QImage.fromData(file.readAll())

    def _keep(self, tile: Tile, image: QImage) -> None:
        self._images[tile] = image
        self._failed |= image.isNull()
        if len(self._images) > _TILES_IN_MEMORY:
            self._images.popitem(last=False)

    def _drop_requests_except(self, level: int) -> None:
        for reply in [reply for reply, tile in self._awaited.items() if tile[0] != level]:
            del self._awaited[reply]
            reply.abort()

    def _arrived(self, reply: QNetworkReply) -> None:
        reply.deleteLater()
        if (tile := self._awaited.pop(reply, None)) is None:
            return
        loaded = reply.error() == QNetworkReply.NetworkError.NoError
        self._keep(
            tile,
            QImage.fromData(reply.readAll()) if loaded else self._stored(reply.request().url()),
        )
        self.changed.emit()
