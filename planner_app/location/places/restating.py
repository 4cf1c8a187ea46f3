"""Clients and Sites in their plain form: a name for every row, and degrees as numbers."""

import re

import numpy as np
import pandas as pd

from ...core.messages import Message
from ...core.schema import Written
from ...core.text import cell_text, counted
from ...core.values import as_names, flat_text, respelt

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<minus>[-\u2212])?\s*(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*[°º˚d:]\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['\u2032\u2019:]\s*|\s+)(?P<seconds>{_NUMBER}))?)?"
    r"\s*[°º˚'\u2032\u2019\"\u2033\u201d]{0,2}\s*(?P<after>[NSEW])?",
    re.IGNORECASE,
)
_HEMISPHERES = {"Latitude": "NS", "Longitude": "EW"}  # the second is negative
_NEGATIVE_HEADING = {"Latitude": r"[(\[]\W*(s|south)[)\]]", "Longitude": r"[(\[]\W*(w|west)[)\]]"}


def restate_places(written: Written, table: str, key: str) -> pd.DataFrame:
    """`key` is the table's column of names."""
    frame = written.frame
    for axis in _HEMISPHERES:
        if axis in frame:
            frame = frame.assign(**{axis: _in_degrees(written, table, axis)})
    return frame.assign(**{key: _named(written, table, key)}) if len(frame) else frame


def read_angle(text: str, hemispheres: str) -> float | None:
    """Degrees from `53°48'00"N`, `W 1 33.5` or `1.08 W`; None if the text is no such angle."""
    if not (parts := _ANGLE.fullmatch(text)):
        return None
    side = ((parts["before"] or "") + (parts["after"] or "")).upper()
    given = [parts[name] for name in ("degrees", "minutes", "seconds") if parts[name]]
    numbers = [float(number.replace(",", ".")) for number in given]
    if side not in ("", *hemispheres) or (parts["minus"] and side == hemispheres[0]):
        return None
    if any(number >= 60 for number in numbers[1:]) or any(number % 1 for number in numbers[:-1]):
        return None
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return -degrees if parts["minus"] or side == hemispheres[1] else degrees


def _in_degrees(written: Written, table: str, axis: str) -> pd.Series:
    """A cell that is no angle stays, for the check to explain."""
    column, hemispheres = written.frame[axis], _HEMISPHERES[axis]
    negative = re.search(_NEGATIVE_HEADING[axis], written.headings.get(axis, ""), re.IGNORECASE)
    if column.dtype.kind in "fiu":
        return -column.abs() if negative else column
    cells = as_names(column)
    texts = cells.cat.categories.tolist()
    angles = {
        text: -abs(angle) if negative and hemispheres[0] not in text else angle
        for text in texts
        if (negative or not re.fullmatch(r"-?[\d.,]+", text))
        and (angle := read_angle(text, hemispheres)) is not None
    }
    if not angles:
        return column
    text, angle = next(iter(angles.items()))
    said = f"{axis} is read as degrees: {text} is {cell_text(round(angle, 5))}."
    written.findings.used(said, table, column=axis)
    plain = pd.Index([cell_text(angles.get(text, text)) for text in texts], dtype="str")
    return respelt(cells.array.codes, flat_text(plain))


def _named(written: Written, table: str, key: str) -> pd.Series:
    frame = written.frame

    def texts(column: str) -> pd.Series:
        if column not in frame:
            return pd.Series("", frame.index, "str")
        return as_names(frame[column]).astype("str").fillna("")

    def note(text: str, rows: pd.Series) -> None:
        written.findings.add(Message(text, "note", table, int(np.argmax(rows)), key))

    if key in frame:
        codes = (given := as_names(frame[key])).array.codes
        if codes.min() >= 0 and np.bincount(codes).max() == 1:
            return given
    names = texts(key)
    if (names == "").all():
        names = texts("Town").mask(texts("Town") == "", texts("Postcode"))
    if (blank := names == "").any():
        names = names.mask(blank, f"{key} " + pd.Series(frame.index + 1, frame.index, "str"))
        count = counted(int(blank.sum()), "row has", "rows have")
        note(f'{count} no name, and got a number, as in "{names[blank].iloc[0]}".', blank)
    if (repeated := names.duplicated(keep=False)).any():
        names = _told_apart(names, [texts(column) for column in ("State", "Town", "Country")])
        first = names[repeated].iloc[0]
        note(f'{repeated.sum():,} rows share names, and are told apart as in "{first}".', repeated)
    return as_names(names)


def _told_apart(names: pd.Series, qualifiers: list[pd.Series]) -> pd.Series:
    """Every bearer of a repeated name changes, so that no other table can mean one by chance."""
    for qualifier in qualifiers:
        if (qualifier != "").any():
            differs = qualifier.groupby(names).transform("nunique") > 1
            label = qualifier.replace("", "other")
            names = names.mask(differs, names + " (" + label + ")")
    while (repeated := names.duplicated(keep=False)).any():
        number = (names.groupby(names).cumcount() + 1).astype("str")
        names = names.mask(repeated, names + " (" + number + ")")
    return names
