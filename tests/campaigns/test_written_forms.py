"""Campaign tables as planners write them: the right value, or a warning. The data is invented."""

import pandas as pd
import pytest

import planner_app as planner
from planner_app.campaigns.analysis.lists import write_contact_lists

CALENDAR = {"Activity": ["G", "H"], "Day": [1, 9], "Channel": "call", "Margin": 100}
ONCE = {"Type": ["Maximum contact"], "Bound": 1}
ANY_TWO = {"Channel 1": ["ALL"], "Channel 2": "ALL"}
BOTH = {"Customer": [1, 2]}


def solved(tables):
    """All four offers are worth 96, and each customer's better one 58."""
    usual = {
        "Activities": CALENDAR | {"Cost": 1},
        "Scores": BOTH | {"G": [0.1, 0.3], "H": [0.2, 0.4]},
    }
    frames = {name: pd.DataFrame(columns) for name, columns in (usual | tables).items()}
    result = planner.solve(planner.Case("campaigns", frames), threads=1)
    return result, [message.text for message in result.messages if message.severity == "warning"]


@pytest.mark.parametrize(
    ("tables", "profit"),
    [
        ({"Conflict rules": ANY_TWO | {"Lag (weeks)": 2}}, 58),
        ({"Conflict rules": ANY_TWO | {"Lag (weeks)": "7 days"}}, 96),
        ({"Constraints": ONCE | {"Within": "2 wks"}}, 58),
        ({"Constraints": ONCE | {"Every": "Weekly"}}, 96),
        ({"Activities": CALENDAR | {"Cost (per 1,000)": 1000}}, 96),
        ({"Scores": BOTH | {"G (%)": [10, 30], "H": ["NA", "0.4"]}}, 77),
        (
            {
                "Customers": BOTH | {"Opt out": ["x", None]},
                "Constraints": ONCE | {"Bound": 0, "Customers": "Opt out = x"},
            },
            68,
        ),
    ],
)
def test_what_is_stated_is_honoured(tables, profit):
    result, warnings = solved(tables)
    assert (result.objective, warnings) == (pytest.approx(profit), [])
    assert planner.solve(result.case, threads=1).objective == pytest.approx(profit)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"Activities": CALENDAR | {"Cost (cents)": 1}}, "as they are written"),
        ({"Scores": BOTH | {"G %": [0.1, 0.3], "H": 0.2}}, "0.3 counts as 30 %"),
        ({"Customers": BOTH | {"Werbesperre": ["ja", "nein"]}}, "whose Werbesperre is ja"),
        ({"Customers": BOTH | {"Consent": ["given", "withdrawn"]}}, "add an exclusion"),
        (
            {"Customers": BOTH | {"Home": ["H-1", "H1"]}, "Constraints": ONCE | {"Each": "Home"}},
            "alike",
        ),
        (
            {"Customers": BOTH | {"Home": "n/a"}, "Constraints": ONCE | {"Each": "Home"}},
            "count as one",
        ),
        (
            {"Customers": BOTH | {"Channel": "web"}, "Constraints": ONCE | {"Each": "Channel"}},
            "Rename",
        ),
        (
            {
                "History": {"Customer": [1], "Day": 0, "Channel": "call"},
                "Constraints": ONCE | {"Campaigns": "H"},
            },
            "Campaign is blank",
        ),
    ],
)
def test_what_is_doubtful_is_told(tables, words):
    (warning,) = solved(tables)[1]
    assert words in warning


def test_activities_with_no_campaign_share_a_limit_for_each_campaign():
    result, (warning,) = solved({"Constraints": ONCE | {"Each": "Campaign"}})
    assert result.objective == pytest.approx(58)
    assert "no Campaign" in warning


def test_contacts_with_no_address_are_told_and_can_be_excluded(tmp_path):
    people, notes = {"Customers": BOTH | {"Mobile": [None, "07700 900123"]}}, []
    write_contact_lists(solved(people)[0], tmp_path, on_note=notes.append)
    (note,) = notes
    assert "no Mobile for 2 contacts by call" in note
    result, warnings = solved(people | {"Exclusions": {"Customers": [note.rpartition(": ")[2]]}})
    assert (result.objective, warnings) == (pytest.approx(68), [])
