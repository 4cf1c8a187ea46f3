import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner_app.core.case import Case
from planner_app.core.checking import check_case
from planner_app.core.schema import Field, Kind, Table
from planner_app.core.text import cell_text
from planner_app.ui.state import drafts
from planner_app.ui.state.drafts import DeleteRows, Draft, InsertRows, SetCells

CELLS = {
    Kind.NAME: ["007", "7", "b", ""],
    Kind.TEXT: ["=1+1", "x", ""],
    Kind.NUMBER: ["1.5", "2", "many", ""],
    Kind.DAY: ["3", "2027-03-01", ""],
    Kind.FLAG: ["yes", "no", "perhaps", ""],
}
TABLE = Table("Things", "", tuple(Field(kind.name, kind, "", required=False) for kind in CELLS))


def draft_of(rows):
    frame = pd.DataFrame(rows, columns=[kind.name for kind in CELLS])
    return Draft(TABLE, check_case(Case("", {"Things": frame}), [TABLE])[0].tables["Things"])


def texts(draft):
    columns = [map(cell_text, draft.take(kind.name, np.arange(len(draft)))) for kind in CELLS]
    return [list(row) for row in zip(*columns, strict=True)]


@pytest.mark.parametrize("large_rows", [-1, 100], ids=["pending", "at once"])
@settings(max_examples=12)
@given(data=st.data())
def test_edits_and_their_inverses_agree_with_plain_lists(large_rows, monkeypatch, data):
    monkeypatch.setattr(drafts, "LARGE_ROWS", large_rows)
    row = st.tuples(*map(st.sampled_from, CELLS.values())).map(list)
    expected = data.draw(st.lists(row, min_size=1, max_size=4))
    draft, trail = draft_of(expected), []
    for _ in range(3):
        kind = (
            data.draw(st.sampled_from([InsertRows, SetCells, DeleteRows]))
            if expected
            else InsertRows
        )
        new = data.draw(st.lists(row, min_size=1, max_size=min(2, len(expected)) or 1))
        places = range(len(expected) + len(new) * (kind is InsertRows))
        rows = sorted(data.draw(st.permutations(places))[: len(new)])
        cells = {k.name: pd.Series([r[at] for r in new]) for at, k in enumerate(CELLS)}
        edit = DeleteRows(np.array(rows)) if kind is DeleteRows else kind(np.array(rows), cells)
        trail.append((draft.inverse(edit), list(expected)))
        draft = draft.edited(edit)
        if kind is not InsertRows:
            expected = [r for at, r in enumerate(expected) if at not in rows]
        for at, added in zip(rows, new, strict=True) if kind is not DeleteRows else ():
            expected.insert(at, added)
        assert texts(draft) == expected
    assert texts(draft.settled()) == expected
    for inverse, before in reversed(trail):
        draft = draft.edited(inverse)
        assert texts(draft) == before


def test_a_column_is_typed_again_once_mended_and_forgets_unused_names():
    def edited(draft, column, text):
        return draft.edited(SetCells(np.array([0]), {column: pd.Series([text])}))

    draft = edited(draft_of([["old", "", "1", "1", ""], ["b", "", "2", "2", ""]]), "NUMBER", "many")
    assert draft.frame["NUMBER"].tolist() == ["many", "2"]
    draft = edited(edited(draft, "NUMBER", "4"), "NAME", "new")
    assert draft.frame["NUMBER"].tolist() == [4.0, 2.0]
    assert set(draft.frame["NAME"].cat.categories) == {"b", "new"}
