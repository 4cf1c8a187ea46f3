from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.location.tradeoff.problem import PROBLEM
from tests.location.capacitated.cases import awkward_case, every_plan, random_case, solver_for

RUNS = [*((method.name, {}) for method in PROBLEM.methods), ("epsilon", {"lexicographic": "yes"})]
EXAMPLE = Path(__file__).parent / "example" / "input"
AGAINST = ["bottleneck", "opening cost"]


def true_front(case):
    bottleneck = case.settings["Against"] == "bottleneck"
    pairs = {
        (round(opening + service, 6), longest)
        if bottleneck
        else (round(service, 6), round(opening, 9))
        for opening, service, longest in every_plan(case, by_time=bottleneck)
    }
    front = []
    for pair in sorted(pairs):
        if not front or pair[1] < front[-1][1]:
            front.append(pair)
    return np.array(front)


def points(result):
    return result.tables["Front"].iloc[:, 1:3].to_numpy()


@pytest.mark.parametrize("against", AGAINST)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=8)
def test_every_method_matches_exhaustive_search(against, seed):
    case = random_case(seed, "tradeoff", Against=against)
    expected, solved = true_front(case), solver_for(case)
    for method, options in RUNS:
        result = solved(method, options, threads=1 + seed % 2)
        if len(expected):
            assert result.status == "optimal", method
            assert points(result) == pytest.approx(expected, abs=1e-5), method
        else:
            assert result is None, method


@pytest.mark.parametrize("against", AGAINST)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=8)
def test_zero_tiny_huge_and_decimal_values_leave_the_front_as_it_is(against, seed):
    plain, scaled, factor = awkward_case(seed, "tradeoff", Against=against)
    expected, solved = true_front(plain), solver_for(scaled)
    unit = factor, 1 if against == "bottleneck" else factor
    for method, options in (RUNS[0], RUNS[1 + seed // 2 % 4]):
        result = solved(method, options)
        if len(expected):
            assert result.status == "optimal", method
            assert points(result) / unit == pytest.approx(expected, abs=1e-5), method
        else:
            assert result is None, method


@pytest.mark.parametrize("method", [method.name for method in PROBLEM.methods])
def test_a_front_stopped_early_does_not_claim_to_be_complete(method):
    case = planner.load(EXAMPLE)
    control = Control(threads=1, listener=lambda now: len(now.plan or ()) > 1 and control.stop())
    result = solving.solve(solving.prepare(PROBLEM, case), method, control=control)
    assert result.status == "feasible"
    assert "not proven complete" in result.verdict


def test_auto_finds_both_ends_before_the_middle():
    case, fronts = planner.load(EXAMPLE), []
    prepared = solving.prepare(PROBLEM, case)
    control = Control(threads=1, listener=lambda now: fronts.append(now.plan))
    whole = points(solving.solve(prepared, control=control))
    early = next(front for front in fronts if len(front or ()) > len(whole) // 2)
    figures = PROBLEM.evaluate(prepared.instance, early).figures
    assert [figure.value for figure in figures[:2]] == pytest.approx(whole.min(axis=0))
