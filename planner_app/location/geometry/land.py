"""Which points are on land, by the outlines of the base map."""

import numpy as np

from ..pictures import basemap


def on_land(lon_lat: np.ndarray) -> np.ndarray:
    """Inside a country and in no large lake. Coasts are right to about a kilometre."""
    points = basemap.mercator(lon_lat)
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    land, lakes = (basemap.outlines("countries", np.inf), basemap.outlines("lakes", np.inf))
    # A ring that crosses the 180th meridian runs on beyond it.
    inside = [_inside(land, points + np.array([turn, 0])) for turn in (0, 360, -360)]
    return np.any(inside, axis=0) & ~_inside(lakes, points)


def _inside(layer: basemap.Layer, points: np.ndarray) -> np.ndarray:
    import shapely

    inside = np.zeros(len(points), bool)
    low, high = points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)
    for ring in np.flatnonzero(((layer.low <= high) & (layer.high >= low)).all(axis=1)):
        near = ~inside & ((points >= layer.low[ring]) & (points <= layer.high[ring])).all(axis=1)
        if near.any():
            outline = shapely.polygons(layer.rings[ring])
            shapely.prepare(outline)
            inside[near] = shapely.contains_xy(outline, *points[near].T)
    return inside
