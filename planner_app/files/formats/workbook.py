"""Opening a workbook by what it is, whatever its name ends in."""

import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ...core.control import Control
from ...core.messages import Cancelled, InputError
from ...core.schema import Field
from ..conventions import Conventions
from ..faults import refusal
from .grid import Grid, Source
from .limits import check_workbook_size

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

Sheets = Mapping[str, Callable[[Control], Grid]]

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
                opened[name] = sheets[name](control)
        return opened[name]

    with path.open("rb") as file:
        start = file.read(8)
    with _plain_faults(path):
        sheets = _sheets(path, start, control)
    return [Source(name, path, partial(open_sheet, name)) for name in sheets]


def _sheets(path: Path, start: bytes, control: Control) -> Sheets:
    if not start:
        raise refusal(path.name, "This file is empty. Save or export it again.")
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
