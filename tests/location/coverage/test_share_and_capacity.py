from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.location.coverage.methods.auto import packing
from tests.location.territories import (
    MAGNITUDES,
    case_of,
    every_objective,
    messages,
    prepared,
    random_tables,
    scaled,
    solved_by_each_method,
    valid_count,
)

SEEDS = st.integers(0, 10**6)
LINE = {"Client": list("abcd"), "X": [0, 1, 2, 6], "Y": 0, "Demand": [0.4, 0.3, 0.2, 0.1]}
DEPOT = {"Site": ["depot"], "X": [0], "Y": [0], "Capacity": [0.5]}


@settings(max_examples=20)
@given(SEEDS, MAGNITUDES, st.sampled_from([0, 0.5, 0.75, 0.9, 1]))
def test_target_share_matches_exhaustive_search(seed, magnitudes, share):
    tables = scaled(random_tables(seed, sites=6), magnitudes)
    given_settings = {"Radius": (15 + seed % 20) * magnitudes[1], "Target share": share}
    checked = prepared(planner.Case("coverage", tables, given_settings))
    assume(checked.instance)
    objectives = every_objective(checked, range(1, 7))
    for result in solved_by_each_method(checked, seed):
        assert result.status == ("optimal" if objectives else "infeasible")
        assert result.objective == min(objectives, default=None)


def most_within_capacity(instance):
    territory, best = instance.territory, 0
    near = territory.distances.matrix() <= instance.radius
    for opened in combinations(range(len(territory.sites)), instance.count):
        if territory.rules.broken(opened, instance.count):
            continue
        for site_of in product(*([-1, *(s for s in opened if row[s])] for row in near)):
            load = np.bincount(np.add(site_of, 1), territory.demand, near.shape[1] + 1)[1:]
            if (load <= territory.capacity * (1 + 1e-9)).all():
                best = max(best, load.sum())
    return best


@settings(max_examples=15)
@given(SEEDS, MAGNITUDES)
def test_use_capacity_matches_exhaustive_search(seed, magnitudes):
    tables = random_tables(seed, clients=5, sites=4)
    given_settings = {"Open": valid_count(tables, seed % 2), "Radius": 35 * magnitudes[1]}
    capacity = np.random.default_rng(seed).choice([0, 2.5, 4, 7.3, np.nan], 4) * magnitudes[0]
    tables = scaled(tables, magnitudes)
    tables["Sites"]["Capacity"] = capacity
    case = planner.Case("coverage", tables, given_settings | {"Use capacity": True})
    best = most_within_capacity(prepared(case).instance)
    for result in solved_by_each_method(prepared(case), seed):
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(best, rel=1e-6, abs=0),
        )
        assert planner.evaluate(case, result.tables).objective == result.objective


def test_search_and_bound_come_close_without_the_model(monkeypatch):
    monkeypatch.setattr(packing, "_MIP_PAIRS", 0)
    tables = invented(70, 10)
    tables["Sites"]["Capacity"] = 600
    case = planner.Case("coverage", tables, {"Open": 4, "Radius": 250, "Use capacity": True})
    found, best = (
        planner.solve(case, options={"gap": 0.02}),
        planner.solve(case, "exact", options={"gap": 0.005}),
    )
    assert 0.98 * best.objective <= found.objective <= best.bound + 1e-6
    assert best.objective <= found.bound <= 1.03 * best.objective


def test_a_share_that_is_met_exactly_is_met():
    case = case_of("coverage", {"Radius": 2, "Target share": "90%"}, Clients=LINE)
    assert planner.solve(case).objective == 1
    (broken,) = planner.evaluate(case, {"Open": pd.DataFrame({"Site": ["d"]})}).broken
    assert broken.text == "The plan covers 10 % of the demand; Target share is 90 %."


def test_a_share_out_of_reach_names_the_clients_and_the_least_radius():
    case = case_of("coverage", {"Radius": 1, "Target share": 0.9}, Clients=LINE, Sites=DEPOT)
    assert 'only 70 % of the demand is within Radius 1: no site reaches "c" and "d"' in messages(
        case
    )
    assert "the least that works is 2." in messages(case)


def test_capacity_is_used_only_when_asked_for():
    case = case_of("coverage", {"Radius": 60, "Open": 1}, Clients=LINE, Sites=DEPOT)
    (ignored,) = prepared(case).messages
    case = case.with_settings({ignored.cure.name: ignored.cure.value})
    result = planner.solve(case)
    sheets = {sheet.name: sheet for sheet in result.problem.report(result, Control()).sheets}
    assert (prepared(case).messages, result.objective) == ((), 0.5)
    assert sheets["Not covered"].frame["Why"].tolist() == ["no room"] * 2
    everyone = pd.DataFrame({"Client": LINE["Client"], "Site": "depot"})
    tight = case.with_settings({"Radius": 5})
    broken = planner.evaluate(tight, result.tables | {"Assignments": everyone}).broken
    assert [(m.table, m.row) for m in broken] == [("Clients", 3), ("Sites", 0)]
