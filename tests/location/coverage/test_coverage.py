from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from tests.location.territories import (
    case_of,
    every_objective,
    messages,
    prepared,
    random_tables,
    solved_by_each_method,
    valid_count,
)

EXAMPLE = Path(__file__).parent / "example"
LINE = {"Client": ["near", "far"], "X": [0, 12.341], "Y": 0, "Demand": [5, 2]}
ORIGIN = {"Site": ["depot"], "X": [0], "Y": [0]}


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_most_demand_matches_exhaustive_search(seed):
    tables = random_tables(seed)
    count = valid_count(tables, seed)
    checked = prepared(planner.Case("coverage", tables, {"Open": count, "Radius": seed % 35}))
    best = max(every_objective(checked, [count]))
    for result in solved_by_each_method(checked, seed):
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_fewest_sites_match_exhaustive_search(seed):
    checked = prepared(planner.Case("coverage", random_tables(seed, sites=6), {"Radius": 10**6}))
    territory = checked.instance.territory
    radius = territory.distances.nearest(territory.rules.allowed)[1].max() + seed % 3
    checked = replace(checked, instance=replace(checked.instance, radius=radius))
    objectives = every_objective(checked, range(1, 7))
    for result in solved_by_each_method(checked, seed):
        assert result.status == ("optimal" if objectives else "infeasible")
        assert result.objective == min(objectives, default=result.objective)


@pytest.mark.parametrize("count", [None, 12])
def test_auto_agrees_with_exact_on_a_larger_case(count):
    tables = {"Clients": invented(200, 1)["Clients"]}
    case = planner.Case("coverage", tables, {"Radius": 110, "Open": count})
    found, exact = planner.solve(case), planner.solve(case, "exact")
    assert (found.status, found.objective) == ("optimal", exact.objective)


def test_example():
    result = planner.solve(planner.load(EXAMPLE / "input"))
    assert (result.status, result.objective) == ("optimal", 52)
    assert result.tables["Open"]["Demand covered"].sum() == 52


def test_a_client_out_of_reach_is_named_with_the_radius_that_would_do():
    case = case_of("coverage", {"Radius": 10}, Clients=LINE, Sites=ORIGIN)
    assert 'client "far"' in messages(case)
    assert "Radius of 12.35" in messages(case)
    assert planner.solve(case.with_settings({"Radius": 12.35})).objective == 1


def test_with_open_it_is_a_warning_and_a_row_of_the_report():
    case = case_of("coverage", {"Radius": 10, "Open": 1}, Clients=LINE, Sites=ORIGIN)
    assert '"far"' in messages(case, "warning")
    result = planner.solve(case)
    sheets = {sheet.name: sheet for sheet in result.problem.report(result, Control()).sheets}
    assert result.objective == 5
    assert sheets["Not covered"].frame["Client"].tolist() == ["far"]


def test_a_cover_along_roads_with_twin_clients_needs_no_search_beyond_the_radius():
    roads = {"From": list("abcde"), "To": list("bcdef"), "Length": [0, 1, 5, 0, 1]}
    case = case_of("coverage", {"Radius": 2}, Clients={"Client": list("abcdef")}, Roads=roads)
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", 2)
    assert len(result.instance.territory.distances.metric._from_site) < 6
