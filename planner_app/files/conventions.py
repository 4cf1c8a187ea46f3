"""The settings that decide what an ambiguous file means."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ..core.messages import InputError, Message
from ..core.schema import Field, Kind, find
from ..core.text import cell_text, slug
from ..core.values import convert_one

# The choices of these two are in the order of `core.notation.Readings`.
DECIMAL_MARK = Field(
    "Decimal mark",
    Kind.CHOICE,
    "Decides whether 1,234 is a little over one (comma) or over a thousand (point).",
    required=False,
    choices=("point", "comma"),
    aliases=("Decimal separator",),
)
DATE_ORDER = Field(
    "Date order",
    Kind.CHOICE,
    "Decides whether 03/04/2027 is in April (day first) or in March (month first).",
    required=False,
    choices=("day first", "month first"),
)
ENCODING = Field(
    "Encoding",
    Kind.TEXT,
    "The code page of CSV files that are not in UTF-8 or UTF-16, such as cp1252.",
    required=False,
    choices=(
        *(f"cp{page}" for page in range(1250, 1259)),
        "cp874",
        "cp932",
        "gbk",
        "cp949",
        "big5",
    ),
)
READING_SETTINGS = (DECIMAL_MARK, DATE_ORDER, ENCODING)

HOW_TO_SET = "in the files' Settings table or when importing them"

_SHORTHAND = {".": "point", ",": "comma", "dmy": "day first", "mdy": "month first"}


@dataclass
class Conventions:
    """Shared by the files of one case. None leaves it to what the files show."""

    decimal_mark: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    guessed_encoding: str | None = None  # kept, so that a name reads the same in every file

    @classmethod
    def of(cls, settings: Mapping[str, Any], places: Mapping[str, str] | None = None) -> Self:
        (conventions := cls()).adopt(settings, places)
        return conventions

    def adopt(
        self, settings: Mapping[str, Any], places: Mapping[str, str] | None = None
    ) -> dict[str, Any]:
        """Take the reading settings from among `settings`, and return the others."""
        others, places = {}, places or {}
        for name, value in settings.items():
            field = find(name, READING_SETTINGS)
            if field is None:
                others[name] = value
                continue
            try:
                chosen = convert_one(_SHORTHAND.get(cell_text(value).lower(), value), field)
            except ValueError as fault:
                raise InputError([Message(str(fault), place=places.get(slug(name), ""))]) from None
            if field is DECIMAL_MARK:
                self.decimal_mark = chosen
            elif field is DATE_ORDER:
                self.date_order = chosen
            else:
                self.encoding = chosen and _known_encoding(chosen, places.get(slug(name), ""))
        return others

    def point_is_usual(self, delimiter: str) -> bool:
        """Whether 1.234 needs no evidence, as between commas, which leave no other decimal mark."""
        return delimiter == "," and self.decimal_mark != "comma"

    def prefers_second(self, setting: Field) -> bool | None:
        chosen = self.decimal_mark if setting is DECIMAL_MARK else self.date_order
        return None if chosen is None else chosen == setting.choices[1]


def _known_encoding(name: str, place: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        text = f'Encoding is "{name}". Enter a code page such as cp1252, cp1250 or gbk.'
        raise InputError([Message(text, place=place)]) from None
    return codecs.lookup(name).name
