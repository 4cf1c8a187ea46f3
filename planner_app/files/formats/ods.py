"""Reading the sheets of an OpenDocument workbook, which all stand in one stream of XML.

Calamine is faster (docs/benchmarks.md), but passes off errors as blank, drops the zeros that a
format shows, knows no hidden rows, and holds each sheet's whole rectangle.
"""

import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from defusedxml import ElementTree

from ...core.control import Control
from ...core.values import SPREADSHEET_ERRORS, UNCALCULATED
from .cell_formats import Shown
from .grid import TOP_ROWS, Grid, Marks, Row, Sheet, batches
from .limits import MOST_COLUMNS, check_sheet_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

_NAME_LIKE = re.compile(r"0\d[^.,]*|[^\W\d]+[-_#/]?\d[^.,]*|[\d ()]+[-/][\d/-]+")
_SPAN = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")

Events = Iterator[tuple[str, Any]]


def ods_sheets(path: Path, package: zipfile.ZipFile, control: Control) -> dict[str, Sheet]:
    size, grids = max(1, package.getinfo("content.xml").file_size), {}
    with package.open("content.xml") as stream:
        events = ElementTree.iterparse(stream, ("start", "end"))

        def step() -> None:
            control.step(f"Reading {path.name}", stream.tell() / size)

        for event, element in events:
            if event == "start" and element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                notes = _RowNotes()
                rows = _rows(name, events, step, notes)
                top = list(islice(rows, TOP_ROWS))
                marks = Marks(notes.hidden, notes.subtotals, notes.groups)
                grids[name] = Grid(name, top, partial(iter, list(batches(rows))), marks=marks)
    return {name: Sheet.of(grid) for name, grid in grids.items()}


class _RowNotes:
    def __init__(self) -> None:
        self.hidden: set[int] = set()
        self.subtotals: set[int] = set()
        self.groups: dict[int, int] = {}


def _rows(name: str, events: Events, step: Callable[[], None], notes: _RowNotes) -> Iterator[Row]:
    number, count, depth = 0, 0, 0
    merged: dict[int, tuple[int, object]] = {}  # by column: its last row and its value
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            element.clear()
            return
        if element.tag == f"{_TABLE}table-row-group":
            depth += 1 if event == "start" else -1
        if event == "start" or element.tag != f"{_TABLE}table-row":
            continue
        step()
        above = {at: value for at, (last, value) in merged.items() if last > number}
        cells: dict[int, object] = {}
        at = 0
        for cell in element:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
                cells |= dict.fromkeys(range(at, min(at + repeats, MOST_COLUMNS)), value)
                if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merged[at] = number + spanned, value
            if "SUBTOTAL(" in cell.get(f"{_TABLE}formula", ""):
                notes.subtotals.add(number + 1)
            at += repeats
        repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        element.clear()
        before, count = count, count + repeats * len(cells)
        if count >> 20 > before >> 20:
            check_sheet_size(name, count)
        for copy in range(1, repeats + 1) if cells else ():
            if is_hidden:
                notes.hidden.add(number + copy)
            if depth:
                notes.groups[number + copy] = depth
            yield number + copy, above | cells
        number += repeats


def _value(cell: Any) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error":
        return shown if shown in SPREADSHEET_ERRORS else "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        stored = cell.get(f"{_OFFICE}value")
        if stored.isdigit() and len(stored) > 15:
            return shown if shown.lstrip("0") == stored else stored
        is_same = re.sub(r"\D", "", shown).lstrip("0") == stored
        is_name = kind == "float" and is_same and _NAME_LIKE.fullmatch(shown)
        return Shown(float(stored), shown) if is_name else float(stored)
    if kind == "time" and (span := _SPAN.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).removesuffix("T00:00:00")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and not len(cell) and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return shown


def _text(element: Any) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(1_000, int(element.get(f"{_TEXT}c", 1)))
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
