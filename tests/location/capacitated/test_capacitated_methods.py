import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.location.capacitated.methods.network import network_of
from planner_app.location.capacitated.methods.phases import Phases
from planner_app.location.capacitated.methods.search.knapsack import MOST_STATES, new_sack, pack
from planner_app.location.capacitated.methods.search.neighbourhoods import draw
from planner_app.location.capacitated.methods.search.record import Record
from planner_app.location.capacitated.methods.search.solver import Solver
from planner_app.location.capacitated.methods.separation import separate
from planner_app.location.capacitated.problem import PROBLEM
from tests.location.capacitated.cases import every_plan, random_case, solver_for

seeds = st.integers(0, 10**6)
METHODS = [method.name for method in PROBLEM.methods]


@given(seeds)
@settings(max_examples=14)
def test_every_method_matches_exhaustive_search(seed):
    case = random_case(seed)
    best = min((opening + service for opening, service, _ in every_plan(case)), default=None)
    solved = solver_for(case)
    for method in METHODS:
        result = solved(method, threads=1 + seed % 2)
        if best is None:
            assert result is None, method
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(best)), method


@pytest.mark.parametrize("seed", range(8))
def test_auto_matches_the_whole_model_where_it_has_to_branch(seed):
    solved = solver_for(random_case(seed, sites=8, clients=20))
    auto, exact = solved(threads=2), solved("exact")
    assert (auto and auto.objective) == pytest.approx(exact and exact.objective)
    assert auto is None or auto.status == "optimal"


@pytest.mark.parametrize("method", METHODS[2:])
def test_the_third_phase_finds_the_optimum_unaided(method, monkeypatch):
    monkeypatch.setattr(Phases, "start", lambda phases, site_pairs: None)
    for seed, multiplier in enumerate(["dual", "threshold", "feasible"]):
        solved = solver_for(random_case(seed, sites=5, clients=9))
        options = {"multiplier": multiplier} if "ascent" in method else {}
        result, best = solved(method, options), solved()
        assert (result and result.objective) == pytest.approx(best and best.objective)
        assert result is None or result.status == "optimal"


def all_packings(weight, room):
    subsets = np.array(list(itertools.product((0, 1), repeat=len(weight))))
    return subsets[subsets @ weight <= room]


@given(seeds, st.booleans())
def test_knapsack_is_exact(seed, whole_weights):
    random = np.random.default_rng(seed)
    weight = random.integers(0, 20, 10) + random.random(10) * (not whole_weights)
    profit, room = 3 * weight + random.uniform(0.1, 6, 10), random.uniform(0, weight.sum())
    sack = new_sack(10)
    sack.profit[:10], sack.weight[:10] = profit, weight
    bound = pack(sack, 10, room, MOST_STATES, float(whole_weights), random.uniform(0, 5), 0.0)[0]
    assert bound == pytest.approx((all_packings(weight, room) @ profit).max())
    assert sack.share[:10] @ profit == pytest.approx(bound)
    assert sack.share[:10] @ weight <= room


def test_cuts_keep_every_packing_and_remove_the_point():
    random, found = np.random.default_rng(0), 0
    for _ in range(40):
        weight = random.uniform(1, 20, 12)
        point = random.choice([0, 1, *random.random(random.integers(2, 20))], 12)
        room = point @ weight + 1e-9
        if cut := separate(point, weight, room, Control()):
            found += 1
            assert (all_packings(weight, room) @ cut[0]).max() <= cut[1] < cut[0] @ point
    assert found >= 5


@pytest.mark.parametrize("sourcing", ["single", "split"])
def test_neighbourhoods_improve_a_poor_plan_and_keep_it_valid(sourcing):
    case = random_case(7, sites=12, clients=30, Sourcing=sourcing)
    instance, random = solving.prepare(PROBLEM, case).instance, np.random.default_rng(0)
    network, flag = network_of(instance, Control()), np.zeros(1, np.uint8)
    record = Record(network)
    sets = Solver(record, flag, random).tree.site_sets
    sets.fill(sets.rounded(np.ones(len(network.fixed))))
    start = record.value
    for turn in range(6):
        part = draw(network, record.plan, np.full(30, 30.0), 3, turn % 2 == 0, random)
        inner = Record(part.network)
        Solver(inner, flag, random, nested=True).run()
        assert inner.value <= part.value + 1e-9
        part.improve(record, inner.plan)
        assert PROBLEM.evaluate(instance, record.plan).feasible
    assert record.value < start


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_search_keeps_the_plan_it_started_from(method):
    prepared = solving.prepare(PROBLEM, random_case(7, sites=12, clients=30))
    best = solving.solve(prepared)
    control = Control(start_from=best.plan, listener=lambda now: now.plan and control.stop())
    result = solving.solve(prepared, method, control=control)
    assert result.objective == pytest.approx(best.objective)
    assert result.bound is None or result.bound <= best.objective


def test_a_wide_gap_ends_early_with_a_true_bound():
    case = random_case(7, sites=12, clients=30)
    loose, best = planner.solve(case, options={"gap": 0.2}), planner.solve(case)
    assert loose.bound <= best.objective <= loose.objective
    assert loose.gap <= 0.2 + 1e-9
