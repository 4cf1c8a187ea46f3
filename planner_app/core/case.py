"""A case: one problem's tables and settings, and where in the user's files they came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from .messages import Message
from .text import slug

SETTINGS = "Settings"

Tables = dict[str, pd.DataFrame]


def column_letter(index: int) -> str:
    """Spreadsheet letters for a column counted from 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True)
class Origin:
    """Where a table stands in its sheet or file. Rows count from 1 and columns from 0."""

    sheet: str
    header_row: int = 1
    columns: Mapping[str, int] = field(default_factory=dict)
    rows: np.ndarray | None = None  # only where empty rows were skipped
    across: np.ndarray | None = None  # each row's column, if the table was given as a matrix
    # As written, where an import renamed a column. The first check uses them up.
    headings: Mapping[str, str] = field(default_factory=dict)

    def row_number(self, row: int) -> int:
        return self.header_row + 1 + row if self.rows is None else int(self.rows[row])

    def place(self, row: int | None, column: str | None) -> str:
        if row is None:
            return self.sheet
        at = self.columns.get(column or "") if self.across is None else int(self.across[row])
        if at is not None:
            return f"{self.sheet}, cell {column_letter(at)}{self.row_number(row)}"
        return f"{self.sheet}, row {self.row_number(row)}"


@dataclass
class Case:
    """The input to a problem. Tables are checked when the case is loaded, solved or evaluated."""

    problem: str
    tables: Tables
    settings: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict, repr=False, kw_only=True)
    setting_places: dict[str, str] = field(default_factory=dict, repr=False, kw_only=True)
    # What reading the file brought to light, such as parts that could not be carried over.
    remarks: tuple[Message, ...] = field(default=(), repr=False, kw_only=True)
    accepted: frozenset[str] = field(
        default=frozenset(), repr=False, kw_only=True
    )  # warnings' keys
    # Where a relative path in a setting starts.
    folder: Path | None = field(default=None, repr=False, kw_only=True)
    # What a `build` has worked out from other files, such as drive times, and put here. It passes
    # from check to check and into a project, so each table must show what it was made from.
    kept: Tables = field(default_factory=dict, repr=False, kw_only=True)

    def with_table(self, name: str, frame: pd.DataFrame) -> Self:
        """A copy with one table replaced. Its rows no longer count as those of the file."""
        origins = {table: origin for table, origin in self.origins.items() if table != name}
        return replace(self, tables={**self.tables, name: frame}, origins=origins)

    def with_tables_of(self, other: "Case", names: Collection[str]) -> Self:
        """A copy with these tables as `other` has read them, and with what it says of them."""
        sheets = {origin.sheet for name, origin in self.origins.items() if name in names}
        remarks = [m for m in self.remarks if m.table not in names and m.sheet not in sheets]
        spared = other.tables.keys() - set(names)
        remarks += [m for m in other.remarks if m.table not in spared]
        origins = {name: origin for name, origin in self.origins.items() if name not in names}
        return replace(
            self,
            tables=self.tables | {name: other.tables[name] for name in names},
            origins=origins | {n: origin for n, origin in other.origins.items() if n in names},
            remarks=tuple(dict.fromkeys(remarks)),
            kept=self.kept | other.kept,
        )

    def path(self, setting: str) -> Path:
        """The file that a setting names."""
        return (self.folder or Path()) / Path(self.settings[setting]).expanduser()

    def with_settings(self, changes: Mapping[str, Any]) -> Self:
        changed = set(map(slug, changes))
        kept = {name: value for name, value in self.settings.items() if slug(name) not in changed}
        places = {name: at for name, at in self.setting_places.items() if name not in changed}
        return replace(self, settings={**kept, **changes}, setting_places=places)

    def locate(self, message: Message) -> Message:
        """The message, with its place in the user's file."""
        if message.place or message.table is None:
            return message
        if message.table == SETTINGS:
            return replace(message, place=self.setting_places.get(slug(message.column), SETTINGS))
        if origin := self.origins.get(message.table):
            return replace(message, place=origin.place(message.row, message.column))
        row = None if message.row is None else f"row {message.row + 1}"
        return replace(message, place=", ".join(filter(None, (message.table, row, message.column))))
