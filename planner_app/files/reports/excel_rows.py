"""The rows of a large sheet, turned into XML a column at a time.

Cell by cell, XlsxWriter takes 13 times as long (65 against 5 microseconds for a row of six cells),
and keeps only 16 of a number's 17 digits.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.case import column_letter
from ...core.text import cell_text
from ...core.values import flat_text

EXCEL_ROWS = 1_048_575  # below the heading
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767

_BATCH_CELLS = 50_000
_DAY_ZERO, _FIRST_TRUE_DAY = np.datetime64("1899-12-30"), 61  # Excel believes in 29 February 1900
_ESCAPED = r"[\x00-\x08\x0b-\x1f" + "\ufffe\uffff]"

Step = Callable[[float], None]


def fits_sheet(frame: pd.DataFrame) -> bool:
    def longest(column: pd.Series) -> float:
        texts = column.cat.categories if column.dtype == "category" else column
        return texts.astype("str").str.len().max() if texts.dtype.kind == "O" else 0

    if len(frame) > EXCEL_ROWS or frame.shape[1] > EXCEL_COLUMNS:
        return False
    return not any(longest(column) > EXCEL_CHARACTERS for _, column in frame.items())


def rows_as_xml(frame: pd.DataFrame, styles: Sequence[int], step: Step) -> Iterator[pa.Buffer]:
    """In batches of UTF-8, numbered to stand below a row of headings."""
    rows = max(100, _BATCH_CELLS // max(1, frame.shape[1]))
    for start in range(0, len(frame), rows):
        step(start / len(frame))
        batch = frame.iloc[start : start + rows]
        number = pa.array(np.arange(start + 2, start + 2 + len(batch))).cast(pa.string())
        cells = [
            _joined(f'<c r="{column_letter(at)}', number, f'" s="{styles[at]}"', _content(column))
            for at, (_, column) in enumerate(batch.items())
        ]
        lines = _joined('<row r="', number, '">', *(cell.fill_null("") for cell in cells), "</row>")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()


def _joined(*parts: Any) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")


def _content(column: pd.Series) -> pa.Array:
    """What follows a cell's attributes; null for a blank."""
    if column.dtype.kind == "M":
        days = (column.dt.tz_localize(None).to_numpy() - _DAY_ZERO) / np.timedelta64(1, "D")
        if not (days < _FIRST_TRUE_DAY).any():
            return _numbers(days)
    elif column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind == "f" or not (np.abs(numbers) >= 1e15).any():
            return _numbers(numbers)
    elif column.dtype == object:
        numbers = np.array([cell if _is_number(cell) else np.nan for cell in column], float)
        return pc.coalesce(_numbers(numbers), _texts(column))
    return _texts(column)


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and abs(float(cell)) < 1e15


def _numbers(numbers: np.ndarray) -> pa.Array:
    return _joined(
        "><v>", pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string()), "</v></c>"
    )


def _texts(column: pd.Series) -> pa.Array:
    """As stored text, which no spreadsheet takes for a formula."""
    if column.dtype == "category" and column.cat.categories.dtype == "str":
        column = pd.Series(column.cat.categories.array.take(column.array.codes, allow_fill=True))
    if column.dtype != "str":
        column = pd.Series([cell_text(cell) for cell in column.tolist()], dtype="str")
    texts = flat_text(column).cast(pa.string())
    texts = pc.if_else(pc.equal(texts, ""), None, texts)
    for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        texts = pc.replace_substring(texts, sign, entity)
    texts = pc.replace_substring_regex(texts, "_(x[0-9A-Fa-f]{4}_)", r"_x005F_\1")
    if pc.any(pc.match_substring_regex(texts, _ESCAPED)).as_py():
        spelt = (text and re.sub(_ESCAPED, _escape, text) for text in texts.to_pylist())
        texts = pa.array(spelt, pa.string())
    return _joined(' t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>")


def _escape(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"
