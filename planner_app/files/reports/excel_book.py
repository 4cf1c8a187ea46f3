"""A workbook in the making. XlsxWriter lays it out, and the tables' rows join it as it is saved.

Only XlsxWriter's documented calls are used. Sheets and styles are found in the file that it wrote,
by the rules of the format (ECMA-376).
"""

import posixpath
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from defusedxml.ElementTree import fromstring
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ...core.case import column_letter
from ...core.control import Control
from ..saving import replacing
from .excel_rows import Step, rows_as_xml

INK, ACCENT, MUTED, FAINT, GREY_TAB = "#1F2933", "#1F5FA8", "#616E7C", "#E4E7EB", "#9AA5B1"
SERIES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A68B8", "#8C8C3A")

_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_END_OF_ROWS = b"</sheetData>"
_EFFORT = 2  # of zlib's nine: under half the usual time, for 30 % more bytes
_BYTES_PER_CELL = 100  # of XML, at most, apart from its text
_ZIP32_BYTES = 1 << 31


class Book:
    """Text stays text in it."""

    def __init__(self, path: Path) -> None:
        options = {"strings_to_formulas": False, "strings_to_urls": False}
        # In this mode a chart keeps no copy of its cells, which XlsxWriter would take for blank.
        self._workbook = Workbook(path, options | {"constant_memory": True, "tmpdir": path.parent})
        self._styles: dict[tuple[Any, ...], Any] = {}
        self.bodies: dict[str, pd.DataFrame] = {}  # the rows still to be added, by sheet

    def add_worksheet(self, name: str) -> Any:
        """A page that must be written from the top down."""
        return self._workbook.add_worksheet(name)

    def add_chart(self, kind: str) -> Any:
        return self._workbook.add_chart({"type": kind})

    def close(self) -> None:
        self._workbook.close()

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._workbook.add_format(properties)
        return self._styles[key]

    def heading_style(self, align: str = "left") -> Any:
        return self.style(
            bold=True, font_color="white", bg_color=ACCENT, align=align, valign="vcenter"
        )

    def add_table_page(self, name: str, frame: pd.DataFrame) -> Any:
        """A page whose rows from the second on are the frame's, each cell in its column's style."""
        page = self.add_worksheet(name)
        if not frame.empty:
            self.bodies[name] = frame
        return page


@contextmanager
def new_workbook(path: Path, control: Control) -> Iterator[Book]:
    """Saved when the block ends without a fault."""
    with replacing(path) as draft, TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = Book(layout := Path(scratch, "layout.xlsx"))
        try:
            yield book
        except BaseException:
            with suppress(Exception):
                book.close()  # lets go of its files in the scratch folder
            raise
        try:
            book.close()
        except FileCreateError as fault:
            raise fault.args[0] from None  # the OSError, which tells a full disk from the rest
        _add_rows(layout, book.bodies, draft, control)


def _add_rows(layout: Path, bodies: dict[str, pd.DataFrame], path: Path, control: Control) -> None:
    with ZipFile(layout) as old, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=_EFFORT) as new:
        names = _sheet_names(old)
        for part in old.namelist():
            if (name := names.get(part, "")) not in bodies:
                new.writestr(part, old.read(part))
                continue
            with new.open(part, "w", force_zip64=_may_be_huge(bodies[name])) as stream:
                step = partial(control.step, f"Writing {name}")
                _write_page(stream, old.read(part), bodies[name], step)


def _sheet_names(package: ZipFile) -> dict[str, str]:
    """By part of the zip."""
    relations = fromstring(package.read("xl/_rels/workbook.xml.rels"))
    parts = {each.get("Id"): posixpath.join("/xl", each.attrib["Target"])[1:] for each in relations}
    sheets = fromstring(package.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    return {parts[sheet.get(_RELATION)]: sheet.attrib["name"] for sheet in sheets}


def _may_be_huge(frame: pd.DataFrame) -> bool:
    """A zip must know beforehand, and not every spreadsheet reads the format for huge parts."""
    texts = (column.astype("str") for _, column in frame.items() if column.dtype.kind == "O")
    characters = sum(text.str.len().sum() for text in texts)
    return bool(_BYTES_PER_CELL * frame.size + 7 * characters > _ZIP32_BYTES)


def _write_page(stream: IO[bytes], layout: bytes, frame: pd.DataFrame, step: Step) -> None:
    styles = np.zeros(frame.shape[1], int)
    for columns in fromstring(layout).iterfind("{*}cols/{*}col"):
        first, last, style = (int(columns.get(name, 0)) for name in ("min", "max", "style"))
        styles[first - 1 : last] = style
    extent = f'<dimension ref="A1:{column_letter(frame.shape[1] - 1)}{len(frame) + 1}"'
    before, after = layout.split(_END_OF_ROWS)
    stream.write(re.sub(b'<dimension ref="[^"]*"', extent.encode(), before, count=1))
    with ThreadPoolExecutor(1) as packer:  # one batch is compressed while the next is made
        packed = packer.submit(stream.write, b"")
        for rows in rows_as_xml(frame, styles.tolist(), step):
            packed.result()
            packed = packer.submit(stream.write, rows)
        packed.result()
    stream.write(_END_OF_ROWS + after)
