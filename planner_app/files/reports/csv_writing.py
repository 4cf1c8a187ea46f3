"""Writing a table as UTF-8 CSV. Each function returns notes for the user."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...core.case import Tables, column_letter
from ...core.control import Control
from ...core.text import cell_text, file_stem
from ...core.values import as_names, flat_text
from ..saving import replacing

_BATCH_ROWS, _THREADS = 200_000, 2
_FORMULA = r"^[\s\pZ]*[-+=@]\s*\S"
_SIGNED_NUMBER = r"^[-+][\d.,]+([eE][-+]?\d+)?$"


def write_folder(tables: Tables, folder: Path, control: Control) -> list[str]:
    """No file is replaced until all are written."""
    notes = []
    with ExitStack() as drafts:
        for name, frame in tables.items():
            notes += draft_csv(frame, folder / f"{file_stem(name)}.csv", control, drafts)
    return notes


def write_csv(frame: pd.DataFrame, path: Path, control: Control) -> list[str]:
    with ExitStack() as drafts:
        return draft_csv(frame, path, control, drafts)


def draft_csv(frame: pd.DataFrame, path: Path, control: Control, drafts: ExitStack) -> list[str]:
    """The file takes its place when `drafts` ends without a fault."""
    starts = range(0, max(1, len(frame)), _BATCH_ROWS)
    draft = drafts.enter_context(replacing(path))
    with draft.open("wb") as file, ThreadPoolExecutor(_THREADS) as pool:
        for turn in range(0, len(starts), _THREADS):
            control.step(f"Writing {path.name}", turn / len(starts))
            file.writelines(pool.map(partial(_lines, frame), starts[turn : turn + _THREADS]))
    return _formula_warning(frame, path)


def _lines(frame: pd.DataFrame, start: int) -> pa.Buffer:
    rows, lines = frame.iloc[start : start + _BATCH_ROWS], pa.BufferOutputStream()
    batch = pa.table({str(name): _cells(column) for name, column in rows.items()})
    arrow_csv.write_csv(batch, lines, arrow_csv.WriteOptions(include_header=start == 0))
    return lines.getvalue()


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu" or isinstance(column.dtype, pd.StringDtype):
        return pa.array(column)
    labelled = as_names(column) if column.dtype == object else column.astype("category")
    labels = labelled.cat.categories
    if not isinstance(labels.dtype, pd.StringDtype):
        labels = pd.Index([cell_text(label) for label in labels], dtype="str")
    return pa.array(labels.array.take(labelled.array.codes, allow_fill=True))


def _formula_warning(frame: pd.DataFrame, path: Path) -> list[str]:
    """CSV has no way to mark text, and an added apostrophe would change the name for scripts."""
    headings = pd.Series(frame.columns)
    found = [(1, int(at), headings[at]) for at in np.flatnonzero(_like_formulas(headings))]
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "O" and (risky := _like_formulas(column)).any():
            found.append((int(risky.argmax()) + 2, at, column.iloc[risky.argmax()]))
    if not found:
        return []
    row, at, text = min(found)
    return [
        f'{path.name}, cell {column_letter(at)}{row}: Excel would run "{text[:40]}" and its like '
        "as formulas. Do not open this file by a double click. Use an .xlsx file, or import this "
        "one into Excel as text."
    ]


def _like_formulas(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        by_label = _like_formulas(pd.Series(column.cat.categories))
        return np.append(by_label, False)[column.array.codes]
    texts = flat_text(column.astype("str")).fill_null("")
    risky = pc.and_not(*(pc.match_substring_regex(texts, p) for p in (_FORMULA, _SIGNED_NUMBER)))
    return risky.to_numpy(zero_copy_only=False)
