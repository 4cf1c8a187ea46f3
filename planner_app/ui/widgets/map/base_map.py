"""Natural Earth's outlines and GeoNames' towns, under a map in latitude and longitude."""

from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from ....location.pictures import basemap
from ..theme import LIGHT, Colours
from .primitives import fill_and_stroke, path_of
from .viewport import Viewport

# Sea, land and borders.
_LIGHT, _DARK = ("#E2ECF4", "#FBFBF8", "#B9C2CC"), ("#151A22", "#242932", "#4A5362")
_MOST_TOWNS = 60
_PEOPLE_PER_PIXEL = 5e6  # divided by the scale, the smallest town worth naming


@cache
def _town_points() -> np.ndarray:
    return basemap.mercator(basemap.towns()[["Longitude", "Latitude"]].to_numpy())


def _turns(viewport: Viewport) -> list[Viewport]:
    """The viewport, and again a whole turn of the globe away if it reaches past the date line."""
    past = viewport.corners(viewport.area)[1][0] > 180
    return [viewport, viewport.moved(360 * viewport.scale, 0)] if past else [viewport]


def paint_base_map(painter: QPainter, viewport: Viewport, area: QRectF, colours: Colours) -> None:
    sea, land, border = _LIGHT if colours is LIGHT else _DARK
    painter.fillRect(area, QColor(sea))
    for view in _turns(viewport):
        _paint_layer(painter, view, area, basemap.outlines("countries", view.scale), land, border)
        _paint_layer(
            painter, view, area, basemap.outlines("states", view.scale), "", colours.border
        )
        _paint_layer(painter, view, area, basemap.outlines("lakes", view.scale), sea, sea)


def _paint_layer(
    painter: QPainter, view: Viewport, area: QRectF, layer: basemap.Layer, fill: str, line: str
) -> None:
    seen, beyond = view.touching(area, layer.low, layer.high, 2), area.adjusted(-3, -3, 3, 3)
    seen = seen[(layer.high[seen] - layer.low[seen]).max(axis=1) * view.scale > 1.5]
    path = path_of((_trimmed(view.to_pixels(layer.rings[ring]), beyond) for ring in seen), True)
    fill_and_stroke(painter, path, QColor(fill or "transparent"), QColor(line))


def _trimmed(ring: np.ndarray, area: QRectF) -> np.ndarray:
    """A ring less the points that lie, with both their neighbours, beyond one side of the area."""
    x, y = ring.T
    side = (
        (x < area.left()) + 2 * (x > area.right()) + 4 * (y < area.top()) + 8 * (y > area.bottom())
    )
    kept = np.ones(len(ring), bool)
    kept[1:-1] = (side[1:-1] == 0) | (side[1:-1] != side[:-2]) | (side[1:-1] != side[2:])
    return ring[kept]


@lru_cache(maxsize=1)  # a drag asks again for each step
def towns_in(viewport: Viewport) -> list[tuple[str, int, int]]:
    """The largest towns in view, with their pixels."""
    names, population = basemap.towns()["Name"], basemap.towns()["Population"].to_numpy()
    world = _town_points()[: np.count_nonzero(population > _PEOPLE_PER_PIXEL / viewport.scale)]
    found: list[tuple[str, int, int]] = []
    for view in _turns(viewport):
        seen = view.touching(view.area, world, margin=0)[:_MOST_TOWNS]
        found += zip(
            names.array.take(seen).tolist(),
            *view.to_whole_pixels(world[seen]).T.tolist(),
            strict=True,
        )
    return found
