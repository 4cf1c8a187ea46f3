from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.market import load
from planner_app.core.control import Control
from planner_app.core.solving import solve
from planner_app.location.market.methods.auto import branch_and_bound
from planner_app.location.market.methods.auto.model import model_of
from planner_app.location.market.methods.auto.tangents import Tangents
from planner_app.location.search.incumbent import Incumbent
from tests.location.territories import case_of, messages, prepared, random_tables, valid_count

# One client of 90 with a competitor and our store at distance 2, and a candidate at distance 1.
TOWN = {"Client": ["town"], "X": [0], "Y": [0], "Demand": [90]}
STORES = {
    "Site": ["rival", "ours", "near", "far"],
    "X": [2, -2, 1, 9],
    "Y": 0,
    "Status": ["competitor", "existing", "may open", "may open"],
    "Attractiveness": [8, 4, 3, 3],
}


def random_case(seed):
    """With zero, tiny, huge and decimal demands, attractions and least distances."""
    random, tables = np.random.default_rng(seed), random_tables(seed, sites=9)
    sites = tables["Sites"]
    status = sites.get("Status", np.full(9, "may open", object)).copy()
    idle = 2 + np.flatnonzero(status[2:] != "must open")
    status[random.permutation(idle)[: random.integers(4)]] = "competitor"
    sites["Status"] = np.where(status == "must open", "existing", status)
    usual = [0.3, 1, 1, 2.5]
    sites["Attractiveness"] = random.choice(usual + [0, 1e-9, 1e12] * (seed % 3 == 0), 9)
    tables["Clients"]["Demand"] *= random.choice([1, 1, 1e-7, 1e12])
    count = min(valid_count(tables, seed), int(np.isin(status, ["may open", "must open"]).sum()))
    chosen = {"Decay": random.choice([0, 0.5, 2, 2, 9]), "Least distance": [0.1, 1e-9, 7][seed % 3]}
    return planner.Case("market", tables, {"Open": count, **chosen})


def every_value(instance):
    """Of each valid plan, straight from the formula."""
    territory, rules = instance.territory, instance.territory.rules
    distance = territory.distances.matrix()
    pull = (
        territory.attractiveness / np.maximum(distance, instance.least_distance) ** instance.decay
    )
    pull[np.isinf(distance)] = 0
    theirs = pull[:, rules.competitor].sum(axis=1)
    for plan in combinations(rules.allowed, instance.count):
        if not rules.broken(plan):
            ours = pull[:, plan].sum(axis=1)
            yield territory.demand @ (ours / np.maximum(ours + theirs, 1e-300))


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
def test_the_plan_and_every_bound_agree_with_exhaustive_search(seed):
    checked, bounds = prepared(random_case(seed)), []
    best = max(every_value(checked.instance))
    control = Control(threads=1 + seed % 2, listener=lambda now: bounds.append(now.bound))
    result = solve(checked, control=control)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, 1e-6, 1e-20))
    assert all(bound is None or bound >= best * (1 - 1e-7) - 1e-20 for bound in bounds)


@pytest.mark.parametrize("name", ["towns:60x14x4:4", "even:60x13x3:5:2"])
def test_branching_finds_the_optimum_without_local_search(name, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "swapped", lambda model, chosen, control: chosen)
    instance = prepared(load(Path(), name)).instance
    model = model_of(instance, Control())
    incumbent = Incumbent(np.arange(model.count), 0.0, gap=5e-7, bound=-np.inf)
    branch_and_bound.BranchAndBound(model, incumbent, Control(threads=1)).run()
    assert incumbent.settled
    assert -incumbent.cost == pytest.approx(max(every_value(instance)))


def test_tangents_lie_above_every_plan_and_touch_their_own():
    model = model_of(prepared(load(Path(), "towns:40x8x3:3")).instance, Control())
    tangents, every = Tangents(model), np.arange(8)
    tangents.start(model.base)
    for openings in (np.full(8, 3 / 8), 1.0 * (every < 3)):
        tangents.touch(every, openings)
        constant, values = tangents.constant(), tangents.values(every)
        plans = map(np.array, combinations(every, 3))
        ratios = [(constant + values[plan].sum()) / model.demand_won(plan) for plan in plans]
        assert min(ratios) > 1 - 1e-6
    assert ratios[0] == pytest.approx(1)


def test_demand_won_from_competitors_is_told_from_what_our_own_sites_lose():
    result = planner.solve(case_of("market", {"New sites": 1}, Clients=TOWN, Sites=STORES))
    figures = {figure.label: figure.value for figure in result.evaluation.figures}
    assert result.objective == pytest.approx(60)  # pulls of 2, 1 and 3
    assert figures["Gained from competitors"] == pytest.approx(30)
    assert figures["Taken from our own sites"] == pytest.approx(15)
    assert result.tables["Open"].set_index("Site")["Load"].to_dict() == pytest.approx(
        {"ours": 15, "near": 45}
    )
    report = result.problem.report(result, Control())
    sheets = {sheet.name: sheet for sheet in report.sheets}
    taken = sheets["Taken from"].frame.set_index("Takes from")["Demand"]
    assert taken.to_dict() == pytest.approx({"ours": 15, "rival": 30})
    assert sheets["Competitors"].frame["Loses"].tolist() == pytest.approx([30])
    assert "from 33.3 % today to 66.7 %" in report.remarks[0]


def test_no_new_sites_gives_todays_share():
    result = planner.solve(case_of("market", {"New sites": 0}, Clients=TOWN, Sites=STORES))
    assert (result.status, result.objective) == ("optimal", pytest.approx(30))


def test_with_no_least_distance_a_site_at_the_client_takes_all():
    sites = STORES | {"X": [2, -2, 1, 0]}
    case = case_of("market", {"New sites": 1, "Least distance": 0}, Clients=TOWN, Sites=sites)
    assert planner.solve(case).objective == pytest.approx(90)


def test_a_market_without_competitors_earns_a_warning():
    assert "No site is a competitor" in messages(case_of("market", Clients=TOWN), "warning")


def test_a_competitor_that_links_leaves_out_earns_a_warning():
    links = {"Client": "town", "Site": ["ours", "near"], "Distance": [2, 1]}
    case = case_of("market", {"Open": 2}, Clients=TOWN, Sites=STORES, Links=links)
    assert "cannot win any demand: rival" in messages(case, "warning")
