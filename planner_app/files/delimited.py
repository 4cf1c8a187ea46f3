"""Reading CSV files block by block into typed columns."""

import codecs
import csv
import io
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.schema import Kind, Table, find
from .grid import HEADER_SEARCH_ROWS, RawTable, assemble, compact, find_header

_SNIFF_BYTES = 1 << 20
_BLOCK_BYTES = 8 << 20
_BATCH_ROWS = 50_000


@dataclass(frozen=True)
class _Layout:
    encoding: str
    delimiter: str
    header: int  # counted from 0
    headings: list[str]


def read_csv(path: Path, table: Table, control: Control) -> RawTable:
    try:
        layout = _sniff(path, table)
        try:
            columns = _read_regular(path, layout, table, control)
        except pa.ArrowInvalid:
            columns = _read_ragged(path, layout, control)
    except (UnicodeError, csv.Error) as fault:
        text = "This is not a CSV file in UTF-8 or UTF-16. In Excel, save it as CSV UTF-8."
        raise InputError([Message(text, place=path.name)]) from fault
    return assemble(path.name, layout.header + 1, layout.headings, columns)


def _sniff(path: Path, table: Table) -> _Layout:
    with path.open("rb") as file:
        start = file.read(_SNIFF_BYTES)
    wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if wide else "utf-8"
    text = codecs.getincrementaldecoder(encoding)().decode(start).removeprefix("\ufeff")

    def split_by(delimiter: str) -> _Layout:
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        rows = list(islice(lines, HEADER_SEARCH_ROWS)) or [[]]
        header = find_header(rows, table)
        return _Layout(encoding, delimiter, header, rows[header])

    def fit(layout: _Layout) -> tuple[int, int]:
        named = sum(find(heading, table.columns) is not None for heading in layout.headings)
        return named, len(layout.headings)

    return max(map(split_by, ",;\t"), key=fit)


def _read_regular(
    path: Path, layout: _Layout, table: Table, control: Control
) -> list[list[pa.Array]]:
    """The fast way, for a file whose rows all have as many cells as its header."""
    names = [str(index) for index in range(len(layout.headings))]
    fields = [find(heading, table.columns) for heading in layout.headings]
    numeric = [field is not None and field.kind in (Kind.NUMBER, Kind.WHOLE) for field in fields]
    columns: list[list[pa.Array]] = [[] for _ in names]
    size = max(1, path.stat().st_size)
    with arrow_csv.open_csv(
        path,
        arrow_csv.ReadOptions(
            column_names=names or ["0"],
            skip_rows=layout.header + 1,
            block_size=_BLOCK_BYTES,
            encoding=layout.encoding,
            use_threads=False,
        ),
        arrow_csv.ParseOptions(
            delimiter=layout.delimiter, newlines_in_values=True, ignore_empty_lines=False
        ),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
        ),
    ) as blocks:
        for done, block in enumerate(blocks):
            control.step(f"Reading {path.name}", min(1.0, done * _BLOCK_BYTES / size))
            for chunks, cells, is_numeric in zip(columns, block.columns, numeric, strict=False):
                chunks.append(_as_numbers(cells) if is_numeric else compact(cells))
    return columns


def _as_numbers(cells: pa.Array) -> pa.Array:
    try:
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return compact(cells)


def _read_ragged(path: Path, layout: _Layout, control: Control) -> list[list[pa.Array]]:
    """Short rows are padded. A row with more values than headings is a fault, not guessed at."""
    width = len(layout.headings)
    columns: list[list[pa.Array]] = [[] for _ in range(width)]
    faults = []
    with path.open(encoding=layout.encoding, newline="") as file:
        rows = enumerate(csv.reader(file, delimiter=layout.delimiter), 1)
        body = islice(rows, layout.header + 1, None)
        while batch := list(islice(body, _BATCH_ROWS)):
            control.step(f"Reading {path.name}")
            faults += [number for number, row in batch if "".join(row[width:]).strip()]
            for index, chunks in enumerate(columns):
                cells = [row[index] if index < len(row) else None for _, row in batch]
                chunks.append(compact(pa.array(cells, pa.string())))
    if faults:
        text = (
            f"This row has more values than the {width} headings. Put quotes around a value that "
            f'contains "{layout.delimiter}", or add the missing heading.'
        )
        raise InputError(Message(text, place=f"{path.name}, row {row}") for row in faults[:20])
    return columns
