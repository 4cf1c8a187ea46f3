"""From a grid to a table: gathering its columns, deciding doubts, and leaving out what is no data.

Tables are gathered first and finished together, since one may show how to read another.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.case import Origin, column_letter
from ...core.checking import declared_names
from ...core.control import Control
from ...core.cures import LeaveOutRows
from ...core.messages import MOST_ALIKE, InputError, Message
from ...core.schema import Field, Kind, Table, find
from ...core.text import counted
from ...core.values import names_from
from ..conventions import HOW_TO_SET, Conventions
from ..formats.grid import Batch, Grid
from ..formats.headings import Header
from .columns import Column, DateColumn, NameColumn, NumberColumn, as_text, column_for, finished
from .dressing import as_dressed
from .outline import OUTLINE_LEVEL, leading_spaces, outline_levels
from .totals import has_total_column, total_rows

SCORES = "Scores"  # the table whose further columns are numbers

_SCORE = Field("Score", Kind.NUMBER, "")


@dataclass
class Gathered:
    """A table's columns as (name, place in the sheet, cells), before its doubts are decided."""

    grid: Grid
    header: Header
    columns: list[tuple[str, int, Column]]
    numbers: list[range | np.ndarray] = field(default_factory=list)
    complete: bool = True
    table: str | None = None
    is_matrix: bool = False
    spaces: dict[int, list[np.ndarray]] = field(default_factory=dict)  # before names, by column
    fields: dict[str, Field] = field(default_factory=dict)  # by the names that stand for one

    @property
    def rows(self) -> int:
        return sum(map(len, self.numbers))

    def row_numbers(self) -> np.ndarray:
        if self.rows and self.numbers[-1][-1] - (first := self.numbers[0][0]) == self.rows - 1:
            return np.arange(first, first + self.rows, dtype=np.int32)
        parts = [np.arange(n.start, n.stop) if isinstance(n, range) else n for n in self.numbers]
        return np.concatenate([np.empty(0, np.int32), *parts], dtype=np.int32)

    def place(self, row: int, column: int) -> str:
        return f"{self.grid.label}, cell {column_letter(column)}{self.row_numbers()[row]}"


def gather(
    grid: Grid,
    header: Header,
    table: Table | None,
    conventions: Conventions,
    control: Control,
    names: Sequence[tuple[str, int]] | None = None,
    most_rows: int | None = None,
) -> Gathered:
    """The rows under `header`. `names` gives columns other names than their headings."""
    usual = conventions.point_is_usual(grid.delimiter)
    named = list(names or [(heading, at) for at, heading in header.headings.items()])
    declared = declared_names([name for name, _ in named], table) if table else {}
    left = min((at for n, cells in grid.top if n >= header.row for at in cells), default=0)
    is_matrix = bool(table and table.reshape) and not any(
        name in declared for name, at in named if at != left
    )

    def new_column(name: str, at: int) -> tuple[str, int, Column]:
        if is_matrix:
            return name, at, NameColumn() if at == left else NumberColumn(usual)
        further = _SCORE if table and table.name == SCORES else None
        meant = table[declared[name]] if table and name in declared else further
        return name, at, column_for(meant, usual)

    columns = [new_column(name, at) for name, at in named]
    gathered = Gathered(
        grid, header, columns, table=table.name if table else None, is_matrix=is_matrix
    )
    if table and not is_matrix:
        gathered.fields = {name: table[proper] for name, proper in declared.items()}
    if table and find(OUTLINE_LEVEL, table.columns) and OUTLINE_LEVEL not in declared.values():
        gathered.spaces = {at: [] for n, at in named if declared.get(n) in (*table.key, "Name")}
    seen, rows = {*header.headings, *(at for _, at in named)}, 0
    types = {at: column.best_type for _, at, column in columns}
    shared = Counter(at for _, at, _ in columns)
    for batch in grid.below(header.row, {at: types[at] for at in types if shared[at] == 1}):
        if most_rows is not None and rows >= most_rows:
            gathered.complete = False
            break
        control.step(f"Reading {grid.label}", batch.done)
        for at in sorted(batch.columns.keys() - seen):
            if batch.columns[at].null_count < len(batch.numbers):
                _check_has_heading(grid, header, batch, at)
                seen.add(at)
                gathered.columns.append(new_column(header.name(at), at))
                gathered.columns[-1][2].add(pa.nulls(rows))
        blanks = pa.nulls(len(batch.numbers))
        expected = int(1.1 * (rows + len(blanks)) / (batch.done or 1)) * (most_rows is None)
        for _, at, column in gathered.columns:
            column.expected_rows = expected
            column.add(batch.columns.get(at, blanks))
        for at, spaces in gathered.spaces.items():
            spaces.append(leading_spaces(as_text(batch.columns.get(at, blanks))))
        gathered.numbers += [batch.numbers] if len(batch.numbers) else []
        rows += len(batch.numbers)
    gathered.columns.sort(key=lambda entry: entry[1])
    for _, _, column in gathered.columns:
        column.close()
    return gathered


def _check_has_heading(grid: Grid, header: Header, batch: Batch, at: int) -> None:
    """In a text file, a value past the last heading means that the row's cells have slipped."""
    if not grid.delimiter or at < grid.widths.get(header.row, 0):
        return
    texts = as_text(batch.columns[at]).to_pandas().str.strip().fillna("")
    text = (
        f"This row has more values than the {counted(len(header.headings), 'heading')}. Put quotes "
        f'around a value that contains "{grid.delimiter}", or add the missing heading.'
    )
    if faulty := np.flatnonzero(texts != "")[:MOST_ALIKE].tolist():
        raise InputError(
            Message(text, place=f"{grid.label}, row {batch.numbers[r]}") for r in faulty
        )


def decide(
    tables: Iterable[Gathered], conventions: Conventions
) -> tuple[dict[Column, bool], list[Message]]:
    """Which columns follow the second convention, by the user's setting or else by the nearest
    evidence: in the column, in its table, or in files of the same kind."""
    tables = list(tables)
    seconds, messages, noted = {}, _read_serials(tables), set()
    for table in tables:
        alike = [other for other in tables if other.grid.delimiter == table.grid.delimiter]
        around: dict[str, set[bool]] = {}
        for name, at, column in table.columns:
            setting, doubt = column.setting, column.doubt
            if setting is None or doubt is None:
                continue
            if (chosen := conventions.prefers_second(setting)) is not None:
                seconds[column] = chosen
                continue
            if setting.name not in around:
                around[setting.name] = _evidence([table], column) or _evidence(alike, column)
            evidence = column.evidence or around[setting.name]
            seconds[column] = second = evidence == {True}
            is_plain = len(evidence) == 1 and doubt.text == doubt.meanings[second]
            if is_plain or (setting.name, len(evidence) == 1) in noted:
                continue
            noted.add((setting.name, len(evidence) == 1))
            place, (one, other) = table.place(doubt.row, at), doubt.meanings
            if len(evidence) == 1:
                text = (
                    f'{name} "{doubt.text}" and its like were read as {doubt.meanings[second]}, '
                    f"going by other cells. If that is wrong, set {setting.name} {HOW_TO_SET}."
                )
                messages.append(Message(text, "note", place=place))
            else:
                text = (
                    f'{name} "{doubt.text}" is ambiguous. Set {setting.name} to '
                    f'"{setting.choices[0]}" for {one} or to "{setting.choices[1]}" for {other}, '
                    f"{HOW_TO_SET}."
                )
                messages.append(Message(text, place=place))
    return seconds, messages


def _read_serials(tables: Sequence[Gathered]) -> list[Message]:
    dated = [(t, n, at, c) for t in tables for n, at, c in t.columns if isinstance(c, DateColumn)]
    notes = []
    for table, name, at, column in sorted(dated, key=lambda entry: not entry[3].only_dates):
        moments = np.concatenate([other.moments for *_, other in dated])
        if example := column.read_serials(moments):
            row, written, read = example
            text = f"{name} holds Excel's numbers for dates, so {written} was read as {read}."
            notes.append(Message(text, "note", place=table.place(row, at)))
    return notes


def _evidence(tables: Iterable[Gathered], like: Column) -> set[bool]:
    columns = (column for table in tables for _, _, column in table.columns)
    return set().union(*(column.evidence for column in columns if column.setting is like.setting))


def finish(
    gathered: Gathered, seconds: Mapping[Column, bool]
) -> tuple[pd.DataFrame, Origin, list[Message]]:
    """The table less its empty rows, its totals and its empty, unheaded columns."""
    grid, header, remarks = gathered.grid, gathered.header, list(gathered.grid.remarks)
    names, places, columns = [], [], []
    is_data, is_filled = np.zeros((2, gathered.rows), bool)
    ready = finished([cells for *_, cells in gathered.columns], seconds)
    for (name, at, cells), column in zip(gathered.columns, ready, strict=True):
        filled = column.notna().to_numpy()
        is_filled |= filled
        if at <= max(header.headings, default=0):
            is_data |= filled
        if at in header.headings or (filled & is_data).any():
            names.append(name)
            places.append(at)
            columns.append(column)
        if isinstance(cells, NameColumn) and cells.rounded_row is not None:
            text = (
                f"{name} holds numbers so long that a spreadsheet has rounded them. Format the "
                "column as text, and fetch the names from their source again."
            )
            remarks.append(Message(text, "warning", place=gathered.place(cells.rounded_row, at)))
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(names, axis="columns")

    def note(row: int, text: str) -> None:
        place = f"{grid.label}, row {gathered.row_numbers()[row]}"
        remarks.append(Message(text, "note", place=place))

    if (stray := is_filled & ~is_data).any():
        note(int(stray.argmax()), "What stands to the right of the table was left out.")
    if gathered.is_matrix and len(names) > 2 and has_total_column(frame):
        text = f'The column "{names.pop()}" holds totals, and was left out.'
        remarks.append(Message(text, "note", place=grid.label))
        frame, places = frame.iloc[:, :-1], places[:-1]
    numbers = gathered.row_numbers()
    remarks += _leave_out_totals(gathered, frame, numbers, is_data)
    if not is_data.all():
        frame, numbers = kept_rows(frame, is_data), numbers[is_data]
    for place, (name, at) in enumerate(zip(names, places, strict=True)):
        if declared := gathered.fields.get(name):
            plain = frame.iloc[:, place]
            if (shown := as_dressed(plain, declared, at, numbers, grid.marks)) is not plain:
                frame.isetitem(place, shown)
    spaces = {at: np.concatenate(parts)[is_data] for at, parts in gathered.spaces.items() if parts}
    if spaces and (levels := outline_levels(spaces, numbers, grid.marks)) is not None:
        frame[OUTLINE_LEVEL] = levels
        text = "Rows that are indented or grouped were read as parts of the row above them."
        note(int(np.flatnonzero(is_data)[(levels > 1).argmax()]), text)
    is_unbroken = not len(numbers) or numbers[-1] == header.row + len(numbers)
    by_name = dict(zip(names, places, strict=True))
    return frame, Origin(grid.label, header.row, by_name, None if is_unbroken else numbers), remarks


def _leave_out_totals(
    gathered: Gathered, frame: pd.DataFrame, numbers: np.ndarray, is_data: np.ndarray
) -> list[Message]:
    """Clears them in `is_data`."""
    marked, label, remarks = list(gathered.grid.marks.subtotals), gathered.grid.label, []
    subtotals = np.flatnonzero(np.isin(numbers, marked)).tolist() if marked else []
    certain, possible = total_rows(frame, is_data, set(subtotals))
    if certain:
        is_data[certain] = False
        text = "This row holds totals, and was left out."
        if len(certain) > 1:
            text = f"{len(certain):,} rows, starting here, hold totals, and were left out."
        remarks.append(Message(text, "note", place=f"{label}, row {numbers[min(certain)]}"))
    if possible and gathered.table:
        text = "This row is labelled as a total, but no sum was found in it, so it is used."
        text += f" So it is with {counted(len(possible) - 1, 'more row')}." * (len(possible) > 1)
        cure = LeaveOutRows("Leave out totals", gathered.table, tuple(numbers[possible].tolist()))
        place = f"{label}, row {numbers[possible[0]]}"
        remarks.append(Message(text, "warning", gathered.table, None, None, place, "used", cure))
    return remarks


def kept_rows(frame: pd.DataFrame, keep: np.ndarray) -> pd.DataFrame:
    """Without the names that only the other rows used."""
    kept = frame[keep].reset_index(drop=True) if len(frame.columns) else frame
    for at, (_, column) in enumerate(kept.items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            used = np.zeros(len(column.cat.categories) + 1, bool)
            used[column.array.codes] = True
            if not used[:-1].all():
                codes = np.append(np.cumsum(used[:-1]) - 1, -1).astype(np.int32)[column.array.codes]
                kept.isetitem(at, names_from(codes, column.cat.categories[used[:-1]]))
    return kept
