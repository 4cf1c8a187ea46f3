import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.control import Control
from planner_app.location.balanced import instance as building
from planner_app.location.balanced.analysis.outlook import all_kept
from planner_app.location.balanced.analysis.usage import ACCESS, AVERAGE, SPREAD, usage
from planner_app.location.balanced.plan import Plan
from planner_app.problems import sample_named
from tests.location.balanced.cases import least_cost, random_case
from tests.location.territories import case_of, messages, prepared

EXAMPLE = Path(__file__).parent / "example"
CLIENTS = {"Client": ["a", "b"], "Demand": [10, 20], "Area type": ["rural", "urban"]}
SITES = {"Site": ["P", "Q"], "Capacity": [20, 25]}
LINKS = {"Client": list("aabb"), "Site": list("PQPQ"), "Preference": [0.9, 0.5, 0.6, 0.8]}


def small(settings=None, clients=(), sites=(), links=()):
    tables = {"Clients": CLIENTS | dict(clients), "Sites": SITES | dict(sites)}
    return case_of("balanced", settings or {"Open": 2}, **tables, Links=LINKS | dict(links))


def plan(opened, clients, sites, **more):
    assignments = pd.DataFrame({"Client": list(clients), "Site": list(sites), **more})
    return {"Open": pd.DataFrame({"Site": list(opened)}), "Assignments": assignments}


def test_the_example_plan_has_its_published_objective():
    tables = {
        name: pd.read_csv(EXAMPLE / "plan" / f"{name}.csv") for name in ("open", "assignments")
    }
    verdict = planner.evaluate(planner.load(EXAMPLE / "input"), tables)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(145.237734)


def test_the_report_is_written_for_a_case_with_no_distances(tmp_path):
    planner.solve(small()).export(tmp_path / "plan.xlsx")
    assert "Sites kept" in openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames


def test_blank_preferences_come_from_the_decay_curves():
    links = {"Preference": [None, 0.5, None, None], "Distance": [5.439156, 1, 2, 30]}
    preference = prepared(small(links=links)).instance.preference([[0], [1]], [0, 1])
    urban = np.exp(-0.25508917 * 2**0.86745316), 4.63945077 * np.exp(-1.49895214 * 30**0.32887773)
    assert preference == pytest.approx(np.array([[0.380848, 0.5], urban]), abs=1e-6)


def test_the_curves_are_settings():
    curve = {"Open": 2, "Far from": 50, "Rural near a": 2, "Rural near b": 0.5, "Rural near c": 1}
    instance = prepared(small(curve, links={"Preference": None, "Distance": [1, 6, 1, 1]})).instance
    assert instance.preference(0, [0, 1]) == pytest.approx([1, 2 * np.exp(-3)])


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (small(sites={"Capacity": [20, 0]}), 'Sites, row 2, Capacity: "Q" has a Capacity of zero'),
        (small(sites={"Capacity": [None, 9]}), 'Sites, row 1, Capacity: "P" has no Capacity'),
        (small(sites={"Capacity": None}), "No site has a Capacity"),
        (
            small(links={"Preference": [1, 1, 1.2, 1]}),
            "Links, row 3, Preference: Preference is 1.2",
        ),
        (small(links={"Preference": [1, -1, 1, 1]}), "from 0 to 1"),
        (small(links={"Preference": [1, None, 1, 1]}), "row 2, Preference: Preference is blank"),
        (small({"Open": 1}, sites={"Capacity": [16, 12]}), "too little capacity: with 1 site open"),
        (small(sites={"Capacity": [9, 9]}), 'No site has room for client "b"'),
        (small({"Open": 1}, sites={"Status": "must open"}), "2 sites must open"),
    ],
)
def test_bad_input(case, expected):
    assert expected in messages(case)


def test_warnings_about_the_curves():
    clients = {"Client": list("abc"), "X": [0, 9_000, 20_000], "Y": 0, "Capacity": 5}
    warnings = messages(case_of("balanced", Clients=clients), "warning")
    assert "Area type is blank for 3 clients" in warnings
    assert "are for kilometres" in warnings


def test_only_impossible_cases_are_refused_for_lack_of_room(monkeypatch):
    cases = map(random_case, range(30))
    refused = [case for case in cases if re.search("room|too little", messages(case))]
    monkeypatch.setattr(building, "_check_room", lambda *_: None)
    assert {least_cost(prepared(case).instance) for case in refused} == {np.inf}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (plan("P", "ab", "PP"), '"P" is over capacity: its load is 21'),
        (plan("P", "ab", "PQ"), '"b" is sent to "Q", which is not open'),
        (plan("PQ", "a", "P"), '"b" has no site'),
        (plan("PQ", "abb", "PPQ"), '"b" must go wholly to one site'),
        (plan("PQ", "ab", "PQ", Share=[1, 0.5]), '"b" must go wholly to one site'),
    ],
)
def test_broken_rules(tables, expected):
    (broken,) = planner.evaluate(small(), tables).broken
    assert expected in broken.text


def test_a_pair_that_links_leave_out_cannot_be_used():
    case = small(links={name: column[1:] for name, column in LINKS.items()})
    assert "no link" in planner.evaluate(case, plan("PQ", "ab", "PQ")).broken[0].text
    assert planner.solve(case).tables["Assignments"]["Site"][0] == "Q"


def test_a_plan_of_sites_alone_has_its_clients_placed():
    verdict = planner.evaluate(small(), {"Open": pd.DataFrame({"Site": ["P", "Q"]})})
    assert verdict.objective == pytest.approx(11**2 / 20 + 9**2 / 25)


def test_usage_keeps_rural_and_urban_apart():
    figures = usage(prepared(small()).instance, Plan(np.arange(2), np.arange(2)))
    assert figures[ACCESS].tolist() == pytest.approx([25 / 30, 0.9, 0.8])
    assert figures[AVERAGE].tolist() == pytest.approx([0.545, 0.45, 0.64])
    assert figures[SPREAD]["All"] == pytest.approx(0.095)


def test_the_plan_before_has_every_site_whatever_the_rules():
    instance = prepared(small({"Open": 1}, sites={"Status": ["closed", ""]})).instance
    assert all_kept(instance, Control()).site_of.tolist() == [0, 1]


def test_the_sample_is_solved_and_reported():
    case = planner.load(sample_named("balanced").path)
    result = planner.solve(case, options={"gap": 0.005})
    assert result.gap <= 0.005
    assert planner.evaluate(case, result.tables).objective == pytest.approx(result.objective)
    report = result.problem.report(result, Control())
    sheets = {sheet.name: sheet.frame for sheet in report.sheets[-3:]}
    compared = sheets["Before and after"].set_index(["Area", "Plan"])
    assert compared[ACCESS]["Rural", "Before"] > compared[ACCESS]["Rural", "After"]
    assert compared[AVERAGE]["All", "Before"] < compared[AVERAGE]["All", "After"]
    assert sheets["Sites kept"]["Imbalance"][:6].is_monotonic_decreasing
