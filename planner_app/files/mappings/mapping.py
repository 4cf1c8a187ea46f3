"""Which sheet and column of somebody's own files stands for which of Planner's."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.checking import field_for
from ...core.schema import Field, Kind, Table
from ...core.text import listed, slug
from ...core.values import as_names
from ..faults import refusal
from ..formats.grid import Grid
from ..formats.headings import Header, find_header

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
        """A name for each column to read. The rest keep their headings, unless they are `taken`
        by another table or bear the name of a column for which they were not chosen."""
        if missing := self.missing(grid, header):
            text = f"{listed(missing)} is no longer among the headings. Import the file again."
            raise refusal(grid.label, text)
        places = _places(grid, header)
        if not self.columns:
            names = [(heading, at) for at, heading in header.headings.items()]
        else:
            names = [(name, places[slug(heading)]) for name, heading in self.columns.items()]
            used = {*map(slug, (*self.columns.values(), *taken))}
            for at, heading in header.headings.items():
                meant = field_for(heading, table.columns)
                passed_over = meant and (meant.name in self.columns or heading in self.headings)
                if slug(heading) not in used and not passed_over:
                    names.append((heading, at))
        return [*names, (FILTER, places[slug(self.only_where)])] if self.only_where else names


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
            )

        tables = {name: table(given) if given else None for name, given in stored["tables"].items()}
        return cls(str(stored["problem"]), tables, texts(stored["settings"]))


@dataclass(frozen=True)
class Provenance:
    """Where a case was read from, and how, so that it can be read again."""

    paths: tuple[Path, ...]
    mapping: ImportMapping | None = None
