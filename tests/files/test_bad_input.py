"""Faults are named with their cell, all at once; and any bytes give a case or a message."""

import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.files.importing import begin_import
from planner_app.problems import all_problems
from tests.files.forms import rows_of, write_book

DATA = Path(__file__).parent / "data"


def test_every_fault_is_reported_at_once_with_its_cell(small, tmp_path, capsys):
    tables = rows_of(small)
    tables["Activities"][2][1] = None
    tables["Activities"][3][4] = "=1+1"
    tables["Eligibility"][1][1] = "A99"
    tables["Eligibility"][2][3] = 1.5
    tables["Eligibility"].append(tables["Eligibility"][5])
    tables["Conflict rules"] = [row[:4] for row in tables["Conflict rules"]]
    assert main(["solve", str(write_book(tmp_path / "case.xlsx", tables))]) == 2
    told = capsys.readouterr()
    for expected in (
        "Activities, cell B3: Day is blank",
        "Activities, cell E4: Cost is a formula with no stored value",
        'Eligibility, cell B2: Activity "A99" is not in Activities',
        "Eligibility, cell D3: Response probability is 1.5. Enter a number from 0 to 1",
        "Eligibility, cell A57: This row is a duplicate of row 6",
        "Conflict rules: The column Lag is missing",
    ):
        assert f"error: {expected}" in told.err
    assert "Traceback" not in told.err and not told.out


def test_a_rule_that_matches_no_activity_gets_a_warning(small, tmp_path, capsys):
    tables = rows_of(small)
    tables["Constraints"][1][3] = tables["Conflict rules"][2][0] = "pigeon"
    assert main(["check", str(write_book(tmp_path / "case.xlsx", tables))]) == 0
    warnings = [line for line in capsys.readouterr().err.splitlines() if line.startswith("warning")]
    assert {line.split(",")[0] for line in warnings} == {
        "warning: Constraints",
        "warning: Conflict rules",
    }


def loads_or_explains(path):
    try:
        assert planner.load(path).tables
    except planner.InputError as fault:
        assert str(fault).strip()


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bytes")
    (folder / "tables").mkdir()
    (folder / "tables" / "settings.csv").write_text("Setting,Value\nProblem,median\nOpen,1\n")
    frame = pd.DataFrame({"Client": ["A", "B"], "X": [1.0, 2.0], "Y": [0, 1]})
    frame.to_parquet(folder / "clients.parquet")
    return folder


FEW = settings(max_examples=12)
PIECES = [
    *b"Client X Y Demand Site Total sep= 1 1,234 2.5 3/4/27".split(),
    *(bytes([mark]) for mark in b',,;\t\n\n\r" \0\xe9'),
    *(b"\xff\xfe", b"\xc3\xa9"),
]
TEXTS = st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join)
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.binary(max_size=4)), min_size=1, max_size=3
)


def damaged(content, edits):
    for where, lost, added in edits:
        at = int(where * len(content))
        content = content[:at] + added + content[at + (len(added) if lost > 3 else lost) :]
    return content


@settings(max_examples=50)
@given(st.sampled_from([b"", b"Client,X,Y\nA,1,2\n", b"Client;X;Y\n"]), TEXTS)
def test_any_text_gives_a_case_or_a_message(scratch, start, text):
    (scratch / "tables" / "clients.csv").write_bytes(start + text)
    loads_or_explains(scratch / "tables")


@FEW
@given(TEXTS)
def test_any_text_can_be_guessed_at(scratch, text):
    (scratch / "export.csv").write_bytes(b"Client,X\nA,1\n" + text)
    with suppress(planner.InputError):
        files = begin_import([scratch / "export.csv"], all_problems(), Control())
        assert files.preview(files.guess(), Control()).case.problem


@pytest.mark.parametrize("name", ["untidy.xlsx", "untidy.xls", "untidy.ods", "version-1.planner"])
@FEW
@given(edits=DAMAGE)
def test_a_damaged_file_gives_a_case_or_a_message(scratch, name, edits):
    (scratch / name).write_bytes(damaged((DATA / name).read_bytes(), edits))
    loads_or_explains(scratch / name)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("untidy.xlsx", "xl/worksheets/sheet2.xml"),
        ("untidy.ods", "content.xml"),
        ("version-1.planner", "project.json"),
    ],
)
@FEW
@given(edits=DAMAGE)
def test_damage_inside_a_sound_zip_gives_a_case_or_a_message(scratch, name, part, edits):
    with zipfile.ZipFile(DATA / name) as old, zipfile.ZipFile(scratch / name, "w") as new:
        for entry in old.namelist():
            new.writestr(entry, damaged(old.read(entry), edits * (entry == part)))
    loads_or_explains(scratch / name)


@FEW
@given(DAMAGE)
def test_a_damaged_parquet_file_gives_a_case_or_a_message(scratch, edits):
    folder = scratch / "parquet"
    folder.mkdir(exist_ok=True)
    (folder / "settings.csv").write_text("Setting,Value\nProblem,median\nOpen,1\n")
    (folder / "clients.parquet").write_bytes(
        damaged((scratch / "clients.parquet").read_bytes(), edits)
    )
    loads_or_explains(folder)
