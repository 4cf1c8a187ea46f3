"""Ordinary files give the same case as clean ones."""

from functools import cache
from itertools import cycle
from pathlib import Path

import pytest

from planner_app.problems import sample_named
from tests.files.forms import FORMS, contents, cut_down, errors, read, rows_of

DATA = Path(__file__).parent / "data"


@cache
def sample(name):
    case = cut_down(sample_named(name))
    return case, rows_of(case)


PAIRS = [
    *zip(cycle(["campaigns-small", "median"]), FORMS),
    *(
        ("scheduling", form)
        for form in FORMS
        if "csv" in form or "months" in form or "cells" in form
    ),
]


@pytest.mark.parametrize(("name", "form"), PAIRS)
def test_a_sample_reads_the_same_in_every_form(name, form, tmp_path):
    case, tables = sample(name)
    found, messages = read(FORMS[form](tmp_path / "case", tables, case))
    assert errors(messages) == []
    assert contents(found) == contents(case)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_every_kind_of_workbook_reads_the_same(suffix):
    """One workbook as LibreOffice saves it, with titles, merged cells, formats and formulas."""
    case, messages = read(DATA / f"untidy{suffix}")
    activities = contents(case)[2]["Activities"]
    assert activities["Activity"] == ["00042", "1234567890123456789", "Prüfung  2", "=1+1"]
    assert activities["Duration"][:3] == ["2.5", "5", "1500"]
    assert activities["Sites"] == ["North", "North", "", ""]
    assert activities["Deadline"] == ["2027-04-03", "", "2027-04-15", ""]
    assert errors(messages) == [
        "Activities, cell C8: Duration shows the error #DIV/0!. "
        "Correct the formula or type a value."
    ]


def test_a_workbook_is_known_by_its_content(tmp_path):
    misnamed = tmp_path / "plan.xls"
    misnamed.write_bytes((DATA / "untidy.xlsx").read_bytes())
    assert len(read(misnamed)[0].tables["Activities"]) == 4
