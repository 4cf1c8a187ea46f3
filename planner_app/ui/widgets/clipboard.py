"""Cells to and from the clipboard, the way spreadsheets exchange them."""

import csv
import html
import io
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from ...core.control import Control
from ...core.text import cell_text
from ..state.drafts import Draft

_BATCH_ROWS = 2_000
_AS_TEXT = """<td style='mso-number-format:"\\@"' sdnum="1033;0;@">"""


def copied(
    draft: Draft, rows: np.ndarray, columns: Sequence[str], headings: bool, control: Control
) -> tuple[str, str]:
    """As tab-separated text, and as HTML that tells a spreadsheet to keep `007` and `=1+1` text."""
    plain, marked_up = io.StringIO(), ["<table>"]
    writer = csv.writer(plain, delimiter="\t", lineterminator="\n")

    def write(cells: Sequence[str], tags: Sequence[str]) -> None:
        writer.writerow(cells if any(cells) or len(cells) > 1 else ())
        pairs = zip(tags, map(html.escape, cells), strict=True)
        marked_up.append(f"<tr>{''.join(f'{tag}{cell}</td>' for tag, cell in pairs)}</tr>")

    if headings:
        write(list(map(str, columns)), [_AS_TEXT] * len(columns))
    tags = ["<td>" if draft.frame[name].dtype.kind in "fiuM" else _AS_TEXT for name in columns]
    for start in range(0, len(rows), _BATCH_ROWS):
        control.step("Copying", start / len(rows))
        batch = [draft.take(name, rows[start : start + _BATCH_ROWS]).tolist() for name in columns]
        for cells in zip(*batch, strict=True):
            write(list(map(cell_text, cells)), tags)
    return plain.getvalue(), "".join(marked_up) + "</table>"


def put(content: tuple[str, str]) -> None:
    data = QMimeData()
    data.setText(content[0])
    data.setHtml(content[1])
    QApplication.clipboard().setMimeData(data)


def pasted() -> list[list[str]]:
    """The clipboard's cells, in rows of equal length."""
    text = QApplication.clipboard().text()
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # quotation marks that are part of the text
        rows = [line.split("\t") for line in text.splitlines()]
    width = max([1, *map(len, rows)])
    return [row + [""] * (width - len(row)) for row in rows]
