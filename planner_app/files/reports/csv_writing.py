"""Writing a table as UTF-8 CSV."""

from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...core.case import Tables
from ...core.control import Control
from ...core.text import cell_text, file_stem
from ...core.values import as_names
from ..saving import replacing

_BATCH_ROWS = 200_000


def write_folder(tables: Tables, folder: Path, control: Control) -> None:
    """No file is replaced until all are written."""
    with ExitStack() as drafts:
        for name, frame in tables.items():
            draft_csv(frame, folder / f"{file_stem(name)}.csv", control, drafts)


def write_csv(frame: pd.DataFrame, path: Path, control: Control) -> None:
    with ExitStack() as drafts:
        draft_csv(frame, path, control, drafts)


def draft_csv(frame: pd.DataFrame, path: Path, control: Control, drafts: ExitStack) -> None:
    """The file takes its place when `drafts` ends without a fault."""
    with drafts.enter_context(replacing(path)).open("wb") as file:
        for start in range(0, max(1, len(frame)), _BATCH_ROWS):
            control.step(f"Writing {path.name}", start / max(1, len(frame)))
            rows = frame.iloc[start : start + _BATCH_ROWS]
            batch = pa.table({str(name): _cells(column) for name, column in rows.items()})
            arrow_csv.write_csv(batch, file, arrow_csv.WriteOptions(include_header=start == 0))


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu" or isinstance(column.dtype, pd.StringDtype):
        return pa.array(column)
    labelled = as_names(column) if column.dtype == object else column.astype("category")
    labels = labelled.cat.categories
    if not isinstance(labels.dtype, pd.StringDtype):
        labels = pd.Index([cell_text(label) for label in labels], dtype="str")
    return pa.array(labels.array.take(labelled.array.codes, allow_fill=True))
