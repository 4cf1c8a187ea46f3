"""What the first rows of each sheet or file hold, for guessing what they are."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.notation import is_in_percent, read_dates, read_numbers
from ...core.schema import Field, Kind, Table
from ...core.values import among, as_names, convert, flat_text, out_of_range
from ..conventions import Conventions
from ..formats.grid import Source
from ..formats.headings import Header, find_header
from ..parsing.gathering import finish, gather
from .vocabulary import likeness

_ROWS = 20_000
_TESTED_VALUES = 200
_MOST_CHOICES = 20
_MOST_COLUMNS = 200
_DEGREES = {"Latitude": 90, "Longitude": 180}
_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\W\d]{1,9}\.?\??|\d+:\d\d(:\d\d)?|.*\d ?[°º].*")
_UNNAMED = re.compile(r"(?i)(.*: )?((sheet|tabelle|feuil|hoja|foglio|blad) ?1?|data|export)")
_LINK_KIND = re.compile(r"(?i)(?<=\d) ?(fs|ss|ff|sf|ea|aa|ee|ae)\b.*|[+ ].*")


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    heading: str
    is_headed: bool
    cells: pd.Series  # as names

    @cached_property
    def names(self) -> pd.Index:
        return self.cells.cat.categories

    @cached_property
    def filled(self) -> float:
        return self.cells.count() / max(1, len(self.cells))

    @cached_property
    def variety(self) -> float:
        return len(self.names) / max(1, self.cells.count())

    @property
    def is_unique(self) -> bool:
        return self.variety >= 0.95

    @cached_property
    def _tested(self) -> pd.Series:
        return pd.Series(self.names[:: max(1, len(self.names) // _TESTED_VALUES)])

    @cached_property
    def numbers(self) -> np.ndarray:
        return read_numbers(flat_text(self._tested)).values()

    @cached_property
    def is_numeric(self) -> bool:
        return bool(len(self.numbers) and np.isfinite(self.numbers).mean() >= 0.7)

    @cached_property
    def _is_measured(self) -> bool:
        """Whether it is numeric but for units, as in `3 days`."""
        written = [bool(_WITH_UNIT.fullmatch(text)) for text in self._tested.tolist()]
        return bool((np.isfinite(self.numbers) | written).mean() >= 0.7)

    @cached_property
    def has_fractions(self) -> bool:
        return self.is_numeric and bool((self.numbers % 1 > 0).any())

    @cached_property
    def is_dates(self) -> bool:
        return (
            bool(len(self.names)) and np.isfinite(read_dates(self._tested).values()).mean() >= 0.7
        )

    @cached_property
    def is_shares(self) -> bool:
        return self.has_fractions and ((self.numbers >= 0) & (self.numbers <= 1)).mean() >= 0.9

    @cached_property
    def is_links(self) -> bool:
        """Whether it lists other rows of its own table."""
        return likeness(self.heading, ["Predecessors"]) > 0.5

    def suits(self, field: Field, with_units: bool) -> bool:
        """Whether most values could stand in such a column."""
        if not len(self.names):
            return False
        if field.kind in (Kind.NUMBER, Kind.WHOLE):
            if not (self._is_measured if with_units else self.is_numeric):
                return False
            in_percent = field.maximum == 1 and is_in_percent(self.heading)
            wild = out_of_range(pd.Series(self.numbers / (100 if in_percent else 1)), field)
            wild |= np.abs(self.numbers) > _DEGREES.get(field.name, np.inf)
            return wild.mean() <= 0.3
        if field.kind in (Kind.DATE, Kind.DAY):
            return self.is_dates or (field.kind is Kind.DAY and self.is_numeric)
        if field.kind in (Kind.NAME, Kind.TEXT):
            return True
        return len(self.names) <= _MOST_CHOICES and convert(self._tested, field)[1].mean() <= 0.3

    def share_in(self, other: "ColumnProfile") -> float:
        return float(among(self._tested, other.names).mean()) if len(self.names) else 0.0

    def share_linked_to(self, other: "ColumnProfile") -> float:
        firsts = (re.split("[;,]", text)[0].strip() for text in self._tested)
        known = [name in other.names or _LINK_KIND.sub("", name) in other.names for name in firsts]
        return sum(known) / max(1, len(known))


@dataclass(frozen=True, eq=False)
class Profile:
    source: Source
    header: Header
    columns: tuple[ColumnProfile, ...]
    rows: int
    complete: bool

    @property
    def title(self) -> str:
        """A first sheet that was never named goes by the name of its workbook."""
        name = self.source.name
        return self.source.path.stem if _UNNAMED.fullmatch(name) else name

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]


def profile(
    source: Source,
    conventions: Conventions,
    control: Control,
    table: Table | None = None,
    header_row: int | None = None,
) -> Profile:
    """`table` is the one that the source is thought to hold, if any."""
    grid = source.open(table.columns if table else (), conventions, control)
    header = find_header(grid, table, header_row)
    gathered = gather(grid, header, None, conventions, control, most_rows=_ROWS)
    frame = finish(gathered, {})[0].iloc[:, :_MOST_COLUMNS]
    headed = set(header.headings.values())
    columns = tuple(ColumnProfile(n, n in headed, as_names(cells)) for n, cells in frame.items())
    return Profile(source, header, columns, len(frame), gathered.complete)
