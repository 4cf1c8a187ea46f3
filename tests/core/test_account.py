"""The account that the declarations alone give, and its cures."""

from types import SimpleNamespace

import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.case import Case
from planner_app.core.checking import check_case
from planner_app.core.curing import cured
from planner_app.core.result import quality_text
from planner_app.core.schema import Field, Kind, Table
from planner_app.core.solving import prepare
from planner_app.problems import all_problems

ITEMS = Table(
    "Items",
    "",
    (
        Field("Item", Kind.NAME, ""),
        Field("Worth", Kind.NUMBER, "", False, default=1.0, aliases=("Value", "Price")),
        Field("Size", Kind.NUMBER, "", False, read_by=("loading",)),
        Field("Shop", Kind.NAME, "", False),
    ),
    key=("Item",),
)
RULES = Table(
    "Rules", "", (Field("Shops", Kind.TEXT, "", vocabulary="Shop"),), required=False, strict=True
)
PACKING = SimpleNamespace(title="Packing", tables=(ITEMS, RULES), settings=(), build=lambda *_: 1)


def prepared(rules=None, **items):
    tables = {"Items": pd.DataFrame({"Item": ["a", "b"]} | items)}
    return prepare(
        PACKING, Case("packing", tables | ({"Rules": pd.DataFrame(rules)} if rules else {}))
    )


def after_cure(found):
    (warning,) = found.messages
    mended = prepare(PACKING, cured(found.case, warning.cure))
    return mended.case.tables, mended.messages


def test_a_clean_case_has_only_quiet_lines():
    found = prepared(Colour=["red", "blue"], Code=[1, 2])
    assert not found.messages
    assert {line.part for line in found.account} == {"used", "not used", "assumed"}


@pytest.mark.parametrize(
    ("given", "part", "words"),
    [
        ({"Size": [1, 2]}, "not used", "Size is filled in, but Packing does not use it"),
        ({"Worth": [3, None]}, "assumed", "row 2, Worth: Worth is blank here, and counts as 1"),
        ({"Profit": [3, 4]}, "assumed", '"Profit" is not used'),
        ({"Value": [3, 4], "Price": [1, 2]}, "not used", '"Price" is the one left out'),
        ({"Worth": [3, 4], "Worth 2027": [1, 2]}, "not used", '"Worth 2027" is the one left out'),
        ({"Worth (k€)": [3, 4]}, "assumed", "as they are written"),
        ({"Worth (in thousands)": [3, 4]}, "assumed", "as they are written"),
        ({"rules": {"Shops": ["x"], "Season": ["May"]}}, "not used", '"Season" is filled in'),
    ],
)
def test_what_could_change_the_answer_is_a_warning(given, part, words):
    found = prepared(**given)
    (warning,) = found.messages
    assert (warning.severity, warning.part) == ("warning", part) and words in str(warning)
    assert set(prepare(PACKING, found.case).account) == set(found.account)


@pytest.mark.parametrize(
    ("names", "alike"),
    [
        *((pair, True) for pair in (["North", "north"], ["a b", "a-b"], ["123", "00123"])),
        (["C7", "C007"], True),
        (["email", "\uff45mail"], True),
        *(
            (pair, False)
            for pair in (["1.12", "11.2"], ["1.1", "1.01"], ["-5", "5"], ["10", "100"])
        ),
        *((pair, False) for pair in (["1-1-12", "1-11-2"], ["A+", "A"], ["A-", "A+"])),
    ],
)
def test_names_look_alike(names, alike):
    assert [m.part for m in prepared(Item=names).messages] == ["looks alike"] * alike


def test_cures_merge_names_in_lists_and_move_columns():
    found = prepared({"Shops": ["west; high-street"]}, Shop=["High Street", "west"])
    tables, messages = after_cure(found)
    assert tables["Rules"]["Shops"].tolist() == ["west; High Street"] and not messages
    tables, messages = after_cure(prepared(Value=[3, 4], Price=[1, 2]))
    assert tables["Items"]["Worth"].tolist() == [1, 2] and not messages
    assert tables["Items"]["Former worth"].tolist() == [3, 4]


def test_a_wide_gap_is_not_called_close():
    assert quality_text(0.02).startswith("Within 2")
    assert (
        quality_text(0.9955) == "Meets all hard rules; a plan up to 99.6 % better is not ruled out"
    )


@pytest.mark.parametrize("problem", all_problems(), ids=lambda problem: problem.name)
def test_no_sample_gives_a_warning(problem):
    for sample in problem.samples:
        found = prepare(problem, planner.load(sample.path))
        assert not [line for line in found.account if line.severity != "note"]


def test_a_long_blank_column_can_be_filled_in():
    items = pd.DataFrame({"Item": range(1_000_000)})
    first, second = (
        check_case(Case("", {"Items": items}), [ITEMS])[0].tables["Items"] for _ in "12"
    )
    first.loc[1, "Worth"] = 5
    assert (first["Worth"].count(), first["Size"].count(), second["Worth"].count()) == (1, 0, 0)
