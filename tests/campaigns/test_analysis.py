import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.campaigns import analysis
from planner_app.campaigns.evaluate import evaluate
from planner_app.campaigns.generator import generate
from planner_app.campaigns.wording import price_sentence

from .cases import EXAMPLE, best_worth, make_case, random_rows


@pytest.fixture(scope="module")
def story():
    calendar = [
        ("call", "2027-03-01", "Call", "tv", 10),
        ("letter", "2027-03-03", "Mail", "tv", 0),
        ("early mail", "2027-03-20", "Email", "tv", 0),
        ("late mail", "2027-03-30", "Email", "tv", 0),
    ]
    offers = [
        ("007", "call", 90, 0.5),
        ("007", "letter", 20, 0.1),
        ("007", "early mail", 9, 0.1),
        ("007", "late mail", 3, 0.1),
        ("7", "call", 40, 0.5),
        ("7", "letter", -1, 0.1),
        ("=1+1", "call", 5, 0.5),
        ("=1+1", "late mail", 5, 0.5),
        ("NA", "letter", 30, 0.1),
    ]
    constraints = [
        ("Budget", "2027-03-01", "2027-03-31", "ALL", "ALL", 20, "Money"),
        ("Maximum contact", "2027-03-01", "2027-03-31", "ALL", "ALL", 2, "Twice"),
    ]
    conflicts, history = [("Call", "ALL", "Mail", "ALL", 7)], [("NA", "2027-02-27", "Call", "tv")]
    return planner.solve(make_case(calendar, offers, constraints, conflicts, history))


@pytest.mark.parametrize(
    ("customer", "activity", "words"),
    [
        ("007", "letter", 'Gets "call" instead. After a contact by Call, no contact by Mail for 7'),
        ("007", "late mail", 'contact limit "Twice"'),
        (7, "letter", "not expected to make a profit"),
        ("=1+1", "call", '"Money"'),
        ("NA", "letter", "Was contacted by Call on 27 Feb 2027"),
    ],
)
def test_each_offer_left_out_has_its_reason(story, customer, activity, words):
    offers = analysis.customer_offers(story, customer).set_index("Activity")
    assert offers.loc[activity, "Gets it"] == "no"
    assert words in offers.loc[activity, "Why not"]


def test_reasons_account_for_every_offer(story):
    totals = analysis.reason_totals(story).set_index("Activity")
    assert totals.sum(axis="columns").tolist() == [3, 3, 1, 2]
    assert totals["Contacted"].tolist() == [2, 0, 1, 1]
    assert not totals["Could still be added"].any()


def test_an_unknown_customer_gets_a_message(story):
    with pytest.raises(planner.InputError, match='no customer "008"'):
        analysis.customer_offers(story, "008")


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_what_if_matches_exhaustive_search(seed):
    calendar, offers, constraints, *rest = random_rows(seed, customers=2)
    constraints.append(("Budget", 0, 9, "ALL", "ALL", 3, None, None, None))
    result = planner.solve(make_case(calendar, offers, constraints, *rest))
    curve = analysis.what_if(result, 1, [0, 1, 2.5, 4])
    for bound, profit in zip(curve["Bound"], curve["Profit"], strict=True):
        changed = [(*constraints[0][:5], bound, *constraints[0][6:]), *constraints[1:]]
        best = best_worth(calendar, offers, changed, *rest)
        assert pd.isna(profit) if best is None else profit == pytest.approx(best, abs=1e-4)


def test_a_price_predicts_what_more_budget_earns():
    result = planner.solve(generate(8_000, 40))
    budget = result.instance.constraints[4]
    curve = analysis.what_if(result, "Budget 5", [0.9 * budget.bound, 1.1 * budget.bound])
    slope = curve["Profit"].diff().iloc[1] / (0.2 * budget.bound)
    assert analysis.prices(result)[4] == pytest.approx(slope, rel=0.15)


def test_a_price_is_that_of_the_next_unit():
    constraints = [
        ("Maximum assignment", 1, 1, "x", "ALL", 0),
        ("Maximum assignment", 1, 1, "y", "ALL", 1),
        ("Minimum assignment", 5, 9, "ALL", "ALL", 0),
    ]
    offers = [("1", "a", 30, 0), ("2", "b", 500, 0), ("3", "b", 20, 0)]
    case = make_case([("a", 1, "x", "p", 0), ("b", 1, "y", "p", 0)], offers, constraints)
    assert analysis.prices(planner.solve(case)) == pytest.approx({0: 30, 1: 20, 2: 0}, abs=0.01)


def test_prices_are_put_in_round_numbers(story):
    budget = make_case(
        [("a", 1, "x", "p", 1)], [("c", "a", 1, 0)], [("Budget", 1, 1, "ALL", "ALL", 21_000)]
    )
    rule = planner.solve(budget).instance.constraints[0]
    assert price_sentence(rule, 3.412) == "1,000 more budget would earn about 3,400"


def test_greedy_takes_the_best_offer_even_when_two_others_earn_more():
    result = planner.solve(
        make_case(
            [("dear", 1, "x", "p", 10), ("cheap", 1, "x", "p", 5)],
            [("1", "dear", 10, 0), ("2", "cheap", 7, 0), ("3", "cheap", 7, 0)],
            [("Budget", 1, 1, "ALL", "ALL", 10)],
        )
    )
    greedy = evaluate(result.instance, analysis.greedy_plan(result))
    assert (greedy.feasible, greedy.objective, result.objective) == (True, 10, 14)


def test_rolling_forward_keeps_history_and_what_is_left_of_the_budget(story):
    tomorrow = analysis.roll_forward(story, "2027-03-01")
    assert tomorrow.tables["Constraints"]["Bound"].tolist() == [0, 2]
    assert sorted(tomorrow.tables["History"]["Customer"]) == ["007", "7", "NA"]
    assert planner.solve(tomorrow).objective == story.objective - 130
    with pytest.raises(planner.InputError, match="as a date"):
        analysis.roll_forward(story, 3)


def test_contact_lists_split_the_plan(story, tmp_path):
    files = analysis.write_contact_lists(story, tmp_path, "channel")
    lists = {file.name: pd.read_csv(file, dtype=str)["Customer"].tolist() for file in files}
    assert lists == {"contacts_call.csv": ["007", "7"], "contacts_email.csv": ["007", "=1+1"]}


def test_the_report_explains_the_plan(tmp_path):
    planner.solve(planner.load(EXAMPLE)).export(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"Summary", "Assignments", "Activity results", "Why not", "What if"} <= {
        *book.sheetnames
    }
    headings, missed, *_ = book["Constraint results"].values
    missed = dict(zip(headings, missed, strict=True))
    assert (missed["Limit"], missed["Missed"]) == (5, pytest.approx(0.12))
    assert missed["Penalty"] == pytest.approx(13.44)
