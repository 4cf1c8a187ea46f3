"""Which sheet and column of somebody's own files stands for which of Planner's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.checking import field_for
from ...core.cures import UseColumn
from ...core.messages import Message, Part, Severity
from ...core.schema import Field, Kind, Table
from ...core.text import listed, slug
from ...core.values import as_names
from ..faults import refusal
from ..formats.grid import Grid
from ..formats.headings import Header, find_header
from .vocabulary import INTERCHANGEABLE

FILTER = "\0only where"  # the name under which that column is read; no heading has it

_NOTHING = ("0", "0.0", "0,0", "no", "n", "false", "-")


@dataclass(frozen=True)
class TableMapping:
    """With no `columns`, the source is read as it is, as a matrix must be."""

    source: str
    columns: Mapping[str, str] = field(default_factory=dict)  # the heading for each column
    only_where: str | None = None  # a heading: rows that are blank, 0 or no there are left out
    header_row: int | None = None
    # What the source was like, to know tomorrow's by.
    file: str = ""
    headings: Sequence[str] = ()
    fixed: Mapping[str, str] = field(default_factory=dict)  # a column's value in every row
    leaves: Sequence[str] = ()  # the headings that are another table's
    corner: str = ""  # of a matrix, in place of its own
    # The columns that were guessed on weak grounds, each with a heading that is as likely, or "".
    doubts: Mapping[str, str] = field(default_factory=dict)

    @property
    def needed(self) -> list[str]:
        return [*self.columns.values(), *filter(None, [self.only_where])]

    def expected(self, table: Table) -> Table:
        """A table with the source's headings as its columns, to find them by."""
        fields = tuple(Field(heading, Kind.TEXT, "") for heading in self.needed)
        return Table(table.name, "", fields) if self.columns else table

    def header(self, grid: Grid, table: Table) -> Header:
        if self.header_row is not None:
            header = find_header(grid, row=self.header_row)
            if not self.missing(grid, header):
                return header
        return find_header(grid, self.expected(table))

    def missing(self, grid: Grid, header: Header) -> list[str]:
        present = _places(grid, header)
        return [heading for heading in self.needed if slug(heading) not in present]

    def names(
        self, grid: Grid, header: Header, table: Table, taken: Sequence[str]
    ) -> list[tuple[str, int]]:
        """A name for each column to read. Those not chosen are read too, for the account to
        name, unless they are `taken` by another table."""
        if missing := self.missing(grid, header):
            text = f"{listed(missing)} is no longer among the headings. Import the file again."
            raise refusal(grid.label, text)
        places = _places(grid, header)
        if not self.columns:
            headings = headings_of(grid, header) if self.corner else header.headings
            names = [(heading, at) for at, heading in headings.items()]
            names[: bool(self.corner)] = [(self.corner, at) for _, at in names[: bool(self.corner)]]
        else:
            names = [(name, places[slug(heading)]) for name, heading in self.columns.items()]
            used = {*map(slug, (*self.columns.values(), *taken, *self.leaves))}
            spare = ((h, at) for at, h in header.headings.items() if slug(h) not in used)
            names += [(self._spare_name(heading, table), at) for heading, at in spare]
        return [*names, (FILTER, places[slug(self.only_where)])] if self.only_where else names

    def _spare_name(self, heading: str, table: Table) -> str:
        """Its heading, unless the check would take that for a column it was not chosen for."""
        meant = field_for(heading, table.columns)
        if meant is None:
            return heading
        is_outranked = meant.name in self.columns and slug(heading) != slug(meant.name)
        is_new = heading not in self.headings and meant.name not in (*self.columns, *self.fixed)
        return heading if is_outranked or is_new else f"Other {heading}"

    def remarks(self, table: Table, read: Sequence[str]) -> list[Message]:
        """What the import has passed over or assumed, given the names of the columns `read`."""
        said = []

        def tell(text: str, name: str, cure: UseColumn | None, quiet: bool = False) -> None:
            severity: Severity = "note" if quiet else "warning"
            part: Part = "not used" if cure else "assumed"
            said.append(Message(text, severity, table.name, None, name, self.source, part, cure))

        for heading in self.headings:
            name, meant = self._spare_name(heading, table), field_for(heading, table.columns)
            if meant and name != heading and name in read:
                text = f'The column "{heading}" was not chosen in the import, and is not used.'
                cure = UseColumn(f"Use as {meant.name}", table.name, name, meant.name)
                tell(text, name, cure, meant.kind is Kind.NAME or meant.name in INTERCHANGEABLE)
        for name, rival in self.doubts.items():
            text = f'{name} was guessed to be the column "{self.columns[name]}"'
            if rival:
                spare = self._spare_name(rival, table)
                cure = UseColumn(f"Use {rival} instead", table.name, spare, name)
                tell(f'{text}, but "{rival}" is as likely.', spare, cure)
            else:
                tell(f"{text}, though nothing in its heading says so.", name, None)
        for name, value in self.fixed.items():
            text = f'Every row of this list was given the {name} "{value}".'
            said.append(Message(text, "note", table.name, place=self.source))
        return said

    def choosing(self, name: str, heading: str | None, value: str | None = None) -> Self:
        """With the user's word on one column: a heading, one value for every row, or neither."""

        def changed(old: Mapping[str, str], new: str | None) -> dict[str, str]:
            return {**old, name: new} if new else {n: v for n, v in old.items() if n != name}

        return replace(
            self,
            columns=changed(self.columns, heading),
            fixed=changed(self.fixed, value),
            doubts={n: rival for n, rival in self.doubts.items() if n != name and rival != heading},
            leaves=[other for other in self.leaves if other != heading],
        )


def table_name(key: str) -> str:
    """A mapping calls a second list of Sites `Sites 2`."""
    return re.sub(r" \d+$", "", key)


def headings_of(grid: Grid, header: Header) -> dict[int, str]:
    """With `Column A` and the like for filled columns that have no heading."""
    filled = {at for number, cells in grid.top if number > header.row for at in cells}
    return {at: header.name(at) for at in sorted(filled | header.headings.keys())}


def _places(grid: Grid, header: Header) -> dict[str, int]:
    return {slug(heading): at for at, heading in reversed(headings_of(grid, header).items())}


def says_yes(column: pd.Series) -> np.ndarray:
    names = as_names(column)
    return np.append(~names.cat.categories.str.lower().isin(_NOTHING), False)[names.array.codes]


@dataclass(frozen=True)
class ImportMapping:
    """A table left out is read from a source of its own name, if any; None stands for no source.
    The `settings` count where the files have none of their own."""

    problem: str
    tables: Mapping[str, TableMapping | None] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    offers: Mapping[str, bool] = field(default_factory=dict)  # whether taken, by their columns
    only: str = ""  # the one table to read, for a case that has its others already

    @property
    def is_doubtful(self) -> bool:
        return any(table.doubts for table in self.used.values())

    def with_table(self, key: str, table: TableMapping | None) -> Self:
        return replace(self, tables={**self.tables, key: table})

    @property
    def used(self) -> dict[str, TableMapping]:
        return {name: table for name, table in self.tables.items() if table}

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Raises KeyError, TypeError, ValueError or AttributeError for anything else."""

        def texts(given: Any) -> dict[str, str]:
            return {name: str(value) for name, value in given.items()}

        def table(given: Any) -> TableMapping:
            return TableMapping(
                str(given["source"]),
                texts(given["columns"]),
                str(given["only_where"]) if given["only_where"] else None,
                int(given["header_row"]) if given["header_row"] else None,
                str(given["file"]),
                tuple(map(str, given["headings"])),
                texts(given.get("fixed", {})),
                tuple(map(str, given.get("leaves", ()))),
                str(given.get("corner", "")),
                {n: h for n, h in texts(given.get("doubts", {})).items() if n in given["columns"]},
            )

        tables = {name: table(given) if given else None for name, given in stored["tables"].items()}
        offers = {column: bool(taken) for column, taken in stored.get("offers", {}).items()}
        only = str(stored.get("only", ""))
        return cls(str(stored["problem"]), tables, texts(stored["settings"]), offers, only)


@dataclass(frozen=True)
class Provenance:
    """Where a case was read from, and how, so that it can be read again."""

    paths: tuple[Path, ...]
    mapping: ImportMapping | None = None
