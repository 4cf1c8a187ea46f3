"""Turning columns of any type into the stored form of their declared kind.

Text is parsed once per distinct value, in Arrow, so that large columns stay compact.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .notation import as_dates, read_dates, read_numbers
from .schema import Field, Kind
from .text import cell_text, listed, slug, suggestion

# Readers put this in a cell whose formula has no stored result.
UNCALCULATED = "#UNCALCULATED!"
SPREADSHEET_ERRORS = (
    *("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"),
    *("#SPILL!", "#CALC!", "#GETTING_DATA"),
)

_FAULTS = pa.array((UNCALCULATED, *SPREADSHEET_ERRORS), pa.large_string())
_UNSEEN = " \x00\x1a\u200b\ufeff"
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False)


def tidied(texts: pa.Array) -> pa.Array:
    """Text without the differences that nobody can see: spaces around it, no-break spaces in it,
    and accents stored apart from their letters."""
    texts = pc.utf8_trim_whitespace(pc.utf8_trim(texts, _UNSEEN))
    if pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
        return texts
    odd = pc.match_substring_regex(texts, r"[\p{M}\x{A0}\x{202F}\x{1100}-\x{11FF}]")
    if not pc.any(odd).as_py():
        return texts
    spaced = pc.replace_substring_regex(texts.filter(odd), r"[\x{A0}\x{202F}]", " ")
    composed = [unicodedata.normalize("NFC", text) for text in spaced.to_pylist()]
    return pc.replace_with_mask(texts, odd.fill_null(False), pa.array(composed, texts.type))


def as_names(column: pd.Series) -> pd.Series:
    """A column as trimmed categorical text, in which the number 7 and the text `7` are one."""
    is_coded = isinstance(column.dtype, pd.CategoricalDtype)
    if is_coded:
        codes, distinct = column.array.codes, column.cat.categories
        if distinct.empty and distinct.dtype == "str":
            return column
    else:
        # Python holds True equal to 1, so mixed cells become text before they are compared.
        codes, distinct = pd.factorize(column.map(cell_text) if column.dtype == object else column)
    if isinstance(distinct.dtype, pd.StringDtype) or pd.api.types.is_integer_dtype(distinct):
        written = flat_text(distinct)
    else:
        written = pa.array([cell_text(value) for value in distinct], pa.large_string())
    texts = tidied(written)
    is_tidy = texts.equals(written) and not pc.any(pc.equal(texts, "")).as_py()
    return column if is_coded and is_tidy and distinct.dtype == "str" else respelt(codes, texts)


def respelt(codes: np.ndarray, spellings: pa.Array) -> pd.Series:
    """A NAME column from codes into texts, which may repeat or be empty."""
    merged = pc.dictionary_encode(pc.if_else(pc.equal(spellings, ""), None, spellings))
    if len(merged.dictionary) < len(spellings):
        codes = np.append(merged.indices.fill_null(-1).to_numpy(), np.int32(-1))[codes]
    return names_from(codes if codes.flags.writeable else codes.copy(), merged.dictionary)


def names_from(codes: np.ndarray, labels: pd.Index | pa.Array) -> pd.Series:
    """A NAME column from codes into texts that are known to be distinct.

    Pandas' own check of a million texts would keep the window's thread waiting for a second.
    """
    unchecked = getattr(pd.CategoricalDtype, "_from_fastpath", pd.CategoricalDtype)
    kind = unchecked(pd.Index(labels, dtype="str"), False)
    return pd.Series(pd.Categorical.from_codes(codes, dtype=kind, validate=False), copy=False)


def flat_text(texts: pd.Index | pd.Series) -> pa.Array:
    cells = pa.array(texts).cast(pa.large_string())
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def convert(column: pd.Series, field: Field) -> tuple[pd.Series, np.ndarray]:
    """The column in its stored form, blank where unreadable, and a mask of the unreadable cells."""
    if field.kind in (Kind.NUMBER, Kind.WHOLE, Kind.DAY) and column.dtype.kind in "fiu":
        numbers = column.astype("float64")
        return numbers, np.isinf(numbers.to_numpy())
    if field.kind in (Kind.DATE, Kind.DAY) and column.dtype.kind == "M":
        return column.dt.tz_localize(None).astype("datetime64[s]"), np.zeros(len(column), bool)

    if field.kind is Kind.FLAG and isinstance(column.dtype, pd.BooleanDtype):
        return column.reset_index(drop=True), np.zeros(len(column), bool)
    if field.kind in (Kind.TEXT, Kind.CHOICE) and column.dtype == "str" and is_blank(column).all():
        return column.reset_index(drop=True), np.zeros(len(column), bool)

    names = as_names(column)
    texts, codes = names.cat.categories, names.array.codes
    if field.kind in (Kind.NAME, Kind.TEXT):
        faulty = pc.is_in(flat_text(texts), _FAULTS).to_numpy(zero_copy_only=False)
        values = names if field.kind is Kind.NAME else names.astype("str").fillna("")
    else:
        parsed = _PARSERS[field.kind](texts, field)
        faulty = parsed.isna().to_numpy()
        values = pd.Series(parsed.array.take(codes, allow_fill=True))
        if field.kind is Kind.CHOICE:
            values = values.fillna("")
    return values, np.append(faulty, False)[codes] if faulty.any() else np.zeros(len(codes), bool)


def is_blank(column: pd.Series) -> np.ndarray:
    """Which cells of a converted column are empty."""
    cells = column.array
    if isinstance(cells.dtype, pd.StringDtype):  # pandas' own comparison is slower
        return pc.binary_length(pa.array(cells)).to_numpy(zero_copy_only=False) == 0
    return np.asarray(cells.isna())


def convert_one(value: object, field: Field) -> Any:
    """One setting or option as a plain Python value; None if blank. Raises ValueError."""
    text = cell_text(value)
    return _read_one(text, field) if text else None


@lru_cache(1024)  # every check reads the same settings again
def _read_one(text: str, field: Field) -> Any:
    column, unreadable = convert(pd.Series([text], dtype="str"), field)
    if unreadable[0] and field.parse:
        return field.parse(text)
    if unreadable[0]:
        raise ValueError(why_unreadable(text, field))
    if is_blank(column)[0]:
        return None
    if out_of_range(column, field)[0]:
        raise ValueError(why_out_of_range(column[0], field))
    return int(column[0]) if field.kind is Kind.WHOLE else column.tolist()[0]


def as_typed(text: str, field: Field) -> str:
    """For what is typed into the window, which itself shows three thousand as 3,000. In a file
    that could be three."""
    is_grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+", text.strip())
    return (
        text.replace(",", "")
        if is_grouped and field.kind in (Kind.NUMBER, Kind.WHOLE, Kind.DAY)
        else text
    )


def is_date_serial(number: float) -> bool:
    """Whether a spreadsheet would store a date of our times as this number."""
    return 43_000 < number < 55_000


def out_of_range(column: pd.Series, field: Field) -> np.ndarray:
    faulty = np.zeros(len(column), bool)
    if column.dtype.kind == "f":
        values = column.to_numpy()
        if field.minimum is not None:
            faulty |= values < field.minimum
        if field.maximum is not None:
            faulty |= values > field.maximum
        if field.kind is Kind.WHOLE:
            faulty |= np.floor(values) < values
    return faulty


def expectation(field: Field) -> str:
    """What the user should enter: `a number from 0 to 1`."""
    if field.kind is Kind.CHOICE:
        return listed(field.choices, "or", most=12)
    low, high = cell_text(field.minimum), cell_text(field.maximum)
    if low and high:
        return f"{field.kind.value} from {low} to {high}"
    if low or high:
        return f"{field.kind.value} of {f'at least {low}' if low else f'at most {high}'}"
    return field.kind.value


def why_out_of_range(value: float, field: Field) -> str:
    return f"{field.title} is {cell_text(value)}. Enter {expectation(field)}."


def why_unreadable(text: str, field: Field) -> str:
    if text == UNCALCULATED:
        return (
            f"{field.title} is a formula with no stored value. Open the workbook in Excel and save "
            "it, or replace the formula with its value."
        )
    if text in SPREADSHEET_ERRORS:
        return f"{field.title} shows the error {text}. Correct the formula or type a value."
    shown = text if len(text) <= 60 else f"{text[:57]}..."
    return f'{field.title} is "{shown}". Enter {expectation(field)}.{_advice(text, field)}'


def _advice(text: str, field: Field) -> str:
    if field.kind in (Kind.DATE, Kind.DAY):
        dates = read_dates([text])
        if dates.ambiguous[0]:
            one, other = (cell_text(as_dates(day)[0]) for day in (dates.first, dates.second))
            return f" This is ambiguous: write {one} or {other}."
        if field.kind is Kind.DATE and text.isdecimal() and is_date_serial(float(text)):
            return " This looks like Excel's number for a date: format the cell as a date."
        mixing = " Do not mix dates with day numbers." * (field.kind is Kind.DAY)
        return f" Write dates as 2027-03-31.{mixing}"
    if field.kind in (Kind.NUMBER, Kind.WHOLE):
        numbers = read_numbers(pa.array([text]))
        if numbers.ambiguous[0]:
            one, other = cell_text(numbers.first[0]), cell_text(numbers.second[0])
            return f" This is ambiguous: write {one} or {other}."
        return " Leave out words and units." if re.search(r"\d ?[^\W\d]", text) else ""
    return suggestion(text, field.choices)


def _numbers(texts: pd.Index, field: Field) -> pd.Series:
    """A lone point is the decimal mark, as everywhere in Planner. A lone comma may be either."""
    readings = read_numbers(flat_text(texts))
    return pd.Series(readings.values()).mask(readings.ambiguous & texts.str.contains(","))


def _dates(texts: pd.Index, field: Field) -> pd.Series:
    """03/04/2027 is read only where other cells of the column show which part is the day."""
    readings = read_dates(texts)
    dates = pd.Series(as_dates(readings.values(readings.evidence == {True})))
    return dates if len(readings.evidence) == 1 else dates.mask(readings.ambiguous)


def _days(texts: pd.Index, field: Field) -> pd.Series:
    numbers, dates = _numbers(texts, field), _dates(texts, field)
    return dates if dates.count() >= max(1, numbers.count()) else numbers


def _flags(texts: pd.Index, field: Field) -> pd.Series:
    return pd.Series([_FLAGS.get(text.casefold()) for text in texts], dtype="boolean")


def _choices(texts: pd.Index, field: Field) -> pd.Series:
    spelling = {slug(choice): choice for choice in field.choices}
    return pd.Series([spelling.get(slug(text)) for text in texts], dtype="str")


_PARSERS: dict[Kind, Callable[[pd.Index, Field], pd.Series]] = {
    Kind.NUMBER: _numbers,
    Kind.WHOLE: _numbers,
    Kind.DATE: _dates,
    Kind.DAY: _days,
    Kind.FLAG: _flags,
    Kind.CHOICE: _choices,
}


def positions(names: pd.Series, known: pd.Index) -> np.ndarray:
    """Each name's position among the unique `known` names, or -1. `names` is a NAME column."""
    found = pc.index_in(flat_text(names.cat.categories), flat_text(known)).fill_null(-1)
    return np.append(found.to_numpy(), np.int32(-1))[names.array.codes]


def among(names: pd.Index, known: pd.Index) -> np.ndarray:
    """Which names are known. Pandas' `isin` would walk through `known` in Python."""
    return pc.is_in(flat_text(names), flat_text(known)).to_numpy(zero_copy_only=False)


def name_index(names: pd.Series) -> pd.Index:
    """A small NAME column as an index of plain text, in row order."""
    if isinstance(names.dtype, pd.CategoricalDtype) and names.dtype.categories.dtype == "str":
        texts = names.dtype.categories.array.take(names.array.codes, allow_fill=True)
        return pd.Index(texts, name=names.name)
    return pd.Index(names.astype("str"))
