"""GIS files as tables, and plans as GIS files. The places are invented."""

import json
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

import planner_app as planner
from planner_app.core.control import Control
from planner_app.files.assembling import Assembly
from planner_app.files.formats.gis import gis_sources
from planner_app.location.formats.geojson import write_geojson
from planner_app.location.formats.geopackage import write_geopackage
from planner_app.location.geometry.regions import read_regions
from planner_app.location.tables import TERRITORY_TABLES
from tests.location.territories import case_of, prepared

BERN = shapely.Point(2_600_000, 1_200_000)
RING = BERN.buffer(9000) - BERN.buffer(8000)  # whose middle is not in it


def written(path, shapes, crs="EPSG:2056"):
    if path.suffix == ".zip":
        (folder := path.parent / "parts").mkdir()
        written(folder / "layer.shp", shapes, crs)
        with zipfile.ZipFile(path, "w") as archive:
            for part in folder.iterdir():
                archive.write(part, f"inner/{part.name}")
        return path
    columns = [np.array(["Zürich"] * len(shapes), object), np.full(len(shapes), 7.0)]
    kind, driver = shapes[0].geom_type, "KML" if path.suffix == ".kml" else None
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        columns,
        ["Name", "X"],
        geometry_type=kind,
        crs=crs,
        driver=driver,
    )
    return path


def read(path, **tables):
    sources = gis_sources(path, Control())
    case = Assembly(sources, [], Control()).case("median", TERRITORY_TABLES)
    case.tables |= case_of(**tables).tables
    return prepared(case.with_settings({"Open": 1}))


@pytest.mark.parametrize("suffix", [".shp", ".zip", ".gpkg", ".geojson", ".kml"])
def test_a_layer_is_a_table_on_the_globe(tmp_path, suffix):
    territory = read(written(tmp_path / f"clients{suffix}", [BERN])).instance.territory
    assert territory.clients.tolist() == ["Zürich"]
    assert territory.coordinates.clients[0] == pytest.approx([7.4386, 46.9511], abs=1e-3)


def test_a_polygon_stands_at_a_point_inside_it_or_is_a_region(tmp_path):
    at = read(written(tmp_path / "clients.gpkg", [RING])).instance.territory.coordinates.clients
    path = written(tmp_path / "regions.shp", [RING])
    clients = {"Longitude": [at[0, 0], 7.4386], "Latitude": [at[0, 1], 46.9511]}
    assert read(path, Clients=clients).instance.territory.site_region.tolist() == ["Zürich", ""]
    own = shapely.from_wkt(read_regions(path, geographic=False)["Zürich"])
    assert own.area == pytest.approx(RING.area, rel=1e-4)


def test_a_shapefile_without_its_system_gives_x_and_y(tmp_path):
    path = written(tmp_path / "clients.shp", [BERN])
    path.with_suffix(".prj").unlink()
    checked = read(path)
    assert checked.instance.territory.coordinates.clients.tolist() == [[BERN.x, BERN.y]]
    assert "Enter the Coordinate system" in checked.messages[0].text
    path.with_suffix(".dbf").unlink()
    with pytest.raises(planner.InputError, match=r"clients\.dbf is missing"):
        read(path)


@pytest.mark.parametrize("suffix", [".shp", ".zip", ".gpkg", ".geojson", ".kml"])
@pytest.mark.parametrize(("share", "expected"), [(0, "is empty"), (0.4, "may be damaged")])
def test_a_file_that_is_cut_short_is_explained(tmp_path, suffix, share, expected):
    path = written(tmp_path / f"clients{suffix}", [BERN])
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(planner.InputError, match=expected):
        read(path)


def test_exports_cut_lines_at_the_date_line(tmp_path):
    clients = {"Longitude": [179, -179], "Latitude": [-17, -15], "Demand": [2, 1]}
    result = planner.solve(case_of(Clients=clients))
    territory = result.instance.territory
    assert write_geojson(territory, result.tables, tmp_path / "plan.geojson") == []
    line = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"][-1]["geometry"]
    assert line["coordinates"] == [[[-179, -15], [-180, -16]], [[180, -16], [179, -17]]]
    assert write_geopackage(territory, result.tables, path := tmp_path / "plan.gpkg") == []
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["Sites", "Clients", "Assignments"]
    assert read(path).instance.territory.demand.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("write", "name"), [(write_geojson, "p.json"), (write_geopackage, "p.gpkg")]
)
def test_an_export_warns_where_the_system_is_unknown(tmp_path, write, name):
    result = planner.solve(case_of(Clients={"X": [0, 500], "Y": 0}))
    assert "not known" in write(result.instance.territory, result.tables, tmp_path / name)[0]
