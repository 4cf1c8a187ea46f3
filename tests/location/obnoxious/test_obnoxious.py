from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.core.solving import solve
from planner_app.location.obnoxious.methods import auto
from planner_app.location.obnoxious.methods.auto import patches
from planner_app.location.obnoxious.methods.auto.branch_and_bound import BranchAndBound
from planner_app.location.obnoxious.methods.baselines.starts import diverse_starts
from planner_app.location.obnoxious.methods.subproblem import Subproblem
from planner_app.problems import sample_named
from tests.location.territories import case_of, every_objective, prepared, random_tables

EXAMPLE = Path(__file__).parent / "example"
SEEDS, COUNTS = st.integers(0, 10**6), st.integers(1, 5)


def small_case(seed, count):
    checked = prepared(planner.Case("obnoxious", random_tables(seed), {"Open": count}))
    assume(checked.instance)
    return checked, max(every_objective(checked, [count]), default=None)


def begun(checked):
    subproblem = Subproblem(checked.instance, 0, Control(threads=1))
    subproblem.begin()
    return subproblem


@pytest.mark.parametrize("method", ["auto", "exact", "remove-add"])
@settings(max_examples=10)
@given(SEEDS, COUNTS)
@example(356, 1)  # a forced site takes the only place, and cannot reach everyone
def test_methods_match_exhaustive_search(method, seed, count):
    checked, best = small_case(seed, count)
    options = {"remove": 1, "starts": 3} if method == "remove-add" else {}
    result = solve(checked, method, options, Control(threads=1 + seed % 2))
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best)


@settings(max_examples=10)
@given(SEEDS, COUNTS)
def test_branching_alone_finds_and_proves_the_best(seed, count):
    checked, best = small_case(seed, count)
    subproblem = begun(checked)
    assume(not subproblem.done)
    BranchAndBound(subproblem, np.arange(len(subproblem.cap))).lower(10**9)
    assert (subproblem.value, subproblem.bound) == pytest.approx((best, best))


@settings(max_examples=5)
@given(SEEDS, COUNTS)
def test_search_alone_finds_the_best(seed, count):
    checked, best = small_case(seed, count)
    subproblem = begun(checked)
    assume(not subproblem.done)
    patches.Patches(subproblem).explore()
    assert subproblem.value == pytest.approx(best)


@pytest.fixture(scope="module")
def regional():
    tables = invented(400, 90)
    tables["Sites"]["Region"] = np.where(tables["Sites"]["X"] < 500, "West", "East")
    tables["Sites"]["Status"] = ["must open", "closed", *[""] * 88]
    tables["Regions"] = pd.DataFrame({"Region": ["West", "East"], "Max open": 8, "Min open": 3})
    checked = prepared(planner.Case("obnoxious", tables, {"Open": 10}))
    solved = solve(checked)
    assert solved.status == "optimal"
    return checked, solved.objective


def test_thinning_clusters_and_bands_keep_the_rules(regional, monkeypatch):
    checked, best = regional
    sizes = {"CLUSTERS": 40, "THINNED_SITES": 40, "THINNED_OPEN": 4, "WIDEST_BAND": 24}
    for name, size in (sizes | {"NARROWEST_BAND": 24}).items():
        monkeypatch.setattr(patches, f"_{name}", size)
    subproblem = begun(checked)
    patches.Patches(subproblem).explore()
    evaluation = checked.problem.evaluate(checked.instance, subproblem.outcome().plan)
    assert evaluation.feasible
    assert evaluation.objective == pytest.approx(best, rel=0.01)


def test_a_bound_from_clusters_holds_for_the_clients(regional, monkeypatch):
    checked, best = regional
    monkeypatch.setattr(
        "planner_app.location.obnoxious.methods.auto.branch_and_bound._MOST_EXACT", 0
    )
    subproblem = begun(checked)
    BranchAndBound(subproblem, patches.Patches(subproblem).cluster).lower(10**8)
    assert best <= subproblem.bound < 1.1 * best


def test_remove_add_with_clusters_regions_and_few_candidates(regional):
    checked, best = regional
    options = {"starts": 2, "clusters": 0.05, "candidates": 25, "remove": 3, "step": 3}
    result = solve(checked, "remove-add", options)
    assert result.status == "feasible"
    assert 0.85 * best < result.objective <= best


def test_starts_differ_without_coordinates():
    roads = {"From": range(29), "To": range(1, 30), "Length": 1}
    case = case_of("obnoxious", {"Open": 4}, Clients={"Client": range(30)}, Roads=roads)
    orders = diverse_starts(begun(prepared(case)), 8, np.random.default_rng(0))
    assert len({frozenset(order[:4]) for order in orders}) >= 6


def test_a_stopped_run_returns_the_plan_it_started_from():
    checked = prepared(planner.Case("obnoxious", invented(200, 30), {"Open": 3}))
    control = Control(start_from=np.array([4, 5, 6]))
    control.stop()
    assert auto.run(checked.instance, {"gap": 0}, control).plan.tolist() == [4, 5, 6]


def test_example_is_solved_read_back_and_reported(tmp_path):
    case = planner.load(EXAMPLE / "input")
    result = planner.solve(case)
    assert (result.status, result.objective, result.bound) == ("optimal", 2391, 2391)
    given_plan = {"Open": pd.read_csv(EXAMPLE / "plan" / "open.csv")}
    assert planner.evaluate(case, given_plan).objective == 2391
    crowded = planner.evaluate(case, {"Open": pd.DataFrame({"Site": ["S1", "S3", "S4"]})})
    assert 'Region "East" has 2 open sites' in crowded.broken[0].text
    result.export(tmp_path / "plan.xlsx")
    nearest = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Nearest clients"].values)
    assert nearest[1][:4] == ("C9", "S4", 3, 7)


def test_sample_is_proven():
    assert planner.solve(planner.load(sample_named("obnoxious").path)).status == "optimal"
