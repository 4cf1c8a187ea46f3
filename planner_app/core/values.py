"""Turning columns of any type into the stored form of their declared kind.

Text is parsed once per distinct value, in Arrow, so that large columns stay compact.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .schema import Field, Kind
from .text import cell_text, listed, slug, suggestion

# Readers put this in a cell whose formula has no stored result.
UNCALCULATED = "#UNCALCULATED!"
SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_DATE_FORMATS = ("%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


def as_names(column: pd.Series) -> pd.Series:
    """A column as trimmed categorical text, in which the number 7 and the text `7` are one."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, distinct = column.array.codes, column.cat.categories
    else:
        # Python holds True equal to 1, so mixed cells become text before they are compared.
        codes, distinct = pd.factorize(column.map(cell_text) if column.dtype == object else column)
    if isinstance(distinct.dtype, pd.StringDtype) or pd.api.types.is_integer_dtype(distinct):
        texts = pd.Index(pc.utf8_trim_whitespace(pa.array(distinct).cast(pa.string())), dtype="str")
    else:
        texts = pd.Index([cell_text(value) for value in distinct], dtype="str")
    if (texts == "").any() or not texts.is_unique:
        merged, texts = pd.factorize(texts.where(texts != ""))
        codes = np.append(merged, -1).astype(np.int32)[codes]
    elif isinstance(column.dtype, pd.CategoricalDtype) and texts.identical(distinct):
        return column
    return pd.Series(pd.Categorical.from_codes(codes, texts, validate=False), copy=False)


def convert(column: pd.Series, field: Field) -> tuple[pd.Series, np.ndarray]:
    """The column in its stored form, blank where unreadable, and a mask of the unreadable cells."""
    if field.kind in (Kind.NUMBER, Kind.WHOLE, Kind.DAY) and column.dtype.kind in "fiu":
        numbers = column.astype("float64")
        return numbers, np.isinf(numbers.to_numpy())
    if field.kind in (Kind.DATE, Kind.DAY) and column.dtype.kind == "M":
        return column.dt.tz_localize(None).astype("datetime64[s]"), np.zeros(len(column), bool)

    names = as_names(column)
    texts, codes = names.cat.categories, names.array.codes
    if field.kind in (Kind.NAME, Kind.TEXT):
        faulty = texts.isin((UNCALCULATED, *SPREADSHEET_ERRORS))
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
    return (column == "" if isinstance(column.dtype, pd.StringDtype) else column.isna()).to_numpy()


def convert_one(value: object, field: Field) -> Any:
    """One setting or option as a plain Python value; None if blank. Raises ValueError."""
    column, unreadable = convert(pd.Series([cell_text(value)], dtype="str"), field)
    if unreadable[0]:
        raise ValueError(why_unreadable(cell_text(value), field))
    if is_blank(column)[0]:
        return None
    if out_of_range(column, field)[0]:
        raise ValueError(why_out_of_range(column[0], field))
    return int(column[0]) if field.kind is Kind.WHOLE else column.tolist()[0]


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
    return f"{field.name} is {cell_text(value)}. Enter {expectation(field)}."


def why_unreadable(text: str, field: Field) -> str:
    if text == UNCALCULATED:
        return (
            f"{field.name} is a formula with no stored value. Open the workbook in Excel and save "
            "it, or replace the formula with its value."
        )
    if text in SPREADSHEET_ERRORS:
        return f"{field.name} shows the error {text}. Correct the formula or type a value."
    advice = suggestion(text, field.choices)
    if field.kind in (Kind.DATE, Kind.DAY):
        advice = " Write dates as 2027-03-31."
        if field.kind is Kind.DAY:
            advice += " Do not mix dates with day numbers."
    elif field.kind in (Kind.NUMBER, Kind.WHOLE) and "," in text:
        advice = " Write numbers with a decimal point and no thousands separator, as in 1234.5."
    return f'{field.name} is "{text}". Enter {expectation(field)}.{advice}'


def _numbers(texts: pd.Index, field: Field) -> pd.Series:
    strings = pa.array(texts, pa.string())
    numeric = pc.if_else(pc.match_substring_regex(strings, _NUMBER), strings, None)
    numbers = pd.Series(numeric.cast(pa.float64()).to_numpy(zero_copy_only=False))
    return numbers.where(np.isfinite(numbers))


def _dates(texts: pd.Index, field: Field) -> pd.Series:
    def read(cells: pd.Series, pattern: str) -> pd.Series:
        dates = pd.to_datetime(cells, format=pattern, errors="coerce")
        return dates.astype("datetime64[s]")

    cells = pd.Series(texts)
    dates = read(
        cells.str.extract(r"^(\d{4}-\d\d?-\d\d?(?:[ T]\d\d:\d\d(?::\d\d)?)?)")[0], "ISO8601"
    )
    for pattern in _DATE_FORMATS:
        if dates.hasnans:
            dates = dates.fillna(read(cells, pattern))
    if dates.hasnans:
        # 03/04/2027 is read only where other cells of the column show which part is the day.
        day_first, month_first = read(cells, "%d/%m/%Y"), read(cells, "%m/%d/%Y")
        if day_first.count() == month_first.count():
            return dates.fillna(day_first.where(day_first == month_first))
        dates = dates.fillna(max(day_first, month_first, key=pd.Series.count))
    return dates


def _days(texts: pd.Index, field: Field) -> pd.Series:
    numbers = _numbers(texts, field)
    return max(numbers, _dates(texts, field), key=pd.Series.count) if numbers.hasnans else numbers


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
    found = np.append(known.get_indexer(names.cat.categories), -1).astype(np.int32)
    return found[names.array.codes]


def name_index(names: pd.Series) -> pd.Index:
    """A small NAME column as an index of plain text, in row order."""
    return pd.Index(names.astype("str"))
