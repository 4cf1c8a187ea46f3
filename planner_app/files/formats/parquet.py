"""Reading and writing Parquet files batch by batch."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...core.control import Control, available_cores
from ...core.text import cell_text
from ...core.values import as_names
from ..faults import refusal
from .grid import Batch, Grid
from .limits import check_table_size
from .reading_ahead import ahead

_BATCH_CELLS = 2_000_000


def open_parquet(path: Path) -> Grid:
    with _opened(path) as file:
        names, metadata, rows = file.schema_arrow.names, file.metadata, file.metadata.num_rows
        texts = [column.name for column in file.schema_arrow if _is_text(column.type)]
    check_table_size(path.name, rows, len(names))
    wanted = [at for at, name in enumerate(names) if not name.startswith("__index")]
    step = _batch_rows(len(names))

    def plain(batch: pa.RecordBatch) -> dict[int, pa.Array]:
        batch.validate(full=True)
        return {at: _plain(batch.column(at)) for at in wanted}

    def read(group: int) -> Iterator[dict[int, pa.Array]]:
        with _opened(path, texts, metadata) as file:
            yield from map(plain, file.iter_batches(step, [group], use_threads=False))

    def rest() -> Iterator[Batch]:
        groups, done = range(metadata.num_row_groups), 0
        parts: Iterable[Iterable[dict[int, pa.Array]]] = map(read, groups)
        if all(metadata.row_group(group).num_rows <= 2 * step for group in groups):
            parts = (part for _, part in ahead(lambda g: list(read(g)), groups, available_cores()))
        for columns in chain.from_iterable(parts):
            count = max(map(len, columns.values()), default=0)
            numbers, done = range(done + 2, done + 2 + count), done + count
            yield Batch(numbers, columns, done / max(rows, done, 1))

    return Grid(path.name, [(1, {at: names[at] for at in wanted})], rest, headed=True)


@contextmanager
def _opened(
    path: Path, coded: list[str] | None = None, metadata: pq.FileMetaData | None = None
) -> Iterator[pq.ParquetFile]:
    path.open("rb").close()  # Arrow reports a damaged file as an OSError too
    try:
        with pq.ParquetFile(
            path, metadata=metadata, pre_buffer=False, read_dictionary=coded
        ) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeError) as fault:
        text = "This Parquet file cannot be read; it may be damaged. Export it again."
        raise refusal(path.name, text) from fault


def _is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)


def _batch_rows(columns: int) -> int:
    return max(1_000, _BATCH_CELLS // max(1, columns))


def _plain(cells: pa.Array) -> pa.Array:
    """Numbers, dates and flags as they are, and everything else as text."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        if _is_text(kind.value_type) and len(cells.dictionary) <= len(cells):
            return cells.cast(pa.dictionary(pa.int32(), pa.string()))
        return _plain(cells.dictionary_decode())  # or each batch would carry every name
    if pa.types.is_float32(kind) or pa.types.is_float16(kind):
        return cells.cast(pa.float64())
    if pa.types.is_decimal(kind):
        return cells.cast(pa.string()).cast(pa.float64() if kind.scale else pa.string())
    if pa.types.is_timestamp(kind) and kind.tz:
        return pc.local_timestamp(cells)
    if pa.types.is_nested(kind):
        return pa.array([cell_text(cell) or None for cell in cells.to_pylist()], pa.string())
    return cells if pa.types.is_primitive(kind) else cells.cast(pa.string())


def write_parquet(frame: pd.DataFrame, path: Path, control: Control, text: str) -> None:
    """Plain columns, which any Parquet reader understands. `text` describes the work."""
    columns = [as_names(c) if c.dtype in (object, "category") else c for _, c in frame.items()]

    def rows(start: int, stop: int) -> pa.Table:
        cells = [_stored(column.iloc[start:stop]) for column in columns]
        return pa.Table.from_arrays(cells, [str(name) for name in frame.columns])

    step = _batch_rows(len(columns))
    with pq.ParquetWriter(path, rows(0, 0).schema, compression="zstd") as writer:
        for start in range(0, len(frame), step):
            control.step(text, start / len(frame))
            writer.write_table(rows(start, start + step))


def _stored(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return pa.array(column.cat.categories.array.take(column.array.codes, allow_fill=True))
    return pa.array(column, from_pandas=True)
