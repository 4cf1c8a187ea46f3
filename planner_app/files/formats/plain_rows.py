"""Parsing a block of CSV that holds only plain names and short numbers, in one pass.

Arrow first splits a block into cells and then converts each column, which takes three times as
long. Whatever is not plain is left to it, so this only has to know when to give up.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...core.kernels import as_index, inner_kernel, kernel
from .grid import CODED_TEXT, Types

_QUOTE, _RETURN, _NEWLINE, _MINUS, _POINT, _ZERO = b'"\r\n-.0'
# A whole number of so many digits and its power of ten are exact, so one division rounds well.
_EXACT_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(_EXACT_DIGITS + 1)])
_KEY_BYTES = 7  # a name this short is told by its key alone
_SLOT_BITS = 14  # at first; few names should stay in the processor's cache
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplicative hashing
_MOST_NAME_COLUMNS = 32  # each sets aside room for the whole block
_NOT_PLAIN, _CROWDED = -1, -2


class _Names(NamedTuple):
    """The distinct names of each column of names, in an open hash table."""

    known: np.ndarray  # [columns]: how many there are
    slots: np.ndarray  # [columns, 2 ** bits]: a name's code, or -1
    keys: np.ndarray  # [columns, names]
    offsets: np.ndarray  # [columns, names + 1]: into `letters`
    letters: np.ndarray  # [columns, bytes]
    shift: np.uint64  # 64 - bits


class _Cells(NamedTuple):
    is_number: np.ndarray  # [width]
    place: np.ndarray  # [width]: among the columns of its kind
    numbers: np.ndarray  # [columns, rows]: NaN if blank
    codes: np.ndarray  # [columns, rows]: -1 if blank
    has_blanks: np.ndarray  # [width]


def plain_columns(
    block: bytes, delimiter: str, width: int, types: Types
) -> dict[int, pa.Array] | None:
    """The columns of a block of whole rows, as numbers or coded text. None if it is not plain."""
    kinds = [types.get(at, CODED_TEXT) for at in range(width)]
    if not (
        block.endswith(b"\n") and delimiter.isascii() and {*kinds} <= {CODED_TEXT, pa.float64()}
    ):
        return None
    text = np.frombuffer(block, np.uint8)
    rows = int(np.count_nonzero(text == _NEWLINE))
    is_number = np.array([kind == pa.float64() for kind in kinds])
    place = np.where(is_number, is_number.cumsum(), (~is_number).cumsum()) - 1
    numeric, named = int(is_number.sum()), int((~is_number).sum())
    if rows * width > len(text) or named > _MOST_NAME_COLUMNS:
        return None
    numbers, codes = np.empty((numeric, rows)), np.empty((named, rows), np.int32)
    cells = _Cells(is_number, place, numbers, codes, np.zeros(width, bool))
    for bits in (_SLOT_BITS, rows.bit_length() + 1):
        names = _new_names(named, bits, len(text))
        if (parsed := _parse(text, ord(delimiter), cells, names)) != _CROWDED:
            break
    return {at: _column(cells, names, at) for at in range(width)} if parsed == rows else None


def _new_names(columns: int, bits: int, size: int) -> _Names:
    most = 1 << bits - 1
    return _Names(
        known=np.zeros(columns, np.int64),
        slots=np.full((columns, 1 << bits), -1, np.int32),
        keys=np.empty((columns, most), np.uint64),
        offsets=np.zeros((columns, most + 1), np.int32),
        letters=np.empty((columns, size), np.uint8),
        shift=np.uint64(64 - bits),
    )


def _column(cells: _Cells, names: _Names, at: int) -> pa.Array:
    place, has_blanks = cells.place[at], bool(cells.has_blanks[at])
    if cells.is_number[at]:
        return pa.array(cells.numbers[place], from_pandas=has_blanks)
    codes, offsets = cells.codes[place], names.offsets[place, : names.known[place] + 1]
    buffers = map(pa.py_buffer, (offsets, names.letters[place]))
    texts = pa.concat_arrays([pa.StringArray.from_buffers(len(offsets) - 1, *buffers)])  # a copy
    # Codes are kept until the file ends, so the narrowest will do.
    narrowest = pa.from_numpy_dtype(np.min_scalar_type(-len(offsets)))
    indices = pa.array(codes, mask=codes < 0 if has_blanks else None).cast(narrowest, safe=False)
    return pa.DictionaryArray.from_arrays(indices, texts, safe=False)


@kernel
def _parse(text: np.ndarray, delimiter: int, cells: _Cells, names: _Names) -> int:
    """Returns the number of rows, or why it gave up. The text ends with a line break, which ends
    every scan. Positions are unsigned, to spare the test for negative indices."""
    at, row, one, last = np.uint64(0), np.uint64(0), np.uint64(1), len(cells.place) - 1
    while at < np.uint64(len(text)):
        for column in range(last + 1):
            place, is_quoted = np.uint64(cells.place[column]), text[at] == _QUOTE
            at += np.uint64(is_quoted)
            if cells.is_number[column]:
                end, number = _read_number(text, at)
                cells.numbers[place, row] = number
                if end > at and np.isnan(number):
                    return _NOT_PLAIN
            else:
                end, key = _scan_name(text, at, _QUOTE if is_quoted else delimiter)
                code = _code_of(text, at, end, key, names, place) if end > at else -1
                cells.codes[place, row] = code
                if code == _CROWDED:
                    return _CROWDED
            if end == at:
                cells.has_blanks[column] = True
            if is_quoted and text[end] != _QUOTE:
                return _NOT_PLAIN
            at = end + np.uint64(is_quoted)
            at += np.uint64(column == last and text[at] == _RETURN)
            if text[at] != (_NEWLINE if column == last else delimiter):
                return _NOT_PLAIN
            at += one
        row += one
    return as_index(row)


@inner_kernel
def _read_number(text: np.ndarray, at: np.uint64) -> tuple[np.uint64, float]:
    """Where it ends, and its value: NaN if it has no digits or too many."""
    one, is_negative = np.uint64(1), text[at] == _MINUS
    at += np.uint64(is_negative)
    whole, digits, decimals = 0, 0, 0
    while _is_digit(text[at]):
        whole, digits, at = 10 * whole + text[at] - _ZERO, digits + 1, at + one
    if text[at] == _POINT:
        at += one
        while _is_digit(text[at]):
            whole, decimals, at = 10 * whole + text[at] - _ZERO, decimals + 1, at + one
    if not 0 < digits + decimals <= _EXACT_DIGITS:
        return at, np.nan
    value = whole / _POWERS[decimals]
    return at, -value if is_negative else value


@inner_kernel
def _is_digit(byte: int) -> bool:
    return (byte >= _ZERO) & (byte <= _ZERO + 9)


@inner_kernel
def _scan_name(text: np.ndarray, at: np.uint64, closing: int) -> tuple[np.uint64, np.uint64]:
    """Where it ends, and its key: a leading 1 and then its bytes, rotated in."""
    key = np.uint64(1)
    while text[at] != closing and (text[at] > _QUOTE or _is_letter(text[at])):
        key = (key << np.uint64(8) | key >> np.uint64(56)) ^ np.uint64(text[at])
        at += np.uint64(1)
    return at, key


@inner_kernel
def _is_letter(byte: int) -> bool:
    return byte != _QUOTE and byte != _NEWLINE and byte != _RETURN


@inner_kernel
def _code_of(
    text: np.ndarray,
    start: np.uint64,
    end: np.uint64,
    key: np.uint64,
    names: _Names,
    place: np.uint64,
) -> int:
    """A new name gets the next code, unless the table is half full."""
    size, slot = np.int64(end - start), key * _SCATTER >> names.shift
    while names.slots[place, slot] >= 0:
        code = as_index(names.slots[place, slot])
        first = names.offsets[place, code]
        if names.keys[place, code] == key and names.offsets[place, code + 1] - first == size:
            is_same = True
            for letter in range(size if size > _KEY_BYTES else 0):
                is_same &= names.letters[place, first + letter] == text[np.int64(start) + letter]
            if is_same:
                return code
        slot = (slot + np.uint64(1)) & np.uint64(names.slots.shape[1] - 1)
    code = names.known[place]
    if code == names.keys.shape[1]:
        return _CROWDED
    first = names.offsets[place, code]
    for letter in range(size):
        names.letters[place, first + letter] = text[np.int64(start) + letter]
    names.slots[place, slot], names.keys[place, code] = code, key
    names.offsets[place, code + 1], names.known[place] = first + size, code + 1
    return code


def warm_up() -> None:
    plain_columns(b"a,1\n", ",", 2, {1: pa.float64()})
