"""Shapefiles (also zipped), GeoPackage, GeoJSON and KML: each layer is a table."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...core.control import Control
from ...core.messages import InputError, Message
from ...core.schema import Field
from ...core.text import cell_text, slug
from ..conventions import Conventions
from ..faults import refusal
from .grid import Batch, Grid, Source
from .limits import check_table_size

GIS_SUFFIXES = (".shp", ".zip", ".gpkg", ".geojson", ".kml", ".kmz")

_CELL_CHARACTERS = 32_000  # what Excel keeps of a cell
# GDAL goes by a file's content, and some of its formats point to other files or to servers.
_BEGINNINGS = {
    ".shp": (b"\x00\x00\x27\x0a", b""),
    ".gpkg": (b"SQLite format 3", b""),
    ".geojson": (b"{", b""),
    ".json": (b"{", b""),
    ".kml": (b"<", b"<kml"),
}
_POSITION_HEADINGS = {"x", "y", "easting", "northing", "shape", "wkt", "geometry"}
_POSITION_HEADINGS |= {"lat", "latitude", "lon", "long", "lng", "longitude", "longitud"}
_KML_STYLING = {"tessellate", "extrude", "visibility", "drawOrder", "altitudeMode", "icon"}


@dataclass(frozen=True)
class Layer:
    name: str
    label: str  # for messages
    address: str  # as GDAL takes it
    inner_name: str


@dataclass(frozen=True, eq=False)
class Features:
    attributes: dict[str, pa.Array]
    shapes: np.ndarray  # shapely geometries, or None
    in_degrees: bool  # whether they are known to be longitude and latitude in WGS 84
    remarks: tuple[Message, ...]


def gis_sources(path: Path, control: Control) -> list[Source]:
    """A source for each layer, with its attributes, a position, and a Shape if it holds areas."""
    return [Source(layer.name, path, partial(_open, layer)) for layer in layers_in(path)]


def layers_in(path: Path) -> list[Layer]:
    """A file's only layer bears the file's name. Raises InputError or OSError."""
    import pyogrio

    found = []
    for name, address in _datasets(path):
        with _gdal(path.name):
            inner = [layer for layer, _ in pyogrio.list_layers(address)]
        found += [(layer if len(inner) > 1 else name, address, layer) for layer in inner]
    if not found:
        raise refusal(path.name, "This file holds no layer. Export it from your GIS again.")
    if len(found) == 1:
        return [Layer(path.stem, path.name, *found[0][1:])]
    return [Layer(name, f"{path.name}, {name}", *rest) for name, *rest in found]


def _datasets(path: Path) -> list[tuple[str, str]]:
    """The name and the address of each GIS file at a path."""
    if not path.stat().st_size:
        raise refusal(path.name, "This file is empty. Export it from your GIS again.")
    if path.suffix.lower() not in (".zip", ".kmz"):
        with path.open("rb") as file:
            beside = [other.name for other in path.parent.iterdir()]
            return [_dataset(path.name, str(path.resolve()), file.read(4096), beside, path.name)]
    found = []
    with _gdal(path.name), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            member = PurePosixPath(name)
            if member.suffix.lower() in _BEGINNINGS and not member.name.startswith("."):
                with archive.open(name) as packed:
                    address, start = f"/vsizip/{{{path.resolve()}}}/{name}", packed.read(4096)
                found.append(_dataset(name, address, start, archive.namelist(), path.name))
    if not found:
        text = "This archive holds no shapefile, GeoPackage, GeoJSON or KML. Unpack it first."
        raise refusal(path.name, text)
    return found


def _dataset(
    name: str, address: str, start: bytes, beside: list[str], label: str
) -> tuple[str, str]:
    file = PurePosixPath(name)
    suffix = file.suffix.lower()
    beginning, mark = _BEGINNINGS.get(suffix, _BEGINNINGS[".geojson"])
    if not (start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(beginning) and mark in start):
        raise _damaged(label)
    for part in (".shx", ".dbf") if suffix == ".shp" else ():
        if str(file.with_suffix(part)).lower() not in map(str.lower, beside):
            text = (
                f"A shapefile comes in parts, and {file.stem}{part} is missing. Keep its .shp, "
                ".shx, .dbf and .prj files together."
            )
            raise refusal(label, text)
    return file.stem, f"GeoJSON:{address}" if beginning == b"{" else address


def _damaged(label: str) -> InputError:
    return refusal(label, "This file cannot be read; it may be damaged. Export it again.")


@contextmanager
def _gdal(label: str) -> Iterator[None]:
    import pyogrio.errors
    import shapely.errors

    faults = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, RuntimeError)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's, about heights, measures and the like
            yield
    except InputError:
        raise
    except (*faults, zipfile.BadZipFile, ValueError, shapely.errors.ShapelyError) as fault:
        raise _damaged(label) from fault


def read_features(layer: Layer, to_degrees: bool = True) -> Features:
    """Without `to_degrees`, shapes keep the layer's own coordinates. Raises InputError."""
    import pyogrio
    import shapely

    with _gdal(layer.label):
        info = pyogrio.read_info(layer.address, layer.inner_name)
        check_table_size(layer.label, info["features"], len(info["fields"]))
        meta, _, drawn, columns = pyogrio.raw.read(
            layer.address, layer.inner_name, force_2d=True, datetime_as_string=True
        )
        count = len(drawn) if drawn is not None else len(columns[0]) if columns else 0
        shapes = np.full(count, None) if drawn is None else shapely.from_wkb(drawn, "fix")
    styling = _KML_STYLING if "KML" in info["driver"] else ()
    attributes = {
        name: cells
        for name, column in zip(meta["fields"], columns, strict=True)
        if (cells := _plain(column)).null_count < count and name not in styling
    }
    remarks = []
    if drawn is not None and (blank := shapely.is_missing(shapes)).any():
        text = f"{blank.sum():,} of its {count:,} features have no position, or are damaged."
        remarks.append(Message(text, "warning", place=layer.label))
    degrees = _in_degrees(shapes, meta["crs"]) if to_degrees and meta["crs"] else None
    if degrees is None and drawn is not None and to_degrees:
        text = (
            "The file does not say which coordinate system it is in, so positions are read as X "
            "and Y. Enter the Coordinate system to place them on the globe."
        )
        remarks.append(Message(text, "note", place=layer.label))
    moved = shapes if degrees is None else degrees
    return Features(attributes, moved, degrees is not None, tuple(remarks))


def _plain(column: np.ndarray) -> pa.Array:
    if column.dtype.kind in "iub":
        return pa.array(column)
    if column.dtype.kind == "f":
        return pa.array(column.astype(float), from_pandas=True)
    cells = (list(cell) if isinstance(cell, np.ndarray) else cell for cell in column)
    return pa.array([cell_text(cell) or None for cell in cells], pa.string())


def _in_degrees(shapes: np.ndarray, system: str) -> np.ndarray | None:
    """None if the system is not one of the earth's, or cannot be that of these shapes."""
    import pyproj
    import shapely

    try:
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    moved = shapely.transform(shapes, transformer.transform, interleaved=False)
    return moved if (np.abs(shapely.get_coordinates(moved)) <= (360, 90)).all() else None


def _open(layer: Layer, fields: Sequence[Field], _: Conventions, control: Control) -> Grid:
    import shapely

    control.step(f"Reading {layer.label}")
    features = read_features(layer)
    shapes, count = features.shapes, len(features.shapes)
    if not count:
        raise refusal(layer.label, "This layer has no features. Export it from your GIS again.")
    columns = features.attributes
    if not shapely.is_missing(shapes).all():
        columns = {
            f"Given {n}" if slug(n) in _POSITION_HEADINGS else n: columns[n] for n in columns
        }
        areas = shapely.get_dimensions(shapes) == 2
        shapes[areas] = shapely.make_valid(shapes[areas], method="structure")
        xy = shapely.bounds(shapely.point_on_surface(shapes))[:, :2]
        axes = ("Longitude", "Latitude") if features.in_degrees else ("X", "Y")
        columns |= {axis: pa.array(xy[:, at], from_pandas=True) for at, axis in enumerate(axes)}
        wanted = {field.name for field in fields}
        if areas.any() and ("Shape" in wanted or "Latitude" not in wanted):  # outlines are bulky
            texts = pa.array([shape_text(s) if s is not None and s.area else "" for s in shapes])
            columns["Shape"] = pc.if_else(pc.equal(texts, ""), None, texts)
    batch = Batch(range(2, count + 2), dict(enumerate(columns.values())), 1.0)
    headings: dict[int, object] = dict(enumerate(columns))
    return Grid(
        layer.label, [(1, headings)], lambda: iter([batch]), headed=True, remarks=features.remarks
    )


def shape_text(shape: Any) -> str:
    """Well-known text, simplified only as far as a spreadsheet's cell requires."""
    import shapely

    size = np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max()
    decimals, tolerance = max(0, 6 - int(np.floor(np.log10(size)))), size / 1e5
    simpler = shape
    while len(text := shapely.to_wkt(simpler, decimals, output_dimension=2)) > _CELL_CHARACTERS:
        simpler = shapely.simplify(shape, tolerance, preserve_topology=False)
        tolerance *= 2
    return text
