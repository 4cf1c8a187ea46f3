from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

import planner_app as planner
from benchmarks.balanced import invented
from planner_app.core.control import Control
from planner_app.core.solving import solve
from planner_app.location.balanced.methods import choices
from planner_app.location.balanced.methods.auto.lagrangian import LagrangianBound
from planner_app.location.balanced.methods.baselines import assignment, siting
from planner_app.location.balanced.methods.incumbent import AssignmentIncumbent
from planner_app.location.balanced.placing import make_room
from tests.location.balanced.cases import least_cost, random_case
from tests.location.territories import case_of, prepared

EXAMPLE = Path(__file__).parent / "example"
HEURISTICS = ["close-greedy", "open-greedy", "local-search"]
SEEDS = st.integers(0, 10**6)


def linked(preference, demand, capacity, count, **sites):
    clients, names = np.indices(np.shape(preference)) + 1
    return case_of(
        "balanced",
        {"Open": count},
        Clients={"Client": clients[:, 0], "Demand": demand},
        Sites={"Site": names[0], "Capacity": capacity, **sites},
        Links={
            "Client": clients.ravel(),
            "Site": names.ravel(),
            "Preference": np.ravel(preference),
        },
    )


def table_of(case):
    return siting._preferences_of(prepared(case).instance, Control())


@pytest.mark.parametrize("method", ["auto", "exact"])
@settings(max_examples=13)
@given(seed=SEEDS)
def test_exact_methods_match_exhaustive_search(method, seed):
    checked = prepared(random_case(seed))
    assume(checked.instance)
    best = least_cost(checked.instance)
    result = solve(checked, method, control=Control(threads=1 + seed % 2))
    assert result.status == ("optimal" if best < np.inf else "infeasible")
    if best < np.inf:
        assert result.objective == pytest.approx(best, rel=1e-6)


@settings(max_examples=10)
@given(seed=SEEDS, unit=st.sampled_from([1e-9, 0.1, 1e12]), odd=st.sampled_from([0, 1e-12]))
def test_zero_tiny_huge_and_decimal_values_change_neither_plan_nor_bound(seed, unit, odd):
    case = random_case(seed)
    case.tables["Clients"].loc[0, "Demand"] = odd
    case.tables["Sites"].loc[0, "Capacity"] *= odd or 1
    assume(instance := prepared(case).instance)
    best = least_cost(instance)
    case.tables["Clients"]["Demand"] *= unit
    case.tables["Sites"]["Capacity"] *= unit
    result = solve(prepared(case), ["auto", "exact"][seed % 2], control=Control(threads=1))
    assert result.status == ("optimal" if best < np.inf else "infeasible")
    if best < np.inf:
        assert (result.objective / unit, result.bound / unit) == pytest.approx((best, best), 1e-5)


def test_a_site_with_many_candidates_is_bounded_from_above_and_closely():
    random = np.random.default_rng(0)
    demand, multipliers = random.integers(1, 4, 150), random.uniform(0.5, 1.5, 150)
    instance = prepared(linked([[1, 0]] * 150, demand, [200, 1], 1)).instance
    incumbent = AssignmentIncumbent(instance, Control())
    bound = LagrangianBound(instance, *choices.list_choices(instance, 2), incumbent)
    paid = np.append(0, np.full(200, np.inf))  # the least for each load
    for load, multiplier in zip(demand, multipliers, strict=True):
        paid[load:] = np.minimum(paid[load:], paid[:-load] + multiplier * load)
    best = (np.arange(201) * (2 - np.arange(201) / 200) - paid).max()
    assert best - 1e-9 <= -bound._relax(multipliers * demand).reduced_cost[0] < 1.001 * best


@pytest.mark.parametrize("method", HEURISTICS)
@settings(max_examples=7)
@given(
    seed=SEEDS,
    assigning=st.sampled_from(["greedy", "rounding"]),
    improvement=st.sampled_from(["reassign", "swap", "none"]),
    candidates=st.integers(1, 3),
)
def test_heuristics_find_a_valid_plan_if_there_is_one(
    method, seed, assigning, improvement, candidates
):
    checked = prepared(random_case(seed))
    assume(checked.instance)
    best = least_cost(checked.instance)
    options = {"assignment": assigning, "improvement": improvement, "n_c": candidates}
    result = solve(checked, method, options)
    assert result.status == ("feasible" if best < np.inf else "no plan")
    assert result.objective is None or result.objective >= best * (1 - 1e-9)


@settings(max_examples=7)
@given(seed=SEEDS, depth=st.integers(1, 5))
def test_the_bound_is_true_even_from_shortened_lists(seed, depth):
    instance, control = prepared(random_case(seed)).instance, Control()
    assume(instance)
    incumbent = AssignmentIncumbent(instance, control)
    bound = LagrangianBound(instance, *choices.list_choices(instance, depth), incumbent)
    list(islice(bound.climb(5, 1.0, control), 20))
    assert incumbent.bound <= least_cost(instance) + 1e-9


@settings(max_examples=7)
@given(seed=SEEDS)
def test_a_site_takes_its_best_set_of_clients(seed):
    random = np.random.default_rng(seed)
    demand, price = random.uniform(0, 1, 9) ** 4 * 60, random.uniform(-0.3, 1.5, 9)
    instance = prepared(linked([[1, 0]] * 9, demand, [50, 1], 1, Status=["", ""])).instance
    bound = LagrangianBound(
        instance, *choices.list_choices(instance, 2), AssignmentIncumbent(instance, Control())
    )
    sets = [list(some) for size in range(10) for some in combinations(range(9), size)]
    gains = [
        load * (2 - load / 50) - (price * demand)[some].sum()
        for some in sets
        if (load := demand[some].sum()) <= 50
    ]
    assert -bound._relax(price * demand).reduced_cost[0] == pytest.approx(max(gains), abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "exact", *HEURISTICS])
def test_example(method):
    result = planner.solve(planner.load(EXAMPLE / "input"), method)
    assert result.evaluation.feasible
    assert 145.2377 < result.objective < (145.2378 if method in ("auto", "exact") else 175)


def test_closing_changes_are_those_of_the_thesis():
    """Its example 1."""
    loads = [[10, 0, 9, 0], [0, 10, 8, 7], [0, 0, 10, 0], [0, 0, 0, 10]]
    table = table_of(linked(np.divide(loads, 10), 10, [10, 10, 25, 40], 2))
    options = {"assignment": "greedy", "improvement": "none"}
    start = assignment.assign(table, np.arange(4), options, Control())
    costs = [start.cost, start.closing(0).cost, start.closing(1).cost]
    assert costs == pytest.approx([31.5, 33.94, 34.46])
    assert start.closing(0).closing(1).cost == pytest.approx(34.665)


def test_opening_changes_are_those_of_the_thesis():
    """Its example 3."""
    preference = [[1 / 2, 5 / 8, 1], [1, 3 / 4, 2 / 3], [1 / 2, 5 / 8, 1], [1, 5 / 8, 1]]
    table = table_of(linked(preference, [8, 12, 8, 8], [20, 10, 8], 3))
    start = assignment.Assignment.empty(table, np.arange(0))
    assert [start.opening(site, 1).cost - 38 for site in (0, 1)] == pytest.approx([-20, -9.9])
    assert start.opening(0, 1).opening(1, 1).cost == pytest.approx(8)


@settings(max_examples=5)
@given(seed=SEEDS)
def test_rounding_starts_from_the_optimum_of_the_relaxed_model(seed):
    random = np.random.default_rng(seed)
    load, capacity = random.uniform(0.1, 1, (6, 3)), random.uniform(1.2, 3, 3)
    rows = LinearConstraint(np.kron(np.eye(6), np.ones(3)), 1, 1)
    room = LinearConstraint(np.tile(np.eye(3), 6) * load.ravel(), 0, capacity)
    share = minimize(
        lambda x: ((capacity - room.A @ x) ** 2 / capacity).sum(),
        np.full(18, 1 / 3),
        bounds=[(0, 1)] * 18,
        constraints=[rows, room],
        tol=1e-12,
    ).x.reshape(6, 3)
    table = table_of(linked(load, 1, capacity, 3))
    found = assignment._relaxed_sites(table, np.arange(3), 3, Control())
    assert share[np.arange(6), found] == pytest.approx(share.max(axis=1), abs=0.02)


@pytest.mark.parametrize("method", HEURISTICS)
def test_with_every_status_fixed_only_the_assignment_is_left(method):
    preference = [[0.9, 0.8, 1], [0.9, 0.7, 1], [0.9, 0.1, 1]]
    case = linked(preference, 10, 30, 2, Status=["must open", "must open", "closed"])

    def sites(assigning, improvement):
        options = {"assignment": assigning, "improvement": improvement}
        return "".join(planner.solve(case, method, options=options).tables["Assignments"]["Site"])

    assert sites("greedy", "none") == sites("greedy", "swap") == "111"
    assert sites("greedy", "reassign") == "211"
    assert sites("rounding", "none")[::2] == "21"


def test_swapping_helps_where_no_single_client_can_move():
    case = linked([[1, 0.9], [0.95, 0.3]], 10, 10, 2, Status="must open")
    plain, swapped = (
        planner.solve(case, "close-greedy", options={"assignment": "greedy", "improvement": move})
        for move in ("reassign", "swap")
    )
    assert (plain.objective, swapped.objective) == pytest.approx((4.9, 0.125))


def test_auto_beats_the_heuristics_and_is_close_to_its_bound():
    tables = invented(120, 60)
    for places in tables.values():
        places[["Longitude", "Latitude"]] /= 10
    case = planner.Case("balanced", tables, {"Open": 20})
    greedy, searched = (
        planner.solve(case, method, options={"n_c": 3}).objective
        for method in ("open-greedy", "local-search")
    )
    found = planner.solve(case, options={"gap": 0.002})
    assert found.gap <= 0.002
    assert found.bound < searched <= greedy
    assert found.objective < greedy


def test_room_is_made_by_sending_clients_where_they_bring_least():
    instance = prepared(linked([[1, 0.1], [0.1, 1], [0.2, 0.2]], 10, 10, 2)).instance
    assert make_room(instance, np.arange(2), np.array([0, 1, -1])).tolist() == [1, 0, 0]


def test_room_is_made_even_if_the_site_where_all_bring_least_is_too_small():
    instance = prepared(linked([[1, 0.5, 0.4]] * 4, 10, [1, 10, 8], 3)).instance
    assert make_room(instance, np.arange(3), np.full(4, -1)).tolist() == [2, 2, 1, 1]


def test_lists_are_lengthened_when_far_sites_have_no_room(monkeypatch):
    monkeypatch.setattr("planner_app.location.balanced.methods.auto.usual_depth", lambda _: 1)
    clients = {"Client": list("abc"), "X": [0, 0, 0.1], "Y": 0, "Demand": [10, 10, 10.5]}
    sites = {"Site": list("PQR"), "X": [0, 1, 2], "Y": 0, "Capacity": [10.6, 8, 6.5]}
    checked = prepared(case_of("balanced", {"Open": 3}, Clients=clients, Sites=sites))
    result = solve(checked, control=Control(threads=1))
    assert result.objective == pytest.approx(least_cost(checked.instance))


@pytest.mark.parametrize("method", ["auto", "exact", *HEURISTICS])
def test_a_stopped_run_keeps_a_valid_plan(method):
    checked = prepared(planner.Case("balanced", invented(60, 30), {"Open": 10}))
    checked.problem.method(method).load()
    control = Control(listener=lambda now: (now.fraction or now.plan) and control.stop())
    assert solve(checked, method, control=control).evaluation.feasible


@pytest.mark.parametrize("method", ["auto", "local-search"])
def test_an_earlier_plan_is_never_made_worse(method):
    case = planner.load(EXAMPLE / "input")
    best = solve(checked := prepared(case), "exact")
    again = solve(checked, method, control=Control(start_from=best.plan))
    assert again.objective == pytest.approx(best.objective)
    pd.testing.assert_frame_equal(again.tables["Open"], best.tables["Open"])
