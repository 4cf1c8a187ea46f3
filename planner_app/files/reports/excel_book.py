"""A workbook in the making. XlsxWriter lays it out, and the tables' rows join it as it is saved."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ...core.case import column_letter
from ...core.control import Control
from ..saving import replacing
from .excel_rows import Step, rows_as_xml

INK, ACCENT, MUTED, FAINT, GREY_TAB = "#1F2933", "#1F5FA8", "#616E7C", "#E4E7EB", "#9AA5B1"

_COLUMNS_STYLE = re.compile(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"')
_BYTES_PER_CELL = 100  # of XML, at most, apart from its text
_ZIP32_BYTES = 1 << 31


class Book(Workbook):
    """Text stays text in it."""

    def __init__(self, path: Path) -> None:
        options = {"strings_to_formulas": False, "strings_to_urls": False}
        # In this mode a chart keeps no copy of its cells, which XlsxWriter would take for blank.
        super().__init__(path, options | {"constant_memory": True, "tmpdir": path.parent})
        self.bodies: dict[str, tuple[str, pd.DataFrame]] = {}  # name and rows, by part of the zip
        self._made_styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made_styles:
            self._made_styles[key] = self.add_format(properties)
        return self._made_styles[key]

    def heading_style(self, align: str = "left") -> Any:
        return self.style(
            bold=True, font_color="white", bg_color=ACCENT, align=align, valign="vcenter"
        )

    def add_table_page(self, name: str, frame: pd.DataFrame) -> Any:
        """A page whose rows from the second on are the frame's, each cell in its column's style."""
        page = self.add_worksheet(name)
        if not frame.empty:
            self.bodies[f"xl/worksheets/sheet{len(self.worksheets())}.xml"] = name, frame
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
        with ZipFile(layout) as old, ZipFile(draft, "w", ZIP_DEFLATED) as new:
            for part in old.namelist():
                if part not in book.bodies:
                    new.writestr(part, old.read(part))
                    continue
                name, frame = book.bodies[part]
                with new.open(part, "w", force_zip64=_may_be_huge(frame)) as stream:
                    step = partial(control.step, f"Writing {name}")
                    _write_page(stream, old.read(part).decode(), frame, step)


def _may_be_huge(frame: pd.DataFrame) -> bool:
    """A zip must know beforehand, and not every spreadsheet reads the format for huge parts."""
    texts = (column.astype("str") for _, column in frame.items() if column.dtype.kind == "O")
    characters = sum(text.str.len().sum() for text in texts)
    return bool(_BYTES_PER_CELL * frame.size + 7 * characters > _ZIP32_BYTES)


def _write_page(stream: IO[bytes], layout: str, frame: pd.DataFrame, step: Step) -> None:
    styles = [0] * frame.shape[1]
    for first, last, style in _COLUMNS_STYLE.findall(layout):
        styles[int(first) - 1 : int(last)] = [int(style)] * (int(last) - int(first) + 1)
    extent = f'<dimension ref="A1:{column_letter(frame.shape[1] - 1)}{len(frame) + 1}"'
    before, end, after = layout.partition("</sheetData>")
    stream.write(re.sub('<dimension ref="[^"]*"', extent, before, count=1).encode())
    for rows in rows_as_xml(frame, styles, step):
        stream.write(rows.encode())
    stream.write((end + after).encode())
