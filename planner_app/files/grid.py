"""From rows of cells to a compact table: the steps that workbooks and text files share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..core.case import Origin, column_letter
from ..core.control import Control
from ..core.schema import Table, find
from ..core.text import cell_text

HEADER_SEARCH_ROWS = 30

RawTable = tuple[pd.DataFrame, Origin]


@dataclass(frozen=True)
class Source:
    """A sheet or file that may hold a table. Nothing is read until it is known which."""

    name: str
    read: Callable[[Table, Control], RawTable]


def find_header(rows: Sequence[Sequence[object]], table: Table) -> int:
    """Which of the first rows holds the headings: the one that names most columns, if it names
    enough of them not to be a title, else the first of the fullest."""
    filled = [[text for cell in row if (text := cell_text(cell))] for row in rows]
    named = [len({find(text, table.columns) for text in row} - {None}) for row in filled]
    if not rows or max(named) > 1:
        return int(np.argmax(named or [0]))
    scores = [count * len(row) for count, row in zip(named, filled, strict=True)]
    return int(np.argmax(scores if any(scores) else [len(row) for row in filled]))


def compact(cells: pa.Array) -> pa.Array:
    """Text as codes into its distinct values."""
    return pc.dictionary_encode(cells) if pa.types.is_string(cells.type) else cells


def joined(chunks: list[pa.Array]) -> pd.Series:
    """One column from its chunks, which are released. It is text if any chunk is."""
    kinds = {chunk.type for chunk in chunks}
    if len(kinds) > 1:
        chunks[:] = [c if pa.types.is_dictionary(c.type) else _as_text(c) for c in chunks]
    whole = pa.chunked_array(chunks or [pa.array([], pa.float64())])
    chunks.clear()
    if pa.types.is_dictionary(whole.type):
        whole = whole.unify_dictionaries()
    column = whole.to_pandas(use_threads=False, date_as_object=False)
    del whole
    pa.default_memory_pool().release_unused()
    return column


def _as_text(cells: pa.Array) -> pa.Array:
    """Whole numbers are written out, since they may be names."""
    texts = cells.cast(pa.string())
    if pa.types.is_floating(cells.type):
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**63))
        digits = pc.if_else(whole, cells, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
        texts = pc.if_else(whole, digits, texts)
    return compact(texts)


def assemble(
    label: str, header_row: int, headings: Sequence[object], columns: list[list[pa.Array]]
) -> RawTable:
    """The table under `headings`, less its empty rows and its empty, unheaded columns."""
    kept: dict[int, pd.Series] = {}
    names: list[str] = []
    empty: np.ndarray | None = None
    for index, (heading, chunks) in enumerate(zip(headings, columns, strict=True)):
        column = joined(chunks)
        blank = _blank_cells(column)
        if cell_text(heading) or not blank.all():
            kept[index] = column
            names.append(cell_text(heading) or f"Column {column_letter(index)}")
            empty = blank if empty is None else empty & blank
    frame = pd.DataFrame(kept, copy=False).set_axis(names, axis="columns")
    rows = None
    if empty is not None and empty.any():
        frame = frame[~empty].reset_index(drop=True)
        rows = np.flatnonzero(~empty) + header_row + 1
    return frame, Origin(label, header_row, dict(zip(names, kept, strict=True)), rows)


def _blank_cells(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        spaces = np.asarray(column.cat.categories.astype("str").str.strip() == "")
        return np.append(spaces, True)[column.array.codes]
    return column.isna().to_numpy()
