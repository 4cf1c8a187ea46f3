from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import planner_app as planner
from planner_app.problems import sample_named
from tests.location.territories import case_of, messages

EXAMPLE = Path(__file__).parent / "example"
LINE = {"Client": list("abcde"), "X": [0, 1, 5, 9, 10], "Y": 0}


def example(**settings):
    return planner.load(EXAMPLE / "input").with_settings(settings)


def given_plan():
    return {name: pd.read_csv(EXAMPLE / "plan" / f"{name}.csv") for name in ("open", "periods")}


def test_example_is_solved_and_its_plan_read_back():
    result = planner.solve(example())
    assert (result.status, result.objective) == ("optimal", 171)
    periods = result.tables["Periods"][["Period", "Open", "Radius", "Best radius"]]
    assert periods.to_numpy().tolist() == given_plan()["periods"].to_numpy().tolist()
    assert planner.evaluate(example(), given_plan()).objective == 171
    assert planner.evaluate(example(), result.tables).objective == 171


def test_relative_regret_finds_the_best_radii_that_a_plan_lacks():
    case = example(Regret="relative")
    assert planner.evaluate(case, given_plan()).objective == pytest.approx(2 / 47)
    assert planner.evaluate(case, {"Open": given_plan()["open"]}).objective == pytest.approx(2 / 47)


def test_shrinking_periods_name_each_sites_last():
    case = example(Open="3; 2; 1")
    result = planner.solve(case)
    opened = result.tables["Open"]
    assert opened["Period"].tolist() == [1, 1, 1]
    assert opened["Last period"].tolist() == [3, 2, 1]
    assert set(result.tables["Assignments"]["Site"]) == {opened["Site"][0]}
    assert planner.evaluate(case, result.tables).objective == result.objective == 171


def test_a_period_that_can_reach_everyone_at_no_distance():
    case = case_of("center", {"Open": "1; 5", "Regret": "relative"}, Clients=LINE)
    result = planner.solve(case)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("2; 4; 3", "both rises and falls"),
        ("two", 'Open is "two". Enter a whole number'),
        ("1; 2.5", "Enter a whole number"),
        ("0", "at least 1"),
        (";", "Enter a whole number"),
        ("4; 6", "Open is 6, but the case has only 5 sites"),
    ],
)
def test_bad_counts_say_what_to_enter(value, expected):
    assert expected in messages(case_of("center", {"Open": value}, Clients=LINE))


def test_forced_sites_must_fit_the_smallest_period():
    clients = LINE | {"Status": ["must open", "must open", "", "", ""]}
    text = messages(case_of("center", {"Open": "3; 1"}, Clients=clients))
    assert "Open is 1, but 2 sites must open: a and b" in text


def test_broken_rules_name_their_period():
    case = case_of("center", {"Open": "1; 2"}, Clients=LINE | {"Status": ["must open", *[""] * 4]})
    plan = pd.DataFrame({"Site": list("abc"), "Period": [2, 1, 2], "Last period": [2, 1, 2]})
    assert [fault.text for fault in planner.evaluate(case, {"Open": plan}).broken] == [
        'Period 1: "a" must open, but the plan leaves it closed.',
        '"b" closes before the last period, but a growing network keeps its sites.',
    ]
    with pytest.raises(planner.InputError, match="only 2 periods"):
        planner.evaluate(case, {"Open": plan.assign(Period=3)})


def test_links_that_need_more_sites_are_infeasible_with_a_cure():
    links = {"Client": ["a", "b"], "Site": ["a", "b"], "Distance": 0}
    case = case_of("center", {"Open": "1; 2"}, Clients={"Client": ["a", "b"]}, Links=links)
    result = planner.solve(case)
    assert result.status == "infeasible"
    assert "Raise Open" in result.messages[0].text


@pytest.mark.parametrize(
    ("counts", "expected"),
    [("1; 2; 3", "The price of nesting is 2 (1.2 %)"), ("2", "The farthest client is")],
)
def test_report(counts, expected, tmp_path):
    planner.solve(example(Open=counts)).export(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"Open", "Assignments", "Periods"} <= set(book.sheetnames)
    assert any(expected in str(cell) for row in book.worksheets[0].values for cell in row)


def test_sample_is_proven_and_keeps_its_bases():
    result = planner.solve(planner.load(sample_named("center").path))
    assert result.status == "optimal"
    assert {"Paris", "Lyon"} <= set(result.tables["Open"].query("Period == 1")["Site"])
