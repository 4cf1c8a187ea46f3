"""Invented maps on the equator, where positions are given in km."""

import re
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import osmium
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.control import Cancelled, Control
from planner_app.core.solving import prepare
from planner_app.files.projects.project import add_to_project
from planner_app.files.projects.scenarios import Scenario
from planner_app.location.roads import drawing, trips
from planner_app.location.roads.osm import car, road_map
from planner_app.location.roads.osm.dijkstra import Arcs, shortest_paths
from planner_app.problems import problem_named
from tests.location.territories import case_of, messages, prepared

KM = np.array([1 / 111.3195, 1 / 110.5743])
FAST = {"highway": "primary", "maxspeed": "75"}  # a km a minute
ONE_WAY = FAST | {"oneway": "yes"}
RING = [([(0, 0), (4, 0), (4, 1), (0, 1), (0, 0)], ONE_WAY)]
ON_RING = [(1, 0), (3, 0), (2, 1)]


def write_map(file, ways, node_tags=(), missing=()):
    numbers = {xy: n for n, xy in enumerate({xy for line, _ in ways for xy in line}, 1)}
    with osmium.SimpleWriter(str(file), overwrite=True) as writer:
        for xy in (xy for xy in numbers if xy not in missing):
            node = {"id": numbers[xy], "location": tuple(xy * KM), "tags": dict(node_tags).get(xy)}
            writer.add_node(osmium.osm.mutable.Node(**node))
        for way, (line, tags) in enumerate(ways, 1):
            nodes = [numbers[xy] for xy in line]
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=nodes, tags=tags))


def case_on(folder, places, **settings):
    longitude, latitude = (np.array(places) * KM).T
    clients = {"Client": list("abcdefgh"[: len(places)]), "Longitude": longitude}
    settings = {"Open": 1, "Measure": "time", "Road map": "map.osm.pbf"} | settings
    case = case_of(settings=settings, Clients=clients | {"Latitude": latitude})
    return replace(case, folder=folder)


def distances_of(case):
    return prepared(case).require_valid().instance.territory.distances


@pytest.fixture
def on_map(tmp_path):
    def make(ways, places, node_tags=(), missing=(), **settings):
        road_map._hashes.clear()
        road_map._latest.clear()
        write_map(tmp_path / "map.osm.pbf", ways, node_tags, missing)
        return case_on(tmp_path, places, **settings)

    return make


def near(expected):
    return pytest.approx(np.array(expected), abs=2e-3)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_dijkstra_agrees_with_bellman_and_ford(seed):
    random, nodes = np.random.default_rng(seed), 30
    tail, head = np.sort(random.integers(nodes, size=90)), random.integers(nodes, size=90)
    cost = random.choice([0, 1e-9, 0.1, 0.7, 3, 1e9], 90).astype(np.float32)
    start = np.searchsorted(tail, np.arange(nodes + 1)).astype(np.int32)
    seeds, labels = random.integers(nodes, size=2), random.choice([0, 0.5, np.inf], 2)
    best = np.full(nodes, np.inf)
    np.minimum.at(best, seeds, labels)
    for _ in range(nodes):
        np.minimum.at(best, head, best[tail] + cost)
    arcs, targets = Arcs(start, head.astype(np.int32), cost), random.random(nodes) < 0.1
    found = shortest_paths(arcs, seeds, labels, targets, np.inf).label
    assert (found[targets] == best[targets]).all()
    found = shortest_paths(arcs, seeds, labels, None, 1).label
    assert (np.minimum(found, 1) == np.minimum(best, 1)).all()


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ("highway=residential", (25, 25)),
        ("highway=primary maxspeed=50", (40, 40)),
        ("highway=primary maxspeed=50mph", (64.37, 64.37)),
        ("highway=primary maxspeed=DE:urban maxspeed:backward=30", (40, 24)),
        ("highway=primary maxspeed=100 surface=gravel", (25, 25)),
        ("highway=motorway", (100, 0)),
        ("highway=residential junction=roundabout", (25, 0)),
        ("highway=residential oneway=-1", (0, 25)),
        ("highway=residential access=no motorcar=yes", (25, 25)),
        ("highway=primary motor_vehicle=destination", (15, 15)),
        ("highway=track motor_vehicle=yes", (15, 15)),
        ("highway=residential access=private", None),
        ("highway=track", None),
        ("highway=footway", None),
        ("route=ferry motor_vehicle=no", None),
    ],
)
def test_tags_give_the_speed_each_way(tags, speeds):
    way = car.read_way(dict(tag.split("=") for tag in tags.split()))
    assert (way and way[:2]) == pytest.approx(speeds, abs=0.01)


def test_one_way_streets_direction_and_places_between_junctions(on_map):
    there = [[0, 2, 6], [8, 0, 4], [4, 6, 0]]
    case = on_map(RING, ON_RING)
    assert not messages(case, "warning")
    for direction, expected in (("to site", there), ("from site", np.transpose(there))):
        distances = distances_of(case.with_settings({"Direction": direction}))
        assert distances.matrix() == near(expected)
        assert distances.between_sites() == near(there)
    miles = distances_of(case.with_settings({"Measure": "distance", "Distance unit": "miles"}))
    assert miles.matrix() * 1.609344 == near(there)


def test_junctions_signals_barriers_and_ferries(on_map):
    street = {"highway": "residential", "maxspeed": "37.5"}
    ways = [
        ([(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)], FAST),
        ([(1, 0), (1, 1)], street),
        ([(1, 1), (0.5, 0.5), (0, 0)], FAST),
        ([(4, 0), (6, 0), (9, 0)], {"route": "ferry", "duration": "0:45"}),
        ([(9, 0), (10, 0), (11, 0)], FAST),
    ]
    nodes = {(2, 0): {"highway": "traffic_signals"}, (0.5, 0.5): {"barrier": "bollard"}}
    case = on_map(ways, [(0, 0), (1, 1), (4, 0), (10, 0)], nodes, missing=[(11, 0)])
    times = distances_of(case).matrix()
    assert times[0] == near([0, 3 + 2 / 60, 4 + 4 / 60, 50 + 4 / 60])
    assert times[1, 0] == near(3 + 5 / 60)


def test_a_signal_before_a_junction_stops_only_those_who_approach_it(on_map):
    ways = [([(0, 0), (0.98, 0), (1, 0), (2, 0)], FAST), ([(1, 0), (1, 1)], {"highway": "service"})]
    case = on_map(ways, [(0, 0), (2, 0)], {(0.98, 0): {"highway": "traffic_signals"}})
    assert distances_of(case).matrix() == near([[0, 2 + 4 / 60], [2, 0]])


def test_a_place_beside_a_motorway_uses_the_street(on_map):
    motorway = [(0, 0), (0, 0.15), (4, 0.15), (4, 0)], {"highway": "motorway"}
    case = on_map([([(0, 0), (4, 0)], FAST), motorway], [(1, 0), (2, 0.1)])
    assert distances_of(case).matrix()[1, 0] == near(1.4)


def test_places_far_from_a_road_or_cut_off_are_named(on_map):
    island = [(0, 30), (1, 30)], FAST
    case = on_map([*RING, island], [*ON_RING, (2, -3), (0.5, 30)])
    said = messages(case, "warning")
    assert '"d" (3.0 km) is far from any road' in said
    assert re.search(r'"e" \(29.\d km\) is cut off', said)
    store = pd.DataFrame({"Site": ["Old"], "Latitude": 0.0, "Longitude": 0.0, "Status": "existing"})
    with_store = case.with_table("Sites", store).with_settings({"Open": 2})
    assert messages(with_store, "warning").count('"d" (3.0 km)') == 1
    all_there = on_map([*RING, island], [(0, 30), (1, 30)])
    assert (distances_of(all_there).matrix()[0, 1], messages(all_there, "warning")) == (near(1), "")


def test_a_bad_map_gets_its_own_message(on_map, tmp_path):
    file = tmp_path / "map.osm.pbf"
    assert "a map of another area" in messages(on_map(RING, [(900, 0), (901, 0)]))
    whole = file.read_bytes()
    assert "no roads that a car may use" in messages(
        on_map([([(0, 0), (1, 0)], {"highway": "path"})], ON_RING)
    )
    assert "go and return" in messages(on_map([([(0, 0), (1, 0)], ONE_WAY)], ON_RING))
    case = case_on(tmp_path, ON_RING)
    for content, expected in (
        (b"", "is empty"),
        (whole[:-20], "damaged, cut short"),
        (b"<html>Not found</html>", "damaged, cut short"),
    ):
        file.write_bytes(content)
        assert expected in messages(case)
    file.unlink()
    assert "cannot be found" in messages(case)


def test_stop_ends_the_work_and_progress_is_shown(on_map):
    def listen(progress):
        if progress.text == "Working out drive times" and progress.fraction:
            control.stop()

    case, control = on_map(RING, ON_RING), Control(listener=listen, threads=1)
    with pytest.raises(Cancelled):
        prepare(problem_named("median"), case, control)
    assert distances_of(case).matrix()[0] == near([0, 2, 6])


def test_the_cache_spares_reading_and_survives_damage(on_map, user_folder, monkeypatch):
    case = on_map(RING, ON_RING)
    expected = distances_of(case).matrix()
    for file in (user_folder / "roads").iterdir():
        file.write_bytes(file.read_bytes()[:100])
    road_map._latest.clear()
    assert (distances_of(case).matrix() == expected).all()
    road_map._latest.clear()
    monkeypatch.setattr(road_map, "read_ways", None)
    assert distances_of(case.with_settings({"Direction": "from site"})).matrix() == near(expected.T)


def test_a_changed_map_is_read_again(on_map):
    checked = prepared(on_map(RING, ON_RING)).case
    on_map([(RING[0][0], FAST)], ON_RING)
    assert distances_of(checked).matrix()[1, 0] == near(2)


def test_a_new_place_costs_two_searches(on_map, monkeypatch):
    checked, searches, run = prepared(on_map(RING, ON_RING)), [], trips.in_threads
    monkeypatch.setattr(trips, "in_threads", lambda f, s, n: searches.extend(s) or run(f, s, n))
    more = case_on(checked.case.folder, [*ON_RING, (4, 0.5)])
    matrix = distances_of(replace(more, kept=checked.case.kept)).matrix()
    assert (matrix[3], matrix[:, 3]) == (near([6.5, 8.5, 2.5, 0]), near([3.5, 1.5, 7.5, 0]))
    assert len(searches) == 2
    dropped = checked.instance.territory.distances.with_site(np.array([4, 0.5]) * KM)
    assert dropped.matrix() == near(matrix[:3])


def test_a_project_opens_without_its_map(on_map, tmp_path, user_folder):
    result = planner.solve(on_map(RING, ON_RING), "exact")
    assert result.tables["Assignments"]["Time"].sum() == near(8)
    add_to_project(Scenario("Plan", result.case), tmp_path / "saved.planner", Control())
    (tmp_path / "map.osm.pbf").unlink()
    shutil.rmtree(user_folder / "roads")
    road_map._latest.clear()
    case = planner.load(tmp_path / "saved.planner")
    assert planner.solve(case, "exact").objective == result.objective
    assert "trips saved from it are used" in messages(case, "note")
    fewer = case.with_table("Clients", case.tables["Clients"].iloc[[2, 0]])
    assert distances_of(fewer).matrix() == near([[0, 4], [6, 0]])
    assert "cannot be found" in messages(case.with_settings({"Direction": "from site"}))


def length(points):
    return sum(np.hypot(*(b - a) / KM) for a, b in pairwise(points))


def test_routes_are_as_long_as_their_trips(on_map):
    chord = [(2, 0), (2.5, 0.5), (2, 1)], FAST
    ring = [(0, 0), (2, 0), (4, 0), (4, 1), (2, 1), (0, 1), (0, 0)], ONE_WAY
    places = [*ON_RING, (1.5, -0.1), (2.25, 0.25), (2.25, 0.75)]
    for direction in ("to site", "from site"):
        case = on_map([ring, chord], places, Measure="distance", Direction=direction)
        distances = distances_of(case)
        for (client, site), expected in np.ndenumerate(distances.matrix()):
            points = drawing.route(distances, client, site)
            assert length(points) == near(expected)
            assert points[0] / KM == near(places[client if direction == "to site" else site])


def test_reach_and_roads_to_draw(on_map):
    lane = [(0, 0), (-1, -1)], {"highway": "service"}
    distances = distances_of(on_map([*RING, lane], ON_RING, Direction="from site"))
    drawing.warm_up(distances)
    reach = drawing.reach(distances, 1, 2.5)
    lines = np.split(reach.roads.points, reach.roads.starts[1:-1])
    assert sum(map(length, lines)) == near(2.5)
    assert reach.outline.contains(shapely.Point((3.6, 1) * KM))
    assert not reach.outline.contains(shapely.Point((2.5, 0) * KM))
    assert drawing.reach(distances, 1, 0).outline.is_empty
    assert len(drawing.road_lines(distances).rank) == 2
    assert drawing.road_lines(distances, most_points=5).rank.tolist() == [car.Rank.PRIMARY]
    assert len(drawing.road_lines(distances, (*(2, -0.1) * KM, *(3, 0.1) * KM)).rank) == 1
    assert len(drawing.road_lines(distances, (50, 50, 51, 51)).rank) == 0
