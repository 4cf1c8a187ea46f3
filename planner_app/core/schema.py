"""Tables, settings and options are declared once, here in these terms.

The declarations drive reading, validation, the editor, the template and the reference page.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

import pandas as pd

from .case import SETTINGS, Case, Tables
from .messages import Findings, Message
from .text import slug


class Kind(Enum):
    """What a field holds. The value describes it to the user; the comment is its stored form."""

    NAME = "a name"  # categorical of text; blank is NaN
    TEXT = "text"  # str; blank is ""
    CHOICE = "one of a list"  # str, spelt as declared; blank is ""
    NUMBER = "a number"  # float64; blank is NaN
    WHOLE = "a whole number"  # float64; blank is NaN (a setting is an int)
    FLAG = "yes or no"  # nullable boolean
    DATE = "a date"  # datetime64; blank is NaT
    DAY = "a day number or a date"  # a whole column as NUMBER or as DATE


@dataclass(frozen=True)
class Field:
    """A column, a setting or a method's option."""

    name: str
    kind: Kind
    help: str
    required: bool = True
    blank_allowed: bool = False  # for a required column; an optional one may always be blank
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    unit: str = ""
    advanced: bool = False  # few planners need it, so the window keeps it out of sight while blank
    refers_to: tuple[str, str] | None = None  # (table, column) that must list the name
    or_in: str = ""  # another column of that table, whose names will do too
    placeholder: str = ""  # what a blank means, if no `default` says; a setting's box shows it
    label: str = ""  # a setting's words in the window, if its name is too terse. They contain it.
    # The problems that use the column, if not all that declare it. `Findings.used` overrules this.
    read_by: tuple[str, ...] | None = None
    plain_blank: bool = False  # a blank means just what a user would expect, so nothing is said
    counts_in: Callable[[pd.DataFrame], pd.Series] | None = None  # the rows, if not all
    vocabulary: str = ""  # shared by columns that name the same things; a TEXT then holds a list
    any_case: bool = False  # the problem itself matches these names in any letter case
    # For a setting that `kind` cannot read, such as "30 min": the value to keep, or a ValueError.
    parse: Callable[[str], Any] | None = None
    file_types: tuple[str, ...] = ()  # a setting that names a file, and the endings it may have
    # An `advanced` setting comes to the front while this holds for the case, or it has a fault.
    wanted_if: Callable[[Case], bool] | None = None

    @property
    def title(self) -> str:
        """What the window, and so a message, calls it."""
        return self.label or self.name


@dataclass(frozen=True, eq=False)
class Written:
    """A table under its declared column names, before its cells are read."""

    frame: pd.DataFrame  # never changed in place; columns that the user left out are absent
    headings: Mapping[str, str]  # each column's heading as the user wrote it
    settings: dict[str, Any]  # checked, though an unreadable one is text. May be changed.
    findings: Findings  # its warnings and notes stay with the case, as remarks


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Field, ...]
    key: tuple[str, ...] = ()  # no two rows may agree on all of these
    required: bool = True
    may_be_empty: bool = False  # for a required table
    aliases: tuple[str, ...] = ()
    # Turns another accepted layout into the declared one, or returns its argument.
    reshape: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    # Puts cells into their plain form, such as "3 days" or a unit in the heading, and keeps the
    # rows. It must leave its own result as it is, since a case is checked again after every edit.
    restate: Callable[[Written], pd.DataFrame] | None = None
    # The rules that the user's own columns suggest, given all tables, for an import to offer:
    # each is a message with its `column`, whose cure adds the rows.
    offers: Callable[[Tables], Sequence[Message]] | None = None
    read_by: tuple[str, ...] | None = None  # as for a field
    advanced: bool = False  # the window lists it under "More tables" while it is empty
    hidden: bool = False  # Planner's own, which neither the window nor a template shows
    strict: bool = False  # it holds rules, so that a column that is not known is a warning
    open_ended: bool = False  # its further columns are the user's own, and expected

    def __getitem__(self, name: str) -> Field:
        return {column.name: column for column in self.columns}[name]

    def filled(self, frame: pd.DataFrame, name: str) -> pd.Series:
        """A checked column with its declared default in the blanks."""
        column = self[name]
        if column.kind in (Kind.TEXT, Kind.CHOICE):
            return frame[name].replace("", column.default)
        return frame[name].fillna(column.default)


Declared = TypeVar("Declared", Field, Table)


def find(name: object, declared: Iterable[Declared]) -> Declared | None:
    """The field or table that a user's `name` stands for. Real names win over aliases."""
    wanted, candidates = slug(name), list(declared)
    matches = [item for item in candidates if slug(item.name) == wanted]
    matches += [item for item in candidates if wanted in map(slug, item.aliases)]
    return matches[0] if matches else None


SETTINGS_TABLE = Table(
    SETTINGS,
    "Which problem this is, and its settings.",
    (
        Field("Setting", Kind.TEXT, "The setting's name."),
        Field("Value", Kind.TEXT, "Its value.", blank_allowed=True),
    ),
    may_be_empty=True,
)
