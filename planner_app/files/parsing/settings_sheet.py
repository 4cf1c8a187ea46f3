"""Reading the Settings table, each of whose values is of a kind of its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from ...core.case import column_letter
from ...core.checking import declared_names
from ...core.control import Control
from ...core.schema import SETTINGS_TABLE, Field, find
from ...core.text import cell_text, slug
from ...core.values import tidied
from ..conventions import Conventions
from ..faults import refusal
from ..formats.grid import Grid, Source
from ..formats.headings import Header, find_header
from .columns import Column, as_text, column_for
from .gathering import Gathered, gather

_MOST_SETTINGS = 1_000


@dataclass
class SettingsSheet:
    """`values` are as typed and `places` are by slug. The row Problem is among them."""

    values: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    _cells: dict[str, tuple[Grid, int, int, pa.Array]] = field(default_factory=dict)

    @property
    def filled(self) -> dict[str, str]:
        return {name: value for name, value in self.values.items() if value}

    @property
    def problem(self) -> str:
        return next((value for name, value in self.values.items() if slug(name) == "problem"), "")

    def gathered(self, fields: Sequence[Field], conventions: Conventions) -> dict[str, Gathered]:
        """Numbers and dates as tables of one cell, so that they are read like any other."""
        found = {}
        for name, (grid, row, at, cell) in self._cells.items():
            column = column_for(find(name, fields), conventions.point_is_usual(grid.delimiter))
            if column.setting:
                column.add(cell)
                column.close()
                rows: list = [range(row, row + 1)]
                found[name] = Gathered(grid, Header(0, {}), [(name, at, column)], rows)
        return found


def finish_setting(gathered: Gathered, seconds: Mapping[Column, bool]) -> str:
    column = gathered.columns[0][2]
    return cell_text(column.finish(seconds.get(column, False)).iloc[0])


def read_settings(
    sources: Sequence[Source], conventions: Conventions, control: Control
) -> SettingsSheet:
    sheet = SettingsSheet()
    source = next((source for source in sources if find(source.name, [SETTINGS_TABLE])), None)
    if source is None:
        return sheet
    grid = source.open(SETTINGS_TABLE.columns, conventions, control)
    header = find_header(grid, SETTINGS_TABLE)
    if not header.headings:
        return sheet
    names = declared_names(list(header.headings.values()), SETTINGS_TABLE)
    at = {names[heading]: column for column, heading in header.headings.items() if heading in names}
    if len(at) < 2:
        raise refusal(grid.label, "The settings need the headings Setting and Value. Add them.")
    if gather(grid, header, None, conventions, control, most_rows=10**6).rows > _MOST_SETTINGS:
        raise refusal(grid.label, "This has too many rows to be the settings. Rename it.")
    for row, label, cell in _rows(grid, header, at["Setting"], at["Value"]):
        name, value = _text(label).removesuffix(":"), _text(cell)
        place = f"{grid.label}, cell {column_letter(at['Value'])}{row}"
        if value and not name:
            raise refusal(place, "This value has no setting beside it. Name one, or remove it.")
        if slug(name) in sheet.places:
            raise refusal(place, f"{name} is set twice. Remove one row.")
        if name:
            sheet.values[name], sheet.places[slug(name)] = value, place
            sheet._cells[name] = grid, row, at["Value"], cell
    return sheet


def _rows(grid: Grid, header: Header, *columns: int) -> Iterator[tuple]:
    for batch in grid.below(header.row):
        blanks = pa.nulls(len(batch.numbers))
        for index, row in enumerate(batch.numbers):
            yield int(row), *(batch.columns.get(at, blanks).slice(index, 1) for at in columns)


def _text(cell: pa.Array) -> str:
    return tidied(as_text(cell))[0].as_py() or ""
