"""Reports, templates and written cases, and reading them back."""

import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.core.report import Sheet
from planner_app.files.case_writing import write_case
from planner_app.files.exporting import export
from planner_app.files.reading import read_plan_tables
from planner_app.files.reports import excel_report, excel_rows
from planner_app.files.reports.csv_writing import write_csv
from planner_app.files.templates import write_template
from planner_app.problems import all_problems
from tests.files.forms import checked, contents, read
from tests.files.plans import depots, first_offers, opened


def plan_in(path, result):
    tables = read_plan_tables(path, result.problem, Control()).tables
    return planner.evaluate(result.case, tables)


def test_a_report_opens_again_as_the_same_case_and_plan(small, tmp_path):
    result, path = first_offers(small), tmp_path / "plan.xlsx"
    lookalike = Sheet("Activities", pd.DataFrame({"Activity": ["not an input"]}))
    (tmp_path / "history.csv").write_text("Customer,Day,Channel,Target products\n1,0,email,\n")
    assert export(result, path, Control(), [lookalike]) == []
    assert contents(planner.load(path)) == contents(small)
    assert plan_in(path, result).objective == result.objective


def test_names_stay_text_and_numbers_keep_every_digit(tmp_path):
    result, path = opened(depots(), "=1+1"), tmp_path / "plan.xlsx"
    export(result, path, Control())
    book = openpyxl.load_workbook(path)
    for sheet in ("Assignments", "Input Clients"):
        cells = [(cell.value, cell.data_type) for cell in book[sheet]["A"][1:]]
        assert cells == [("007", "s"), ("=1+1", "s"), ("1234567890123456789", "s")]
        assert book[sheet].freeze_panes == "A2"
    assert (
        book["Input Clients"]["A4"].number_format
        == "@"
        != book["Input Clients"]["B4"].number_format
    )
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert planner.load(path).tables["Clients"]["Demand"][2] == 0.1 + 0.2
    notes = export(result, tmp_path / "plan", Control())
    assert [note.partition(" and its like")[0] for note in notes] == [
        'open.csv, cell A2: Excel would run "=1+1"',
        'assignments.csv, cell B2: Excel would run "=1+1"',
    ]
    assert plan_in(tmp_path / "plan", result).objective == result.objective
    written = pd.read_csv(tmp_path / "plan" / "assignments.csv", dtype=str)
    assert written["Client"].tolist() == ["007", "=1+1", "1234567890123456789"]


@pytest.mark.parametrize("kind", ["str", "category", object])
def test_only_text_that_excel_would_run_gets_a_warning(tmp_path, kind):
    def notes(*texts, heading="Name"):
        frame = pd.DataFrame({"Cost": -1.0, heading: pd.Series(texts, dtype=kind)})
        return "".join(write_csv(frame, tmp_path / "a.csv", Control()))

    assert notes("a=b", "-5", "+1,5", "-", None) == ""
    assert all("cell B3" in notes("a", text) for text in ("@A1", "-A1", "+49 30 1", "\t=1"))
    assert "cell B1" in notes("a", heading="=1")


def test_a_table_past_the_row_limit_goes_beside_and_the_user_is_told(small, tmp_path, monkeypatch):
    for module in (excel_rows, excel_report):
        monkeypatch.setattr(module, "EXCEL_ROWS", 10)
    result, path = first_offers(small, 12), tmp_path / "plan.xlsx"
    notes = export(result, path, Control())
    assert "Assignments has 12 rows" in notes[0] and "plan_assignments.csv" in notes[0]
    assert notes[-1] == "Input Eligibility is too large for Excel. It is left out."
    assert notes[0] in [cell.value for cell in openpyxl.load_workbook(path)["Summary"]["A"]]
    assert plan_in(path, result).objective == result.objective
    with pytest.raises(
        planner.InputError, match=r"beside the workbook as plan_input_eligibility\.csv"
    ):
        planner.load(path)

    assert "case_eligibility.csv" in write_case(small, tmp_path / "case.xlsx", Control())[0]
    assert contents(planner.load(tmp_path / "case.xlsx")) == contents(small)


def test_text_too_long_for_a_cell_is_not_cut(tmp_path):
    case = depots(("a", "b", "c" * 40_000))
    export(opened(case, "a"), tmp_path / "plan.xlsx", Control())
    assert planner.load(tmp_path / "plan.xlsx").tables["Clients"]["Client"][2] == "c" * 40_000


NAMES = st.text(max_size=8) | st.sampled_from(["_x0041_", "<r>&", "NA", "a\rb", '"', "1e3", "+1"])


@settings(max_examples=10)
@given(
    st.lists(NAMES, min_size=3, max_size=3),
    st.lists(st.floats(0, 1e300), min_size=3, max_size=3),
    st.sampled_from(["case.xlsx", "folder"]),
)
def test_whatever_is_written_reads_back_the_same(names, demand, name):
    case = checked(depots(names, demand))[0]
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, Path(folder) / name, Control())
        assert contents(read(Path(folder) / name)[0]) == contents(case)


@pytest.mark.parametrize("problem", all_problems(), ids=lambda problem: problem.name)
def test_a_template_has_help_and_an_example_that_is_valid(problem, tmp_path):
    write_template(problem, tmp_path / "template.xlsx")
    case = planner.load(tmp_path / "template.xlsx")
    assert case.problem == problem.name and all(remark.is_quiet for remark in case.remarks)
    if problem.name not in ("campaigns", "scheduling", "mobile"):
        return  # the other location problems have no sheets that mobile lacks
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    helped = {cell.value for row in book["Help"] for cell in row}
    for table in (table for table in problem.tables if not table.hidden):
        rules = {r.promptTitle: r for r in book[table.name].data_validations.dataValidation}
        for field in table.columns:
            rule = rules[field.name]
            assert field.help in helped
            assert (rule.type == "list") >= bool(field.choices or field.refers_to)


def test_check_scores_the_plan_of_a_report_against_its_own_inputs(tmp_path, capsys):
    export(opened(depots(), "007"), tmp_path / "plan.xlsx", Control())
    assert main(["check", str(tmp_path / "plan.xlsx"), str(tmp_path / "plan.xlsx"), "--json"]) == 0
    assert '"objective": 8.7' in capsys.readouterr().out
