from datetime import datetime

import pandas as pd
import pytest

import planner_app as planner
from planner_app.scheduling.analysis.insight import Insight
from planner_app.scheduling.links import Link, Names, link_text, read_links
from planner_app.scheduling.working_time import Calendar, week_named, week_text
from tests.scheduling.projects import EXAMPLE, errors_of, instance_of, project

CRANE, TWO_SITES = [("Crane", 1, None)], [("X", "Y", 2)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("A3", [(0, "FS", 0)]),
        ("A3+2; A3 ss + 1.5", [(0, "FS", 2), (0, "SS", 1.5)]),
        ("A3FF-1, A3 SF", [(0, "FF", -1), (0, "SF", 0)]),
        ("A3FS+2 weeks", [(0, "FS", 10)]),
        ("A3-1", [(1, "FS", 0)]),
        ("A3 FS-1", [(0, "FS", -1)]),
        ("Mix, stir+1", [(2, "FS", 1)]),
        ("a3 ff", [(0, "FF", 0)]),
        ("STAFF", [(3, "FS", 0)]),
    ],
)
def test_links_as_planners_write_them(cell, expected):
    names = ["A3", "A3-1", "Mix, stir", "STAFF"]
    known = Names(names)
    links = read_links(cell, 9, known, Calendar())
    assert links == [Link(before, 9, kind, lag) for before, kind, lag in expected]
    written = "; ".join(link_text(link, names) for link in links)
    assert read_links(written, 9, known, Calendar()) == links


@pytest.mark.parametrize(
    ("case", "column", "words"),
    [
        (
            project([("A", 1, "C"), ("B", 1, "A"), ("C", 1, "B"), ("D", 1, "C")]),
            "Predecessors",
            "loop: A → B → C → A",
        ),
        (project([("A", 1, "A")]), "Predecessors", "loop: A → A"),
        (
            project([("Assay", 1, ""), ("B", 1, "Asay+1")]),
            "Predecessors",
            'unknown predecessor: "Asay"',
        ),
        (
            project([("A", 1, "", {"Crane": 3})], CRANE),
            "Activity",
            "3 units of Crane but can have only 1 (2 short)",
        ),
        (project([("A", 1, "")], [], [*TWO_SITES, ("Y", "Z", 1)]), None, "missing between X and Z"),
        (project([("A", 1, "", {"Sites": "W"})], [], TWO_SITES), "Sites", 'site "W"'),
        (project([("A", 1, "", {"Crane": "one"})], CRANE), "Crane", "Enter a number"),
        (
            project(
                [(n, 2, "", {"Crane": 1, "Fixed start": t}) for n, t in (("A", 0), ("B", 1))], CRANE
            ),
            "Fixed start",
            "pins of A and B clash",
        ),
        (
            project(
                [
                    (n, 2, "", {"Crane": 1, "Fixed start": t, "Sites": s})
                    for n, t, s in (("A", 0, "X"), ("B", 3, "Y"))
                ],
                CRANE,
                TWO_SITES,
            ),
            "Fixed start",
            "at their sites in time",
        ),
        (
            project([("A", 2, "", {"Fixed start": 3}), ("B", 1, "A", {"Fixed start": 4})]),
            "Fixed start",
            "A is pinned to time 3",
        ),
        (
            project([("A", 2, ""), ("B", 2, "A"), ("C", 1, "B", {"Deadline": 4})]),
            "Deadline",
            "cannot finish before time 5",
        ),
        (project([("A", 2, "", {"Deadline": "2027-03-01"})]), "Deadline", "no Start date"),
        (project([("A", 2, "")], settings={"Working days": "often"}), "Working days", "Mon-Fri"),
        (project([("A", 2, "")], settings={"Time unit": "ages"}), "Time unit", "days, hours"),
    ],
)
def test_each_fault_has_its_own_message(case, column, words):
    (message,) = errors_of(case)
    assert words in message.text
    assert message.column == column


def test_a_predecessor_may_go_by_its_long_name():
    instance = instance_of(project([("A", 1, "", {"Name": "Assemble"}), ("B", 1, "assemble+2")]))
    assert instance.links == (Link(0, 1, "FS", 2),)


def test_sites_match_in_any_letter_case():
    instance = instance_of(project([("A", 1, "", {"Sites": "y"})], [("R", 1, "x")], TWO_SITES))
    assert (instance.allowed.tolist(), instance.homes[0].tolist()) == ([[False, True]], [0])


def test_transport_holds_both_ways_unless_the_reverse_is_listed():
    trips = [("X", "Y", 1), ("Y", "X", 4), ("X", "Z", 2), ("Z", "Y", 3)]
    instance = instance_of(project([("A", 1, "")], [], trips))
    assert instance.transport.tolist() == [[0, 1, 2], [4, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("text", ["Sun-Thu", "sunday to thursday", "Mo, Tu, We, Th, Su", "1111001"])
def test_working_weeks(text):
    assert week_named(text) == (True, True, True, True, False, False, True)
    assert week_text(week_named(text)) == "Mon; Tue; Wed; Thu; Sun"


def test_dates_skip_weekends_and_holidays():
    activities = [
        ("A", 2, "", {"Earliest start": "2027-03-05", "Deadline": "2027-03-09"}),
        ("Done", 0, "A"),
        ("B", 1, "Done"),
    ]
    case = project(activities, holidays=["2027-03-08"], settings={"Start date": "2027-03-01"})
    schedule = planner.solve(case).tables["Schedule"]
    assert schedule["Start"].tolist() == [4, 6, 6]
    assert schedule["Start date"].dt.day.tolist() == [5, 9, 10]
    assert schedule["Finish date"].dt.day.tolist() == [9, 9, 10]


def test_hours_and_weeks_count_working_time():
    friday = datetime(2027, 3, 5).date()
    hours = Calendar(friday, "hours")
    assert hours.moment(10) == datetime(2027, 3, 8, 10)
    assert hours.time(datetime(2027, 3, 8, 10)) == 10
    assert Calendar(friday, "weeks").moment(1, finish=True) == datetime(2027, 3, 11, 16)


@pytest.fixture
def example():
    tables = {n: pd.read_csv(EXAMPLE / "plan" / f"{n.lower()}.csv") for n in ("Schedule", "Units")}
    return planner.load(EXAMPLE / "input"), tables


def test_the_examples_plan_is_scored(example):
    evaluation = planner.evaluate(*example)
    assert (evaluation.objective, evaluation.broken) == (11, ())


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "words"),
    [
        ("Schedule", 2, "Start", 3, "counting transport"),
        ("Schedule", 0, "Start", -1, "starts before time 0"),
        ("Schedule", 7, "Site", "Bern", "stays at Basel"),
        ("Units", 9, "Unit", 3, "both use Chemist 3, at the same time"),
        ("Units", 1, "Unit", 3, None),
        ("Units", 0, "Unit", 4, "no unit 4"),
        ("Units", 0, "Resource", "Analyser", "needs 1 of Chemist and has 0"),
    ],
)
def test_broken_rules_are_found(example, table, row, column, value, words):
    case, tables = example
    tables[table].loc[row, column] = value
    texts = " ".join(message.text for message in planner.evaluate(case, tables).broken)
    assert words in texts if words else not texts


def test_a_missing_activity_breaks_the_plan(example):
    case, tables = example
    tables["Schedule"] = tables["Schedule"].iloc[:-1]
    assert "Report is not in the schedule." in [
        m.text for m in planner.evaluate(case, tables).broken
    ]


def test_each_kind_of_wait_is_told_apart():
    activities = [
        ("A", 2, "", {"Crane": 1, "Fixed start": 0, "Sites": "X"}),
        ("B", 1, "A", {"Sites": "X"}),
        ("C", 1, "A", {"Sites": "Y"}),
        ("D", 1, "", {"Crane": 1, "Sites": "Y", "Deadline": 5}),
        ("E", 1, "", {"Crane": 1, "Sites": "Y"}),
    ]
    result = planner.solve(project(activities, CRANE, TWO_SITES))
    insight = Insight(result.instance, result.plan)
    kinds = [[hold.kind for hold in insight.holds(i)] for i in range(5)]
    assert kinds == [["date"], ["predecessor"], ["transport"], ["trip"], ["unit"]]
    assert insight.critical.tolist() == [True, False, False, True, True]
    assert [(trip.leaves, trip.arrives) for trip in insight.trips] == [(2, 4)]
