import json
import zipfile

import numpy as np
import pytest
import shapely

import planner_app as planner
from planner_app.location.geometry.regions import grid_in, read_regions
from planner_app.problems import sample_named

TSP = "DIMENSION : 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1.5e0 0\n3 9 0\n"


def test_tsplib_opens_as_a_rounded_median(tmp_path):
    (path := tmp_path / "t.tsp").write_text(TSP + "EOF\n")
    assert planner.solve(planner.load(path), options={"Open": 1}).objective == 2 + 8


def test_in_a_pmed_graph_the_last_length_counts(tmp_path):
    (path := tmp_path / "pmed.txt").write_text(" 3 3 1\n1 2 1\n2 3 4\n2 1 7\n")
    assert planner.solve(planner.load(path)).objective == 11


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("cut.tsp", TSP[:-6], "should list 3 points"),
        ("matrix.tsp", "EDGE_WEIGHT_TYPE: EXPLICIT\n", "holds no points"),
        ("cut.txt", "3 3 1\n1 2 1\n", "not a whole OR-Library"),
        ("notes.txt", "Dear all", '"Dear" where a number should be'),
    ],
)
def test_a_broken_file_is_explained(tmp_path, name, text, expected):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(planner.InputError, match=expected):
        planner.load(path)


@pytest.mark.parametrize("name", ["median", "coverage"])
def test_samples_are_proven_and_exported(tmp_path, name):
    result = planner.solve(planner.load(sample_named(name).path))
    assert (result.status, result.messages) == ("optimal", ())
    result.export(tmp_path / "plan.xlsx")
    assert "xl/media/image1.png" in zipfile.ZipFile(tmp_path / "plan.xlsx").namelist()
    result.export(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    opened = [feature for feature in features if feature["properties"].get("Open")]
    assert [site["properties"]["Site"] for site in opened] == result.tables["Open"]["Site"].tolist()
    assert all(site["geometry"]["coordinates"][1] > 47 for site in opened)


def test_geojson_regions_are_named_merged_and_fit_a_cell(tmp_path):
    def feature(name, shape):
        return {
            "type": "Feature",
            "properties": {"NAME_1": name},
            "geometry": shape.__geo_interface__,
        }

    disc = shapely.Point(8, 50).buffer(1, quad_segs=2000)
    parts = [feature("A", shapely.box(0, 0, 1, 1)), feature("A", shapely.box(2, 0, 3, 1))]
    features = [*parts, feature("B", disc), feature("C", shapely.Point(0, 0))]
    (path := tmp_path / "r.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    regions = read_regions(path)
    areas = {name: shapely.from_wkt(text).area for name, text in regions.items()}
    assert areas == pytest.approx({"A": 2, "B": np.pi}, rel=1e-3)
    assert len(regions["B"]) < 32_767
    path.write_text("[1, 2]")
    with pytest.raises(planner.InputError, match="may be damaged"):
        read_regions(path)


def test_a_grid_on_the_globe_is_spaced_in_kilometres():
    points = grid_in(shapely.box(0, 59.5, 2, 60.5), 20, geographic=True)
    assert [len(np.unique(axis)) for axis in points.T] == [6, 6]
    with pytest.raises(planner.InputError, match="wider spacing"):
        grid_in(shapely.box(0, 0, 1000, 1000), 1, geographic=False)
