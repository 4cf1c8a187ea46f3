"""Reading CSV files block by block: through Arrow where a block is regular, else row by row.

Arrow alone would refuse ragged rows and titles, and could not name the row of a fault. In a long
file, `plain_rows` gets the first try at each block.
"""

import codecs
import csv
import io
import re
import threading
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...core.checking import Headings
from ...core.control import Control, start_detached
from ...core.schema import Field
from ..conventions import ENCODING, HOW_TO_SET, Conventions
from ..faults import refusal
from .encodings import find_encoding
from .grid import TOP_ROWS, Batch, Grid, Row, Source, Types, batches
from .headings import named_columns
from .limits import check_table_size
from .reading_ahead import ahead

_BLOCK_CHARACTERS = 2 << 20
_LONG_FILE_BYTES = 150 << 20  # from here on, a kernel is worth the time to load it
_LONGEST_LINE = 64 << 20
_DELIMITERS = "\t;,|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', re.IGNORECASE)
_END = "\uffff"  # no character, so a cell ends with it only if its quotes are never closed

csv.field_size_limit(max(csv.field_size_limit(), 2 * _LONGEST_LINE))

Record = tuple[int, list[str]]

_kernel_loaded = threading.Event()


def delimited_source(path: Path) -> Source:
    def has_rows() -> bool:
        with suppress(OSError), path.open("rb") as file:
            return len(file.read(1 << 18).strip(b" \0\r\n").splitlines()) > 1
        return True

    return Source(path.stem, path, partial(_open, path), has_rows)


def _open(
    path: Path, expected: Sequence[Field], conventions: Conventions, control: Control
) -> Grid:
    _check_size(path)
    if is_long := path.stat().st_size > _LONG_FILE_BYTES:
        _start_loading_kernel()
    encoding, remarks = find_encoding(path, conventions, control)
    with closing(_blocks(path, encoding)) as blocks:
        start = b"".join(block for block, _ in islice(blocks, 2)).decode()
    if not start.strip():
        raise refusal(path.name, "This file is empty. Export it again, or remove it.")
    declared = _DECLARED_DELIMITER.match(start)
    skipped = declared.end() if declared else 0
    delimiter = declared[1] if declared else _delimiter(start, expected)
    if delimiter in '"\r ':
        raise refusal(path.name, "Separate the values by commas, semicolons or tabs.")
    top, used = _top(start[skipped:], delimiter, path)

    consumed = len(start[: skipped + used].encode())

    width = len(top[-1][1]) if top else 1

    def unread() -> Iterator[tuple[bytes, float]]:
        before = 0
        for block, done in _blocks(path, encoding):
            if before + len(block) > consumed:
                yield block[max(0, consumed - before) :], done
            before += len(block)

    def rest(types: Types | None = None) -> Iterator[Batch]:
        def parse(block: tuple[bytes, float]) -> dict[int, pa.Array] | None:
            layout = block[0], delimiter, width
            if types and is_long and _kernel_loaded.is_set():
                from .plain_rows import plain_columns

                if plain := plain_columns(*layout, types):
                    return plain
            return (_regular(*layout, types) if types else None) or _regular(*layout, {})

        number = top[-1][0] if top else 0
        for (block, done), regular in ahead(parse, unread(), control.threads):
            if regular:
                rows = range(number + 1, number + 1 + len(regular[0]))
                yield Batch(rows, regular, done)
                number = rows[-1]
            else:
                records = list(_records(_stream(block.decode()), delimiter, number, path))
                yield from batches(map(_row, records), int(records[-1][0] / max(done, 1e-9)))
                number = records[-1][0]

    widths = {number: len(cells) for number, cells in top}
    return Grid(path.name, [*map(_row, top)], rest, delimiter, widths, remarks=remarks)


@cache
def _start_loading_kernel() -> None:
    """Nobody waits for it: Arrow reads the blocks until it is there."""

    def load() -> None:
        from .plain_rows import warm_up

        warm_up()
        _kernel_loaded.set()

    start_detached(load)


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


def _chunks(path: Path, encoding: str) -> Iterator[tuple[bytes, float]]:
    """The file in UTF-8, and the share of it that has been read."""
    size = max(1, path.stat().st_size)
    with _decoding(path, encoding), path.open("rb") as raw:
        if encoding == "utf-8-sig":
            raw.seek(3 if raw.read(3) == codecs.BOM_UTF8 else 0)
            while chunk := raw.read(_BLOCK_CHARACTERS):
                yield chunk, raw.tell() / size
            return
        with io.TextIOWrapper(raw, encoding, newline="") as file:
            while text := file.read(_BLOCK_CHARACTERS):
                yield text.encode(errors="replace"), min(1.0, raw.tell() / size)


def _blocks(path: Path, encoding: str) -> Generator[tuple[bytes, float], None, None]:
    """As `_chunks`, in whole rows."""
    rest = b""
    for chunk, done in _chunks(path, encoding):
        block = rest + chunk
        end = len(block) if done >= 1 and encoding == "utf-8-sig" else _end_of_rows(block)
        if not end and len(block) > _LONGEST_LINE:
            raise refusal(path.name, "This file has no line breaks. Export it again as CSV.")
        block, rest = block[:end], block[end:]
        if block:
            yield block, done
    if rest:
        yield rest, 1.0


def _end_of_rows(block: bytes) -> int:
    """After the last line break outside quotes, or 0 if more must be read to find one."""
    mark = b"\n" if b"\n" in block else b"\r"
    last = end = block.rfind(mark, 0, -1) + 1
    quotes = _quotes(block, end)
    while quotes % 2:
        earlier = block.rfind(mark, 0, block.rfind(b'"', 0, end)) + 1
        quotes, end = quotes - block.count(b'"', earlier, end), earlier
    # A quoted cell may run over several lines, but an inch sign never closes.
    return end or last * (len(block) > 2 * _BLOCK_CHARACTERS)


def _quotes(block: bytes, end: int) -> int:
    """NumPy counts ten times as fast as `bytes`, and lets other threads run."""
    if b'"' not in block:
        return 0
    return int(np.count_nonzero(np.frombuffer(block, np.uint8, end) == ord('"')))


def _delimiter(start: str, expected: Sequence[Field]) -> str:
    """The one that gives the expected headings, and else the largest even table."""
    known = Headings(expected)

    def fit(delimiter: str) -> tuple[int, int, bool]:
        lines = csv.reader(_stream(start[: 1 << 18]), delimiter=delimiter)
        rows = [row for _, row in zip(range(TOP_ROWS), lines, strict=False)]
        named = max(named_columns(dict(enumerate(row)), known) for row in rows)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        area = max((width * count for width, count in widths.items() if count > 1), default=0)
        return named, area or max(widths, default=0), not widths and delimiter == ","

    return max(_DELIMITERS, key=fit)


def _top(text: str, delimiter: str, path: Path) -> tuple[list[Record], int]:
    """The first filled rows, and how many characters they take up."""
    stream, top, used = _stream(text), [], 0
    for number, cells in _records(stream, delimiter, 0, path):
        if any(map(str.strip, cells)):
            top.append((number, cells))
            used = stream.tell()
        if len(top) == TOP_ROWS:
            break
    return top, used


def _stream(text: str) -> io.StringIO:
    return io.StringIO(text, newline="")


def _records(stream: io.StringIO, delimiter: str, before: int, path: Path) -> Iterator[Record]:
    # Spaces before a value may be an indent, so they are skipped only where a quote follows some.
    is_padded = re.search(rf'(?m)(^|{re.escape(delimiter)}) +"', stream.getvalue()) is not None
    lines = chain(stream, [_END + delimiter + _END])
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=is_padded)
    for number, cells in enumerate(rows, before + 1):
        if cells == [_END, _END]:
            return
        if cells and cells[-1].endswith(_END):
            text = 'A quotation mark (") opens here and is never closed. Close or remove it.'
            raise refusal(f"{path.name}, row {number}", text)
        yield number, cells


def _row(record: Record) -> Row:
    return record[0], {at: cell for at, cell in enumerate(record[1]) if cell.strip(" ")}


def _regular(text: bytes, delimiter: str, width: int, types: Types) -> dict[int, pa.Array] | None:
    """The columns of a block whose rows all have the same number of cells, of those `types`."""
    quotes = _quotes(text, len(text))
    if quotes % 2 or (quotes and b" " in text and f'{delimiter} "'.encode() in text):
        return None
    # Arrow's own copy, since its threads may let go of the block while Python is shutting down.
    block = pa.BufferOutputStream()
    size = block.write(text)
    names = [str(at) for at in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block.getvalue()),
            arrow_csv.ReadOptions(column_names=names, block_size=size + 1, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                column_types={name: types.get(int(name), pa.string()) for name in names},
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,  # the whole file has been
            ),
        )
    except ValueError:
        return None
    columns = [column.chunk(0) for column in table.combine_chunks().columns] if len(table) else []
    numbers = (column for column in columns if column.type == pa.float64())
    # Arrow takes `nan` and `inf` for numbers.
    are_finite = all(pc.all(pc.is_finite(column), min_count=0).as_py() for column in numbers)
    return dict(enumerate(columns)) if columns and are_finite else None
