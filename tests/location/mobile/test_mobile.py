from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.core.solving import solve
from planner_app.location.mobile.methods import auto
from planner_app.location.mobile.methods.auto.branch_and_bound import MobileTree
from planner_app.location.mobile.methods.local_search import LocalSearch
from planner_app.location.search import branch_and_bound
from planner_app.problems import sample_named
from tests.location.territories import case_of, messages, prepared, random_tables

EXAMPLE = Path(__file__).parent / "example"
SEEDS = st.integers(0, 10**6)
LINE = {"Client": list("abcd"), "X": [0, 1, 10, 11], "Y": 0, "Demand": [3, 1, 1, 5]}
PAIR = {"Facility": ["F", "G"], "Site": ["a", "a"], "Move cost": [2, 1]}


def with_fleet(tables, seed, count, rates=(0, 0.5, 1, 3, 10)):
    random = np.random.default_rng(seed)
    fleet = {"Facility": range(count), "Site": random.choice(tables["Sites"]["Site"], count)}
    fleet["Move cost"] = random.choice(rates, count)
    return planner.Case("mobile", tables | {"Facilities": pd.DataFrame(fleet)})


def random_case(seed):
    return with_fleet(random_tables(seed, sites=2 + seed % 5), seed, 1 + seed // 5 % 4)


def every_plan(instance):
    """All plans and their costs, which are infinite where a rule is broken."""
    territory, count = instance.territory, len(instance.facilities)
    plans = np.array(list(product(range(len(territory.sites)), repeat=count)))
    trip = territory.distances.matrix(by_site=True)[plans].min(axis=1)
    moved = instance.move_distance[np.arange(count), plans]
    valid = {
        sites: not territory.rules.broken(list(sites))
        for sites in set(map(frozenset, plans.tolist()))
    }
    with np.errstate(invalid="ignore"):
        cost = np.nan_to_num(
            trip @ territory.demand + moved @ instance.move_cost, nan=np.inf, posinf=np.inf
        )
    return plans, np.where([valid[frozenset(plan)] for plan in plans.tolist()], cost, np.inf)


@pytest.mark.parametrize(
    ("method", "options"), [("auto", {}), ("exact", {}), ("exact", {"formulation": "IP1"})]
)
@settings(max_examples=13)
@given(seed=SEEDS)
@example(seed=157)  # staying put costs nothing
def test_exact_methods_match_exhaustive_search(method, options, seed):
    checked = prepared(random_case(seed))
    assume(checked.instance)
    best = every_plan(checked.instance)[1].min()
    result = solve(checked, method, options, Control(threads=1 + seed % 2))
    assert result.status == ("optimal" if best < np.inf else "infeasible")
    if best < np.inf:
        assert result.objective == pytest.approx(best)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("opt-swap", {"swaps": 2}),
        ("smart-swap", {"improvement": "first"}),
        ("forward-swap", {"order": "random"}),
        ("exact", {"formulation": "LP1"}),
        ("exact", {"formulation": "LP2"}),
    ],
)
@settings(max_examples=5)
@given(seed=SEEDS)
def test_other_methods_keep_the_rules_and_claim_no_more_than_is_true(method, options, seed):
    checked = prepared(random_case(seed))
    assume(checked.instance)
    best = every_plan(checked.instance)[1].min()
    result = solve(checked, method, options)
    assert result.plan is not None or checked.instance.territory.links is not None
    if result.plan is not None:
        assert result.evaluation.feasible
        assert (result.bound or 0) - 1e-6 <= best <= result.objective + 1e-6


@pytest.mark.parametrize("method", ["opt-swap", "smart-swap"])
@settings(max_examples=8)
@given(seed=SEEDS, swaps=st.integers(1, 2), improvement=st.sampled_from(["first", "best"]))
def test_swaps_end_with_no_better_neighbour(method, seed, swaps, improvement):
    tables = random_tables(seed, clients=15, sites=7)
    tables = {"Clients": tables["Clients"], "Sites": tables["Sites"][["Site", "X", "Y"]]}
    checked = prepared(with_fleet(tables, seed, 4, (0.2, 0.5, 1, 2)))
    result = solve(checked, method, {"swaps": swaps, "improvement": improvement})
    assume(len(set(result.plan)) == 4)
    plans, cost = every_plan(checked.instance)
    new = ~np.isin(plans, result.plan)
    near = (new.sum(axis=1) <= swaps) & (np.diff(np.sort(plans)) > 0).all(axis=1)
    if method == "smart-swap":
        near &= (new | (plans == result.plan)).all(axis=1)
    assert result.objective == pytest.approx(cost[near].min())


def without_geometry(seed):
    """Such distances leave a gap that prices alone cannot close, and trap local searches."""
    tables = random_tables(seed, clients=24, sites=14)
    tables.pop("Roads", None)
    tables["Links"] = tables["Clients"][["Client"]].merge(tables["Sites"][["Site"]], how="cross")
    tables["Links"]["Distance"] = np.random.default_rng(seed).uniform(50, 99, 24 * 14)
    return with_fleet(tables, seed, 4, (0.1, 0.3))


@pytest.mark.parametrize("few", [0, 99], ids=["integer model", "branching"])
@pytest.mark.parametrize("seed", range(3))
def test_both_ways_of_closing_the_gap_agree_with_exact(seed, few, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FEW_SITES", few)
    monkeypatch.setattr(MobileTree, "tuning", MobileTree.tuning._replace(trial_nodes=0))
    monkeypatch.setattr(LocalSearch, "improve", lambda *_: None)
    monkeypatch.setattr(LocalSearch, "slices", lambda *_: iter(()))
    case = without_geometry(seed)
    found, exact = planner.solve(case, threads=1), planner.solve(case, "exact")
    assert found.status == exact.status == "optimal"
    assert found.objective == pytest.approx(exact.objective)


def test_looking_ahead_beats_the_search_it_looks_ahead_with():
    saved = [
        planner.solve(case, "smart-swap").objective
        - planner.solve(case, "forward-swap", options={"iteration_time": 9}).objective
        for case in map(without_geometry, range(8))
    ]
    assert min(saved) > -1e-9
    assert max(saved) > 1


@pytest.mark.parametrize("limit", ["master_time", "overall_time"])
def test_forward_swap_ends_at_either_limit(limit):
    case = planner.load(sample_named("mobile").path)
    cut_short = planner.solve(case, "forward-swap", options={limit: 0})
    assert cut_short.evaluation.feasible
    assert cut_short.objective >= planner.solve(case, "forward-swap").objective


def test_free_moves_give_the_median_by_the_shortest_moves():
    tables = invented(80, 30)
    result = planner.solve(with_fleet(tables, 0, 5, [0]))
    median = planner.solve(planner.Case("median", tables, {"Open": 5}))
    assert result.objective == pytest.approx(median.objective)
    distance, to = result.instance.move_distance, result.plan
    for a, b in combinations(range(5), 2):
        kept, crossed = distance[[a, b], to[[a, b]]], distance[[a, b], to[[b, a]]]
        assert kept.sum() <= crossed.sum() + 1e-9


def test_a_large_case_is_solved_on_merged_clients_with_a_true_bound(monkeypatch):
    case = with_fleet(invented(1200, 40), 0, 5, [500, 2000])
    best = planner.solve(case).objective
    monkeypatch.setattr(auto, "_MOST_PAIRS", 1)
    monkeypatch.setattr(auto, "_MERGED_PAIRS", 12_000)
    rough = planner.solve(case)
    assert 0.97 * best < rough.bound <= best <= rough.objective < 1.01 * best


def test_example_is_solved_and_its_plan_read_back():
    case = planner.load(EXAMPLE / "input")
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", 1420)
    given_plan = {"Moves": pd.read_csv(EXAMPLE / "plan" / "moves.csv")}
    assert planner.evaluate(case, given_plan).objective == 1420
    assert planner.evaluate(case, result.tables).objective == 1420


def test_of_two_at_one_place_the_cheaper_moves():
    result = planner.solve(case_of("mobile", {}, Clients=LINE, Facilities=PAIR))
    assert result.tables["Moves"]["To"].tolist() == ["a", "d"]
    assert [figure.value for figure in result.evaluation.figures] == [13, 11, 2, 53, 1]


def test_facilities_share_a_site_when_a_region_allows_no_more():
    regions = {"Region": ["R"], "Max open": 1}
    fleet = PAIR | {"Site": ["a", "d"], "Move cost": [1, 2]}
    case = case_of("mobile", {}, Clients=LINE | {"Region": "R"}, Facilities=fleet, Regions=regions)
    assert planner.solve(case).tables["Moves"]["To"].tolist() == ["d", "d"]


def test_moves_that_links_leave_out_go_in_a_straight_line():
    links = {"Client": list("abcd"), "Site": list("aadd"), "Distance": 1}
    result = planner.solve(case_of("mobile", {}, Clients=LINE, Facilities=PAIR, Links=links))
    assert result.tables["Moves"]["Distance"].tolist() == [0, 11]


def test_a_facility_missing_from_a_plan_breaks_a_rule():
    case = case_of("mobile", {}, Clients=LINE, Facilities=PAIR)
    verdict = planner.evaluate(case, {"Moves": pd.DataFrame({"Facility": ["F"], "To": ["b"]})})
    assert 'does not say where "G" goes' in verdict.broken[0].text


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {"Facilities": PAIR | {"Site": ["a", "z"]}},
            'Facilities, row 2, Site: Facility "G" stands at an unknown site: "z"',
        ),
        ({"Facilities": PAIR | {"Move cost": [1, -1]}}, "Move cost is -1"),
        ({"Clients": LINE | {"Status": "must open"}}, "4 open sites, but the case has only 2"),
        (
            {
                "Clients": {"Client": ["x"]},
                "Sites": {"Site": ["a"]},
                "Links": {"Client": ["x"], "Site": ["a"], "Distance": 1},
            },
            "Nothing gives the distances between sites",
        ),
    ],
)
def test_bad_input(tables, expected):
    assert expected in messages(
        case_of("mobile", {}, **{"Clients": LINE, "Facilities": PAIR} | tables)
    )


def test_the_sample_is_proven_and_reported(tmp_path):
    result = planner.solve(planner.load(sample_named("mobile").path))
    assert result.status == "optimal"
    result.export(tmp_path / "plan.xlsx")
    report = result.problem.report(result, Control())
    staying, moving = report.sheets[1].frame["Total cost"]
    assert (staying, moving) == pytest.approx((result.instance.staying_cost, result.objective))
    assert "Moving 3 of 12 facilities saves" in report.remarks[0]
