"""The short cuts for long tables give what the ordinary ways do."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.campaigns.generator import generate
from planner_app.core import keys
from planner_app.core.control import Control
from planner_app.files.case_writing import write_case
from planner_app.files.formats import delimited, plain_rows
from planner_app.files.formats.grid import CODED_TEXT

TYPES = {0: CODED_TEXT, 1: pa.float64(), 2: CODED_TEXT}
NAMES = st.text("ab é7-.", max_size=10) | st.sampled_from(["long name a", "long name b", "\0"])
NUMBERS = st.from_regex(r"(-?([0-9]{1,7}\.?[0-9]{0,8}|\.[0-9]{1,3}))?", fullmatch=True)


def cells_of(columns):
    return columns and {at: list(map(repr, cells.to_pylist())) for at, cells in columns.items()}


def both_ways(text):
    layout = text.encode(), ",", 3, TYPES
    return cells_of(plain_rows.plain_columns(*layout)), cells_of(delimited._regular(*layout))


@given(
    st.lists(st.tuples(NAMES, NUMBERS, NAMES), min_size=1, max_size=8),
    st.sampled_from(["{},{},{}\n", '"{}",{},"{}"\r\n', '{},"{}",{}\r\n']),
)
def test_plain_rows_are_read_as_arrow_reads_them(rows, form):
    ours, arrows = both_ways("".join(form.format(*row) for row in rows))
    assert ours is not None and ours == arrows


@settings(max_examples=150)
@given(st.lists(st.text('a1.-e ,"\r\n', max_size=3), min_size=3, max_size=3))
def test_other_rows_are_read_alike_or_left_to_arrow(cells):
    ours, arrows = both_ways(f"x,1,y\n{','.join(cells)}\n")
    assert ours in (None, arrows)


@pytest.mark.parametrize(
    "row", ["a,1e3,b", "a,0.12345678901234567,b", 'a,1,"b""c"', "a,-,b", "a,1"]
)
def test_what_is_not_plain_is_left_to_arrow(row):
    assert both_ways(f"{row}\n")[0] is None


def test_more_names_than_the_first_table_holds():
    ours, arrows = both_ways("".join(f"customer {n % 9000},{n},x\n" for n in range(10_000)))
    assert ours is not None and ours == arrows


def test_a_long_file_reads_the_same_and_a_fault_keeps_its_cell(tmp_path, monkeypatch):
    write_case(generate(300, 20), tmp_path, Control())
    usual = planner.load(tmp_path).tables["Eligibility"]
    parsed, plain_columns = [], plain_rows.plain_columns

    def counted(*layout):
        parsed.append(plain_columns(*layout))
        return parsed[-1]

    monkeypatch.setattr(plain_rows, "plain_columns", counted)
    monkeypatch.setattr(delimited, "_LONG_FILE_BYTES", 0)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 2_000)
    delimited._start_loading_kernel()
    assert delimited._kernel_loaded.wait(120)
    pd.testing.assert_frame_equal(planner.load(tmp_path).tables["Eligibility"], usual)
    assert sum(columns is not None for columns in parsed) > 5

    lines = (file := tmp_path / "eligibility.csv").read_text().splitlines()
    lines[399] = lines[399].rpartition(",")[0] + ",often"
    file.write_text("\n".join(lines))
    with pytest.raises(planner.InputError, match=r'cell D400: Response probability is "often"'):
        planner.load(tmp_path)


@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_repeated_keys_are_found_across_runs_of_rows(seed, in_order, repeats):
    random = np.random.default_rng(seed)
    pairs = np.argwhere(random.random((12, 4)) < 0.8) - 1
    if repeats:
        pairs = np.vstack([pairs, pairs[random.integers(len(pairs))]])
    pairs = pairs[np.argsort(pairs[:, 0])] if in_order else random.permutation(pairs)
    columns = [pd.Series(pd.Categorical.from_codes(c, range(c.max() + 1))) for c in pairs.T]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(keys, "_BATCH_ROWS", 5)
        assert keys._are_distinct(columns) != repeats
