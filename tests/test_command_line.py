import json
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import planner_app as planner
from planner_app.campaigns.generator import generate
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.files.case_writing import write_case
from planner_app.problems import all_problems

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "tests" / "campaigns" / "example"


@pytest.fixture
def command(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("out", ["plan", "plan.xlsx"])
def test_a_solved_plan_passes_check(command, tmp_path, out):
    status, text, _ = command("solve", EXAMPLE, "--out", tmp_path / out, "--json")
    answer = json.loads(text)
    assert list(answer) == ["problem", "method", "status", "objective", "bound", "gap", "seconds"]
    assert (status, answer["status"], answer["objective"]) == (0, "optimal", pytest.approx(2959.56))
    status, text, _ = command("check", EXAMPLE, tmp_path / out, "--json")
    assert (status, json.loads(text)["objective"]) == (0, pytest.approx(2959.56))


def test_check_names_a_broken_rule(command, tmp_path):
    (tmp_path / "assignments.csv").write_text("Customer,Activity\n1,A3\n1,A4\n")
    status, _, errors = command("check", EXAMPLE, tmp_path)
    assert status == 1
    assert "conflict_rules.csv, row 3" in errors


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "nowhere.xlsx"], "no file or folder"),
        (["solve", EXAMPLE, "--method", "magic"], 'no method "magic"'),
        (["solve", EXAMPLE, "--set", "speed=9"], "neither a setting nor an option"),
        (["solve", EXAMPLE, "--set", "gap=2"], "a number from 0 to 1"),
        (["solve", "--sample", "nothing"], "no sample named"),
        (["what-if", EXAMPLE, "--constraint", "9"], "no constraint"),
    ],
)
def test_bad_usage_is_explained(command, arguments, words):
    status, text, errors = command(*arguments)
    assert (status, text) == (2, "")
    assert words in errors


def test_an_infeasible_case_has_no_figures(command, tmp_path):
    case = planner.load(EXAMPLE)
    case.tables["Constraints"].loc[3, ["Bound", "Hard"]] = 3, True
    write_case(case, tmp_path, Control())
    status, text, _ = command("solve", tmp_path, "--json")
    answer = json.loads(text)
    assert (status, answer["status"], answer["objective"], answer["bound"]) == (
        3,
        "infeasible",
        None,
        None,
    )


def test_list_shows_every_problem_with_a_sample_of_its_own_name(command):
    text = command("list")[1]
    for problem in all_problems():
        assert f"sample {problem.name} " in text
        assert all(sample.path.exists() for sample in problem.samples)


def test_demo_runs_in_the_terminal_without_a_display(command, monkeypatch):
    monkeypatch.setattr("planner_app.cli._has_display", lambda: False)
    status, text, _ = command("demo", "campaigns-small")
    assert status == 0
    assert "2,959.56" in text


def test_campaign_questions_work_on_a_saved_plan(command, tmp_path):
    command("solve", EXAMPLE, "--out", tmp_path / "plan")
    given = (EXAMPLE, "--plan", tmp_path / "plan")
    offers = json.loads(command("explain", *given, "--customer", "1", "--json")[1])["offers"]
    assert [offer["Gets it"] for offer in offers].count("yes") == 1
    assert "13.44 in penalties" in command("explain", *given)[1]
    curve = tmp_path / "curve.csv"
    command("what-if", *given, "--constraint", "Budget 2", "--points", 3, "--out", curve)
    assert pd.read_csv(curve)["Bound"].tolist() == [24, 42, 60]
    command("contacts", *given, "--by", "channel", "--out", tmp_path / "lists")
    assert len(list((tmp_path / "lists").iterdir())) == 4
    command("roll-forward", *given, "--until", 4, "--out", tmp_path / "next.xlsx")
    assert len(planner.load(tmp_path / "next.xlsx").tables["Activities"]) == 4


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process")
def test_ctrl_c_still_writes_the_best_plan(tmp_path):
    write_case(generate(5_000, 50), tmp_path / "case", Control())
    arguments = ["solve", tmp_path / "case", "--set", "gap=0", "--time-limit", "200", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "planner_app", *arguments, "--out", tmp_path / "plan"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=ROOT,
    ) as process:
        next(line for line in process.stderr if "best so far" in line and "within" in line)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate()[0])
    assert (process.returncode, answer["status"]) == (0, "feasible")
    assert (tmp_path / "plan" / "assignments.csv").exists()


def test_the_library_loads_neither_qt_nor_a_solver_until_needed():
    script = (
        "import sys, planner_app, planner_app.problems as p; planner_app.load; p.all_problems();"
        "print([m for m in ('PySide6', 'numba', 'ortools') if m in sys.modules])"
    )
    found = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert found.stdout.strip() == "[]", found.stderr
