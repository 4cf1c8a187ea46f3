"""Reading Parquet files batch by batch into typed columns."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.schema import Kind, Table, find
from .grid import RawTable, assemble

_BATCH_ROWS = 1 << 20


def read_parquet(path: Path, table: Table, control: Control) -> RawTable:
    try:
        with pq.ParquetFile(path, pre_buffer=False) as file:
            names = [name for name in file.schema_arrow.names if not name.startswith("__index")]
            fields = [find(name, table.columns) for name in names]
            columns: list[list[pa.Array]] = [[] for _ in names]
            for done, batch in enumerate(file.iter_batches(_BATCH_ROWS, columns=names)):
                control.step(f"Reading {path.name}", done * _BATCH_ROWS / file.metadata.num_rows)
                for chunks, cells, field in zip(columns, batch.columns, fields, strict=True):
                    chunks.append(_compact(cells, field is not None and field.kind is Kind.NAME))
    except pa.ArrowException as fault:
        text = "This Parquet file cannot be read; it may be damaged. Export it again."
        raise InputError([Message(text, place=path.name)]) from fault
    return assemble(path.name, 1, names, columns)


def _compact(cells: pa.Array, holds_names: bool) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        # Each batch would otherwise carry every name in the file.
        cells = cells.dictionary_decode()
    if pa.types.is_decimal(cells.type):
        cells = cells.cast(pa.string() if holds_names else pa.float64())
    is_text = pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)
    return pc.dictionary_encode(cells) if holds_names or is_text else cells
