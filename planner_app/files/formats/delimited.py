"""Reading CSV files block by block: through Arrow where a block is regular, else row by row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...core.checking import Headings
from ...core.control import Control
from ...core.schema import Field
from ..conventions import ENCODING, HOW_TO_SET, Conventions
from ..faults import refusal
from .encodings import find_encoding
from .grid import TOP_ROWS, Batch, Grid, Row, batches
from .headings import named_columns
from .limits import check_table_size

_BLOCK_CHARACTERS = 2 << 20
_LONGEST_LINE = 64 << 20
_DELIMITERS = "\t;,|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', re.IGNORECASE)
_END = "\uffff"  # no character, so a cell ends with it only if its quotes are never closed

csv.field_size_limit(max(csv.field_size_limit(), 2 * _LONGEST_LINE))

Record = tuple[int, list[str]]


def open_delimited(
    path: Path, expected: Sequence[Field], conventions: Conventions, control: Control
) -> Grid:
    _check_size(path)
    encoding, remarks = find_encoding(path, conventions, control)
    with closing(_blocks(path, encoding)) as blocks:
        start = next(blocks, ("", 1.0))[0]
    if not start.strip():
        raise refusal(path.name, "This file is empty. Export it again, or remove it.")
    declared = _DECLARED_DELIMITER.match(start)
    skipped = declared.end() if declared else 0
    delimiter = declared[1] if declared else _delimiter(start, expected)
    if delimiter in '"\r ':
        raise refusal(path.name, "Separate the values by commas, semicolons or tabs.")
    top, used = _top(start[skipped:], delimiter, path)

    def rest() -> Iterator[Batch]:
        number, width = (top[-1][0], len(top[-1][1])) if top else (0, 1)
        for index, (text, done) in enumerate(_blocks(path, encoding)):
            text = text if index else text[skipped + used :]
            if regular := text and _regular(text, delimiter, width):
                rows = range(number + 1, number + 1 + len(regular[0]))
                yield Batch(rows, regular, done)
                number = rows[-1]
            elif text:
                records = list(_records(io.StringIO(text, newline=""), delimiter, number, path))
                yield from batches(map(_row, records), int(records[-1][0] / max(done, 1e-9)))
                number = records[-1][0]

    widths = {number: len(cells) for number, cells in top}
    return Grid(path.name, [*map(_row, top)], rest, delimiter, widths, remarks=remarks)


def _check_size(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(1 << 20)
    lines = max(1, start.count(b"\n"), start.count(b"\r"))
    columns = 1 + max(start.count(mark.encode()) for mark in _DELIMITERS) // lines
    check_table_size(path.name, lines * path.stat().st_size // max(1, len(start)), columns)


@contextmanager
def _decoding(path: Path, encoding: str) -> Iterator[None]:
    try:
        yield
    except UnicodeError as fault:
        text = (
            f"This file cannot be read as {encoding}. Save it as CSV UTF-8, or set "
            f"{ENCODING.name} {HOW_TO_SET}."
        )
        raise refusal(path.name, text) from fault


def _blocks(path: Path, encoding: str) -> Generator[tuple[str, float], None, None]:
    """Whole rows, and the share of the file that has been read."""
    size = max(1, path.stat().st_size)
    with (
        _decoding(path, encoding),
        path.open("rb") as raw,
        io.TextIOWrapper(raw, encoding, newline="") as file,
    ):
        while text := file.read(_BLOCK_CHARACTERS):
            parts = [text, file.readline(_LONGEST_LINE)]
            if len(parts[1]) == _LONGEST_LINE:
                raise refusal(path.name, "This file has no line breaks. Export it again as CSV.")
            quotes, added = sum(part.count('"') for part in parts if '"' in part), 0
            # A quoted cell may run over several lines; an inch sign never closes.
            while quotes % 2 and added < _BLOCK_CHARACTERS and (line := file.readline(1 << 20)):
                parts.append(line)
                quotes, added = quotes + line.count('"'), added + len(line)
            yield "".join(parts), min(1.0, raw.tell() / size)


def _delimiter(start: str, expected: Sequence[Field]) -> str:
    """The one that gives the expected headings, and else the largest even table."""
    known = Headings(expected)

    def fit(delimiter: str) -> tuple[int, int, bool]:
        lines = csv.reader(io.StringIO(start[: 1 << 18], newline=""), delimiter=delimiter)
        rows = [row for _, row in zip(range(TOP_ROWS), lines, strict=False)]
        named = max(named_columns(dict(enumerate(row)), known) for row in rows)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        area = max((width * count for width, count in widths.items() if count > 1), default=0)
        return named, area or max(widths, default=0), not widths and delimiter == ","

    return max(_DELIMITERS, key=fit)


def _top(text: str, delimiter: str, path: Path) -> tuple[list[Record], int]:
    """The first filled rows, and how many characters they take up."""
    stream, top, used = io.StringIO(text, newline=""), [], 0
    for number, cells in _records(stream, delimiter, 0, path):
        if any(map(str.strip, cells)):
            top.append((number, cells))
            used = stream.tell()
        if len(top) == TOP_ROWS:
            break
    return top, used


def _records(stream: io.StringIO, delimiter: str, before: int, path: Path) -> Iterator[Record]:
    rows = csv.reader(
        chain(stream, [_END + delimiter + _END]), delimiter=delimiter, skipinitialspace=True
    )
    for number, cells in enumerate(rows, before + 1):
        if cells == [_END, _END]:
            return
        if cells and cells[-1].endswith(_END):
            text = 'A quotation mark (") opens here and is never closed. Close or remove it.'
            raise refusal(f"{path.name}, row {number}", text)
        yield number, cells


def _row(record: Record) -> Row:
    return record[0], {at: cell for at, cell in enumerate(record[1]) if cell}


def _regular(text: str, delimiter: str, width: int) -> dict[int, pa.Array] | None:
    """The columns of a block whose rows all have the same number of cells."""
    if '"' in text and (text.count('"') % 2 or f'{delimiter} "' in text):
        return None
    # Arrow's own copy, since its threads may let go of the block while Python is shutting down.
    block = pa.BufferOutputStream()
    size = block.write(text.encode(errors="replace"))
    names = [str(at) for at in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block.getvalue()),
            arrow_csv.ReadOptions(column_names=names, block_size=size + 1, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except ValueError:
        return None
    return dict(enumerate(c.combine_chunks() for c in table.columns)) if len(table) else None
