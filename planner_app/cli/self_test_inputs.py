"""The self-test of what no sample needs: GIS files, road maps, towns and public holidays.

Each `try_` raises, or says what it found. Its files are invented, and written into `scratch`.
"""

import math
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd

from .. import api
from ..core.case import Case
from ..core.solving import prepare
from ..location.territory import Territory
from ..problems import problem_named

_KM_PER_DEGREE = 111.32  # along the equator


def try_shapefile(scratch: Path) -> str:
    """In a projection, so that GDAL's and PROJ's own data are needed too."""
    import pyogrio.raw
    import shapely

    (folder := scratch / "layers").mkdir()
    points = shapely.to_wkb(shapely.points([(0, 0), (1000 * _KM_PER_DEGREE, 0)]))
    names = np.array(["Łódź", "Été"], object)
    layer = {"geometry_type": "Point", "crs": "EPSG:3857", "encoding": "UTF-8"}
    pyogrio.raw.write(str(folder / "Clients.shp"), points, [names], ["Client"], **layer)
    territory = _territory(api.load(folder, "median", settings={"Open": 1}))
    if list(territory.clients) != list(names):
        raise RuntimeError(f"The names were read as {list(territory.clients)}.")
    return _require_trip(territory, _KM_PER_DEGREE, "km between two points")


def try_road_map(scratch: Path) -> str:
    """One road, along three sides of a square."""
    import osmium

    side = 1 / _KM_PER_DEGREE
    corners = [(0, 0), (0, side), (side, side), (side, 0)]
    # By a plain name, since on Windows osmium cannot by itself open a path with accents.
    with chdir(scratch), osmium.SimpleWriter("map.osm.pbf") as writer:
        for number, corner in enumerate(corners, 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=corner))
        writer.add_way(
            osmium.osm.mutable.Way(id=1, nodes=[1, 2, 3, 4], tags={"highway": "primary"})
        )
    path = (scratch / "map.osm.pbf").rename(scratch / "Łódź.osm.pbf")
    clients = pd.DataFrame({"Client": ["A", "B"], "Longitude": [0, side], "Latitude": 0})
    settings = {"Open": 1, "Road map": str(path), "Measure": "distance"}
    return _require_trip(
        _territory(Case("median", {"Clients": clients}, settings)), 3, "km by road"
    )


def try_towns() -> str:
    clients = pd.DataFrame({"Town": ["Lodz", "München"], "Country": ["Poland", "DE"]})
    territory = _territory(Case("median", {"Clients": clients}, {"Open": 1}))
    return _require_trip(territory, 696, "km between two towns")


def try_holidays() -> str:
    """In another language than the country's, which needs the library's translations."""
    import holidays

    name = holidays.country_holidays("PL", language="en_US").get("2025-12-25")
    if name != "Christmas Day":
        raise RuntimeError(f"25 December is called {name}.")
    return name


def _territory(case: Case) -> Territory:
    return prepare(problem_named(case.problem), case).require_valid().instance.territory


def _require_trip(territory: Territory, expected: float, what: str) -> str:
    found = float(territory.distances.pairs([0], [1])[0])
    if not math.isclose(found, expected, rel_tol=0.02):
        raise RuntimeError(f"Found {found:.1f} {what}, instead of {expected:.0f}.")
    return f"{found:.0f} {what}"
