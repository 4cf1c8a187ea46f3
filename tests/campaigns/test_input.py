import shutil

import pandas as pd
import pytest

import planner_app as planner

from .cases import EXAMPLE, make_case

CALENDAR = [("a", 1, "Call", "tv", 1), ("b", 3, "Mail", "tv; net", 1)]
OFFERS = [("1", "a", 5, 0.1), ("1", "b", 4, 0.1)]


@pytest.mark.parametrize(
    ("rule", "objective"),
    [
        (("Call", "ALL", "Mail", "ALL", 2), 5),
        (("call", "all", "ALL", "NET", 2), 5),
        (("Call", "ALL", "Mail", "ALL", 1), 9),
        (("Mail", "ALL", "Call", "ALL", 2), 9),
    ],
)
def test_a_conflict_rule_has_a_direction_and_includes_its_lag(rule, objective):
    assert planner.solve(make_case(CALENDAR, OFFERS, conflicts=[rule])).objective == objective


def test_the_published_layout_opens_as_it_is(tmp_path):
    for number, name in enumerate(
        ("activities", "eligibility", "constraints", "conflict_rules"), 1
    ):
        table = pd.read_csv(EXAMPLE / f"{name}.csv").rename(
            columns=lambda c: c.title().replace(" ", "")
        )
        table.to_csv(tmp_path / f"table{number}.csv", index=number > 2, index_label="Index")
    assert planner.solve(planner.load(tmp_path)).objective == pytest.approx(2959.56)


def test_every_fault_is_reported_at_once_with_its_cell(tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "case")
    for name, old, new in (
        ("activities", "A2,5,", "A2,,"),
        ("eligibility", "2,A5,78,0.17", "2,A55,78,1.7"),
        ("eligibility", "1,A4,", "1,A3,"),
        ("conflict_rules", ",Lag", ",Wait"),
    ):
        file = folder / f"{name}.csv"
        file.write_text(file.read_text().replace(old, new, 1))
    with pytest.raises(planner.InputError) as fault:
        planner.load(folder)
    assert {message.place for message in fault.value.messages} == {
        "activities.csv, cell B3",
        "eligibility.csv, cell A3",
        "eligibility.csv, cell B5",
        "eligibility.csv, cell D5",
        "conflict_rules.csv",
    }


def test_rules_that_match_nothing_get_a_warning_with_a_suggestion():
    case = make_case(
        CALENDAR, OFFERS, [("Budget", 1, 9, "Cal", "ALL", 0)], [("ALL", "ALL", "Fax", "ALL", 9)]
    )
    result = planner.solve(case)
    assert result.objective == 9
    assert [message.severity for message in result.messages] == ["warning"] * 3
    assert 'Did you mean "Call"?' in result.messages[0].text
    assert "fall under no budget" in result.messages[2].text


def test_dates_and_day_numbers_do_not_mix():
    case = make_case(CALENDAR, OFFERS, [("Budget", "2027-01-01", "2027-02-01", "ALL", "ALL", 1)])
    with pytest.raises(planner.InputError, match="Use day numbers here too"):
        planner.solve(case)


def test_rows_of_a_plan_that_are_no_offer_break_it():
    plan = pd.DataFrame({"Customer": [1, 1, 2], "Activity": ["a", "a", "b"]})
    evaluation = planner.evaluate(make_case(CALENDAR, OFFERS), {"Assignments": plan})
    assert evaluation.objective == 5
    assert len(evaluation.broken) == 2
