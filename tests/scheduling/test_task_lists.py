"""Task lists as people keep them, and what the account says of them. The files are invented."""

from pathlib import Path

import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.curing import cured
from planner_app.core.solving import prepare
from planner_app.problems import sample_named
from planner_app.scheduling.problem import PROBLEM
from tests.scheduling.projects import errors_of, instance_of, project, warnings_of

INPUTS = Path(__file__).parent / "inputs"


def loaded(name):
    return planner.load(INPUTS / f"{name}.xlsx", "scheduling")


def listed(**columns):
    return planner.Case("scheduling", {"Activities": pd.DataFrame(columns)})


@pytest.mark.parametrize(
    ("name", "finishes"),
    [
        ("resource-names", [3, 6]),
        ("duration-heading-unit", [2, 3]),
        ("duration-words", [3, 13]),
        ("duration-hmm", [36, 42]),
        ("x_resources", [5, 10]),
        ("x_outline", [7, 4, 7, 9, 9]),
        ("x_outline_blank", [7, 4, 7]),
        ("x_durations", [3, 13, 13.5, 14.5, 19.5]),
        ("x_links2", [2, 6, 6, 5]),
    ],
)
def test_task_lists_are_read_as_meant(name, finishes):
    case = loaded(name)
    result = planner.solve(case, threads=1)
    assert (result.status, result.tables["Schedule"]["Finish"].tolist()) == ("optimal", finishes)
    assert instance_of(result.case).duration.tolist() == result.instance.duration.tolist()


def test_a_phases_link_binds_its_tasks():
    case = planner.Case("scheduling", {"Tasks": pd.read_csv(INPUTS / "summary-tasks.csv")})
    result = planner.solve(case)
    assert (result.objective, result.tables["Schedule"]["Start"].tolist()) == (12, [0, 5, 5, 8])
    assert warnings_of(case) == []


@pytest.mark.parametrize(
    "outline",
    [
        {"Parent": ["", "P", "q", "Q", ""]},
        {"WBS": ["1.0", "1.1", "1.1.1", "1.1.2", "2"]},
        {"Outline level": [0, 1, 3, 3, 0]},
        {"Name": ["P", "  Q", "    A", "    B", " C"]},
    ],
)
def test_every_kind_of_outline(outline):
    case = listed(Activity=list("PQABC"), Duration=[None, None, 1, 2, 3], **outline)
    assert instance_of(case).phases.parent.tolist() == [-1, 0, 1, 1, -1]


def test_a_milestone_held_to_a_monday_shows_as_that_monday():
    schedule = planner.solve(loaded("milestone_monday")).tables["Schedule"]
    assert (
        schedule["Start date"].dt.day.tolist()
        == schedule["Finish date"].dt.day.tolist()
        == [22, 15]
    )
    activities = [
        ("Held", 0, "", {"Earliest start": "2027-03-08"}),
        ("Next", 0, "Held"),
        ("Friday", 0, "", {"Fixed start": "2027-03-05 16:00"}),
    ]
    result = planner.solve(project(activities, settings={"Start date": "2027-03-01"}))
    assert result.tables["Schedule"]["Finish date"].dt.day.tolist() == [8, 8, 5]


def test_a_quicker_detour_is_named_and_offered():
    prepared = prepare(PROBLEM, loaded("triangle"))
    (warning,) = warnings_of(prepared.case)
    assert "A to C takes 10, but only 2 by way of B" in warning.text
    mended = cured(prepared.case, warning.cure)
    assert (warnings_of(mended), planner.solve(mended).objective) == ([], 5)


def test_one_seed_on_one_thread_repeats():
    case = planner.load(INPUTS / "same-seed")
    first, *others = (planner.solve(case, threads=1, seed=3).tables for _ in range(3))
    assert all(first[name].equals(other[name]) for other in others for name in first)


def test_the_sample_gives_no_warning():
    assert warnings_of(planner.load(sample_named("scheduling").path)) == []


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (project([("A", 1, "", {"Resources": "Crain"})], [("Crane", 1, None)]), 'mean "Crane"'),
        (project([("A", 1, "", {"Forklift": 1})]), '"Forklift" is filled in'),
        (project([("A", 1, "", {"Start": "2027-03-01"})]), "make it the Earliest start"),
        (project([("A", "2ed", "")]), "counts as a Monday"),
        (project([("P", 1, "", {"Resources": "Ann"}), ("A", 1, "", {"Parent": "P"})]), "no work"),
        (project([("A", 1, "")], settings={"Working times": "7:00-17:00"}), "add up to 10 hours"),
        (project([("A", 4, "", {"Percent complete": 50})]), "Actual start is blank for A"),
    ],
)
def test_the_account_names_what_could_change_the_answer(case, words):
    assert [words in warning.text for warning in warnings_of(case)] == [True]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (project([("A", "3 parsecs", "")]), 'Duration is "3 parsecs"'),
        (project([("A", None, "")]), "Duration is blank"),
        (project([("A", 1, "", {"Parent": "A"})]), "in a circle"),
        (project([("A", 1, "", {"Parent": "Z"})]), 'Parent "Z"'),
        (project([("P", 1, ""), ("A", 1, "P", {"Parent": "P"})]), "part of the other"),
        (project([("P", 1, "B"), ("A", 1, "", {"Parent": "P"}), ("B", 1, "A")]), "loop"),
        (project([("A", 1, "", {"Resources": "Ann[half]"})]), "Ann[50%]"),
        (project([("A", 1, "", {"Resources": "Ann[80%]"})], [("Ann", 0.5, None)]), "only 0.5"),
        (project([("A", 1, "", {"Splits": "1+1"})]), "Splits"),
        (project([("A", 1, "", {"Actual start": 3, "Actual finish": 2})]), "before Actual start"),
        (project([("A", 1, "")], absences=[("Bob", None, 1, 2)]), "not among the resources"),
        (project([("A", 1, "")], [("Bob", 1, None)], absences=[("Bob", 2, 1, 2)]), "Bob has 1"),
        (project([("A", 2, "", {"Resources": "Bob"})], absences=[("Bob", 1, 1, None)]), "for good"),
        (project([("A", 1, "", {"Fixed start": 1})], settings={"Status date": 4}), "Status date"),
        (project([("A", 1, "")], [], [("X", "Y", "2ed")]), 'Time is "2ed"'),
    ],
)
def test_faults_of_live_projects_are_named(case, words):
    assert [words in error.text for error in errors_of(case)] == [True]


@pytest.mark.parametrize(
    ("first", "second", "length"),
    [
        ("Ann", "Ann & Bob", 6),
        ("Cy and Ann", "Ann\nBob", 6),
        ("Ann 50%", "Ann: 50 %", 3),
        ("Ann 60%", "Ann 50%", 6),
        ("2x Fitter", "Fitter", 6),
        ("-", "-", 3),
        ("TBD", "TBD", 3),
        ("Crane 1", "Crane 2", 3),
        ("NA", "NA", 6),
    ],
)
def test_people_are_read_however_they_are_listed(first, second, length):
    case = listed(Activity=["A", "B"], Duration=3, Resources=[first, second])
    assert (planner.solve(case, threads=1).objective, warnings_of(case)) == (length, [])


def test_a_name_with_an_ampersand_stays_whole():
    case = listed(Activity=["A", "B"], Duration=3, Resources=["R&D", "R&D, Ann"])
    assert instance_of(case).resources == ("R&D", "Ann")


@pytest.mark.parametrize(
    ("columns", "words", "cured_length"),
    [
        ({"Resources": ["Tower crane", "tower-cranes"]}, "look alike", None),
        ({"Resources": ["Ann", "Ann/Bob"]}, "together", None),
        ({"Successors": ["B+1", None]}, "Predecessors lacks", 7),
        ({"Predecessors": ["", "A"], "Status": ["Done", "Open"]}, "planned in full", 6),
        ({"Activity": ["1", "1.1"]}, "numbered like a phase", None),
    ],
)
def test_what_would_be_passed_over_is_told(columns, words, cured_length):
    case = listed(**{"Activity": ["A", "B"], "Duration": 3} | columns)
    (told,) = warnings_of(case)
    assert words in told.text
    if cured_length:
        mended = cured(prepare(PROBLEM, case).case, told.cure)
        assert planner.solve(mended, threads=1).objective == cured_length
        assert not any(words in message.text for message in warnings_of(mended))


@pytest.mark.parametrize(
    ("columns", "length"),
    [
        ({"Predecessors": ["none", "-", "A and B"]}, 5),
        ({"Predecessors": ["", "A", ""], "Successors": ["B", "", ""]}, 3),
        ({"Earliest start (weeks)": [2, None, None]}, 11),
        ({"Actual start": "NA", "Deadline": ["NA", 9, "NA"]}, 3),
        ({"Duration": ["½ day", "1 1/2 days", "1/4 wk"], "Predecessors": ["", "A", "B"]}, 3.25),
        (
            {
                "Activity": ["1", "1.1", "2"],
                "Duration": [None, 2, 3],
                "Predecessors": [None, None, 1],
            },
            5,
        ),
    ],
)
def test_other_written_forms(columns, length):
    case = listed(**{"Activity": ["A", "B", "C"], "Duration": [1, 2, 3]} | columns)
    result = planner.solve(case, threads=1)
    assert (result.objective, warnings_of(case)) == (length, [])
    assert planner.solve(result.case, threads=1).objective == length


def test_units_in_per_cent_and_resources_that_nobody_needs():
    resources = pd.DataFrame({"Resource": ["Ann"], "Units (%)": [100]})
    idle = listed(Activity=["A", "B"], Duration=3).with_table("Resources", resources)
    assert "No activity needs" in warnings_of(idle)[0].text
    busy = listed(Activity=["A", "B"], Duration=3, Resources="Ann")
    assert planner.solve(busy.with_table("Resources", resources), threads=1).objective == 6


def test_a_phases_impossible_deadline_names_the_task_and_can_be_removed():
    case = listed(
        ID=[1, 2], Name=["Shell", "Dig"], Duration=[None, 3], Parent=[None, 1], Deadline=[2, None]
    )
    (fault,) = errors_of(case)
    assert "The deadline of Dig (2)" in fault.text
    assert planner.solve(cured(prepare(PROBLEM, case).case, fault.cure), threads=1).objective == 3


def test_sites_that_nothing_is_tied_to_are_told():
    (told,) = warnings_of(project([("A", 1, "")], transport=[("X", "Y", 2)]))
    assert "nothing travels" in told.text
