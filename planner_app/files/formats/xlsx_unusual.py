"""Reading, through openpyxl, a sheet whose XML the survey cannot vouch for."""

import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import openpyxl
from defusedxml import ElementTree
from openpyxl.utils import range_boundaries

from ...core.control import Control
from ...core.values import UNCALCULATED
from .cell_formats import as_shown, decimals_shown, unit_shown
from .grid import Grid, Marks, Row, sheet_grid, with_merges_filled
from .xlsx_survey import TRUE, Styles


def open_unusual(
    path: Path, name: str, part: str, styles: Styles, hidden_columns: set[int], control: Control
) -> Grid:
    rows: list[Row] = []
    subtotals = set()
    indents: dict[int, dict[int, int]] = defaultdict(dict)
    codes: dict[int, dict[int, str]] = defaultdict(dict)
    with _cells(path, name, True) as stored, _cells(path, name, False) as written:
        for number, both in enumerate(zip(stored, written, strict=True), 1):
            control.step(f"Reading {name}")
            cells = {}
            for at, (cell, source) in enumerate(zip(*both, strict=True)):
                if source.value is None:
                    continue
                if source.data_type == "f" and "SUBTOTAL(" in str(source.value):
                    subtotals.add(number)
                if (value := _value(cell, source.data_type == "f", styles)) is not None:
                    cells[at] = value
                if cell.has_style and isinstance(value, float):
                    codes[at][number] = cell.number_format
                if cell.has_style and cell.alignment.indent:
                    indents[at][number] = int(cell.alignment.indent)
            rows += [(number, cells)] * bool(cells)
    hidden, groups, merges = _row_marks(path, part)
    marks = Marks(
        hidden,
        subtotals,
        groups,
        indents.__getitem__,
        lambda at: {row: unit for row, code in codes[at].items() if (unit := unit_shown(code))},
        lambda at: {row: n for row, code in codes[at].items() if (n := decimals_shown(code))},
        hidden_columns,
    )
    return sheet_grid(name, lambda: with_merges_filled(rows, merges), len(rows), marks)


@contextmanager
def _cells(path: Path, name: str, stored: bool) -> Iterator[Iterator[tuple[Any, ...]]]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of parts that it would not save
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=stored)) as book:
            book[name].reset_dimensions()
            yield book[name].iter_rows()


def _value(cell: Any, is_formula: bool, styles: Styles) -> object:
    value = cell.value
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    is_placeholder = is_number and value == 0 and styles.zero_is_placeholder
    if is_formula and (is_placeholder or (value is None and cell.data_type == "n")):
        return UNCALCULATED
    if not is_number:
        return None if value == "" else value
    if isinstance(value, int) and value >= 10**15:
        return str(value)
    return as_shown(float(value), cell.number_format if cell.has_style else "")


def _row_marks(path: Path, part: str) -> tuple[set[int], dict[int, int], list[tuple[int, ...]]]:
    """Hidden rows, grouped rows and merges, which openpyxl gives only with every sheet loaded."""
    hidden, groups, number = set(), {}, 0
    merges: list[tuple[int, ...]] = []
    with zipfile.ZipFile(path) as package, package.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}row"):
                number = int(element.get("r", number + 1))
                groups[number] = int(element.get("outlineLevel", 0))
                if element.get("hidden") in TRUE:
                    hidden.add(number)
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                left, top, _, bottom = range_boundaries(element.get("ref"))
                merges.append((top or 0, bottom or 0, (left or 1) - 1))
    return hidden, groups, merges
