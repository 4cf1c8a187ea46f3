import numpy as np
import pandas as pd
import pytest

import planner_app as planner
from planner_app.problems import sample_named
from tests.scheduling.projects import instance_of

PSPLIB = """jobs (incl. supersource/sink ):  4
  - nonrenewable              :  0   N
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------
  1      1     0       0    0
  2      1     8       4    0
  3      1     4       2    1
  4      1     0       0    0
****
RESOURCEAVAILABILITIES:
  R 1  R 2
    5    1
****
"""


def element(tag, *inner, **children):
    parts = [*inner, *(f"<{name}>{value}</{name}>" for name, value in children.items())]
    return f"<{tag}>{''.join(parts)}</{tag}>"


def task(uid, level, hours, *links, **more):
    linked = [element("PredecessorLink", PredecessorUID=b, Type=1, LinkLag=lag) for b, lag in links]
    facts = {"UID": uid, "ID": uid, "Name": f"T{uid}", "OutlineLevel": level}
    return element("Task", *linked, **facts, Duration=f"PT{hours}H0M0S", **more)


PROJECT = element(
    "Project",
    element(
        "Tasks",
        task(1, 1, 8, PercentComplete=50),
        task(2, 1, 0, (1, 0), Summary=1),
        task(3, 2, 4),
        task(4, 2, 16, (3, 4800)),
        task(5, 1, 8, (2, 0), ConstraintType=4, ConstraintDate="2027-03-08T13:00:00"),
        task(6, 1, 8, Active=0),
    ),
    element(
        "Resources",
        element("Resource", UID=1, Name="Welder", Type=1, MaxUnits=2),
        element("Resource", UID=2, Name="Steel", Type=0),
    ),
    element("Assignments", element("Assignment", TaskUID=3, ResourceUID=1, Units=0.5)),
    StartDate="2027-03-01T08:00:00",
)


@pytest.fixture(scope="module")
def study():
    return planner.solve(planner.load(sample_named("scheduling").path), time_limit=0.1)


def opened(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return planner.load(tmp_path / name)


def test_psplib_opens_directly(tmp_path):
    assert planner.solve(opened(tmp_path, "p.sm", PSPLIB)).objective == 12


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.sm", PSPLIB[:300], "missing or empty"),
        ("p.sm", PSPLIB.replace("   2        1 ", "   2        3 "), "several modes"),
        ("p.xml", PROJECT[:200], "Microsoft Project XML"),
        ("p.xml", "<Invoice/>", "no tasks"),
    ],
)
def test_unusable_files_are_refused_in_plain_words(tmp_path, name, text, words):
    with pytest.raises(planner.InputError, match=words):
        opened(tmp_path, name, text)


def test_project_xml_lists_what_it_could_not_carry_over(tmp_path):
    case = opened(tmp_path, "p.xml", PROJECT)
    activities = case.tables["Activities"]
    assert activities["Duration"].tolist() == [1, 0.5, 2, 1]
    assert activities["Predecessors"].tolist() == ["", "1", "3+1", "4"]
    assert planner.solve(case).objective == 6.5
    remarks = " ".join(remark.text for remark in case.remarks)
    for lost in ("Summary tasks", "Progress", "Inactive", "Material", "Part-time"):
        assert lost in remarks


def test_project_xml_comes_back_as_it_went_out(tmp_path, study):
    study.export(tmp_path / "study.xml")
    case = planner.load(tmp_path / "study.xml")
    old, new = study.instance, instance_of(case)
    assert (new.names, new.labels, new.links) == (old.names, old.labels, old.links)
    assert new.calendar == old.calendar
    for array in ("duration", "needs", "capacity", "deadline"):
        assert np.array_equal(getattr(new, array), getattr(old, array))
    assert "Basel, Leiden and Lyon" in case.remarks[-1].text


def test_the_workbook_has_dates_trips_and_a_plan_that_reads_back(tmp_path, study):
    study.export(tmp_path / "study.xlsx")
    sheets = pd.read_excel(tmp_path / "study.xlsx", None, engine="calamine")
    assert sheets["Schedule"]["Start date"].min() == pd.Timestamp("2027-03-01")
    assert len(sheets["Gantt"]) == 40
    trips = {figure.label: figure.value for figure in study.evaluation.figures}["Trips by units"]
    assert (sheets["By unit"]["What"] == "Trip").sum() == trips > 0
    scored = planner.evaluate(study.case, {name: sheets[name] for name in ("Schedule", "Units")})
    assert (scored.objective, scored.broken) == (study.objective, ())
