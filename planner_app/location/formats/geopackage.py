"""A plan as a GeoPackage, with a layer each for sites, clients, assignments and regions."""

import errno
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.problem import Export
from ..territory import Territory
from .features import NO_SYSTEM, Layer, plan_layers

_GEOMETRIES = {"assignment": "MultiLineString", "region": "MultiPolygon"}


def write_geopackage(territory: Territory, tables: Tables, path: Path) -> list[str]:
    """Returns notes for the user. Raises OSError if the file cannot be written."""
    from pyogrio.errors import DataLayerError, DataSourceError

    layers, geographic = plan_layers(territory, tables), territory.coordinates.geographic
    path.unlink(missing_ok=True)  # GDAL would add to it
    try:
        for layer in layers:
            _write_layer(layer, path, "EPSG:4326" if geographic else None)
    except (DataSourceError, DataLayerError) as fault:
        raise OSError(errno.EIO, str(fault)) from fault
    return [] if geographic else [NO_SYSTEM]


def _write_layer(layer: Layer, path: Path, system: str | None) -> None:
    import pyogrio.raw
    import shapely

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(layer.shapes),
            [_stored(column) for _, column in layer.attributes.items()],
            list(layer.attributes),
            layer=f"{layer.kind.title()}s",
            driver="GPKG",
            geometry_type=_GEOMETRIES.get(layer.kind, "Point"),
            promote_to_multi=layer.kind in _GEOMETRIES,
            crs=system,
            dataset_options={"VERSION": "1.2"},  # later ones make older GIS programs complain
        )


def _stored(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        return column.to_numpy()
    return column.astype("str").to_numpy(object, na_value=None)


GEOPACKAGE = Export(
    "GeoPackage",
    ".gpkg",
    lambda result, path: write_geopackage(result.instance.territory, result.tables, path),
)
