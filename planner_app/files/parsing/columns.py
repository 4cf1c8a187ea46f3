"""Gathering a column batch by batch, compactly, and noting what in it is ambiguous."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.checking import blank_column
from ...core.control import available_cores
from ...core.notation import as_dates, read_dates, read_numbers
from ...core.schema import Field, Kind
from ...core.text import cell_text
from ...core.values import as_names, flat_text, is_date_serial, names_from, respelt, tidied
from ..conventions import DATE_ORDER, DECIMAL_MARK
from ..formats.grid import CODED_TEXT
from ..formats.reading_ahead import ahead

_EXACT_DIGITS = 1e15
_LONG = 1_000_000
_DAY = 86_400
_SERIAL_OF_1970 = 25_569
_NEAR = 3 * 365 * _DAY


@dataclass(frozen=True)
class Doubt:
    """The first ambiguous cell of a column, and what it means by either convention."""

    row: int
    text: str
    meanings: tuple[str, str]


class Column:
    """Keeps the type that its cells have in the file, and is text if they have several."""

    setting: Field | None = None  # the one that decides its doubts
    best_type: pa.DataType = CODED_TEXT  # for a text file to give it in

    def __init__(self) -> None:
        self.rows = 0
        self.expected_rows = 0  # if known, so that a long column is laid out only once
        self.doubt: Doubt | None = None
        self.evidence: set[bool] = set()
        self.chunks: list[pa.Array] = []

    def add(self, cells: pa.Array) -> None:
        self.chunks.append(self._compact(cells))
        self.rows += len(cells)

    def _compact(self, cells: pa.Array) -> pa.Array:
        is_text = pa.types.is_string(cells.type) or pa.types.is_struct(cells.type)
        return pc.dictionary_encode(as_text(cells)) if is_text else cells

    def close(self) -> None:
        """Called after the last cell; `doubt` and `evidence` are then complete."""

    def finish(self, second: bool = False) -> pd.Series:
        """The column, with doubts decided by the first convention or the second. Call it once."""
        chunks, self.chunks = self.chunks, []
        kinds = {_kind(chunk.type) for chunk in chunks} - {pa.null()} or {pa.float64()}
        if len(kinds) > 1:
            chunks = [pc.dictionary_encode(as_text(chunk)) for chunk in chunks]
            kinds = {chunks[0].type}
        kind = kinds.pop()
        if kind == pa.float64() and all(chunk.null_count == len(chunk) for chunk in chunks):
            return blank_column(Field("", Kind.NUMBER, ""), self.rows)
        chunks = [pa.nulls(len(c), kind) if pa.types.is_null(c.type) else c for c in chunks]
        if pa.types.is_dictionary(kind):
            column = _names(chunks)
        elif kind == pa.float64():
            column = pd.Series(np.concatenate([np.empty(0), *map(_floats, chunks)]), copy=False)
        else:
            # Arrow's memory is read-only, and scripts change cells.
            column = pa.chunked_array(chunks).to_pandas(date_as_object=False).copy()
        del chunks
        pa.default_memory_pool().release_unused()
        return column


class NameColumn(Column):
    def __init__(self) -> None:
        super().__init__()
        self.rounded_row: int | None = None  # of the first number too long for a spreadsheet

    def _compact(self, cells: pa.Array) -> pa.Array:
        numbers = cells.field("number") if pa.types.is_struct(cells.type) else cells
        if self.rounded_row is None and pa.types.is_floating(numbers.type):
            long = np.abs(numbers.to_numpy(zero_copy_only=False)) >= _EXACT_DIGITS
            self.rounded_row = self.rows + int(long.argmax()) if long.any() else None
        if pa.types.is_null(cells.type) or pa.types.is_dictionary(cells.type):
            return cells
        return pc.dictionary_encode(cells if pa.types.is_integer(cells.type) else as_text(cells))

    def finish(self, second: bool = False) -> pd.Series:
        names = super().finish()
        names = names if isinstance(names.dtype, pd.CategoricalDtype) else as_names(names)
        rounded = names.cat.categories.str.fullmatch(r"[1-9][.,]\d+E\+[12]\d")
        if self.rounded_row is None and rounded.any():
            self.rounded_row = int(np.append(rounded, False)[names.array.codes].argmax())
        return names


class DateColumn(NameColumn):
    """Stays text, with each date written as 2027-03-31, since it may hold day numbers too."""

    setting = DATE_ORDER

    def __init__(self, only_dates: bool) -> None:
        super().__init__()
        self.only_dates = only_dates

    def close(self) -> None:
        self._texts = super().finish()
        spellings = self._texts.cat.categories
        self._readings = readings = read_dates(spellings)
        self.evidence = readings.evidence
        if readings.ambiguous.any():
            row = int(np.append(readings.ambiguous, False)[self._texts.array.codes].argmax())
            at = self._texts.array.codes[row]
            one, other = (cell_text(as_dates(day)[at]) for day in (readings.first, readings.second))
            self.doubt = Doubt(row, spellings[at], (one, other))

    @property
    def moments(self) -> np.ndarray:
        """Of its dates, in seconds from 1970."""
        seconds = self._readings.values()
        return seconds[np.isfinite(seconds)]

    def read_serials(self, others: np.ndarray) -> tuple[int, str, str] | None:
        """Take its numbers as a spreadsheet's for dates, if all fall near the `others` of the case,
        or it can hold only dates. Returns the row of one, as written and as read."""
        spellings, readings = self._texts.cat.categories, self._readings
        numbers = read_numbers(flat_text(spellings)).values()
        at = np.flatnonzero(np.isfinite(numbers) & np.isnan(readings.values()))
        if not (len(at) and all(map(is_date_serial, numbers[at]))):
            return None
        seconds = np.round((numbers[at] - _SERIAL_OF_1970) * _DAY)
        first, last = others.min(initial=np.inf) - _NEAR, others.max(initial=-np.inf) + _NEAR
        if not (self.only_dates or first <= seconds.min() <= seconds.max() <= last):
            return None
        readings.first[at] = readings.second[at] = seconds
        row = int((self._texts.array.codes == at[0]).argmax())
        return row, spellings[at[0]], cell_text(as_dates(seconds)[0])

    def finish(self, second: bool = False) -> pd.Series:
        dates = as_dates(self._readings.values(second))
        written = pd.Index(np.datetime_as_string(dates), dtype="str").str.removesuffix("T00:00:00")
        spellings = written.where(~np.isnat(dates), self._texts.cat.categories)
        return respelt(self._texts.array.codes, flat_text(spellings))


class NumberColumn(Column):
    """Numbers, or text if a cell is no number, so that the check can quote it."""

    setting = DECIMAL_MARK

    def __init__(self, point_is_usual: bool) -> None:
        super().__init__()
        self._point_is_usual = point_is_usual
        self.best_type = pa.float64() if point_is_usual else pa.string()
        self._values = np.empty(0)  # with room to spare; empty while all cells are blank
        self._by_comma: list[tuple[np.ndarray, np.ndarray]] = []
        self._unreadable: list[tuple[np.ndarray, pa.Array]] = []

    def add(self, cells: pa.Array) -> None:
        if cells.null_count == len(cells) and not len(self._values):
            self.rows += len(cells)
            return
        if pa.types.is_struct(cells.type):
            numbers = cells.field("number")
            values = self._parsed(pc.if_else(numbers.is_valid(), None, cells.field("text")))
            values = np.where(np.isnan(values), _floats(numbers), values)
        elif _is_numeric(cells.type):
            values = _floats(cells)
            self._note_points(values)
        else:
            values = self._parsed(as_text(cells))
        end = self.rows + len(cells)
        if end > len(self._values):
            wider = np.empty(max(2 * end, self.expected_rows))
            wider[: self.rows] = self._values[: self.rows] if len(self._values) else np.nan
            self._values = wider
        self._values[self.rows : end], self.rows = values, end

    def _note_points(self, plain: np.ndarray) -> None:
        if self._point_is_usual and not self.evidence and (np.floor(plain) < plain).any():
            self.evidence = {False}

    def _parsed(self, texts: pa.Array) -> np.ndarray:
        if self._point_is_usual and (plain := _plain_numbers(texts)) is not None:
            self._note_points(plain)
            return plain
        readings = read_numbers(texts)
        values, doubtful = readings.values(), np.flatnonzero(readings.ambiguous)
        self.evidence |= readings.evidence
        if len(doubtful):
            self._by_comma.append((self.rows + doubtful, readings.second[doubtful]))
            if self._point_is_usual and (values < readings.second).any():
                self.evidence.add(False)
            if self.doubt is None:
                at = int(doubtful[0])
                meanings = cell_text(values[at]), cell_text(readings.second[at])
                self.doubt = Doubt(self.rows + at, texts[at].as_py().strip(), meanings)
        unread = np.flatnonzero(np.isnan(values))
        left = tidied(texts.take(unread)).fill_null("")
        if pc.any(filled := pc.not_equal(left, "")).as_py():
            rows = self.rows + unread[filled.to_numpy(zero_copy_only=False)]
            self._unreadable.append((rows, left.filter(filled)))
        return values

    def finish(self, second: bool = False) -> pd.Series:
        if not len(self._values):
            return blank_column(Field("", Kind.NUMBER, ""), self.rows)
        values, self._values = self._values[: self.rows], np.empty(0)
        for rows, others in self._by_comma if second else ():
            values[rows] = others
        if not self._unreadable:
            return pd.Series(values, copy=False)
        unread = np.zeros(len(values), bool)
        unread[np.concatenate([rows for rows, _ in self._unreadable])] = True
        texts = pa.concat_arrays([texts for _, texts in self._unreadable])
        written = as_text(pa.array(values, from_pandas=True))
        return as_names(pc.replace_with_mask(written, pa.array(unread), texts).to_pandas())


def _kind(given: pa.DataType) -> pa.DataType:
    """Whatever the width of its codes."""
    return pa.dictionary(pa.int32(), given.value_type) if pa.types.is_dictionary(given) else given


def _names(chunks: list[pa.DictionaryArray]) -> pd.Series:
    """Only the chunks' own names are compared, and each cell's code is written just once."""
    spellings = tidied(as_text(pa.concat_arrays([chunk.dictionary for chunk in chunks])))
    merged = pc.dictionary_encode(pc.if_else(pc.equal(spellings, ""), None, spellings))
    width = np.min_scalar_type(-len(merged.dictionary) - 2)
    recoding = merged.indices.fill_null(-1).to_numpy().astype(width)
    codes, row, first = np.empty(sum(map(len, chunks)), width), 0, 0
    for chunk in chunks:
        own = np.append(recoding[first : (first := first + len(chunk.dictionary))], width.type(-1))
        places = (chunk.indices.fill_null(-1) if chunk.null_count else chunk.indices).to_numpy()
        own.take(places, out=codes[row : (row := row + len(chunk))], mode="wrap")
    return names_from(codes, merged.dictionary)


def finished(columns: Sequence[Column], seconds: Mapping[Column, bool]) -> list[pd.Series]:
    """Long columns are finished side by side."""

    def finish(column: Column) -> pd.Series:
        return column.finish(seconds.get(column, False))

    if all(column.rows < _LONG for column in columns):
        return list(map(finish, columns))
    return [cells for _, cells in ahead(finish, columns, available_cores())]


def column_for(field: Field | None, point_is_usual: bool) -> Column:
    kind = field.kind if field else None
    if kind in (Kind.NUMBER, Kind.WHOLE):
        return NumberColumn(point_is_usual)
    if kind in (Kind.DATE, Kind.DAY):
        return DateColumn(kind is Kind.DATE)
    return NameColumn() if kind is Kind.NAME else Column()


def as_text(cells: pa.Array) -> pa.Array:
    """Whole numbers are written out, since they may be names."""
    if pa.types.is_struct(cells.type):
        return pc.coalesce(cells.field("text"), as_text(cells.field("number")))
    texts = cells.cast(pa.string())
    if pa.types.is_floating(cells.type):
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**63))
        digits = pc.if_else(whole, cells, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
        texts = pc.if_else(pc.is_nan(cells), None, pc.if_else(whole, digits, texts))
    return texts


def _is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_null(kind)


def _floats(cells: pa.Array) -> np.ndarray:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _plain_numbers(texts: pa.Array) -> np.ndarray | None:
    try:
        numbers = _floats(texts)
    except pa.ArrowInvalid:
        return None
    # Arrow takes `nan` and `inf` for numbers.
    return (
        numbers if np.count_nonzero(np.isfinite(numbers)) + texts.null_count == len(texts) else None
    )
