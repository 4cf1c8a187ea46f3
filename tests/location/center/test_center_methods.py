from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.solving import judge, solve
from planner_app.location.center.methods import distance_cache, single_stage
from planner_app.location.center.methods.auto import full_cover
from planner_app.location.center.methods.auto.annealing import Annealer
from planner_app.location.center.methods.baselines.starts import starting_orders
from planner_app.location.center.methods.covering.bitsets import packed
from planner_app.location.center.methods.covering.branch_and_bound import (
    decide_cover,
    decide_cover_by_mip,
)
from planner_app.location.center.methods.covering.local_search import search_cover
from planner_app.location.center.methods.covering.problem import COVERED, IMPOSSIBLE, Cover
from planner_app.location.center.methods.stages import StageSearches
from tests.location.territories import prepared, random_tables

SEEDS = st.integers(0, 10**6)
COUNTS = st.lists(st.integers(1, 5), min_size=1, max_size=4).map(sorted)


def center_case(seed, counts, regret="absolute", **sizes):
    tables = random_tables(seed, **sizes)
    return prepared(planner.Case("center", tables, {"Open": counts, "Regret": regret}))


def exhaustive(instance):
    """The least objective, from the best chain that ends in each set of sites; None if none."""
    territory, counts = instance.territory, sorted(instance.counts)
    distance = territory.distances.matrix()
    chains = {frozenset(): 0.0}
    for count in counts:
        radii = {
            frozenset(sites): distance[:, sites].min(axis=1).max()
            for sites in combinations(range(len(territory.sites)), count)
            if not territory.rules.broken(sites, count)
        }
        best = min(radii.values())
        if np.isinf(best):
            return None

        def longer(before, radius, best=best):
            if not instance.relative:
                return before + radius
            return max(before, 0 if radius == best else radius / best - 1 if best else np.inf)

        chains = {
            sites: longer(min(before), radius)
            for sites, radius in radii.items()
            if (before := [value for part, value in chains.items() if part <= sites])
        }
    return min(chains.values())


def check_optimal(checked, method, options=None):
    assume(checked.instance)
    best = exhaustive(checked.instance)
    bounds = []
    control = Control(listener=lambda progress: bounds.append(progress.bound or 0))
    result = solve(checked, method, options, control)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.objective == pytest.approx(best, abs=1e-9)
        assert max(bounds) <= best + 1e-6


@settings(max_examples=22)
@given(SEEDS, COUNTS, st.sampled_from(["absolute", "relative"]), st.booleans())
def test_auto_matches_exhaustive_search(seed, counts, regret, shrinking):
    check_optimal(center_case(seed, counts[::-1] if shrinking else counts, regret), "auto")


@pytest.mark.parametrize(
    ("method", "options"),
    [("assignment", {}), ("radii", {}), ("cuts", {}), ("cuts", {"formulation": "nPCR1"})],
)
@settings(max_examples=5)
@given(SEEDS, st.sampled_from(["absolute", "relative"]), st.booleans(), st.booleans())
def test_formulations_match_exhaustive_search(method, options, seed, regret, first, second):
    checked = center_case(seed, [2, 3, 3, 4], regret, clients=9, sites=6)
    check_optimal(checked, method, options | {"preprocess": first, "strengthen": second})


@pytest.mark.parametrize("seed", range(4))
def test_distances_need_not_be_stored(seed, monkeypatch):
    monkeypatch.setattr(distance_cache, "_MOST_KEPT_PAIRS", 0)
    checked = center_case(seed, [3, 4], clients=40, sites=9)
    assert solve(checked).objective == pytest.approx(exhaustive(checked.instance))


@given(SEEDS)
def test_the_ways_of_deciding_a_cover_agree(seed):
    random = np.random.default_rng(seed)
    covers = random.random((90, 70)) < random.uniform(0.2, 0.4)
    group, region = random.integers(2, size=90), random.integers(3, size=90)
    whole = Cover(
        packed(covers), packed(covers.T), group, region, *map(np.array, ([3, 2], [9, 1, 2]))
    )
    cover, kept, _ = whole.reduced()
    flag = Control().flag
    verdict, columns = decide_cover(cover, 10**12, flag)
    searched = search_cover(cover, kept[:0], 10**6, 0, flag)
    assert verdict in (COVERED, IMPOSSIBLE)
    assert verdict == COVERED or searched is None
    for found in (columns, searched) if verdict == COVERED else ():
        if found is not None:
            assert covers[kept[found]].any(axis=0).all()
            assert (np.bincount(group[kept[found]], minlength=2) <= whole.slots).all()
            assert (np.bincount(region[kept[found]], minlength=3) <= whole.room).all()


@settings(max_examples=10)
@given(SEEDS)
def test_branching_agrees_with_the_solver(seed):
    random = np.random.default_rng(seed)
    covers = random.random((40, 30)) < 0.2
    group, region = random.integers(2, size=40), random.integers(3, size=40)
    whole = Cover(
        packed(covers), packed(covers.T), group, region, *map(np.array, ([3, 3], [9, 1, 2]))
    )
    own = decide_cover(whole.reduced()[0], 10**12, Control().flag)[0]
    assert own == decide_cover_by_mip(whole, Control())[0]


@settings(max_examples=5)
@given(SEEDS)
def test_heuristics_keep_the_rules(seed):
    checked = center_case(seed, [2, 3, 5], clients=15, sites=9)
    assume(checked.instance and (best := exhaustive(checked.instance)) is not None)
    searches = StageSearches(checked.instance, Control(threads=1))
    single_stage.start(searches)
    single_stage.settle_alone(searches, np.inf)
    orders = starting_orders(searches)
    assert len(orders) >= 2
    for order in orders:
        for count in searches.counts:
            assert not checked.instance.territory.rules.broken(np.unique(order[:count]), count)
    Annealer(searches).improve(searches.control)
    result = judge(checked, searches.outcome(None), "annealing")
    assert result.status == "feasible"
    assert best - 1e-9 <= result.objective <= 1.1 * best


@pytest.mark.parametrize("method", ["auto", "assignment", "cuts", "radii"])
def test_a_stopped_run_keeps_the_plan_it_started_from(method):
    points = np.random.default_rng(0).uniform(0, 100, (80, 2))
    clients = pd.DataFrame(points, columns=["X", "Y"]).assign(Client=range(80))
    checked = prepared(planner.Case("center", {"Clients": clients}, {"Open": "3; 4"}))
    solved = solve(checked)
    control = Control(start_from=solved.plan)
    control.stop()
    options = {"gap": 0, "preprocess": True, "strengthen": True, "formulation": "nPCR2"}
    outcome = checked.problem.method(method).load().run(checked.instance, options, control)
    assert judge(checked, outcome, method).objective == solved.objective


@settings(max_examples=6)
@given(SEEDS)
def test_covering_all_clients_keeps_the_rules_and_a_true_bound(seed):
    checked = center_case(seed, [3], clients=20, sites=8)
    assume(checked.instance and (best := exhaustive(checked.instance)) is not None)
    full_cover.warm_up()
    searches = StageSearches(checked.instance, Control(threads=1))
    single_stage.start(searches)
    assume(np.isfinite(first := searches.objective))
    with searches.control.phase(0.2) as phase:
        full_cover.solve_on_all_clients(searches, 0.05, phase)
    result = judge(checked, searches.outcome(None), "auto")
    assert result.status == "feasible"
    assert searches.bound <= best <= result.objective <= first
