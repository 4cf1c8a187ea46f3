from xml.etree.ElementTree import canonicalize, fromstring, tostring

import numpy as np
import pandas as pd
import pytest

import planner_app as planner
from planner_app.problems import sample_named
from planner_app.scheduling.formats.ms_project.source import parse
from tests.scheduling import projects
from tests.scheduling.xml_projects import (
    FILES,
    assignment,
    at,
    calendar,
    days_of,
    exception,
    link,
    opened,
    person,
    project,
    task,
    warnings_of,
    week,
)

# Ann is overloaded on Monday, so that solving must move a task.
HOUSE = project(
    calendar(1, week(fri=[(8, 12)]), exception(10, 12, Name="Works outing", Type=1)),
    calendar(2, exception(3, 3, Name="Leave", Type=1)),
    task(70, 0, Summary=1, ID=1),
    task(31, 8, days=(1, 1), level=2, ID=2, Notes="Mind the pipe", Cost=500),
    task(12, 8, days=(1, 1), level=2, ID=3),
    task(90, 8, level=2, ID=4, Active=0),
    task(55, 8, link(70), days=(2, 2), ID=5),
    person(7, "Ann", CalendarUID=2),
    person(8, "Steel", Type=0),
    assignment(31, 7, units=0.75),
    assignment(12, 7, units=0.5),
    assignment(12, 8, units=40),
)


def exported(case, folder):
    result = planner.solve(case, time_limit=2)
    result.export(folder / "out.xml")
    return result, parse((folder / "out.xml").read_bytes()), planner.load(folder / "out.xml")


def facts(root, path, *tags):
    return [tuple(each.findtext(tag) for tag in tags) for each in root.iterfind(path)]


def calendars_in(root):
    return canonicalize(tostring(root.find("Calendars")), strip_text=True)


def test_the_file_that_came_in_is_kept_through_a_saved_project(tmp_path):
    planner.solve(opened(tmp_path, HOUSE), time_limit=2).export(tmp_path / "house.planner")
    (tmp_path / "p.xml").unlink()
    result, out, again = exported(planner.load(tmp_path / "house.planner"), tmp_path)
    came = fromstring(HOUSE)
    for path, *tags in (
        ("Tasks/Task", "UID", "ID", "Name", "OutlineLevel", "Cost", "Active"),
        ("Tasks/Task/PredecessorLink", "PredecessorUID", "Type"),
        ("Resources/Resource", "UID", "Name", "CalendarUID"),
        ("Assignments/Assignment", "UID", "TaskUID", "ResourceUID", "Units"),
    ):
        assert facts(out, path, *tags) == facts(came, path, *tags)
    assert calendars_in(out) == calendars_in(came)
    assert out.findtext("Tasks/Task[UID='31']/Notes").startswith("Mind the pipe")
    assert out.findtext("Tasks/Task[UID='55']/Start") == at(3)
    assert [kind for (kind,) in facts(out, "Tasks/Task", "ConstraintType")].count("4") == 1
    assert planner.solve(again, time_limit=2).objective == result.objective
    assert not warnings_of(again) and "Earliest start" not in again.tables["Activities"].dropna(
        axis=1, how="all"
    )


def test_edits_go_out_and_the_rest_stays(tmp_path):
    case = opened(tmp_path, HOUSE)
    rows = case.tables["Activities"].astype({"Activity": "str"}).set_index("Activity")
    rows.loc["2", ["Duration", "Name"]] = 3, "Dig"
    rows.loc["Roof", ["Duration", "Predecessors", "Parent"]] = 2, "2 SS+1", "1"
    absence = {"Resource": "Ann", "From": pd.Timestamp(at(4, 0)), "To": pd.Timestamp(at(4, 0))}
    needs = {"Activity": ["2", "Roof"], "Resource": ["Ann", "Bob"], "Units": [0.25, 1]}
    for name, frame in {
        "Activities": rows.drop("3").reset_index(),
        "Resources": pd.DataFrame({"Resource": ["Bob", "Ann"], "Units": 1, "UID": ["", "7"]}),
        "Requirements": pd.DataFrame(needs),
        "Absences": pd.DataFrame([absence]),
        "Holidays": case.tables["Holidays"].drop(1),
    }.items():
        case = case.with_table(name, frame)
    result, out, again = exported(case, tmp_path)
    assert facts(out, "Tasks/Task", "UID", "OutlineNumber", "Name") == [
        *(("70", "1", "T70"), ("31", "1.1", "Dig"), ("90", "1.2", "T90")),
        *(("91", "1.3", "Roof"), ("55", "2", "T55")),
    ]
    assigned = facts(out, "Assignments/Assignment", "TaskUID", "ResourceUID", "Units")
    assert assigned == [("31", "7", "0.25"), ("91", "9", "1")]
    assert again.tables["Holidays"]["Date"].dt.day.tolist() == [10, 12]
    assert again.tables["Absences"]["From"].dt.day.tolist() == [4]
    assert days_of(planner.solve(again, time_limit=2)) == days_of(result)
    assert not warnings_of(again)


@pytest.mark.parametrize("name", ["split.xml", "elapsed_cure.xml", "manual.xml", "half_done.xml"])
def test_a_plan_a_week_sooner_comes_back_with_its_dates(tmp_path, name):
    case = planner.load(FILES / name).with_settings({"Start date": "2027-02-22"})
    result, _, again = exported(case, tmp_path)
    assert days_of(planner.solve(again, time_limit=2)) == days_of(result)
    assert not warnings_of(again)


def test_a_project_of_ones_own_goes_out_with_phases_progress_and_leave(tmp_path):
    day = {n: pd.Timestamp(at(n, 0)) for n in range(1, 20)}
    rows = [
        ("Build", None, ""),
        ("Dig", 4, "", {"Parent": "Build", "Actual start": day[1], "Remaining": 1}),
        ("Pour", 4, "Dig+2ed", {"Parent": "Build", "Resources": "Ann[50%]", "May pause": True}),
        ("Open", 0, "Build", {"Earliest start": pd.Timestamp("2027-03-22")}),
    ]
    settings = {"Start date": day[1], "Status date": day[8]}
    case = projects.project(rows, [("Ann", 1, None)], settings=settings).with_table(
        "Absences", pd.DataFrame({"Resource": ["Ann"], "From": [day[15]], "To": [day[16]]})
    )
    result, out, again = exported(case, tmp_path)
    assert out.findtext("Tasks/Task[Name='Open']/Start") == at(22)  # a Monday
    assert facts(out, "Tasks/Task", "OutlineLevel", "Summary")[:2] == [("1", "1"), ("2", "0")]
    assert days_of(planner.solve(again, time_limit=2)) == days_of(result)
    assert not warnings_of(again)


def test_a_study_across_sites_comes_back_as_it_went_out(tmp_path):
    study = planner.solve(planner.load(sample_named("scheduling").path), time_limit=0.1)
    study.export(tmp_path / "study.xml")
    case = planner.load(tmp_path / "study.xml")
    old, new = study.instance, projects.instance_of(case)
    assert (new.names, new.labels, new.links) == (old.names, old.labels, old.links)
    assert new.calendar.moment(50.5) == old.calendar.moment(50.5)
    for array in ("duration", "needs", "capacity", "earliest", "deadline"):
        assert np.array_equal(getattr(new, array), getattr(old, array))
    assert any("sites became one" in remark.text for remark in case.remarks)


def test_work_under_way_with_no_status_date_resumes_where_it_stopped(tmp_path):
    begun = {"Actual start": "2027-03-03", "Remaining": 4}
    case = projects.project([("A", 7, "", begun)], settings={"Start date": "2027-03-01"})
    planner.solve(case).export(tmp_path / "out.xml")
    again = planner.solve(planner.load(tmp_path / "out.xml"))
    assert (again.objective, again.instance.progress.remaining[0]) == (9, 4)
