"""The outlines of regions: reading them, and which points lie in them."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.messages import Findings, InputError
from ...core.text import cell_text, slug

_CELL_CHARACTERS = 32_000  # what Excel keeps of a cell
_KM_PER_DEGREE = 111.2
_MOST_GRID_POINTS = 20_000


def read_shapes(texts: pd.Series, findings: Findings) -> tuple[Any, ...]:
    """A shapely geometry for each cell of the Shape column, or None where it is blank."""
    given = (texts != "").to_numpy()
    if not given.any():
        return (None,) * len(texts)
    import shapely

    shapes = shapely.from_wkt(texts.to_numpy(object), on_invalid="ignore")
    areas = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    text = "Shape is not an outline. Draw it on the map, or write POLYGON ((0 0, 4 0, 4 3, 0 0))."
    findings.each(given & ~areas, lambda _: text, "Regions", "Shape")
    shapes[~areas] = None
    return tuple(shapely.make_valid(shapes, method="structure"))


def containing(shapes: Sequence[Any], xy: np.ndarray) -> np.ndarray:
    """For each point, the first shape that holds it, or -1."""
    found = np.full(len(xy), -1)
    for index, shape in enumerate(shapes):
        if shape is not None:
            import shapely

            found[(found < 0) & shapely.intersects_xy(shape, xy[:, 0], xy[:, 1])] = index
    return found


def shape_text(shape: Any) -> str:
    """Well-known text, simplified only as far as a spreadsheet's cell requires."""
    import shapely

    size = np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max()
    decimals, tolerance = max(0, 6 - int(np.floor(np.log10(size)))), size / 1e5
    simpler = shape
    while len(text := shapely.to_wkt(simpler, decimals, output_dimension=2)) > _CELL_CHARACTERS:
        simpler, tolerance = (
            shapely.simplify(shape, tolerance, preserve_topology=False),
            2 * tolerance,
        )
    return text


def read_geojson_regions(path: Path) -> dict[str, str]:
    """The areas in a GeoJSON file as `shape_text`, by name. Those of one name become one."""
    import shapely

    areas: dict[str, list[Any]] = {}
    try:
        content = json.loads(path.read_bytes())
        for number, feature in enumerate(content.get("features", [content]), 1):
            if (geometry := feature.get("geometry", feature)) is None:
                continue
            shape = shapely.make_valid(shapely.geometry.shape(geometry))
            if parts := [part for part in shapely.get_parts(shape) if part.area > 0]:
                name = _feature_name(feature.get("properties") or {}) or f"{path.stem} {number}"
                areas.setdefault(name, []).extend(parts)
    except OSError as fault:
        raise InputError(f"{path.name} cannot be read ({fault.strerror}).") from fault
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        shapely.errors.ShapelyError,
    ) as fault:
        raise InputError(f"{path.name} is not GeoJSON. Export it from your GIS again.") from fault
    if not areas:
        raise InputError(
            f"{path.name} holds no areas. Regions must be polygons, not points or lines."
        )
    return {name: shape_text(shapely.union_all(parts)) for name, parts in areas.items()}


def _feature_name(properties: dict[str, Any]) -> str:
    named = [value for key, value in properties.items() if slug(key) in ("region", "name")]
    named += [value for key, value in properties.items() if "name" in slug(key)]
    named += [value for value in properties.values() if isinstance(value, str)]
    return next(filter(None, map(cell_text, named)), "")


def grid_steps(shape: Any, geographic: bool) -> np.ndarray:
    """How far the coordinates change across and up for a unit of distance in a shape."""
    if not geographic:
        return np.ones(2)
    return 1 / (_KM_PER_DEGREE * np.array([np.cos(np.radians(shape.centroid.y)), 1]))


def grid_in(shape: Any, spacing: float, geographic: bool) -> np.ndarray:
    """The points of a square grid that lie in a shape. `spacing` is in km on the globe."""
    import shapely

    low, high = np.reshape(shape.bounds, (2, 2))
    step = spacing * grid_steps(shape, geographic)
    counts = np.floor((high - low) / step) + 1
    if shape.area / step.prod() > _MOST_GRID_POINTS or counts.prod() > 100 * _MOST_GRID_POINTS:
        raise InputError(f"That makes more than {_MOST_GRID_POINTS:,} sites. Use a wider spacing.")
    first = (low + high - (counts - 1) * step) / 2
    points = first + np.indices(counts.astype(int)).reshape(2, -1).T * step
    return points[shapely.contains_xy(shape, points[:, 0], points[:, 1])]
