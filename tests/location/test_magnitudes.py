"""Zero, tiny, huge and decimal values, and New sites, in the problems that only choose sites."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core import memory
from planner_app.core.control import Control
from planner_app.core.solving import solve
from tests.location.territories import (
    MAGNITUDES,
    case_of,
    every_objective,
    near,
    prepared,
    random_tables,
    scaled,
    valid_count,
)

SEEDS = st.integers(0, 10**6)
PROBLEMS = ["median", "coverage", "center", "obnoxious"]


def radius_for(problem, radius):
    return {"Radius": radius} if problem == "coverage" else {}


def assert_proven(checked, method, best, options=None):
    result = solve(checked, method, options, Control(threads=1))
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == near(best)


@pytest.mark.parametrize("problem", ["median", "coverage", "obnoxious"])
@settings(max_examples=8)
@given(SEEDS, MAGNITUDES)
def test_auto_and_exact_match_exhaustive_search(problem, seed, magnitudes):
    tables = random_tables(seed, sites=6)
    count = valid_count(tables, seed)
    given_settings = {"Open": count} | radius_for(problem, 20.0007 * magnitudes[1])
    checked = prepared(planner.Case(problem, scaled(tables, magnitudes), given_settings))
    best = (min if problem == "median" else max)(every_objective(checked, [count]), default=None)
    for method in ("auto", "exact"):
        assert_proven(checked, method, best)


@settings(max_examples=8)
@given(SEEDS, MAGNITUDES, st.sampled_from(["auto", "assignment", "cuts", "radii"]))
def test_a_center_plan_scales_with_its_distances(seed, magnitudes, method):
    tables = random_tables(seed, clients=8, sites=6)
    count = {"Open": valid_count(tables, seed)}
    plain = planner.solve(planner.Case("center", tables, count)).objective
    checked = prepared(planner.Case("center", scaled(tables, magnitudes), count))
    options = None if method == "auto" else {"preprocess": False}
    assert_proven(checked, method, plain and plain * magnitudes[1], options)


@settings(max_examples=8)
@given(SEEDS, MAGNITUDES, st.sampled_from(["auto", "exact"]))
def test_a_mobile_plan_scales_with_its_costs(seed, magnitudes, method):
    tables = random_tables(seed, clients=8, sites=6)
    tables["Sites"] = tables["Sites"][["Site", "X", "Y"]]

    def case(demand, length):
        fleet = pd.DataFrame({"Facility": [1, 2], "Site": ["S0", "S1"], "Move cost": 2.5 * demand})
        both = scaled(tables, (demand, length)) | {"Facilities": fleet, "Regions": pd.DataFrame()}
        return planner.Case("mobile", both)

    plain = planner.solve(case(1, 1)).objective
    assert_proven(prepared(case(*magnitudes)), method, plain * magnitudes[0] * magnitudes[1])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_new_sites_come_beside_the_existing(problem):
    clients = {"Client": list("abcd"), "X": [0, 1, 10, 30], "Y": 0}
    stores = {"Site": ["store"], "X": [2], "Y": [0], "Status": "existing"}
    given_settings = {"New sites": 2} | radius_for(problem, 3)
    result = planner.solve(case_of(problem, given_settings, Clients=clients, Sites=stores))
    added = {"a", "b"} if problem == "obnoxious" else {"c", "d"}
    assert result.status == "optimal"
    assert set(result.tables["Open"]["Site"]) == {"store", *added}


@pytest.mark.parametrize("problem", ["median", "coverage", "obnoxious"])
def test_a_model_that_would_not_fit_is_refused_before_it_is_built(problem, monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 1e9)
    clients = {"Client": range(3000), "X": range(3000), "Y": 0}
    with pytest.raises(planner.InputError, match="Use the method auto"):
        planner.solve(
            case_of(problem, {"Open": 2} | radius_for(problem, 900), Clients=clients), "exact"
        )
