"""The outlines of regions: reading them, and which points lie in them."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.messages import Findings, InputError
from ...core.text import cell_text, slug
from ...files.faults import plain_faults
from ...files.formats.gis import layers_in, read_features, shape_text
from .land import on_land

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


def read_regions(path: Path, geographic: bool = True) -> dict[str, str]:
    """The areas in a GIS file as `shape_text`, by name. Those of one name become one.

    They are in degrees for a `geographic` case, and else in the file's own coordinates. Raises
    InputError.
    """
    import shapely

    with plain_faults(path), _with_type_members(path) as readable:
        layers = {layer.name: read_features(layer, geographic) for layer in layers_in(readable)}
    areas: dict[str, list[Any]] = {}
    for layer, features in layers.items():
        names = _names(features.attributes)
        for row, shape in enumerate(shapely.make_valid(features.shapes)):
            if parts := [part for part in shapely.get_parts(shape) if part.area > 0]:
                name = next(filter(None, (column[row] for column in names)), f"{layer} {row + 1}")
                areas.setdefault(name, []).extend(parts)
    if not areas:
        raise InputError(
            f"{path.name} holds no areas. Regions must be polygons, not points or lines."
        )
    return {name: shape_text(shapely.union_all(parts)) for name, parts in areas.items()}


@contextmanager
def _with_type_members(path: Path) -> Iterator[Path]:
    """The file, or a mended copy of GeoJSON that omits the "type" of its features or of their
    collection. People write it so, and GDAL refuses or skips them."""
    content = None
    if path.suffix.lower() in (".geojson", ".json"):
        with suppress(ValueError, RecursionError):  # the reader says what is wrong
            content = json.loads(path.read_bytes())
    if not isinstance(content, dict) or not isinstance(content.get("features", []), list):
        yield path
        return
    features = [part for part in content.get("features", [content]) if isinstance(part, dict)]
    if "type" in content and all(part.get("type") == "Feature" for part in features):
        yield path
        return
    mended = [
        {**part, "type": "Feature", "geometry": part.get("geometry", part)} for part in features
    ]
    collection = {"type": "FeatureCollection", "crs": content.get("crs"), "features": mended}
    with TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_text(json.dumps(collection), encoding="utf-8")
        yield copy


def _names(attributes: dict[str, pa.Array]) -> list[list[str]]:
    """The columns that could name a region, the likeliest first."""
    keys = [key for key in attributes if slug(key) in ("region", "name")]
    keys += [key for key in attributes if "name" in slug(key)]
    keys += [key for key, cells in attributes.items() if pa.types.is_string(cells.type)]
    return [list(map(cell_text, attributes[key].to_pylist())) for key in dict.fromkeys(keys)]


def grid_steps(shape: Any, geographic: bool) -> np.ndarray:
    """How far the coordinates change across and up for a unit of distance in a shape."""
    if not geographic:
        return np.ones(2)
    return 1 / (_KM_PER_DEGREE * np.array([np.cos(np.radians(shape.centroid.y)), 1]))


def grid_in(shape: Any, spacing: float, geographic: bool) -> np.ndarray:
    """The points of a square grid that lie in a shape. On the globe `spacing` is in km, and points
    in the sea or a lake are left out, unless the whole shape is there."""
    import shapely

    low, high = np.reshape(shape.bounds, (2, 2))
    step = spacing * grid_steps(shape, geographic)
    counts = np.floor((high - low) / step) + 1
    if shape.area / step.prod() > _MOST_GRID_POINTS or counts.prod() > 100 * _MOST_GRID_POINTS:
        raise InputError(f"That makes more than {_MOST_GRID_POINTS:,} sites. Use a wider spacing.")
    first = (low + high - (counts - 1) * step) / 2
    points = first + np.indices(counts.astype(int)).reshape(2, -1).T * step
    points = points[shapely.contains_xy(shape, points[:, 0], points[:, 1])]
    return points[dry] if geographic and (dry := on_land(points)).any() else points
