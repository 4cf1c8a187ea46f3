"""From coordinates to the world, a plane whose y runs down, and from there to pixels."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from ....location.pictures.basemap import mercator

_KM_PER_DEGREE = 111.3195


@dataclass(frozen=True)
class Projection:
    """Web Mercator in degrees of longitude, or the plane as it is."""

    geographic: bool = False
    west: float = -180.0  # 0 for a territory that straddles the date line

    @classmethod
    def around(cls, lon_lat: np.ndarray) -> Self:
        longitude = lon_lat[:, 0]
        return cls(True, 0.0 if np.ptp(longitude % 360) < np.ptp(longitude) - 90 else -180.0)

    def to_world(self, xy: np.ndarray) -> np.ndarray:
        if not self.geographic:
            return xy * (1, -1)
        return mercator(xy + np.where(xy[..., :1] < self.west, (360, 0), 0))

    def from_world(self, world: np.ndarray) -> np.ndarray:
        if not self.geographic:
            return world * (1, -1)
        latitude = np.degrees(np.arctan(np.sinh(np.radians(-world[..., 1].clip(-180, 180)))))
        return np.stack([(world[..., 0] + 180) % 360 - 180, latitude], axis=-1)

    def length_per_unit(self, world: np.ndarray) -> float:
        """How long a unit of the world is at that point: in km on the globe."""
        if not self.geographic:
            return 1.0
        return float(_KM_PER_DEGREE * np.cos(np.radians(self.from_world(world)[1])))


@dataclass(frozen=True)
class Viewport:
    """A pixel is a point of the world times `scale`, less (`left`, `top`)."""

    width: int
    height: int
    scale: float = 1.0
    left: float = 0.0
    top: float = 0.0

    @classmethod
    def fitting(cls, world: np.ndarray, width: int, height: int) -> Self:
        low, high = world.min(axis=0), world.max(axis=0)
        span = np.maximum(high - low, (high - low).max() / 1000 or 1.0)
        scale = float((np.maximum((width - 90, height - 56), 10) / span).min())
        left, top = (low + high) / 2 * scale - (width / 2, height / 2)
        return cls(width, height, scale, left, top)

    @property
    def area(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    def to_pixels(self, world: np.ndarray) -> np.ndarray:
        return world * self.scale - (self.left, self.top)

    def to_whole_pixels(self, world: np.ndarray) -> np.ndarray:
        return self.to_pixels(world).round().astype(int)

    def to_world(self, pixels: ArrayLike | QPointF) -> np.ndarray:
        at = (pixels.x(), pixels.y()) if isinstance(pixels, QPointF) else pixels
        return np.add(at, (self.left, self.top)) / self.scale

    def corners(self, area: QRectF, margin: float = 0) -> tuple[np.ndarray, np.ndarray]:
        low = self.to_world((area.left() - margin, area.top() - margin))
        return low, self.to_world((area.right() + margin, area.bottom() + margin))

    def touching(
        self, area: QRectF, low: np.ndarray, high: np.ndarray | None = None, margin: float = 14
    ) -> np.ndarray:
        """Which points, or boxes from `low` to `high`, come within `margin` pixels of the area."""
        (left, top), (right, bottom) = self.corners(area, margin)
        high = low if high is None else high
        across = (high[:, 0] >= left) & (low[:, 0] <= right)
        return np.flatnonzero(across & (high[:, 1] >= top) & (low[:, 1] <= bottom))

    def moved(self, across: float, down: float) -> Self:
        return replace(self, left=self.left - across, top=self.top - down)

    def zoomed(self, factor: float, about: QPointF) -> Self:
        left, top = self.to_world(about) * self.scale * factor - (about.x(), about.y())
        return replace(self, scale=self.scale * factor, left=left, top=top)

    def resized(self, width: int, height: int) -> Self:
        centred = self.moved((width - self.width) / 2, (height - self.height) / 2)
        return replace(centred, width=width, height=height)
