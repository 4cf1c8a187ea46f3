"""Audiences, exclusions, repeated limits, households and send windows, in every method."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.campaigns.invented_bank import generate_bank
from planner_app.campaigns.methods.auto.search import dual_method
from planner_app.campaigns.methods.blocks import Blocks, charges_at
from planner_app.campaigns.methods.building import build_model
from planner_app.campaigns.problem import PROBLEM
from planner_app.core import solving
from planner_app.core.control import Control

from .rule_cases import PlainReading, as_case, random_tables

RULES = Path(__file__).parent / "inputs" / "campaign-rules"
KINDS = {
    "any": {},
    "segment": {"Type": "Budget", "Customers": "Segment = a"},
    "each branch": {"Type": "Maximum assignment", "Each": "Segment", "Every": "week"},
    "daily capacity": {"Type": "Maximum assignment", "Each": "", "Every": "day"},
    "rolling cap": {"Type": "Maximum contact", "Each": "", "Within": 7},
    "household": {"Type": "Maximum contact", "Each": "Household", "Every": "", "Channels": ""},
    "household minimum": {"Type": "Minimum contact", "Each": "Household"},
    "each campaign": {"Type": "Maximum contact", "Each": "Campaign"},
}
seeds = st.integers(0, 10**6)


def check_against_exhaustive_search(seed, money, cells):
    tables = random_tables(seed, money, **cells)
    plain, prepared = PlainReading(tables), solving.prepare(PROBLEM, as_case(tables))
    best = plain.worth.max()
    close = pytest.approx(best, rel=1e-6, abs=1e-8 * money)
    for method in "auto", "pairwise", "cliques":
        result = solving.solve(prepared, method)
        if best == -np.inf:
            assert result.status == "infeasible", method
        else:
            assert (result.status, result.objective, result.bound) == ("optimal", close, close)
    dual = dual_method(build_model(prepared.instance), 1)
    dual.advance(Control(), 0.0)
    assert dual.bound >= best - 1e-8 * money
    plan = seed % len(plain.plans)
    given = planner.Case("campaigns", {"Assignments": plain.table(plan)})
    evaluation = solving.score(prepared, solving.read_plan(prepared, given))
    assert evaluation.feasible == (plain.worth[plan] > -np.inf)
    if evaluation.feasible:
        assert evaluation.objective == pytest.approx(plain.worth[plan], abs=1e-8 * money)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=3)
@given(seeds, st.sampled_from([1, 1, 1e-7, 1e9]))
def test_plans_bounds_and_the_evaluator_agree_with_exhaustive_search(kind, seed, money):
    check_against_exhaustive_search(seed, money, KINDS[kind])


@pytest.mark.parametrize("method", ["auto", "pairwise", "cliques"])
def test_the_example_with_every_rule_is_proven(method):
    result = planner.solve(planner.load(RULES), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(758.0622))
    assert not result.messages


def test_grouped_names_what_it_cannot_heed():
    with pytest.raises(planner.InputError, match=r'send windows .* "Branch calls"'):
        planner.solve(planner.load(RULES), "grouped")


def test_a_household_search_that_is_cut_short_keeps_its_bound_true():
    case = generate_bank(150, 1)
    case.tables["Customers"]["Household"] = np.arange(150) // 8
    limits = case.tables["Constraints"]
    case.tables["Constraints"] = limits[limits["Type"] == "Maximum contact"]
    prepared = solving.prepare(PROBLEM, case)
    best = solving.solve(prepared, "pairwise").objective
    blocks = Blocks(build_model(prepared.instance), 1)
    for blocks.beam_width in 1, 4096:
        choices = blocks.choose(blocks.everyone, charges_at(blocks.model, np.zeros(0)), Control())
        assert choices.worth.sum() - 1e-6 <= best <= choices.bound.sum() + 1e-6
    assert choices.worth.sum() == pytest.approx(best)


def test_a_bank_is_solved_close_to_its_bound_and_the_same_each_time():
    case = generate_bank(3_000, 6)
    one, again = (planner.solve(case, options={"gap": 0.003}, threads=1) for _ in range(2))
    assert one.status in ("feasible", "optimal")
    assert one.gap <= 0.003
    assert one.tables["Assignments"].equals(again.tables["Assignments"])
