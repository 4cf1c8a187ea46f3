"""What a plan rests on: nothing that the user filled in is ignored in silence."""

from pathlib import Path

import pandas as pd
import pytest

import planner_app as planner
from planner_app.campaigns.problem import PROBLEM
from planner_app.core import solving
from planner_app.core.curing import cured

from .cases import EXAMPLE, make_case

INPUTS = Path(__file__).parent / "inputs"


def load(name):
    return planner.load(next((INPUTS / name).glob("*.xlsx"), INPUTS / name))


def warnings(case):
    return solving.prepare(PROBLEM, case).messages


@pytest.mark.parametrize(
    ("name", "words", "cured_objective"),
    [
        ("channel-spelling", ["direct mail", "direct-mail"], 9),
        ("history-channel", ["email", "e-mail"], 3),
        ("history-id-zeros", ["00123", "123"], 1),
        ("history-other-word", ["Phone"], 14),
    ],
)
def test_a_name_that_escapes_a_rule_is_told_and_its_cure_gives_the_right_plan(
    name, words, cured_objective
):
    case = load(name)
    told = next(m for m in warnings(case) if all(f'"{word}"' in m.text for word in words))
    assert planner.solve(cured(case, told.cure)).objective == cured_objective


def test_unknown_columns_beside_rules_and_offers_are_named():
    told = {(message.table, message.column) for message in warnings(load("scope-column"))}
    assert {("Constraints", "Region"), ("Eligibility", "Opt out")} <= told


def test_row_numbers_and_the_papers_example_need_no_warning():
    case = planner.load(EXAMPLE)
    assert not warnings(case.with_table("Constraints", case.tables["Constraints"].assign(Index=1)))


def test_an_activity_moved_past_its_budget_is_told_and_blank_days_hold_it():
    calendar, offers = [("late", 20, "x", "p", 5)], [("1", "late", 9, 0.1)]
    limits = [("Budget", 1, 9, "ALL", "ALL", 4)]
    assert any("outside the days" in m.text for m in warnings(make_case(calendar, offers, limits)))
    result = planner.solve(make_case(calendar, offers, [("Budget", None, None, "", "", 4)]))
    assert (result.objective, result.messages) == (0, ())


@pytest.fixture
def department():
    tables = {
        "Activities": {
            "Activity": ["CC", "ISA"],
            "Campaign": ["Gold card", "Savings"],
            "Day": ["2027-01-04", "2027-01-09"],
            "Last day": ["2027-01-10", None],
            "Weekdays": ["Sat-Sun", ""],
            "Channel": ["Call", "E-mail"],
            "Cost": [4, 0],
            "Margin": [100, 10],
            "Budget": [4, 50],
        },
        "Scores": {"Customer": ["01", "02", "03"], "CC": [0.5, 0.4, 0.9], "Savings": 0.1},
        "Customers": {
            "Customer": ["01", "02", "03"],
            "Segment": ["Senior", "Mass", None],
            "EMAIL_OPTIN": ["Y", "N", "Y"],
            "DO_NOT_CONTACT": ["N", "N", "Y"],
        },
        "Constraints": {},
        "Conflict rules": {},
    }
    return planner.Case("campaigns", {name: pd.DataFrame(t) for name, t in tables.items()})


def test_consent_and_budget_columns_are_warned_of_until_rules_use_them(department):
    prepared = solving.prepare(PROBLEM, department)
    assert {m.column for m in prepared.messages} == {"EMAIL_OPTIN", "DO_NOT_CONTACT", "Budget"}
    case = prepared.case
    for message in prepared.messages:
        case = cured(case, message.cure)
    result = planner.solve(case)
    assert (result.objective, result.messages) == (47, ())
    assert set(result.tables["Assignments"]["Day"].dt.day_name()) <= {"Saturday", "Sunday"}


def test_a_margin_is_not_taken_for_profit():
    offers = [("1", "a", None, 0.05, 180), ("2", "Cards", None, 0.1, None), ("3", "a", 7, 0.115)]
    case = make_case([("a", 1, "x", "p", 4.5, "Cards", 100)], offers)
    assert planner.solve(case).objective == pytest.approx(4.5 + 5.5 + 7)


def test_once_a_condition_is_used_an_unlisted_customer_gets_nothing(department):
    department.tables["Customers"] = department.tables["Customers"].iloc[:2, :2]
    department.tables["Activities"]["Customers"] = ["Segment <> Senior", ""]
    result = planner.solve(department)
    assert set(result.tables["Assignments"]["Customer"]) == {"01", "02"}
    assert any('lacks 1 customer with offers, such as "03"' in m.text for m in result.messages)


@pytest.mark.parametrize(
    ("table", "column", "cells", "row", "words"),
    [
        ("Activities", "Customers", ["", "Segmnt = Mass"], 1, 'Did you mean "Segment"?'),
        ("Activities", "Customers", ["Segment = Senoir", ""], 0, 'Did you mean "Senior"?'),
        ("Activities", "Customers", ["Segment > 3", ""], 0, "compares numbers or dates"),
        ("Activities", "Customers", ["__import__('os')", ""], 0, "has no sign"),
        ("Activities", "Margin", [100, None], 1, "Margin is blank"),
        ("Activities", "Weekdays", ["Moon", ""], 0, "Mon-Fri"),
        ("Activities", "Weekdays", ["", "Mon"], 1, "No day"),
        ("Activities", "Last day", ["2027-01-01", None], 0, "before Day"),
        ("Scores", "CC", [0.5, 1.4, 0.9], 1, "from 0 to 1"),
        ("Scores", "CC", [0.5, 0.4, "high"], 2, "from 0 to 1"),
        ("Customers", "Customer", ["01", "02", "02"], 2, "duplicate"),
    ],
)
def test_bad_input_names_its_cell(department, table, column, cells, row, words):
    department.tables[table][column] = cells
    with pytest.raises(planner.InputError, match=words) as fault:
        planner.solve(department)
    errors = [m for m in fault.value.messages if m.severity == "error"]
    assert [(m.table, m.row, m.column) for m in errors] == [(table, row, column)]
