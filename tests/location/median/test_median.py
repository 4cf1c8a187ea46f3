from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.location.median.methods import auto
from planner_app.location.median.methods.auto import discrete
from planner_app.location.search import branch_and_bound
from planner_app.location.selection.branch_and_bound import SelectionTree
from tests.location.territories import (
    case_of,
    every_objective,
    prepared,
    random_tables,
    solved_by_each_method,
    valid_count,
)

EXAMPLE = Path(__file__).parent / "example"


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_methods_match_exhaustive_search(seed):
    tables = random_tables(seed)
    count = valid_count(tables, seed)
    checked = prepared(planner.Case("median", tables, {"Open": count}))
    objectives = every_objective(checked, [count])
    for result in solved_by_each_method(checked, seed):
        assert result.status == ("optimal" if objectives else "infeasible")
        assert result.objective == pytest.approx(min(objectives, default=None))


@pytest.mark.parametrize("few_sites", [0, 99], ids=["integer model", "branching"])
@pytest.mark.parametrize("seed", range(3))
def test_both_ways_of_closing_the_gap_agree_with_exact(seed, few_sites, monkeypatch):
    """Distances with no geometry leave a gap that multipliers alone cannot close."""
    monkeypatch.setattr(branch_and_bound, "_FEW_SITES", few_sites)
    monkeypatch.setattr(SelectionTree, "tuning", SelectionTree.tuning._replace(trial_nodes=0))
    tables = random_tables(seed, clients=24, sites=14)
    tables["Links"] = tables["Clients"][["Client"]].merge(tables["Sites"][["Site"]], how="cross")
    tables["Links"]["Distance"] = np.random.default_rng(seed).uniform(50, 99, 24 * 14)
    case = planner.Case("median", tables, {"Open": 4})
    found, exact = planner.solve(case, threads=1), planner.solve(case, "exact")
    assert found.status == exact.status == "optimal"
    assert found.objective == pytest.approx(exact.objective)


def test_example_is_solved_and_its_plan_read_back():
    case = planner.load(EXAMPLE / "input")
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", 1079)
    given_plan = {"Open": pd.read_csv(EXAMPLE / "plan" / "open.csv")}
    assert planner.evaluate(case, given_plan).objective == 1079
    assert planner.evaluate(case, result.tables).objective == 1079
    assert result.tables["Open"]["Load"].sum() == case.tables["Clients"]["Demand"].sum()


@pytest.mark.parametrize("most_pairs", [10**9, 1], ids=["every pair", "never stored"])
def test_large_cases_work_through_smaller_stand_ins(most_pairs, monkeypatch):
    case = planner.Case("median", invented(1200, 50), {"Open": 6})
    best = planner.solve(case).objective
    for name, pairs in (("ALL", 0), ("COARSE", 8000), ("NEARBY", 20_000), ("MOST", most_pairs)):
        monkeypatch.setattr(discrete, f"_{name}_PAIRS", pairs)
    result = planner.solve(case)
    assert 0.9 * best < result.bound <= best * (1 + 1e-9)
    assert result.objective == pytest.approx(best, rel=0.002)


def test_a_stopped_run_returns_the_plan_it_started_from():
    checked = prepared(planner.Case("median", invented(200, 30), {"Open": 3}))
    control = Control(start_from=np.array([4, 5, 6]))
    control.stop()
    assert auto.run(checked.instance, {"gap": 0}, control).plan.tolist() == [4, 5, 6]


def test_links_that_need_more_sites_are_infeasible_with_a_cure():
    links = {"Client": ["a", "b"], "Site": ["a", "b"], "Distance": 0}
    case = case_of(Clients={"Client": ["a", "b"]}, Links=links)
    result = planner.solve(case)
    assert result.status == "infeasible"
    assert "Raise Open" in result.messages[0].text
    broken = planner.evaluate(case, {"Open": pd.DataFrame({"Site": ["a"]})}).broken
    assert broken[0].text == 'No open site can reach client "b".'
