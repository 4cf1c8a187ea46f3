"""What a location plan says of the data that it rests on. The places' figures are invented."""

import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.curing import cured
from planner_app.location.places.restating import read_angle
from tests.location.territories import case_of, messages, prepared

LINE = {"Client": list("ABCD"), "X": [0, 10, 30, 100], "Y": 0}
ENGLAND = {"X": [-1.55, -1.08, -0.33, -1.48, -2.36], "Y": [53.8, 53.96, 53.74, 52.92, 51.38]}


def only_warning(case):
    checked = prepared(case)
    (warning,) = (m for m in checked.messages if m.severity == "warning")
    return checked.case, warning


def test_demand_under_another_heading_is_offered():
    case, warning = only_warning(case_of(Clients={**LINE, "Orders": [10, 20, 5, 8]}))
    assert "counts as 1" in warning.text and '"Orders" is not used' in warning.text
    assert planner.solve(cured(case, warning.cure)).objective == 920


def test_a_blank_demand_is_pointed_at():
    _, warning = only_warning(case_of(Clients={**LINE, "Demand": [10, None, 5, 8]}))
    assert (warning.row, warning.column, warning.part) == (1, "Demand", "assumed")


@pytest.mark.parametrize(("table", "column"), [("Sites", "Capacity"), ("Clients", "Fixed cost")])
def test_a_site_column_that_the_problem_ignores_is_named(table, column):
    tables = {"Clients": LINE, "Sites": {"Site": ["A"]}} if table == "Sites" else {"Clients": LINE}
    tables[table] = {**tables[table], column: 9}
    case, warning = only_warning(case_of(**tables))
    assert (warning.table, warning.column, warning.part) == (table, column, "not used")
    assert column not in messages(cured(case, warning.cure), "warning")


@pytest.mark.parametrize("axes", ["XY", "YX"])
def test_x_and_y_in_degrees_can_become_longitude_and_latitude(axes):
    clients = dict(zip(axes, ENGLAND.values(), strict=True))
    case, warning = only_warning(case_of("coverage", {"Radius": 50}, Clients=clients))
    assert planner.solve(cured(case, warning.cure)).objective == 4


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("1°33'00\"W", -1.55),
        ("W 1 33", -1.55),
        ("1.08 w", -1.08),
        ("-0°30'", -0.5),
        ("8° 30,6' E", 8.51),
        ("1:33:36E", 1.56),
        ("53.8 N", None),
        ("1°75'", None),
        ("-3 E", None),
    ],
)
def test_a_longitude_in_degrees_and_minutes(text, degrees):
    assert read_angle(text, "EW") == pytest.approx(degrees)


def test_angles_are_read_in_any_mix_of_forms():
    clients = {"Latitude": ["53°48'00\"N", "53.96 N", "53.74°", 53]}
    clients["Longitude"] = ["1°33'00\"W", "1.08 W", "-0.33°", -1]
    at = prepared(case_of(Clients=clients)).instance.territory.coordinates.clients
    assert at.ravel() == pytest.approx([-1.55, 53.8, -1.08, 53.96, -0.33, 53.74, -1, 53])


def test_rows_without_names_are_solved_as_numbered_clients():
    clients = {"Latitude": ENGLAND["Y"], "Longitude": ENGLAND["X"], "Demand": 10}
    assignments = planner.solve(case_of(Clients=clients)).tables["Assignments"]
    assert assignments["Client"].tolist() == [f"Client {number}" for number in range(1, 6)]


@pytest.mark.parametrize(
    "clients",
    [
        {"Longitude": [*ENGLAND["X"], 0], "Latitude": [*ENGLAND["Y"], 0]},
        {"X": [10, 20, 30, 40, 50, 6000], "Y": [5, 30, 10, 40, 20, 25]},
    ],
)
def test_a_point_far_from_all_the_others_is_pointed_at(clients):
    _, warning = only_warning(case_of(Clients=clients))
    assert warning.row == 5 and "far from all the others" in warning.text


def test_a_competitor_needs_no_capacity_or_cost():
    clients = pd.DataFrame({"Client": ["a", "b"], "X": [0, 400], "Y": 0})
    sites = pd.DataFrame({"Site": ["ours", "theirs"], "X": [0, 400], "Y": 0})
    sites = sites.assign(
        **{"Status": ["", "competitor"], "Capacity": [5, None], "Fixed cost": [1, None]}
    )
    case = planner.Case("capacitated", {"Clients": clients, "Sites": sites}, {})
    assert not prepared(case).messages
