"""Opening a workbook by what it is, whatever its name ends in."""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ...core.control import Cancelled, Control
from ...core.messages import InputError
from ...core.schema import Field
from ..conventions import Conventions
from ..faults import refusal
from .delimited import delimited_source
from .grid import Grid, Sheet, Source
from .limits import check_sheet_size, check_workbook_size

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_MARKUP = re.compile(rb"(\xef\xbb\xbf|\xff\xfe)?[\s\0]*<")

_PROTECTED = "This workbook is protected by a password. Save a copy without one and open that."
_DAMAGED = "This file is damaged or is not a workbook. Open it in Excel and save it as .xlsx."


def workbook_sources(path: Path, control: Control) -> list[Source]:
    opened: dict[str, Grid] = {}

    def open_sheet(
        name: str, expected: Sequence[Field], conventions: Conventions, control: Control
    ) -> Grid:
        if name not in opened:
            control.step(f"Reading {name}")
            with _plain_faults(path):
                opened[name] = sheets[name].open(control)
        return opened[name]

    def has_rows(name: str) -> bool:
        with suppress(InputError), _plain_faults(path):
            return sheets[name].has_rows()
        return True

    with path.open("rb") as file:
        start = file.read(4096)
    if _is_delimited(start):
        return [delimited_source(path)]
    with _plain_faults(path):
        sheets = _sheets(path, start, control)
    is_alone = len(sheets) == 1
    return [Source(n, path, partial(open_sheet, n), partial(has_rows, n), is_alone) for n in sheets]


def _is_delimited(start: bytes) -> bool:
    """Many programs export text with tabs, and call it .xls."""
    is_text = start.startswith(b"\xff\xfe") or not re.search(rb"[\0-\x08]", start)
    return is_text and not _MARKUP.match(start) and bool(re.search(rb"[\t;,].*[\r\n]", start))


def _sheets(path: Path, start: bytes, control: Control) -> Mapping[str, Sheet]:
    if not start:
        raise refusal(path.name, "This file is empty. Save or export it again.")
    if _MARKUP.match(start):
        from .markup import markup_sheets

        check_sheet_size(path.name, path.stat().st_size // 10)
        if not (grids := markup_sheets(path.read_bytes(), path.stem)):
            raise refusal(path.name, _DAMAGED)
        return {name: Sheet.of(grid) for name, grid in grids.items()}
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        from .xls import xls_sheets

        content = path.read_bytes()
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal(path.name, _PROTECTED)
        return xls_sheets(content)
    with zipfile.ZipFile(path) as package:
        check_workbook_size(path.name, package)
        if "content.xml" not in package.namelist():
            from .xlsx import xlsx_sheets

            return xlsx_sheets(path, package)
        manifest = "META-INF/manifest.xml"
        if manifest in package.namelist() and b"encryption-data" in package.read(manifest):
            raise refusal(path.name, _PROTECTED)
        from .ods import ods_sheets

        return ods_sheets(path, package, control)


@contextmanager
def _plain_faults(path: Path) -> Iterator[None]:
    """Damage surfaces as any exception of the zip, XML and workbook libraries, or a Rust panic."""
    try:
        yield
    except (InputError, Cancelled, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:
        protected = "encrypted" in str(fault).lower()
        raise refusal(path.name, _PROTECTED if protected else _DAMAGED) from fault
