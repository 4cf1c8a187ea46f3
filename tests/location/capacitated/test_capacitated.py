from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.location.capacitated.analysis import edits
from planner_app.location.capacitated.analysis.reassigning import reassign
from planner_app.location.capacitated.problem import PROBLEM

EXAMPLE = Path(__file__).parent / "example"


def line_case(demand=(6, 6, 6), capacity=(10, 10, 10), links=None, **settings):
    """Clients a, b, c and sites A, B, C stand at 0, 1 and 10 along a line."""
    position = {"X": [0, 1, 10], "Y": 0}
    tables = {
        "Clients": pd.DataFrame({"Client": list("abc"), **position, "Demand": demand}),
        "Sites": pd.DataFrame({"Site": list("ABC"), **position, "Capacity": capacity}),
    }
    tables["Sites"]["Fixed cost"] = 100
    if links:
        tables["Links"] = pd.DataFrame(links, columns=["Client", "Site", "Cost"])
    return planner.Case("capacitated", tables, settings)


def plan_tables(opened, *rows):
    columns = ["Client", "Site", "Share"][: len(rows[0])]
    return {
        "Open": pd.DataFrame({"Site": list(opened)}),
        "Assignments": pd.DataFrame(map(tuple, rows), columns=columns),
    }


def test_the_example_is_solved_and_its_plan_scored():
    case = planner.load(EXAMPLE / "input")
    tables = {path.stem: pd.read_csv(path) for path in (EXAMPLE / "plan").iterdir()}
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", 1733)
    assert planner.evaluate(case, tables).objective == 1733
    opened = result.tables["Open"]
    assert opened["Opening cost"].sum() + opened["Service cost"].sum() == 1733
    assert (opened["Load"] <= opened["Capacity"]).all()


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 300),
        ({"Sourcing": "split"}, 200 + 4 + 2 * 9),
        ({"capacity": [None] * 3}, 100 + 6 + 6 * 9),
        ({"capacity": [None] * 3, "Open": 2}, 206),
        ({"demand": (0.1, 0.2, 0.3), "capacity": (0.6, 0, 0)}, 100 + 0.2 + 3),
        ({"demand": (0, 0, 0)}, 100),
    ],
)
def test_kinds_of_sourcing(changes, cost):
    result = planner.solve(line_case(**changes))
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


def test_a_blank_cost_falls_back_on_distance_and_unlisted_pairs_stay_unused():
    links = [("a", "C", 5), ("b", "C", None), ("c", "C", 1)]
    assert planner.solve(line_case(demand=(1, 2, 3), links=links)).objective == 100 + 5 + 18 + 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"demand": (10, 10, 10.5)},
            "Total demand is 30.50, but all sites together can hold only 30",
        ),
        ({"Open": 1}, "1 site, chosen for size alone, can hold only 10: 8 too little"),
        (
            {"demand": (1, 12, 1)},
            '"b" has a demand of 12, but the largest site that it may use holds only 10',
        ),
        (
            {"demand": (12, 1, 1), "Sourcing": "split", "links": [(c, "A", 1) for c in "abc"]},
            '"a" has a demand of 12, but the sites that it may use hold only 10 together',
        ),
    ],
)
def test_hopeless_cases_are_explained_before_any_search(changes, words):
    prepared = solving.prepare(PROBLEM, line_case(**changes))
    assert prepared.instance is None
    assert any(words in message.text for message in prepared.messages)


def test_a_case_that_only_search_can_rule_out_says_what_to_change():
    result = planner.solve(line_case(Open=2))
    assert result.status == "infeasible"
    assert "set Sourcing to split or change the number" in result.messages[0].text


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (plan_tables("AC", "aA", "bA", "cC"), "load of 12, which is 2 above its capacity of 10"),
        (plan_tables("AB", "aA", "bB", "cC"), '"C", which is not open'),
        (plan_tables("ABC", "aA", "bB"), '"c" is not served'),
        (plan_tables("ABC", ("a", "A", 1), ("b", "B", 1), ("c", "C", 0.5)), "50 % of its demand"),
        (
            plan_tables("ABC", ("a", "A", 1), ("b", "B", 1), ("c", "C", 0.5), ("c", "B", 0.5)),
            "Sourcing is single",
        ),
    ],
)
def test_broken_rules_are_named(tables, words):
    (broken,) = planner.evaluate(line_case(), tables).broken
    assert words in broken.text


def test_an_exported_split_plan_reads_back_the_same(tmp_path):
    case = line_case(Sourcing="split")
    result = planner.solve(case)
    result.export(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", ["Open", "Assignments"], engine="calamine")
    evaluation = planner.evaluate(case, sheets)
    assert evaluation.feasible
    assert evaluation.objective == pytest.approx(result.objective)


def test_hand_edits_respect_room_where_there_is_some():
    instance = solving.prepare(PROBLEM, line_case(demand=(6, 4, 6))).instance
    plan = edits.open_site(instance, edits.NO_SITES, 0)
    assert plan.client.tolist() == [0, 1]
    plan = edits.open_site(instance, edits.open_site(instance, plan, 2), 1)
    assert plan.loads(instance.territory).tolist() == [6, 4, 6]
    closed = edits.close_site(instance, plan, 1)
    assert closed.loads(instance.territory).tolist() == [10, 0, 6]
    assert edits.move_site(instance, closed, 0, 1).loads(instance.territory).tolist() == [0, 10, 6]
    assert edits.move_site(instance, closed, 0, 2) is None
    overloaded = edits.assign_client(instance, closed, 0, 2)
    assert not PROBLEM.evaluate(instance, overloaded).feasible
    mended = reassign(instance, overloaded, Control())
    assert np.array_equal(mended.site, [0, 0, 2])
    with pytest.raises(planner.InputError, match="6 too little"):
        reassign(instance, edits.close_site(instance, closed, 2), Control())


def test_the_sample_is_solved_to_the_end():
    assert planner.solve(planner.load(PROBLEM.samples[0].path)).status == "optimal"
