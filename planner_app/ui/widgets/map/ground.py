"""Natural Earth's outlines and GeoNames' towns, under a map in latitude and longitude."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from ....core.shipped import shipped
from ...theme import LIGHT, Colours
from .brushwork import hairline, path_of
from .viewport import Viewport, mercator

CREDIT = "Natural Earth · GeoNames (CC BY 4.0)"

# Sea, land and borders.
_LIGHT, _DARK = ("#E2ECF4", "#FBFBF8", "#B9C2CC"), ("#151A22", "#242932", "#4A5362")
_PEOPLE_PER_PIXEL = 5e6  # divided by the scale, the smallest town worth naming


@dataclass(frozen=True, eq=False)
class _Layer:
    rings: list[np.ndarray]
    low: np.ndarray
    high: np.ndarray


@cache
def _layer(name: str, detail: str) -> _Layer:
    with np.load(shipped("resources") / "basemap" / "outlines.npz") as file:
        degrees = file[f"{name}_{detail}_steps"].T.cumsum(axis=0) / file["steps_per_degree"]
        starts = np.append(0, file[f"{name}_{detail}_sizes"].cumsum()[:-1])
    world = mercator(degrees)
    low, high = np.minimum.reduceat(world, starts), np.maximum.reduceat(world, starts)
    return _Layer(np.split(world, starts[1:]), low, high)


@cache
def _towns() -> tuple[pd.Series, np.ndarray, np.ndarray]:
    table = pd.read_parquet(shipped("resources") / "basemap" / "towns.parquet")
    world = mercator(table[["Longitude", "Latitude"]].to_numpy())
    return table["Name"], world, table["Population"].to_numpy()


def _turns(viewport: Viewport) -> list[Viewport]:
    """The viewport, and again a whole turn of the globe away if it reaches past the date line."""
    past = viewport.corners(viewport.area)[1][0] > 180
    return [viewport, viewport.moved(360 * viewport.scale, 0)] if past else [viewport]


def paint_ground(painter: QPainter, viewport: Viewport, area: QRectF, colours: Colours) -> None:
    sea, land, border = _LIGHT if colours is LIGHT else _DARK
    detail = "coarse" if viewport.scale < 10 else "medium" if viewport.scale < 70 else "fine"
    painter.fillRect(area, QColor(sea))
    beyond = area.adjusted(-3, -3, 3, 3)
    for view in _turns(viewport):
        for name, fill, line in (
            ("countries", land, border),
            ("states", "", colours.border),
            ("lakes", sea, ""),
        ):
            layer = _layer(name, detail)
            seen = view.touching(area, layer.low, layer.high, 2)
            seen = seen[(layer.high[seen] - layer.low[seen]).max(axis=1) * view.scale > 1.5]
            rings = [_trimmed(view.to_pixels(layer.rings[ring]), beyond) for ring in seen]
            path = path_of(rings, merged=True)
            if fill:
                # Its edges are under the borders or too faint to look jagged.
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                painter.fillPath(path, QColor(fill))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.strokePath(path, hairline(line or fill))


def _trimmed(ring: np.ndarray, area: QRectF) -> np.ndarray:
    """A ring less the points that lie, with both their neighbours, beyond one side of the area."""
    x, y = ring.T
    side = (
        (x < area.left()) + 2 * (x > area.right()) + 4 * (y < area.top()) + 8 * (y > area.bottom())
    )
    kept = np.ones(len(ring), bool)
    kept[1:-1] = (side[1:-1] == 0) | (side[1:-1] != side[:-2]) | (side[1:-1] != side[2:])
    return ring[kept]


def towns_in(viewport: Viewport, most: int) -> list[tuple[str, np.ndarray]]:
    """The largest towns in view, with their pixels."""
    names, world, population = _towns()
    world = world[: np.count_nonzero(population > _PEOPLE_PER_PIXEL / viewport.scale)]
    found = []
    for view in _turns(viewport):
        seen = view.touching(view.area, world, margin=0)[:most]
        found += zip(names.iloc[seen], view.to_pixels(world[seen]), strict=True)
    return found
