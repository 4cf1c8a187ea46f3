"""Results, the funnel, contact lists and rolling forward, on a case with every kind of rule."""

import numpy as np
import pandas as pd
import pytest

import planner_app as planner
from planner_app.campaigns import analysis
from planner_app.campaigns.invented_bank import generate_bank
from planner_app.campaigns.problem import PROBLEM
from planner_app.core import solving
from planner_app.core.result import Outcome

from .cases import make_case


@pytest.fixture(scope="module")
def bank():
    return planner.solve(generate_bank(1_200, 3), options={"gap": 0.01})


@pytest.fixture(scope="module")
def contacts(bank):
    people = bank.case.tables["Customers"].astype({"Customer": "str"})
    return bank.tables["Assignments"].astype({"Customer": "str"}).merge(people)


def test_results_by_a_customer_column_agree_with_the_plan(bank, contacts):
    found = analysis.results_by(bank, "Segment").set_index("Segment")
    groups = contacts.groupby("Segment")
    assert found["Customers reached"].to_dict() == groups["Customer"].nunique().to_dict()
    assert found["Expected profit"].to_dict() == pytest.approx(
        groups["Expected profit"].sum().to_dict()
    )
    assert analysis.results_by(bank, "Week")["Contacts"].sum() == len(contacts)


def test_the_funnel_goes_from_eligible_to_contacted(bank, contacts):
    funnel = analysis.funnel(bank).set_index("Step")
    made = contacts[contacts["Group"] == "contact"]
    assert funnel["Offers left"].iloc[[0, -1]].tolist() == [len(bank.instance.activity), len(made)]
    assert funnel.loc["Contacted", "Customers left"] == made["Customer"].nunique()
    assert (funnel.loc[["Do not contact", "Each campaign once"], "Offers removed"] > 0).all()


def test_worst_cases_and_daily_load_agree_with_the_plan(bank, contacts):
    calls = contacts[contacts["Channel"] == "Call"]
    weekly = calls.groupby(["Branch", calls["Day"].dt.isocalendar().week]).size()
    cases = analysis.worst_cases(bank, bank.instance.constraints[3])
    assert cases["Used"].tolist()[: len(weekly)] == sorted(weekly, reverse=True)
    load = analysis.daily_load(bank.instance, bank.plan).query("Channel == 'Call'")
    assert (load["Contacts"].sum(), set(load["Capacity"])) == (len(calls), {6})


def test_lists_carry_chosen_columns_and_hold_the_control_group_out(bank, contacts, tmp_path):
    files = analysis.write_contact_lists(bank, tmp_path, columns=["branch"], format="xlsx")
    sent, held = (
        pd.read_excel(tmp_path / f"{n}_savings_email.xlsx", engine="openpyxl")
        for n in ("contacts", "control")
    )
    assert {"Day", "Group", "Branch"} <= set(sent) and len(files) > 10
    assert len(held) == round(0.05 * (len(sent) + len(held))) > 0
    assert not set(held["Customer"]) & set(sent["Customer"])
    assert set(contacts["Do not contact"]) == {"N"}


def test_lists_of_a_plan_that_breaks_a_hard_rule_need_asking_for(bank, contacts, tmp_path):
    tables = bank.case.tables
    barred = tables["Exclusions"].assign(Customers="Segment = Mass")
    prepared = solving.prepare(PROBLEM, bank.case.with_table("Exclusions", barred))
    plan = solving.read_plan(prepared, planner.Case("campaigns", bank.tables))
    result = solving.judge(prepared, Outcome(plan), "given")
    with pytest.raises(planner.InputError, match="must not be made"):
        analysis.write_contact_lists(result, tmp_path)
    assert not list(tmp_path.iterdir())
    assert analysis.write_contact_lists(result, tmp_path, anyway=True)


def test_a_plan_rolled_forward_in_midweek_keeps_every_rule_over_the_whole_period(bank):
    today, before = pd.Timestamp("2027-03-10"), bank.tables["Assignments"]
    tomorrow = planner.solve(analysis.roll_forward(bank, today), options={"gap": 0.01})
    done, ahead = before[before["Day"] <= today], tomorrow.tables["Assignments"]
    assert ahead["Day"].min() > today
    assert not done.astype(str).merge(ahead.astype(str), on=["Customer", "Activity"]).size
    whole = pd.concat([done[done["Group"] == "contact"], ahead])
    evaluation = planner.evaluate(bank.case, {"Assignments": whole})
    assert evaluation.feasible
    assert evaluation.objective == pytest.approx(bank.objective, rel=0.05)


def test_what_if_moves_every_case_of_a_repeated_limit(bank):
    curve = analysis.what_if(bank, "Calls a day", [0, 3])
    assert curve["Used"].tolist() == [0, 3]
    assert np.all(np.diff([*curve["Profit"], bank.objective]) > 0)


def test_the_budget_is_blamed_rather_than_a_conflict_with_a_lesser_offer():
    result = planner.solve(
        make_case(
            [("call", 1, "x", "p", 5), ("mail", 1, "y", "p", 0)],
            [("1", "call", 10.28, 0.1), ("1", "mail", 0.09, 0.1), ("2", "call", 30, 0.1)],
            [("Budget", None, None, "", "", 5, "Money")],
            [("ALL", "ALL", "ALL", "ALL", 3)],
        )
    )
    reason = analysis.customer_offers(result, "1")["Why not"][0]
    assert '"Money"' in reason.split(". ")[0]
