import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.checking import check_case
from planner_app.core.curing import cured
from planner_app.location.roads.tables import limit_field, read_limit
from planner_app.location.tables import TERRITORY_SETTINGS, TERRITORY_TABLES
from planner_app.location.territory import build_territory
from tests.location.territories import case_of, messages, prepared

NAMES = {"Client": ["a", "b", "c"]}
LINE = NAMES | {"X": [0, 3, 6], "Y": [0, 4, 8]}
TO_A = NAMES | {"Site": "a"}
TOWNS = {
    "Client": ["Leeds", "York", "Hull", "Derby", "Bath"],
    "Latitude": [53.8, 53.96, 53.74, 52.92, 51.38],
    "Longitude": [-1.55, -1.08, -0.33, -1.48, -2.36],
}
RING = {"From": ["a", "b", "c"], "To": ["b", "c", "a"], "Time": [1, 2, 4], "One way": "yes"}


def median(settings=(), **tables):
    return case_of(settings={"Open": 1, **dict(settings)}, **tables)


def distances_of(case):
    return prepared(case).require_valid().instance.territory.distances


def to_a(case):
    return pytest.approx(distances_of(case).matrix([0]).ravel())


@pytest.mark.parametrize(("unit", "sites"), [("", 4), ("miles", 3)])
def test_a_radius_is_in_the_distance_unit(unit, sites):
    case = case_of("coverage", {"Radius": 50, "Distance unit": unit}, Clients=TOWNS)
    assert not messages(case, "warning")
    assert planner.solve(case, "exact").objective == sites


def radius_of(settings, clients):
    """With its unit, and the warnings."""
    declared = (limit_field("Radius", ""), *TERRITORY_SETTINGS)
    case = case_of("coverage", settings, Clients=clients)
    checked, findings = check_case(case, TERRITORY_TABLES, declared)
    findings.raise_errors()
    unit = build_territory(checked, findings).unit
    radius = read_limit(checked, "Radius", unit, findings)
    return radius, unit, [m.text for m in findings.messages if m.severity == "warning"]


@pytest.mark.parametrize(
    ("settings", "radius", "unit"),
    [
        ({"Radius": "50 miles"}, 80.4672, "km"),
        ({"Radius": "80.4672 km", "Distance unit": "Miles"}, 50, "miles"),
        ({"Radius": "1:18", "Speed": "50 mph"}, 78, "min"),
        ({"Radius": "0.5 h", "Speed": 50}, 30, "min"),
    ],
)
def test_a_limit_may_state_its_unit(settings, radius, unit):
    assert radius_of(settings, TOWNS) == (pytest.approx(radius), unit, [])


def test_a_limit_that_does_not_fit_the_measure_is_pointed_out():
    assert "taken to be in miles" in radius_of({"Radius": "9 miles"}, LINE)[2][0]
    for expected, stated in {
        "or set Measure to time": {"Radius": "9 min", "Measure": "distance"},
        "measured in min": {"Radius": "9 km", "Measure": "time", "Speed": 9},
        "such as 20 km": {"Radius": "-3 km"},
    }.items():
        with pytest.raises(planner.InputError, match=expected):
            radius_of(stated, LINE)


@pytest.mark.parametrize(
    ("column", "settings", "expected", "unit"),
    [
        ({"Distance (miles)": [0, 1, 2]}, {}, [0, 1, 2], "miles"),
        ({"Distance (miles)": [0, 1, 2]}, {"Distance unit": "km"}, [0, 1.609344, 3.218688], "km"),
        ({"distance_km": [0, 1, "500 m"]}, {}, [0, 1, 0.5], "km"),
        ({"Distance": [0, "12 km", "1,5km"]}, {}, [0, 12, 1.5], "km"),
        ({"Distance": [0, 1, 2]}, {"Distance unit": "blocks"}, [0, 1, 2], "blocks"),
        ({"Time (h)": [0, 0.5, "10 min"]}, {}, [0, 30, 10], "min"),
        ({"Drive time (s)": [0, 30, 90]}, {}, [0, 0.5, 1.5], "min"),
        ({"Time": ["0:05", "1 h 30 min", "25:00:30"]}, {}, [5, 90, 1500.5], "min"),
        ({"Time (mm:ss)": ["0:00", "1:30", "12:00"]}, {}, [0, 1.5, 12], "min"),
        (
            {"Time": [0, datetime.time(1, 5), datetime.timedelta(hours=26)]},
            {},
            [0, 65, 1560],
            "min",
        ),
        ({"Miles": [0, 10, 30]}, {"Measure": "time", "Speed": 30}, [0, 20, 60], "min"),
    ],
)
def test_units_in_links_are_honoured_however_often_the_case_is_checked(
    column, settings, expected, unit
):
    case = median(settings, Clients=NAMES, Links=TO_A | column)
    for checked in (case, prepared(case).case):
        assert (to_a(checked), distances_of(checked).unit) == (expected, unit)
        assert not messages(checked, "warning")


def test_a_checked_case_still_knows_the_unit_of_its_data():
    checked = prepared(median(Clients=NAMES, Links=TO_A | {"Distance (m)": [0, 500, 2000]})).case
    assert to_a(checked.with_settings({"Distance unit": "km"})) == [0, 0.5, 2]
    metres = NAMES | {"X (m)": [0, 300, 600], "Y (m)": [0, 400, 800]}
    assert to_a(median({"Distance unit": "km"}, Clients=metres)) == [0, 0.5, 1]
    assert to_a(median(Clients=NAMES, Links={"Time (h)": list("abc"), "a": [0, 1, 2]})) == [
        0,
        60,
        120,
    ]


def test_times_beside_coordinates_are_not_dropped_in_silence():
    checked = prepared(median(Clients=LINE, Links=TO_A | {"Time": [0, 7, 9]}))
    (warning,) = checked.messages
    assert "goes by distance in straight lines" in warning.text
    timed = cured(checked.case, warning.cure)
    assert not messages(timed, "warning")
    assert planner.solve(timed, "exact").tables["Assignments"]["Time"].tolist() == [0, 7, 9]
    assert "Time is measured as Links gives it, in minutes" in str(prepared(timed).account)


def test_speed_and_detour_give_the_times_that_are_missing():
    timed = {"Measure": "time", "Speed": 30}
    assert to_a(median(timed, Clients=LINE)) == [0, 13, 26]
    assert to_a(median(timed, Clients=LINE, Links=TO_A | {"Time": [0, 1, None]})) == [0, 1, 26]
    roads = {"From": ["a", "b"], "To": ["b", "c"], "Length": [5, 5], "Time": [3, None]}
    assert to_a(median(timed, Clients=NAMES, Roads=roads)) == [0, 3, 13]


def test_direction_matters_on_one_way_roads_but_a_move_leads_from_its_origin():
    for direction, expected in (("to site", [0, 6, 4]), ("from site", [0, 1, 3])):
        case = median({"Direction": direction}, Clients=NAMES, Roads=RING)
        assert to_a(case) == expected
        assert distances_of(case).between_sites([0]).tolist() == [[0, 1, 3]]


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), to_site=st.booleans())
def test_one_way_roads_agree_with_floyd_and_warshall(seed, to_site):
    random, size = np.random.default_rng(seed), 6
    tail = np.append(np.arange(1, size), random.integers(size, size=4))
    head = np.append(random.integers(np.arange(1, size)), random.integers(size, size=4))
    time, one_way = random.choice([0, 1e-9, 0.3, 7, 1e9], len(tail)), random.random(len(tail)) < 0.5
    best = np.where(np.eye(size), 0, np.inf)
    np.minimum.at(best, (tail, head), time)
    np.minimum.at(best, (head[~one_way], tail[~one_way]), time[~one_way])
    for via in range(size):
        best = np.minimum(best, best[:, [via]] + best[via])
    roads = {"From": tail, "To": head, "Time": time, "One way": one_way}
    direction = {"Direction": "to site" if to_site else "from site"}
    found = distances_of(median(direction, Clients={"Client": range(size)}, Roads=roads))
    assert found.matrix() == pytest.approx(best if to_site else best.T)
    assert found.between_sites() == pytest.approx(best)


def test_a_new_site_needs_a_way_to_measure_its_trips():
    moved = distances_of(median({"Measure": "time", "Speed": 78}, Clients=LINE)).with_site(
        np.array([0.0, 4])
    )
    assert moved.matrix([3]).ravel()[:2] == pytest.approx([4, 3])
    listed = distances_of(median(Clients=LINE, Links=TO_A | {"Distance": 1}))
    assert "Links table" in listed.why_no_new_site
    with pytest.raises(planner.InputError, match="Roads table"):
        distances_of(median(Clients=LINE, Roads=RING)).with_site(np.zeros(2))


ERRORS = {
    "Enter a Speed": median({"Measure": "time"}, Clients=LINE),
    "Speed is 0": median({"Measure": "time", "Speed": "0 mph"}, Clients=LINE),
    'Speed is "fast"': median({"Speed": "fast"}, Clients=LINE),
    'row 2, Distance: Distance is "far"': median(
        Clients=NAMES, Links=TO_A | {"Distance (km)": ["1 km", "far", 2]}
    ),
    "row 3, Time: Time is blank": median(Clients=NAMES, Links=TO_A | {"Time": [0, 1, None]}),
    "Length is missing": median({"Measure": "distance"}, Clients=NAMES, Roads=RING),
    'no trip from client "c" to any site': median(
        Clients=NAMES, Sites={"Site": ["a"]}, Roads=RING | {"From": list("aba"), "To": list("bac")}
    ),
    "needs places on the globe": median({"Road map": "a.osm.pbf"}, Clients=LINE),
}
WARNINGS = {
    "Speed is not used": median({"Speed": 50}, Clients=LINE),
    "no unit of length": median({"Distance unit": "blocks"}, Clients=TOWNS),
    "measured in straight lines": median(Clients=LINE, Links=TO_A | {"Distance": [0, None, 1]}),
    "count as minutes": median(Clients=NAMES, Links=TO_A | {"Time": [0, "2 h", 3]}),
}


@pytest.mark.parametrize("expected", ERRORS | WARNINGS)
def test_what_cannot_be_measured_as_written_is_said(expected):
    severity = "error" if expected in ERRORS else "warning"
    assert expected in messages((ERRORS | WARNINGS)[expected], severity)
