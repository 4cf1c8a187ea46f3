import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.capacitated import invented
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.location.capacitated.methods import network as networks
from planner_app.location.capacitated.methods.auto import districts, uncapacitated
from planner_app.location.capacitated.methods.auto.diving import dive_on_clients
from planner_app.location.capacitated.methods.auto.neighbourhoods import draw
from planner_app.location.capacitated.methods.auto.solver import Solver
from planner_app.location.capacitated.methods.auto.transport import transport
from planner_app.location.capacitated.methods.baselines.phases import Phases
from planner_app.location.capacitated.methods.baselines.separation import separate
from planner_app.location.capacitated.methods.incumbent import NetworkIncumbent
from planner_app.location.capacitated.methods.knapsack import (
    MOST_STATES,
    new_knapsack,
    solve_knapsack,
)
from planner_app.location.capacitated.methods.network import network_of
from planner_app.location.capacitated.problem import PROBLEM
from tests.location.capacitated.cases import awkward_case, every_plan, random_case, solver_for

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


@given(seeds)
@settings(max_examples=20)
def test_zero_tiny_huge_and_decimal_values_change_neither_plan_nor_bound(seed):
    plain, scaled, factor = awkward_case(seed)
    best = min((opening + service for opening, service, _ in every_plan(plain)), default=None)
    solved = solver_for(scaled)
    for method in ("auto", METHODS[1 + seed // 2 % 4]):
        result = solved(method)
        if best is None:
            assert result is None, method
        else:
            assert result.status == "optimal", method
            found = result.objective / factor, result.bound / factor
            assert found == pytest.approx((best, best), 1e-5), method


def district_bound(case, sites_a_district, work):
    """With the bound of the root that it starts from."""
    network = network_of(solving.prepare(PROBLEM, case).instance, Control())
    solver = Solver(NetworkIncumbent(network), np.zeros(1, np.uint8), np.random.default_rng(0))
    solver.run(going=lambda: solver.work < work and not solver.nodes.rooted)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(districts, "_DISTRICT_SITES", sites_a_district)
        list(solver._solve_districts())
    return solver._district_bound, solver.nodes.bound


@given(seeds, st.integers(1, 4), st.sampled_from([0, 1e6]))
@settings(max_examples=25)
def test_the_districts_bound_never_exceeds_exhaustive_search(seed, sites_a_district, work):
    case = random_case(seed)
    best = min((opening + service for opening, service, _ in every_plan(case)), default=None)
    assume(best is not None)
    assert district_bound(case, sites_a_district, work)[0] <= best * (1 + 1e-9)


def test_districts_raise_the_bound_of_towns():
    case = invented(400, 40, 3.0).with_settings({"Sourcing": "split"})
    raised, root = district_bound(case, 20, 1e9)
    assert root < raised <= planner.solve(case, threads=1, options={"gap": 0.002}).objective


@pytest.mark.parametrize("problem", ["capacitated", "tradeoff"])
def test_a_site_that_holds_nothing_leaves_decimal_demands_a_plan(problem):
    case = replace(planner.load(Path(__file__).parent / "zero-capacity"), problem=problem)
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5.2))


@pytest.mark.parametrize("seed", range(10))
def test_the_ways_of_a_large_network_reach_the_optimum_too(seed, monkeypatch):
    solved = solver_for(random_case(seed, sites=8, clients=20))
    usual = solved()
    monkeypatch.setattr(networks.Network, "large", True)
    large = solved(threads=1 + seed % 2)
    assert (large and large.objective) == pytest.approx(usual and usual.objective)
    assert large is None or large.status == "optimal"


def test_rounding_a_flow_gives_a_valid_plan_that_costs_little_more():
    instance = solving.prepare(PROBLEM, invented(400, 20, 1.1)).instance
    network, flag, opened = network_of(instance, Control()), np.zeros(1, np.uint8), np.arange(20)
    flow, service, _ = transport(network, opened, flag)
    plan = dive_on_clients(opened, flow, flag)[0]
    assert PROBLEM.evaluate(instance, plan).feasible
    assert service <= network.value(plan) - network.fixed.sum() < 1.03 * service


@pytest.mark.parametrize("seed", range(8))
def test_without_capacities_the_median_search_matches_exhaustive_search(seed, monkeypatch):
    monkeypatch.setattr(uncapacitated, "_LEAST_PAIRS", 0)
    monkeypatch.setattr(uncapacitated, "_DEPTH", 1)
    case = random_case(seed, sites=6, clients=5, Open=1 + seed % 3, Sourcing="single")
    case.tables["Sites"][["Capacity", "Fixed cost"]] = np.nan, 7
    best = min((opening + service for opening, service, _ in every_plan(case)), default=None)
    result = solver_for(case)()
    assert (result and result.objective) == pytest.approx(best)
    assert result is None or result.status == "optimal"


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
    knapsack = new_knapsack(10)
    knapsack.profit[:10], knapsack.weight[:10] = profit, weight
    bound = solve_knapsack(
        knapsack, 10, room, MOST_STATES, float(whole_weights), random.uniform(0, 5), 0.0
    )[0]
    assert bound == pytest.approx((all_packings(weight, room) @ profit).max())
    assert knapsack.share[:10] @ profit == pytest.approx(bound)
    assert knapsack.share[:10] @ weight <= room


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
    incumbent = NetworkIncumbent(network)
    sets = Solver(incumbent, flag, random).site_sets
    sets.fill(sets.rounded(np.ones(len(network.fixed))))
    start = incumbent.cost
    for turn in range(6):
        part = draw(network, incumbent.plan, np.full(30, 30.0), 3, turn % 2 == 0, random)
        inner = NetworkIncumbent(part.network)
        Solver(inner, flag, random, nested=True).run()
        assert inner.cost <= part.value + 1e-9
        part.improve(incumbent, inner.plan)
        assert PROBLEM.evaluate(instance, incumbent.plan).feasible
    assert incumbent.cost < start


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
