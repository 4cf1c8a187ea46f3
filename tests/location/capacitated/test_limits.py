"""Max distance and New sites."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.location.capacitated.plan import Plan
from tests.location.capacitated.cases import every_plan, random_case
from tests.location.territories import case_of, messages, prepared

CLIENTS = {"Client": ["a", "b", "c"], "X": [0, 1, 10], "Y": 0, "Demand": 2}
SITES = {"Site": ["west", "east"], "X": [0, 10], "Y": 0, "Capacity": [3, 4], "Fixed cost": 1}


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_the_plan_or_else_the_least_limit_matches_exhaustive_search(seed):
    limit = 1 + seed % 7 / 4
    case = random_case(seed, **{"Max distance": limit})
    plans = list(every_plan(case, by_time=True))
    case.tables["Links"] = case.tables["Links"].rename(columns={"Time": "Distance"})
    if prepared(case).instance is None:
        assert not plans
        return
    result = planner.solve(case, threads=1)
    if costs := [opening + service for opening, service, longest in plans if longest <= limit]:
        assert (result.status, result.objective) == ("optimal", pytest.approx(min(costs)))
        return
    assert result.status == "infeasible"
    if plans:
        assert "The least limit that works" in result.messages[-1].text
        assert result.messages[-1].cure.value == min(longest for *_, longest in plans)


@pytest.mark.parametrize("problem, method", [("capacitated", "exact"), ("tradeoff", "auto")])
def test_a_client_whom_capacity_drives_away_is_named(problem, method):
    case = case_of(problem, {"Max distance": 5}, Clients=CLIENTS, Sites=SITES)
    result = planner.solve(case, method)
    assert result.status == "infeasible"
    assert 'works is 9. With it, "b" would be served from beyond' in result.messages[-1].text
    assert planner.solve(case.with_settings({"Max distance": 9})).objective == 20


def test_a_client_with_no_site_near_is_named_before_solving():
    case = case_of("capacitated", {"Max distance": 0.5}, Clients=CLIENTS, Sites=SITES)
    assert 'Max distance (0.5) of "b"' in messages(case, "warning")


def test_a_plan_by_hand_that_goes_too_far_breaks_a_rule_and_keeps_its_cost():
    checked = prepared(case_of("capacitated", {"Max distance": 5}, Clients=CLIENTS, Sites=SITES))
    plan = Plan.single(np.arange(2), np.array([0, 1, 1]))
    evaluation = checked.problem.evaluate(checked.instance, plan)
    assert evaluation.objective == 20
    assert "beyond Max distance (5)" in evaluation.broken[0].text


@pytest.mark.parametrize("problem", ["capacitated", "tradeoff", "balanced"])
def test_new_sites_come_beside_the_existing_ones_and_competitors_play_no_part(problem):
    sites = {
        "Site": ["old", "near", "far", "rival"],
        "X": [0, 10, 30, 10],
        "Y": 0,
        "Capacity": [5, 5, 5, None],
        "Status": ["existing", "may open", "may open", "competitor"],
    }
    result = planner.solve(case_of(problem, {"New sites": 1}, Clients=CLIENTS, Sites=sites))
    assert result.tables["Open"]["Site"].tolist() == ["old", "near"]
    assert result.objective < 8
