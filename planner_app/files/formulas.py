"""Finding formulas with no stored value, which every workbook reader passes off as blank or 0."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from defusedxml import ElementTree

from ..core.control import Control

_BLOCK_BYTES = 1 << 20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^>]*)>\s*"
    rb"(?:<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>))\s*"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)
_REFERENCE = re.compile(rb'\br="([A-Z]+\d+)"')


def uncalculated_cells(path: Path, sheet: str, control: Control) -> dict[tuple[int, int], str]:
    """By row and column from 0: the spreadsheet error that a formula gave, or "" if it has no
    value."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as package:
        part = _sheet_part(package, sheet)
        if part is None:
            return {}
        # Programs that write formulas without calculating them store 0 and ask for a recalculation.
        zero_is_placeholder = b'fullCalcOnLoad="1"' in package.read("xl/workbook.xml")
        found = {}
        for block in _whole_rows(package, part):
            control.step(f"Reading {sheet}")
            for cell in _FORMULA_CELL.finditer(block) if _FORMULA.search(block) else ():
                attributes, value = cell["attributes"], cell["value"]
                reference = _REFERENCE.search(attributes)
                blank = not value and b't="str"' not in attributes
                if reference and (blank or (zero_is_placeholder and value == b"0")):
                    found[_position(reference[1])] = ""
                elif reference and value and b't="e"' in attributes:
                    found[_position(reference[1])] = value.decode()
        return found


def _position(reference: bytes) -> tuple[int, int]:
    from openpyxl.utils import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.decode())
    return row - 1, column - 1


def _sheet_part(package: zipfile.ZipFile, sheet: str) -> str | None:
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(package.namelist()):
        return None
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for entry in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if entry.get("name") == sheet:
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
    return None


def _whole_rows(package: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with package.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            rows, _, rest = (rest + block).rpartition(b"row>")
            yield rows
