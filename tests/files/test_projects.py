"""The project file, safe saving, recovery and comparing."""

import errno
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import planner_app as planner
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.core.solving import prepare
from planner_app.files.exporting import export
from planner_app.files.projects import project as project_file
from planner_app.files.projects.comparing import Side, compare
from planner_app.files.projects.manifest import fingerprint
from planner_app.files.projects.project import previous_copy, read_project, write_project
from planner_app.files.projects.recovery import RecoveryCopy, abandoned_copies
from planner_app.files.projects.scenarios import Project, SavedPlan, Scenario
from planner_app.files.reports.comparison_report import write_comparison
from planner_app.files.saving import SaveError
from planner_app.problems import problem_named
from tests.files.forms import checked, contents
from tests.files.plans import depots, first_offers, opened

VERSION_1 = Path(__file__).parent / "data" / "version-1.planner"


def judged(scenario):
    return scenario.plan.judged(prepare(problem_named(scenario.case.problem), scenario.case))


def test_a_version_1_file_opens_for_good():
    """Never write this file again: it stands for those that users have."""
    project = read_project(VERSION_1, Control())
    assert [scenario.name for scenario in project.scenarios] == [
        "Base",
        "Two depots",
        "Offers",
        "Works",
    ]
    base, two, offers, works = project.scenarios
    assert project.scenario() is two
    assert (judged(base).status, judged(base).objective) == ("optimal", pytest.approx(4.8))
    assert base.provenance.mapping.tables["Clients"].columns["Demand"] == "Orders"
    assert base.set_aside.settings == {"Radius": 2.5}
    assert dict(two.search) == {
        "method": "auto",
        "time_limit": 30,
        "seed": 7,
        "options": {"gap": 0.01},
    }
    assert not two.plan.current and two.plan.bound is None
    clients = planner.load(VERSION_1).tables["Clients"]
    assert clients["Client"].tolist() == ["007", "=1+1", "1234567890123456789"]
    assert len(judged(offers).tables["Assignments"]) == 6
    assert works.plan is None
    assert base.edited is None and not (base.table_sources or base.case.kept or base.case.remarks)
    dated = planner.load(VERSION_1, scenario="works")
    assert dated.settings["Start date"] == pd.Timestamp("2027-03-01")
    assert dated.tables["Holidays"]["Date"].tolist() == [pd.Timestamp("2027-03-26")]


def test_a_version_2_file_opens_for_good():
    """Never write this one again either."""
    base = read_project(VERSION_1.with_name("version-2.planner"), Control()).scenario()
    result = judged(base)
    assert (result.status, result.objective) == ("optimal", pytest.approx(4.8))
    assert "Clients, row 3: A hidden row is included." in map(str, result.account)
    assert not result.caveats
    assert base.case.kept["Notes"]["Minutes"].tolist() == [1.5, 2]
    assert (base.case.folder.name, base.edited) == ("depots", {"Clients"})
    assert base.table_sources["Clients"].paths[0].name == "june.csv"


def test_a_newer_version_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.planner", "w") as package:
        package.writestr("project.json", json.dumps({"format": "planner project", "version": 99}))
    with pytest.raises(planner.InputError, match=r"saved by a newer Planner .* Update Planner"):
        planner.load(tmp_path / "new.planner")


def test_work_with_errors_is_kept_as_it_was_typed(tmp_path):
    case = depots(("a", None, "a"), ("1,234", None, 3), count="many")
    case.tables["Clients"].loc[1] = None
    case.tables["Clients"]["Note"] = [True, "x", 1.5]
    case = checked(case)[0]
    write_project(Project((Scenario("Draft", case),)), tmp_path / "a.planner", Control())
    again = checked(read_project(tmp_path / "a.planner", Control()).scenario().case)[0]
    assert contents(again) == contents(case)
    assert again.tables["Clients"]["Note"].tolist() == ["yes", "x", "1.5"]


def test_unchanged_tables_are_stored_once_and_not_written_again(small, tmp_path, monkeypatch):
    cheaper = small.with_table("Constraints", small.tables["Constraints"].assign(Bound=1.0))
    copied = replace(cheaper, tables={name: frame.copy() for name, frame in cheaper.tables.items()})
    project, path = Project((Scenario("A", small), Scenario("B", copied))), tmp_path / "a.planner"
    write_project(project, path, Control())
    with zipfile.ZipFile(path) as package:
        assert len(package.namelist()) == 1 + len(set(map(fingerprint, small.tables.values()))) + 1
    monkeypatch.setattr(project_file, "write_parquet", None)
    write_project(Project(project.scenarios[::-1]), path, Control())
    first, second = read_project(path, Control()).scenarios
    assert first.case.tables["Eligibility"] is second.case.tables["Eligibility"]
    assert (first.name, read_project(previous_copy(path), Control()).scenario().name) == ("B", "A")


def test_the_command_line_reads_scenarios_and_adds_to_a_project(tmp_path, capsys):
    path = tmp_path / "a.planner"
    export(opened(depots(), "007"), path, Control())
    export(opened(depots(), "=1+1"), path, Control())
    for name, objective in (("Base", 8.7), ("Base 2", 4.8)):
        assert main(["check", str(path), str(path), "--scenario", name, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(objective)
    assert main(["check", str(path), "--scenario", "Other"]) == 2
    assert 'Choose "Base" or "Base 2"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "call", "number", "message"),
    [
        ("a.planner", "fsync", errno.ENOSPC, "The disk is full"),
        ("plan", "fsync", errno.ENOSPC, "The disk is full"),
        ("a.xlsx", "replace", errno.EACCES, "open in Excel"),
    ],
)
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, name, call, number, message):
    def files():
        return {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    def fail(*_):
        raise OSError(number, os.strerror(number))

    export(opened(depots(), "007"), tmp_path / name, Control())
    before = files()
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(SaveError, match=f"{message}.* (another name|another disk)"):
        export(opened(depots(), "=1+1"), tmp_path / name, Control())
    assert files() == before


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    export(opened(depots(), "007"), tmp_path / "a.xlsx", Control())
    monkeypatch.setattr(os, "access", lambda *_: False)  # an administrator may write anything
    with pytest.raises(SaveError, match="read-only"):
        export(opened(depots(), "007"), tmp_path / "a.xlsx", Control())


KILLED = """
import sys, time
from pathlib import Path
from planner_app.core.control import Control
from planner_app.files.exporting import export
from planner_app.files.projects.recovery import RecoveryCopy
from planner_app.files.projects.scenarios import Project, Scenario
from tests.files.plans import depots, opened

def hang_halfway(progress):
    if progress.fraction is not None and list(Path(sys.argv[1]).parent.glob(".planner-*")):
        print("writing", flush=True)
        time.sleep(600)

result = opened(depots(demand=(5, 6, 7)), "007")
RecoveryCopy("Depots", Path(sys.argv[1])).store(Project((Scenario("New", result.case),)), Control())
export(result, Path(sys.argv[1]), Control(listener=hang_halfway))
"""


@pytest.mark.parametrize("name", ["a.planner", "a.xlsx"])
def test_killed_while_writing_the_old_file_and_the_new_work_both_survive(tmp_path, name):
    path = tmp_path / name
    export(opened(depots(), "007"), path, Control())
    before = path.read_bytes()
    command, root = [sys.executable, "-c", KILLED, path], Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=root) as child:
        try:
            assert child.stdout.readline().strip() == b"writing"
            assert abandoned_copies() == []
        finally:
            child.kill()
    assert path.read_bytes() == before
    (copy,) = abandoned_copies()
    assert (copy.title, copy.path) == ("Depots", path)
    assert copy.read(Control()).scenario().case.tables["Clients"]["Demand"].tolist() == [5, 6, 7]
    export(opened(depots(), "007"), path, Control())
    assert not list(tmp_path.glob(".planner-*"))


def test_a_recovery_copy_holds_only_the_latest_and_can_be_given_up():
    copy, result = RecoveryCopy("Depots"), opened(depots(), "007")
    copy.store(Project((Scenario("Base", depots(demand=(1, 1, 1))),)), Control())
    copy.store(Project((Scenario("Base", result.case, SavedPlan.of(result)),)), Control())
    assert judged(copy.read(Control()).scenario()).objective == result.objective
    distinct = {
        json.dumps(list(t.columns)) for t in (*result.case.tables.values(), *result.tables.values())
    }
    assert len(list(copy.folder.glob("tables/*"))) == len(distinct)
    copy.store(Project((Scenario("Base", depots()),)), Control(listener=lambda _: copy.discard()))
    assert not copy.folder.exists()


def side(name, result):
    return Side(name, result.problem, result.case, result)


def test_a_comparison_names_what_differs_in_inputs_figures_and_plan(tmp_path):
    first = side("Base", opened(depots(("a", "b", "c")), "a"))
    second = side("=Two", opened(depots(("b", "a", "d"), (2.0, 4.0, 1.0), count=2), "a", "d"))
    comparison = compare(first, second, Control())
    assert comparison.inputs.summary == (
        "Settings: Open changed.",
        "Clients: 2 rows changed, 1 row added and 1 row removed.",
    )
    assert ["Clients", "a", "Demand", "1", "4"] in comparison.inputs.changes.to_numpy().tolist()
    assert comparison.plan.summary[0] == "Open: 1 row changed and 1 row added."  # a has moved
    assert comparison.figures["Change"][0] == pytest.approx(6 - 8.7)
    write_comparison(comparison, [first, second], tmp_path / "both.xlsx", Control())
    sheet = openpyxl.load_workbook(tmp_path / "both.xlsx")["Input changes"]
    assert [cell.value for cell in sheet[1]] == ["Table", "Row", "Column", "Base", "=Two"]
    assert [cell.value for cell in sheet[2]] == ["Settings", None, "Open", "1", "2"]


def test_rows_without_a_key_are_matched_by_content_and_then_by_place(small):
    limits = small.tables["Constraints"].copy()
    limits.loc[1, "Bound"] = 99.0
    changed = small.with_table("Constraints", limits)
    changed = changed.with_table("Conflict rules", small.tables["Conflict rules"][::-1])
    found = compare(side("A", first_offers(small)), side("B", first_offers(changed, 5)), Control())
    assert found.inputs.changes.to_numpy().tolist() == [
        ["Constraints", "row 2", "Bound", "40", "99"]
    ]
    assert found.plan.summary == ("Assignments: 1 row removed.",)
