"""Writing a table as UTF-8 CSV."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..core.control import Control
from ..core.text import cell_text
from .saving import replacing

_BATCH_ROWS = 200_000


def write_csv(frame: pd.DataFrame, path: Path, control: Control) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        for start in range(0, max(1, len(frame)), _BATCH_ROWS):
            control.step(f"Writing {path.name}", start / max(1, len(frame)))
            rows = frame.iloc[start : start + _BATCH_ROWS]
            batch = pa.table({str(name): _cells(column) for name, column in rows.items()})
            arrow_csv.write_csv(batch, file, arrow_csv.WriteOptions(include_header=start == 0))


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu" or isinstance(column.dtype, pd.StringDtype):
        return pa.array(column)
    labelled = column.astype("category")
    labels = labelled.cat.categories
    if not isinstance(labels.dtype, pd.StringDtype):
        labels = pd.Index([cell_text(label) for label in labels], dtype="str")
    return pa.array(labels.array.take(labelled.array.codes, allow_fill=True))
