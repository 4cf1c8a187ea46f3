"""Cells as they stand in a sheet or file: the one shape in which every format is handed on."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import time, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...core.control import Control
from ...core.messages import Message
from ...core.schema import Field
from ...core.text import cell_text
from ..conventions import Conventions
from .cell_formats import Shown, clock_text

TOP_ROWS = 50  # filled rows among which the headings are looked for
CODED_TEXT = pa.dictionary(pa.int32(), pa.string())

_BATCH_CELLS = 50_000

Row = tuple[int, dict[int, object]]  # its number from 1, and its filled cells by column from 0
# The type in which a column is best given. A reader may do so where all of a batch's cells fit it.
Types = Mapping[int, pa.DataType]


@dataclass(frozen=True)
class Batch:
    """Some rows, by column. A sheet's column that mixes numbers and text is a struct of the two,
    since the number 1.234 is certain and the text is not. A cell that is `Shown` has both."""

    numbers: range | np.ndarray
    columns: Mapping[int, pa.Array]
    done: float | None = None  # the share of the whole that has been read


@dataclass(frozen=True)
class Marks:
    """What a sheet shows of its rows besides their values, by their numbers."""

    hidden: Collection[int] = ()  # by hand or by a filter
    subtotals: Collection[int] = ()  # with a SUBTOTAL formula
    groups: Mapping[int, int] = field(default_factory=dict)  # how deep in the sheet's outline
    indents: Callable[[int], Mapping[int, int]] = lambda column: {}
    # Of a column's numbers: the unit that their format shows after them, and its decimal places.
    units: Callable[[int], Mapping[int, str]] = lambda column: {}
    decimals: Callable[[int], Mapping[int, int]] = lambda column: {}
    hidden_columns: Collection[int] = ()  # from 0


@dataclass(frozen=True)
class Grid:
    label: str
    top: Sequence[Row]
    rest: Callable[..., Iterator[Batch]]  # the rows after the top; a text file's takes `Types`
    delimiter: str = ""  # of a text file
    widths: Mapping[int, int] = field(default_factory=dict)  # of a text file's top rows, by number
    headed: bool = False  # whether the first row is known to hold the headings
    remarks: tuple[Message, ...] = ()
    marks: Marks = field(default_factory=Marks)

    def below(self, row: int, types: Types | None = None) -> Iterator[Batch]:
        top = batches(entry for entry in self.top if entry[0] > row)
        return chain(top, self.rest(types) if self.delimiter and types else self.rest())


@dataclass(frozen=True)
class Source:
    """A sheet or file that may hold a table. Nothing is read until it is opened, which is told
    the columns to expect, if any."""

    name: str
    path: Path
    open: Callable[[Sequence[Field], Conventions, Control], Grid]
    has_rows: Callable[[], bool] = lambda: True  # more than headings, as far as a glance tells
    is_only_sheet: bool = False  # of its workbook, whose name then describes it too


class Sheet(NamedTuple):
    """Of a workbook, before it becomes a `Source`."""

    open: Callable[[Control], Grid]
    has_rows: Callable[[], bool]

    @classmethod
    def of(cls, grid: Grid) -> "Sheet":
        return cls(lambda _: grid, lambda: len(grid.top) > 1)


def sheet_grid(label: str, rows: Callable[[], Iterator[Row]], last_row: int, marks: Marks) -> Grid:
    """`rows` gives the filled rows afresh each time."""
    top = list(islice(rows(), TOP_ROWS))
    return Grid(label, top, lambda: batches(islice(rows(), TOP_ROWS, None), last_row), marks=marks)


def batches(rows: Iterable[Row], last_row: int = 0) -> Iterator[Batch]:
    waiting: list[Row] = []
    cells = 0
    for row in rows:
        waiting.append(row)
        cells += len(row[1]) + 1
        if cells >= _BATCH_CELLS and len(waiting) >= 100:
            yield _batch(waiting, last_row)
            waiting, cells = [], 0
    if waiting:
        yield _batch(waiting, last_row)


def full_batches(rows: Iterator[list[object]], numbers: range, places: range) -> Iterator[Batch]:
    """For rows that fill a rectangle, with "" in their blanks. They become columns with no step in
    Python for each cell, and without keeping the rows, which would busy the garbage collector."""
    step = max(100, _BATCH_CELLS // len(places))
    for start in range(0, len(numbers), step):
        cells = list(chain.from_iterable(islice(rows, step)))
        columns = {at: _typed_full(cells[n :: len(places)]) for n, at in enumerate(places)}
        yield Batch(numbers[start : start + step], columns, min(1.0, (start + step) / len(numbers)))


def _typed_full(cells: Sequence[object]) -> pa.Array:
    kinds = set(map(type, cells))
    if kinds == {float}:
        return pa.array(cells, pa.float64())
    if kinds == {str} and any(cells):
        texts = pa.array(cells, pa.string())
        return pc.if_else(pc.equal(texts, ""), None, texts)
    return _typed([None if cell == "" else cell for cell in cells])


def _batch(rows: list[Row], last_row: int) -> Batch:
    used = set().union(*(cells for _, cells in rows))
    columns = {at: _typed([cells.get(at) for _, cells in rows]) for at in used}
    numbers = np.array([number for number, _ in rows], np.int64)
    return Batch(numbers, columns, min(1.0, numbers[-1] / last_row) if last_row else None)


def _typed(cells: list[object]) -> pa.Array:
    kinds = set(map(type, cells)) - {type(None)}
    if not kinds:
        return pa.nulls(len(cells))
    if kinds == {float} or kinds == {str}:
        return pa.array(cells, pa.float64() if float in kinds else pa.string())
    texts = [None if cell is None or type(cell) is float else shown_text(cell) for cell in cells]
    if not kinds & {float, Shown}:
        return pa.array(texts, pa.string())
    stored = (cell.number if isinstance(cell, Shown) else cell for cell in cells)
    numbers = pa.array([cell if type(cell) is float else None for cell in stored], pa.float64())
    return pa.StructArray.from_arrays([numbers, pa.array(texts, pa.string())], ["number", "text"])


def shown_text(cell: object) -> str:
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, time | timedelta):
        return clock_text(cell)
    return cell if isinstance(cell, str) else cell_text(cell)


def with_merges_filled(rows: Iterable[Row], merges: Iterable[tuple[int, ...]]) -> Iterator[Row]:
    """A cell merged downwards counts in each row beside it. A merge is its first row, its last row
    and its column."""
    starting: dict[int, list[tuple[int, int]]] = {}
    for first, last, column in merges:
        if last > first:
            starting.setdefault(first, []).append((last, column))
    running: dict[int, tuple[int, object]] = {}
    for number, cells in rows:
        if running:
            running = {column: run for column, run in running.items() if run[0] >= number}
            cells = {column: value for column, (_, value) in running.items()} | cells
        for last, column in starting.get(number, ()):
            if column in cells:
                running[column] = last, cells[column]
        yield number, cells
