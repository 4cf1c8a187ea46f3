import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

import planner_app as planner
from planner_app.location.geometry.geodesy import kilometres, unit_vectors
from planner_app.location.pictures.schematic import picture_positions
from tests.location.territories import case_of, messages, prepared, random_tables

CLIENTS = {"Client": ["a", "b", "c"], "X": [0, 3, 6], "Y": [0, 4, 8]}
NAMES = {"Client": ["a", "b", "c"]}
TOWNS = {"Client": ["a", "b", "c"], "Latitude": [50, 51, 52], "Longitude": [8, 9, 10]}


def territory_of(case):
    return prepared(case).require_valid().instance.territory


def test_geodesics_are_within_a_hundredth_of_a_per_cent_from_metres_to_antipodes():
    random = np.random.default_rng(0)
    first = random.uniform((-180, -89), (180, 89), (3000, 2))
    nudge = random.normal(size=(3000, 2)) * 10 ** random.uniform(-5, -0.7, (3000, 1))
    for second in (first[::-1], first + nudge, first * (1, -1) + (180, 0) + nudge):
        exact = Geod(ellps="WGS84").inv(*first.T, *second.T)[2] / 1000
        found = kilometres(unit_vectors(first), unit_vectors(second))
        assert np.abs(found / exact - 1).max() < 1e-4


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), rounded=st.booleans(), on_globe=st.booleans())
def test_every_way_of_asking_for_distances_agrees(seed, rounded, on_globe):
    tables = random_tables(seed, clients=140, sites=20)
    if on_globe:
        tables = {n: t.rename(columns={"X": "Lon", "Y": "Lat"}) for n, t in tables.items()}
    checked = prepared(
        planner.Case("coverage", tables, {"Radius": 1e9, "Round distances": rounded})
    )
    distances, sites = checked.instance.territory.distances, np.arange(19, 0, -1)
    matrix = distances.matrix(sites)
    assert (distances.nearest(sites)[1] == matrix.min(axis=1)).all()
    assert (distances.nearest_lists(2, sites)[1] == np.sort(matrix)[:, :2]).all()
    assert (distances.pairs(np.arange(19), sites) == matrix.diagonal()).all()
    limit, found = np.sort(matrix)[:, 1], np.full(matrix.shape, np.inf)
    for client, site, distance in distances.within(limit, sites):
        found[client, site] = distance
    assert (found == np.where(matrix <= limit[:, None], matrix, np.inf)).all()
    saved, clients = np.zeros(len(sites)), np.arange(len(matrix))
    for site, amount in distances.savings(limit, 1.0 + clients, sites, clients):
        np.add.at(saved, site, amount)
    assert saved == pytest.approx((1 + clients) @ (limit[:, None] - matrix).clip(0))


def test_links_come_first_and_unlisted_pairs_are_unusable():
    links = {"Client": ["a", "b", "c"], "Site": "a", "Distance": [2.5, None, 7]}
    case = case_of(settings={"Open": 1, "Round distances": "yes"}, Clients=CLIENTS, Links=links)
    matrix = territory_of(case).distances.matrix()
    assert matrix[:, 0].tolist() == [3, 5, 7]
    assert np.isinf(matrix[:, 1:]).all()


def test_roads_take_the_shortest_of_parallel_roads_and_allow_zero_lengths():
    roads = {"From": ["a", "x", "x", "b"], "To": ["x", "a", "b", "c"], "Length": [9, 2, 0, 4]}
    distances = territory_of(case_of(Clients=CLIENTS, Roads=roads)).distances
    assert distances.between_sites([0]).tolist() == distances.matrix([0]).T.tolist() == [[0, 2, 6]]


@pytest.mark.parametrize("corner", ["Client", "Distance", "Site"])
def test_a_matrix_is_accepted_as_links(corner):
    matrix = {corner: ["a", "b", "c"], "a": [0, 1, 2], "b": [5, 0, None], "c": [6, 7, 0]}
    found = territory_of(case_of(Clients=NAMES, Links=matrix)).distances.matrix()
    assert (found.T if corner == "Site" else found).tolist() == [
        [0, 5, 6],
        [1, 0, 7],
        [2, np.inf, 0],
    ]


def test_clients_that_stand_in_for_sites_bring_their_status_and_lend_their_position():
    clients = CLIENTS | {"Status": ["", "closed", "Must Open"], "Capacity": [1, None, 3]}
    territory = territory_of(case_of(Clients=clients))
    assert territory.rules.forced.tolist() == [False, False, True]
    assert territory.capacity.tolist() == [1, np.inf, 3]
    lent = territory_of(case_of(Clients=CLIENTS, Sites={"Site": ["b"]}))
    assert lent.coordinates.sites.tolist() == [[3, 4]]


def test_a_shape_takes_in_the_sites_that_name_no_region():
    regions = {
        "Region": ["in", "named"],
        "Shape": ["POLYGON ((-1 -1, 9 -1, 9 5, -1 5, -1 -1))", ""],
    }
    clients = CLIENTS | {"Region": ["named", "", ""]}
    territory = territory_of(case_of(Clients=clients, Regions=regions))
    assert territory.site_region.tolist() == ["named", "in", ""]


@pytest.mark.parametrize("sites", [None, 3, 3000])
def test_a_case_without_coordinates_is_laid_out_by_its_distances(sites):
    names = [f"n{node}" for node in range(40)]
    tables = {"Clients": {"Client": names}}
    if sites == 3000:
        where = np.arange(sites) % 40
        tables["Sites"] = {"Site": np.arange(sites)}
        tables["Links"] = {
            "Client": names,
            **{s: abs(np.arange(40) - where[s]) for s in range(sites)},
        }
    else:
        tables["Roads"] = {"From": names[1:], "To": names[:-1], "Length": 1}
    if sites == 3:
        tables["Sites"] = {"Site": ["n0", "n20", "n39"]}
    clients, placed = picture_positions(territory_of(case_of(**tables)))
    assert np.isfinite(placed).all()
    from_end = np.hypot(*(clients - clients[0]).T)
    assert from_end[2] < from_end[15] < from_end[30]


BAD_INPUT = {
    "swapped": (
        {"Clients": TOWNS | {"Latitude": [-122, -121, -120], "Longitude": [37, 38, 39]}},
        "Latitude and Longitude seem to be swapped",
    ),
    "sites swapped": (
        {"Clients": TOWNS, "Sites": {"Site": ["s"], "Latitude": [9], "Longitude": [51]}},
        "Sites, row 1, Latitude: Latitude and Longitude seem to be swapped",
    ),
    "out of range": (
        {"Clients": TOWNS | {"Longitude": [8, 900, 10]}},
        "row 2, Longitude: Longitude 900 is out of range",
    ),
    "blank": ({"Clients": CLIENTS | {"Y": [0, None, 1]}}, "row 2, Y: Y must be filled in"),
    "no distances": ({"Clients": NAMES}, "nothing to work distances out from"),
    "unreachable": (
        {"Clients": NAMES, "Links": {"Client": ["a", "b"], "Site": "a", "Distance": 1}},
        'No site can reach client "c"',
    ),
    "unknown site": (
        {"Clients": NAMES, "Links": NAMES | {"Site": "z", "Distance": 1}},
        'Site "z" is not in Clients',
    ),
    "off road": (
        {"Clients": NAMES, "Roads": {"From": ["a"], "To": ["b"], "Length": 1}},
        'client "c": it is on no road',
    ),
    "pieces": (
        {"Clients": NAMES, "Roads": {"From": ["a", "c"], "To": ["b", "x"], "Length": 1}},
        'in 2 pieces that are not connected: no road leads from "a" to "c"',
    ),
    "too many": ({"Clients": CLIENTS, "settings": {"Open": 4}}, "the case has only 3 sites"),
    "too many forced": ({"Clients": CLIENTS | {"Status": "must open"}}, "3 sites must open"),
    "forced in a region": (
        {
            "Clients": CLIENTS | {"Status": ["must open", "must open", ""], "Region": "N"},
            "Regions": {"Region": ["N"], "Max open": [1]},
            "settings": {"Open": 2},
        },
        'Region "N" allows at most 1 site, but 2 must open there: a and b',
    ),
    "regions too tight": (
        {
            "Clients": CLIENTS | {"Region": "N"},
            "Regions": {"Region": ["N"], "Max open": [1]},
            "settings": {"Open": 2},
        },
        "the regions allow only 1",
    ),
    "bad shape": (
        {"Clients": CLIENTS, "Regions": {"Region": ["N"], "Shape": ["round"]}},
        "Shape is not an outline",
    ),
}


@pytest.mark.parametrize("fault", BAD_INPUT)
def test_bad_input_gets_its_own_message(fault):
    tables, expected = BAD_INPUT[fault]
    assert expected in messages(case_of(**tables))


def test_one_swapped_row_is_pointed_out():
    towns = {
        "Client": range(6),
        "Latitude": [50, 51, 52, 50, 9, 51],
        "Longitude": [8, 9, 9, 9, 51, 8],
    }
    assert "row 5, Latitude" in messages(case_of(Clients=towns), "warning")
