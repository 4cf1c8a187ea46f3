"""Conditions on the Customers table: `Segment = Senior; Student and Age >= 18`.

They are parsed, never run as code, and are tested once for each distinct value of a column.
"""

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core import values
from ..core.schema import Field, Kind
from ..core.text import counted, listed, slug, suggestion

SIGNS = ("=", "<>", "<", "<=", ">", ">=")
BLANK = "(blank)"  # as in Excel's filters: the one value that an empty cell equals
YES, NO = ("y", "yes", "true", "1"), ("n", "no", "false", "0")

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_OTHER_SPELLINGS = {"==": "=", "!=": "<>", "≠": "<>", "≤": "<=", "≥": ">="}
_SIGN = "<>|<=|>=|==|!=|[=<>≠≤≥]"
_AND = r"\s+and\s+"
_EXAMPLE = "Write it like Segment = Senior; Student and Age >= 18."
_NUMBER, _DATE = Field("", Kind.NUMBER, ""), Field("", Kind.DATE, "")


class ConditionError(ValueError):
    """Its text tells the user what is wrong and how to mend it."""


@dataclass(frozen=True)
class Comparison:
    """One test of a condition. `=` and `<>` may have several values, as alternatives."""

    column: str
    sign: str
    values: tuple[str, ...]


def is_everyone(condition: str) -> bool:
    return condition.strip().casefold() in ("", "all")


def parse_condition(condition: str, columns: Iterable[str] = ()) -> tuple[Comparison, ...]:
    """The tests of a condition; none for everyone. Raises ConditionError.

    An `and` with no sign after it belongs to a value, or to a name among the `columns`.
    """
    if is_everyone(condition):
        return ()
    known, tests, loose = set(map(slug, columns)), list[str](), list[str]()
    for piece in _split(condition, _AND):
        if len(_split(piece, _SIGN)) == 1:
            loose.append(piece)
            continue
        names = (" and ".join([*loose[at:], _split(piece, _SIGN)[0]]) for at in range(len(loose)))
        cut = next((at for at, name in enumerate(names) if slug(name) in known), len(loose))
        cut = cut if tests else 0
        if cut:
            tests[-1] = " and ".join([tests[-1], *loose[:cut]])
        tests.append(" and ".join([*loose[cut:], piece]))
        loose = []
    if not tests:
        raise ConditionError(f'"{condition}" has no sign such as = or >=. {_EXAMPLE}')
    tests[-1] = " and ".join([tests[-1], *loose])
    return tuple(map(_comparison, tests))


def write_condition(comparisons: Sequence[Comparison]) -> str:
    """The reverse of `parse_condition`."""

    def quoted(text: str) -> str:
        is_plain = not re.search(f'[;"]|{_SIGN}|\\band\\b', text, re.IGNORECASE)
        return text if is_plain else '"' + text.replace('"', '""') + '"'

    return " and ".join(
        f"{quoted(test.column)} {test.sign} {'; '.join(map(quoted, test.values))}"
        for test in comparisons
    )


def _split(text: str, separator: str) -> list[str]:
    """At each separator that is not within quotes."""
    return re.split(f'(?:{separator})(?=[^"]*(?:"[^"]*"[^"]*)*$)', text, flags=re.IGNORECASE)


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _comparison(text: str) -> Comparison:
    column, listing, *more = _split(text, _SIGN)
    if more:
        raise ConditionError(
            f'"{text}" has more than one sign. Join tests with "and", and list alternatives '
            "with semicolons."
        )
    sign = text[len(column) : len(text) - len(listing)]
    sign = _OTHER_SPELLINGS.get(sign, sign)
    items = tuple(filter(None, map(_unquoted, _split(listing, ";"))))
    if not column.strip() or not items:
        raise ConditionError(f'"{text}" needs a column, a sign and a value. {_EXAMPLE}')
    if sign in _ORDERS and len(items) > 1:
        raise ConditionError(f'"{text}" has several values after {sign}. Keep one.')
    return Comparison(_unquoted(column), sign, items)


class People:
    """The Customers table. Masks and codes are by its rows, and what is worked out is kept."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self._columns: dict[str, pd.Series] = {}
        self._masks: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        """The user's own."""
        return [str(name) for name in self.frame.columns if name != "Customer"]

    def heading(self, name: str) -> str:
        """The column that a name stands for. Raises ConditionError."""
        headings = [str(heading) for heading in self.frame.columns]
        for heading in sorted(headings, key=lambda heading: heading != name):
            if slug(heading) == slug(name):
                return heading
        if not len(self):
            raise ConditionError(f'"{name}" must be a column of Customers. Add that table.')
        hint = suggestion(name, headings) or f" It has {listed(headings, most=12)}."
        raise ConditionError(f'Customers has no column "{name}".{hint}')

    def column(self, name: str) -> pd.Series:
        """As categorical text."""
        heading = self.heading(name)
        if heading not in self._columns:
            self._columns[heading] = values.as_names(self.frame[heading])
        return self._columns[heading]

    def codes(self, name: str) -> tuple[np.ndarray, pd.Index]:
        """Each row's position among the column's values in any letter case, or -1; the values."""
        column = self.column(name)
        merged, _ = pd.factorize(column.cat.categories.str.lower())
        spellings = column.cat.categories[np.unique(merged, return_index=True)[1]]
        return np.append(merged, -1).astype(np.int32)[column.array.codes], spellings

    def value_counts(self, name: str) -> pd.Series:
        """How many customers have each value, the commonest first."""
        codes, spellings = self.codes(name)
        counts = pd.Series(np.bincount(codes[codes >= 0], minlength=len(spellings)), spellings)
        return counts[counts > 0].sort_values(ascending=False, kind="stable")

    def signs(self, name: str) -> tuple[str, ...]:
        """Those that suit a column: only numbers and dates have an order."""
        texts = self.column(name).cat.categories[:200]
        ordered = any(2 * _read(texts, kind).count() > len(texts) for kind in (_NUMBER, _DATE))
        return SIGNS if ordered else SIGNS[:2]

    def parse(self, condition: str) -> tuple[Comparison, ...]:
        return parse_condition(condition, self.columns)

    def passes(self, condition: str) -> np.ndarray:
        """Who meets a condition. Raises ConditionError."""
        if condition not in self._masks:
            mask = np.ones(len(self), bool)
            for test in self.parse(condition):
                by_value = np.append(self._holds(test), (test.sign == "<>") != _names_blank(test))
                mask &= by_value[self.column(test.column).array.codes]
            self._masks[condition] = mask
        return self._masks[condition]

    def count(self, condition: str) -> int:
        return int(self.passes(condition).sum())

    def doubts(self, condition: str) -> list[str]:
        """What may be a slip in a condition that can be read."""
        found = []
        for test in self.parse(condition):
            column = self.column(test.column)
            texts = column.cat.categories
            if test.sign in _ORDERS:
                odd = np.append(self._ordered(test)[0].isna(), False)[column.array.codes]
                if odd.any():
                    found.append(
                        f"{test.column} cannot be compared for {counted(odd.sum(), 'customer')} "
                        f'with a value such as "{column.iloc[odd.argmax()]}", who do not pass.'
                    )
                continue
            for value in _filled(test):
                if not (_is_flag(value, texts) or _equal(value, texts).any()):
                    present = listed(texts[:9], most=8) if len(texts) < 9 else ""
                    hint = suggestion(value, texts) or (present and f" It holds {present}.")
                    found.append(f'No customer has "{value}" in {test.column}.{hint}')
        return found

    def _holds(self, test: Comparison) -> np.ndarray:
        """For each distinct value of the column."""
        texts = self.column(test.column).cat.categories
        if test.sign in _ORDERS:
            return _ORDERS[test.sign](*self._ordered(test)).to_numpy()
        matches = np.zeros(len(texts), bool)
        for value in _filled(test):
            equal = _equal(value, texts)
            if not equal.any() and (hint := _misspelt(value, texts)):
                raise ConditionError(f'No customer has "{value}" in {test.column}.{hint}')
            matches |= equal
        return matches == (test.sign == "=")

    def _ordered(self, test: Comparison) -> tuple[pd.Series, float | pd.Timestamp]:
        """The column's distinct values and the test's, as numbers or as dates."""
        texts = self.column(test.column).cat.categories
        for kind in _NUMBER, _DATE:
            threshold, cells = _read(pd.Index(test.values), kind)[0], _read(texts, kind)
            if pd.notna(threshold) and (cells.count() or not len(texts)):
                return cells, threshold
        raise ConditionError(
            f'{test.sign} compares numbers or dates, so "{test.values[0]}" cannot be compared with '
            f"{test.column}. Correct the value, or use = or <>."
        )


def _filled(test: Comparison) -> list[str]:
    return [value for value in test.values if value.lower() != BLANK]


def _names_blank(test: Comparison) -> bool:
    return len(_filled(test)) < len(test.values)


def _read(texts: pd.Index, kind: Field) -> pd.Series:
    return values.convert(pd.Series(texts, dtype="str"), kind)[0]


def are_flags(texts: pd.Index) -> bool:
    return len(texts) < 30 and bool(texts.str.lower().isin(YES + NO).all())


def _is_flag(value: str, texts: pd.Index) -> bool:
    return value.lower() in YES + NO and are_flags(texts)


def _equal(value: str, texts: pd.Index) -> np.ndarray:
    """In any letter case. Y is also yes in a column of such answers, and 18 is also 18.0."""
    if _is_flag(value, texts):
        return texts.str.lower().isin(YES if value.lower() in YES else NO)
    equal = np.asarray(texts.str.lower() == pd.Index([value], dtype="str").str.lower()[0])
    if not equal.any() and pd.notna(number := _read(pd.Index([value]), _NUMBER)[0]):
        return (_read(texts, _NUMBER) == number).to_numpy()
    return equal


def _misspelt(value: str, texts: pd.Index) -> str:
    """The nearest value, unless it differs in figures only: B13 may just have no customer today."""
    hint = suggestion(value, texts)
    letters = re.sub(r"\d", "", slug(value))
    if hint and texts.map(slug).str.replace(r"\d", "", regex=True).isin([letters]).any():
        return hint if slug(value) in texts.map(slug) else ""
    return hint
