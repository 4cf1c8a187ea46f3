"""A quick pass over a sheet's XML, for what calamine cannot be asked or would get wrong.

Calamine passes off errors and formulas with no stored value as blank or 0, rounds numbers of more
than 15 digits, knows nothing of formats and hidden rows, and sets aside memory for the whole
rectangle between a sheet's corners.

The survey knows XML only as spreadsheets write it. Of any other sheet it says that it cannot
vouch for it, and openpyxl reads that one.
"""

import re
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
from defusedxml import ElementTree

from ...core.case import column_letter
from ...core.control import Control
from ...core.values import SPREADSHEET_ERRORS, UNCALCULATED
from .cell_formats import as_shown, decimals_shown, name_format, unit_shown
from .limits import check_sheet_size
from .reading_ahead import ahead

TRUE = ("1", "true")

_BLOCK_BYTES = 1 << 19
_TELLING_BYTES = 1 << 27  # so much of a sheet shows how many cells the whole has
_SMALL_AREA = 1_000_000
_MOST_COLUMNS = 16_384

Step = Callable[[float], None]
Trait = TypeVar("Trait")


@dataclass(frozen=True)
class Styles:
    """What the workbook says of all its sheets. Styles are keyed by their number."""

    name_formats: Mapping[bytes, str]
    indents: Mapping[bytes, int]
    count: int
    # Programs that write formulas without calculating them store 0 and ask for a recalculation.
    zero_is_placeholder: bool
    units: Mapping[bytes, str] = field(default_factory=dict)
    decimals: Mapping[bytes, int] = field(default_factory=dict)


@dataclass
class Survey:
    """Rows count from 1 and columns from 0. What the sheet declares of its size is not trusted."""

    vouches: bool = True
    cells: int = 0
    last_row: int = 0
    letters: set[bytes] = field(default_factory=set)
    corrections: dict[int, dict[int, object]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    subtotals: set[int] = field(default_factory=set)
    groups: dict[int, int] = field(default_factory=dict)

    @property
    def last_column(self) -> int:
        return max(map(_column, self.letters), default=0)

    @property
    def is_sparse(self) -> bool:
        return self.last_row * (self.last_column + 1) > max(_SMALL_AREA, 3 * self.cells)


class _Patterns(NamedTuple):
    place: re.Pattern[bytes]  # of a cell that has content: its letters and row
    cell: re.Pattern[bytes]  # those, its formula and its value
    signs: re.Pattern[bytes]  # that some cell needs a correction
    row: re.Pattern[bytes]  # the tag of one that is hidden or grouped
    unusual: re.Pattern[bytes]  # XML that the other patterns would misread


@cache
def _patterns(prefix: bytes) -> _Patterns:
    place = rb'<%bc (?=[^>]*(?<!/)>)(?:[^>]*? )??r="([A-Za-z]+)(\d+)"' % prefix
    formula = rb"(<%bf\b[^>]*?(?:/>|>[^<]*</%bf>))?" % (prefix, prefix)
    usual = rb'(?: [\w:]+="[^"<>]*")* ?/?>'
    patterns = (
        place,
        place + rb"[^>]*>\s*" + formula + rb"\s*(?:<%bv(?: [^>/]*)?>([^<]*))?" % prefix,
        rb'<%b(?:f[ >/]|v>(?:#|\d{16}))|t="e"' % prefix,
        rb'<%brow [^>]*?(?:hidden="[1t]|outlineLevel="[1-9])[^>]*>' % prefix,
        rb'<(?:!|%b(?:c|row)(?=[\s>])(?!(?=[^>]* r="\w+")%b)|(?!%b(?:c|row)\b)(?:\w+:)?c[\s>])'
        % (prefix, usual, prefix),
    )
    return _Patterns(*map(re.compile, patterns))


@cache
def _column(letters: bytes) -> int:
    return sum(26**power * (letter - 64) for power, letter in enumerate(letters.upper()[::-1])) - 1


def _attribute(tag: bytes, name: bytes) -> bytes:
    return tag.partition(b' %b="' % name)[2].partition(b'"')[0]


def read_styles(package: zipfile.ZipFile) -> Styles:
    calculation = ElementTree.fromstring(package.read("xl/workbook.xml")).find("{*}calcPr")
    is_stale = calculation is not None and calculation.get("fullCalcOnLoad") in TRUE
    if "xl/styles.xml" not in package.namelist():
        return Styles({}, {}, 0, is_stale)
    root = ElementTree.fromstring(package.read("xl/styles.xml"))
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/*")}
    codes["2"] = "0.00"  # built in
    styles = root.findall("{*}cellXfs/{*}xf")
    formats, indents, units, decimals = {}, {}, {}, {}
    for at, style in enumerate(styles):
        if name_format(code := codes.get(style.get("numFmtId"), "")):
            formats[b"%d" % at] = code
        if unit := unit_shown(code):
            units[b"%d" % at] = unit
        if places := decimals_shown(code):
            decimals[b"%d" % at] = places
        if (alignment := style.find("{*}alignment[@indent]")) is not None:
            indents[b"%d" % at] = int(alignment.get("indent"))
    return Styles(formats, indents, len(styles), is_stale, units, decimals)


def survey(
    package: zipfile.ZipFile, part: str, name: str, styles: Styles, control: Control
) -> Survey:
    found, size, seen = Survey(), package.getinfo(part).file_size, 0
    letters: frozenset[bytes] = frozenset()  # as the other threads see them
    blocks = _whole_rows(package, part, partial(control.step, f"Reading {name}"))

    def glance(block: tuple[bytes, bytes]) -> int:
        return _last_plain_row(block[1], letters, styles)

    for (prefix, block), last_row in ahead(glance, blocks, control.threads):
        if not seen and b"\0" in block[:4]:  # UTF-16
            found.vouches = False
        found.cells += block.count(b"</%bc>" % prefix)
        if (seen := seen + len(block)) > _TELLING_BYTES:
            check_sheet_size(name, found.cells * size // seen)
        if last_row := last_row or glance((prefix, block)):
            found.last_row = max(found.last_row, last_row)
        elif found.vouches:
            _look_closely(block, _patterns(prefix), found, styles)
            letters = frozenset(found.letters)
    return found


def _last_plain_row(block: bytes, letters: frozenset[bytes], styles: Styles) -> int:
    """0 unless the block holds only ordinary cells, in the columns with these letters. One pass of
    Arrow's regular expressions tells, far sooner than a look at each cell."""
    start = block.rfind(b'<c r="', 0, max(0, block.rfind(b"</c>")))
    last = _patterns(b"").place.match(block, start) if start >= 0 else None
    if not (last and letters):
        return 0
    plain = (str(at) for at in range(styles.count) if b"%d" % at not in styles.name_formats)
    style = "|".join(plain) if styles.name_formats else r"\d+"
    number = r"-?\d{1,15}(?:[.eE][^<]*)?"
    result = r"-?(?:[1-9]\d{0,14}(?:[.eE][^<]*)?|0\.\d+)"
    formula = r"<f(?: [^>]*)?(?:/>|>(?:[^<L]|L[^<(])*</f>)"  # but no SUBTOTAL(
    content = (
        rf'(?: t="[nsb]")?>(?:<v>{number}</v>'
        rf"|{formula}<v>(?:{result if styles.zero_is_placeholder else number})</v>)"
        r'| t="inlineStr"><is><t(?: xml:space="preserve")?>[^<]*</t></is>'
    )
    columns = b"|".join(letters).decode()
    row = (
        r'<row r="\d+"(?: (?:(?:spans|s|ht|custom\w+|thick\w+|collapsed|x14ac:\w+)="[^"<>]*"'
        r'|hidden="(?:0|false)"|outlineLevel="0"))*/?>|</row>'
    )
    empty = r'<c r="[A-Z]+\d+"(?: s="\d+")?(?: t="n")? ?/>'
    cell = rf'<c r="(?:{columns})\d{{1,{len(last[2])}}}"(?: s="(?:{style})")?(?:{content})</c>'
    whole = rf"^(?:{row}|{empty}|{cell}|\s)*$"
    is_plain = len(whole) < 20_000 and pc.match_substring_regex(pa.scalar(block), whole).as_py()
    return int(last[2]) if is_plain else 0


def _look_closely(block: bytes, patterns: _Patterns, found: Survey, styles: Styles) -> None:
    if patterns.unusual.search(block):
        found.vouches = False
        return
    places = patterns.place.findall(block)
    found.letters.update(letters for letters, _ in places)
    found.last_row = max(found.last_row, *(int(row) for _, row in places), 0)
    for tag in patterns.row.findall(block):
        number = int(_attribute(tag, b"r"))
        found.groups[number] = int(_attribute(tag, b"outlineLevel") or 0)
        if _attribute(tag, b"hidden").decode() in TRUE:
            found.hidden.add(number)
    is_dressed = any(b' s="%b"' % style in block for style in styles.name_formats)
    for cell in patterns.cell.finditer(block) if is_dressed or patterns.signs.search(block) else ():
        if b"SUBTOTAL(" in (cell[3] or b""):
            found.subtotals.add(int(cell[2]))
        if (corrected := _correction(cell, styles)) is not None:
            found.corrections.setdefault(int(cell[2]), {})[_column(cell[1])] = corrected


def _correction(cell: re.Match[bytes], styles: Styles) -> object:
    formula, value, tag = cell[3], cell[4] or b"", cell[0].partition(b">")[0]
    kind = _attribute(tag, b"t") or b"n"
    if kind == b"e" and value:
        return value.decode() if value.decode() in SPREADSHEET_ERRORS else "#VALUE!"
    if formula and (value == b"0" and styles.zero_is_placeholder if value else kind == b"n"):
        return UNCALCULATED
    if kind != b"n" or not value.removesuffix(b".0").isdigit():
        return None
    if len(value) > 15 and value.isdigit():
        return value.decode()
    code = styles.name_formats.get(_attribute(tag, b"s"))
    return as_shown(float(value), code) if code else None


def traits_in(
    path: Path, part: str, by_style: Mapping[bytes, Trait], of_numbers: bool, column: int
) -> dict[int, Trait]:
    """By row, for the column's cells, or only its numbers, that have one of these styles."""
    found, signs = {}, [b' s="%b"' % style for style in by_style]
    with zipfile.ZipFile(path) as package:
        for prefix, block in _whole_rows(package, part, lambda _: None) if by_style else ():
            for cell in (
                _patterns(prefix).cell.finditer(block) if any(s in block for s in signs) else ()
            ):
                if _column(cell[1]) == column:
                    tag = cell[0].partition(b">")[0]
                    is_wanted = not of_numbers or _attribute(tag, b"t") in (b"", b"n")
                    if is_wanted and (style := _attribute(tag, b"s")) in by_style:
                        found[int(cell[2])] = by_style[style]
    return found


def hidden_columns_in(package: zipfile.ZipFile, part: str) -> set[int]:
    with package.open(part) as stream:
        head = stream.read(_BLOCK_BYTES).partition(b"sheetData")[0]
    tags = re.findall(rb'<(?:\w+:)?col [^>]*hidden="[1t][^>]*>', head)
    ends = [(_attribute(tag, b"min"), _attribute(tag, b"max")) for tag in tags]
    spans = [(int(a), int(b)) for a, b in ends if a.isdigit() and b.isdigit()]
    return {at for first, last in spans for at in range(first - 1, min(last, _MOST_COLUMNS))}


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
                new.write(_patterns(prefix).place.sub(moved, block))
    return [int(row) - 1 for row in rows], columns
