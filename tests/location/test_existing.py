"""Keeping today's sites and adding to them."""

from itertools import combinations

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.curing import cured
from planner_app.location.baseline import compare_with_today, today_remarks
from planner_app.location.formats.features import plan_layers
from tests.location.territories import case_of, messages, prepared

CLIENTS = {"Client": list("ABCD"), "X": [0, 10, 30, 100], "Y": 0, "Demand": [10, 20, 5, 8]}
STORES = {"Site": ["Old", "Rival"], "X": [5, 99], "Y": 0, "Status": ["existing", "competitor"]}


@pytest.mark.parametrize("seed", range(6))
def test_new_sites_are_the_best_by_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    size = random.choice([1e-3, 1, 1e6])
    clients, sites = random.uniform(0, size, (7, 2)), random.uniform(0, size, (5, 2))
    demand, new = random.choice([0, 0.25, 3, 1e4], 7), seed % 3
    status = ["existing", random.choice(["existing", "must open"]), "competitor", "closed", ""]
    case = case_of(
        settings={"New sites": new, "Candidates": "sites and clients"},
        Clients={"X": clients[:, 0], "Y": clients[:, 1], "Demand": demand},
        Sites={"X": sites[:, 0], "Y": sites[:, 1], "Status": status},
    )

    def cost(points):
        return demand @ np.linalg.norm(clients[:, None] - points, axis=2).min(axis=1)

    best = min(cost([*sites[:2], *more]) for more in combinations([sites[4], *clients], new))
    result = planner.solve(case)
    assert result.objective == pytest.approx(best)

    territory = result.instance.territory
    compared = compare_with_today(
        territory, territory.sites.get_indexer(result.tables["Open"]["Site"])
    )
    today = cost(sites[:2][np.array(status[:2]) == "existing"])
    change = compared.sites["Change in demand × distance"].sum()
    assert change == pytest.approx(best - today, abs=1e-9 * today)
    added = compared.sites.query("Status == 'new'")
    assert compared.transfers["Demand"].sum() == pytest.approx(added["Load"].sum())


@pytest.mark.parametrize("settings", [{"New sites": 1}, {"Open": 2}])
def test_listing_todays_stores_keeps_the_clients_as_candidates(settings):
    result = planner.solve(case_of(settings=settings, Clients=CLIENTS, Sites=STORES))
    assert result.tables["Open"]["Site"].tolist() == ["Old", "D"]


def test_with_sites_alone_the_lack_of_candidates_has_a_cure():
    settings = {"New sites": 1, "Candidates": "sites"}
    checked = prepared(case_of(settings=settings, Clients=CLIENTS, Sites=STORES))
    (error,) = checked.messages
    assert not messages(cured(checked.case, error.cure))


def test_new_sites_wins_over_open_and_says_so():
    case = case_of(settings={"New sites": 1, "Open": 4}, Clients=CLIENTS, Sites=STORES)
    assert "2 sites open in all" in messages(case, "warning")


def test_a_store_named_like_a_client_elsewhere_leaves_it_a_candidate():
    stores = {"Site": ["A", "D"], "X": [0, 5], "Y": 0, "Status": "existing"}
    checked = prepared(case_of(settings={"New sites": 1}, Clients=CLIENTS, Sites=stores))
    assert checked.instance.territory.sites.tolist() == ["A", "D", "B", "C", "D (client)"]


def test_a_competitor_is_never_ours():
    case = case_of(settings={"New sites": 1}, Clients=CLIENTS, Sites=STORES)
    plan = {"Open": pd.DataFrame({"Site": ["Old", "Rival"]})}
    assert ['"Rival" is a competitor' in m.text for m in planner.evaluate(case, plan).broken] == [
        True
    ]


def test_the_report_says_whom_a_new_site_takes_from_which_old_one(tmp_path):
    result = planner.solve(case_of(settings={"New sites": 1}, Clients=CLIENTS, Sites=STORES))
    result.export(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert ("D", "Old", 1, 8) in [row[:4] for row in book["Taken from"].values]
    rows = [row[:4] for row in book["Today and plan"].values]
    assert rows[-3:] == [("Today", 1, 43, 1035), ("Plan", 2, 43, 275), ("Change", 1, 0, -760)]
    covered = compare_with_today(result.instance.territory, result.plan, radius=10)
    assert covered.sites["Newly served"].tolist() == [8, 0]


def test_without_a_number_of_sites_the_candidates_are_not_lost_silently():
    covering = case_of("coverage", {"Radius": 30}, Clients=CLIENTS, Sites=STORES)
    assert "D" in prepared(covering).instance.territory.sites
    costed = case_of("capacitated", {}, Clients=CLIENTS, Sites=STORES)
    assert "no new site can open" in messages(costed, "warning")


def after_cure(case, words):
    checked = prepared(case)
    return prepared(cured(checked.case, next(m.cure for m in checked.messages if words in m.text)))


@pytest.mark.parametrize(
    ("settings", "words", "total"),
    [
        ({"Open": 2}, "nothing to choose", 4),
        ({"Open": 5}, "only 2 sites", 5),
        ({"New sites": 1}, "chosen afresh", 3),
    ],
)
def test_stores_without_a_status_are_offered_as_todays(settings, words, total):
    stores = {"Site": ["North", "South"], "X": [3, 15], "Y": 1}
    case = case_of(settings=settings, Clients={"X": range(20), "Y": 0}, Sites=stores)
    instance = after_cure(case, words).require_valid().instance
    assert instance.territory.rules.existing.sum() == 2
    assert instance.count == total


@pytest.mark.parametrize(
    ("heading", "cells", "rule"),
    [
        ("Available", ["yes", "no", None], "closed"),
        ("Unavailable", [0, 1, 0], "closed"),
        ("Existing store", [None, "x", None], "existing"),
    ],
)
def test_a_column_of_yes_and_no_is_offered_as_the_status(heading, cells, rule):
    case = case_of(Clients=CLIENTS, Sites={"X": [1, 2, 3], "Y": 0, heading: cells})
    rules = after_cure(case, "only Status says").require_valid().instance.territory.rules
    assert getattr(rules, rule).tolist() == [False, True, False]


def test_new_sites_are_offered_a_typical_attractiveness():
    stores = {**STORES, "Attractiveness": [600, 1000]}
    case = case_of("market", {"New sites": 1}, Clients=CLIENTS, Sites=stores)
    checked = after_cure(case, "typical site is 800")
    assert checked.instance.territory.attractiveness.tolist() == [600, 1000, 800, 800, 800, 800]
    assert not messages(checked.case, "warning")


def test_the_summary_and_the_gis_layer_show_what_is_new():
    result = planner.solve(case_of(settings={"New sites": 1}, Clients=CLIENTS, Sites=STORES))
    territory = result.instance.territory
    assert "from 24.07 today to 6.40" in today_remarks(territory, result.plan)[0]
    sites = plan_layers(territory, result.tables)[0]
    assert sites.attributes["Site"].tolist() == ["Old", "Rival", "D"]
    assert [point.x for point in sites.shapes] == [5, 99, 100]
