"""A quick pass over a sheet's XML, for what calamine cannot be asked or would get wrong.

It passes off errors and formulas with no stored value as blank or 0, rounds numbers of more than
15 digits, knows nothing of the zeros that a format puts before a postcode, and sets aside memory
for the whole rectangle between a sheet's corners.
"""

import re
import shutil
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from defusedxml import ElementTree

from ...core.case import column_letter
from ...core.values import SPREADSHEET_ERRORS, UNCALCULATED

_BLOCK_BYTES = 1 << 19
_SMALL_AREA = 1_000_000

Step = Callable[[float], None]


@dataclass
class Survey:
    """Rows count from 1 and columns from 0. What the sheet declares of its size is not trusted."""

    cells: int = 0
    last_row: int = 0
    letters: set[bytes] = field(default_factory=set)
    corrections: dict[int, dict[int, object]] = field(default_factory=dict)

    @property
    def last_column(self) -> int:
        return max(map(_column, self.letters), default=0)

    @property
    def is_sparse(self) -> bool:
        return self.last_row * (self.last_column + 1) > max(_SMALL_AREA, 3 * self.cells)


@cache
def _column(letters: bytes) -> int:
    return sum(26**power * (letter - 64) for power, letter in enumerate(letters.upper()[::-1])) - 1


@cache
def _patterns(prefix: bytes) -> tuple[re.Pattern[bytes], re.Pattern[bytes], re.Pattern[bytes]]:
    """For a cell that has content: its place; all of it; and signs that a block needs a look."""
    start = rb'<%bc (?=[^>]*(?<!/)>)(?:[^>]*? )??r="([A-Za-z]+)(\d+)"' % prefix
    formula = rb"(<%bf\b[^>]*?(?:/>|>[^<]*</%bf>))?" % (prefix, prefix)
    whole = start + rb"[^>]*>\s*" + formula + rb"\s*(?:<%bv>([^<]*))?" % prefix
    signs = rb"<%b(?:f[ >/]|v>(?:#|\d{16}))" % prefix
    return re.compile(start), re.compile(whole), re.compile(signs)


def survey(package: zipfile.ZipFile, part: str, step: Step) -> Survey:
    found, zero_led = Survey(), _zero_led_styles(package)
    # Programs that write formulas without calculating them store 0 and ask for a recalculation.
    zero_is_placeholder = b'fullCalcOnLoad="1"' in package.read("xl/workbook.xml")
    for prefix, block in _whole_rows(package, part, step):
        place, whole, signs = _patterns(prefix)
        places = place.findall(block)
        found.cells += block.count(b"</%bc>" % prefix)
        found.letters.update(letters for letters, _ in places)
        found.last_row = max(found.last_row, *(int(row) for _, row in places), 0)
        if not (signs.search(block) or any(style in block for style in zero_led)):
            continue
        for cell in whole.finditer(block):
            formula, value, tag = cell[3], cell[4] or b"", cell[0].partition(b">")[0]
            is_number = b' t="' not in tag or b't="n"' in tag
            digits = next((count for style, count in zero_led.items() if style in tag), 0)
            if b't="e"' in tag and value:
                error = value.decode()
                text = error if error in SPREADSHEET_ERRORS else "#VALUE!"
            elif formula and (value == b"0" and zero_is_placeholder if value else is_number):
                text = UNCALCULATED
            elif is_number and value.isdigit() and (len(value) > 15 or len(value) < digits):
                text = value.decode().zfill(digits)
            else:
                continue
            found.corrections.setdefault(int(cell[2]), {})[_column(cell[1])] = text
    return found


def _zero_led_styles(package: zipfile.ZipFile) -> dict[bytes, int]:
    """How many digits each style with a format such as 00000 shows, by its attribute."""
    if "xl/styles.xml" not in package.namelist():
        return {}
    content = package.read("xl/styles.xml")
    if not re.search(rb'formatCode="00+"', content):
        return {}
    styles = ElementTree.fromstring(content)
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind(".//{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b' s="%d"' % at: len(code) for at, code in enumerate(used) if re.fullmatch("00+", code)}


def _whole_rows(package: zipfile.ZipFile, part: str, step: Step) -> Iterator[tuple[bytes, bytes]]:
    """The sheet in blocks that cut no cell, each with the prefix of the sheet's tags."""
    size, rest, prefix = max(1, package.getinfo(part).file_size), b"", None
    with package.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            step(stream.tell() / size)
            if prefix is None:
                root = re.search(rb"<(\w+:)worksheet\b", block)
                prefix = root[1] if root else b""
            block = rest + block
            cut = max(0, block.rfind(b"<%brow" % prefix), block.rfind(b"<%bc " % prefix))
            rest = block[cut:] if cut else b""
            yield prefix, block[:cut] if cut else block
    yield prefix or b"", rest


def write_compacted(
    package: zipfile.ZipFile, part: str, found: Survey, target: Path, step: Step
) -> tuple[list[int], list[int]]:
    """A copy of the workbook in which the sheet has no empty rows or columns. Returns the true
    row and column, from 0, of each that it has."""
    columns = sorted({*map(_column, found.letters)})
    new_letters = {column: column_letter(at).encode() for at, column in enumerate(columns)}
    rows: dict[bytes, int] = {}

    def moved(cell: re.Match[bytes]) -> bytes:
        row = rows.setdefault(cell[2], len(rows) + 1)
        before = cell.string[cell.start() : cell.start(1)]
        return b'%b%b%d"' % (before, new_letters[_column(cell[1])], row)

    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in package.namelist():
            if name != part and not name.startswith(("xl/worksheets/sheet", "xl/media/")):
                with package.open(name) as old, copy.open(name, "w") as new:
                    shutil.copyfileobj(old, new)
        with copy.open(part, "w", force_zip64=True) as new:
            for prefix, block in _whole_rows(package, part, step):
                new.write(_patterns(prefix)[0].sub(moved, block))
    return [int(row) - 1 for row in rows], columns
