"""What release 0.1.0 offered and stored. Its own code wrote the files in `stored`: never write them
again, since they stand for those that users have."""

import inspect
import json
import shutil
from pathlib import Path
from pkgutil import resolve_name

import pytest

import planner_app as planner
from planner_app.campaigns import analysis
from planner_app.cli import main
from planner_app.core.schema import find
from planner_app.problems import problem_named, sample_named

STORED = Path(__file__).parent / "stored"
INTERFACE = json.loads((STORED / "interface.json").read_text())
OPTIMA = {"scheduling": 11, "mobile": 1420, "campaigns": 2959.56}


@pytest.fixture
def command(capsys):
    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(("name", "offered"), INTERFACE["problems"].items())
def test_tables_settings_methods_and_samples_keep_their_names(name, offered):
    problem = problem_named(name)
    for tables, declared in (
        (offered["tables"], problem.tables),
        (offered["plan"], problem.plan_tables),
    ):
        for table, columns in tables.items():
            assert {column.name for column in find(table, declared).columns} >= set(columns)
    assert {setting.name for setting in problem.settings} >= set(offered["settings"])
    for method, options in offered["methods"].items():
        assert {option.name for option in problem.method(method).options} >= set(options)
    assert all(sample_named(sample).path.is_file() for sample in offered["samples"])


@pytest.mark.parametrize(("name", "flags"), INTERFACE["commands"].items())
def test_commands_keep_their_flags(name, flags, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert set(capsys.readouterr().out.split()) >= set(flags)


@pytest.mark.parametrize(("name", "arguments"), INTERFACE["python"].items())
def test_functions_keep_their_arguments(name, arguments):
    in_order, by_name = arguments
    signature = inspect.signature(resolve_name(name))
    assert list(signature.parameters)[: len(in_order)] == in_order
    signature.bind(*in_order, **dict.fromkeys(by_name))


@pytest.mark.parametrize(
    ("problem", "scenario"), [("scheduling", "Base"), ("mobile", "Base 2"), ("campaigns", "Base 3")]
)
def test_projects_and_reports_open_with_their_plans(command, problem, scenario):
    project, report = STORED / "project.planner", STORED / f"{problem}.xlsx"
    for arguments in [project, project, "--scenario", scenario], [report, report]:
        answer = json.loads(command("check", *arguments, "--json"))
        assert (answer["problem"], answer["feasible"]) == (problem, True)
        assert answer["objective"] == pytest.approx(OPTIMA[problem])


def test_a_remembered_import_still_applies(user_folder):
    shutil.copy(STORED / "mappings.json", user_folder)
    case = planner.load(STORED / "branches")
    assert (case.problem, case.settings["Open"]) == ("median", 1)
    assert case.tables["Clients"]["Demand"].tolist() == [1, 20, 3]
    assert case.tables["Clients"]["X"].tolist() == [0, 300, 400]


def test_the_documented_commands_run(command, tmp_path):
    case, plan = STORED / "campaigns.xlsx", tmp_path / "plan"
    flags = "--method", "auto", "--time-limit", 20, "--seed", 1, "--threads", 1, "--set", "gap=0"
    answer = json.loads(command("solve", case, *flags, "--out", plan, "--json"))
    assert answer["objective"] == pytest.approx(OPTIMA["campaigns"])
    assert "Proven" in command("demo", "campaigns-small", "--seed", 0)
    assert "method cliques" in command("list")
    assert "Why not" in command("explain", case, "--plan", plan, "--customer", 1)
    curve = "--constraint", 1, "--from", 1, "--to", 3, "--points", 2
    command("what-if", case, *curve, "--out", tmp_path / "curve.csv")
    command("contacts", case, "--plan", plan, "--by", "channel", "--out", tmp_path / "lists")
    command("roll-forward", case, "--plan", plan, "--until", 2, "--out", tmp_path / "next.xlsx")
    command("template", "median", tmp_path / "blank.xlsx")
    assert len((tmp_path / "curve.csv").read_text().splitlines()) >= 3
    assert list((tmp_path / "lists").glob("*.csv"))
    assert len(planner.load(tmp_path / "next.xlsx").tables["History"])
    assert planner.load(tmp_path / "blank.xlsx").problem == "median"


def test_the_documented_python_runs(tmp_path):
    loaded = planner.load(STORED / "campaigns.xlsx")
    loaded.tables["Constraints"].loc[0, "Bound"] += 0
    case = planner.Case("campaigns", loaded.tables, loaded.settings)
    result = planner.solve(case, "auto", time_limit=30, seed=0, threads=1, options={"gap": 0})
    assert isinstance(result, planner.Result) and result.status == "optimal"
    assert (result.objective, result.bound) == pytest.approx((OPTIMA["campaigns"],) * 2)
    assert result.gap <= 1e-6 and result.seconds >= 0
    assert all(message.severity != "error" for message in result.messages)
    scored = planner.evaluate(case, result.tables)
    assert scored.feasible and not scored.broken and scored.figures[0].value == scored.objective
    assert result.export(tmp_path / "plan.xlsx") == []
    assert set(analysis.prices(result)) == {0, 1, 2}
    assert len(analysis.what_if(result, 1, [1, 2])) == 2
    assert len(analysis.customer_offers(result, "1")) and len(analysis.reason_totals(result))
    assert isinstance(analysis.gain_over_greedy(result), str)
    assert analysis.greedy_plan(result) is not None
    lists = analysis.contact_lists(result, "activity")
    assert sum(map(len, lists.values())) == len(result.tables["Assignments"])
    analysis.write_contact_lists(result, tmp_path / "lists", "activity", on_note=print)
    assert len(list((tmp_path / "lists").iterdir())) == len(lists)
    assert isinstance(analysis.roll_forward(result, 2), planner.Case)
    with pytest.raises(planner.InputError) as refusal:
        planner.solve(planner.Case("median", {}, {}))
    assert refusal.value.messages
