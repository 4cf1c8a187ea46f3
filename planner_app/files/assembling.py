"""From sheets and files to a case, in Planner's own layout or through a mapping."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.case import Case, Origin
from ..core.checking import declared_names
from ..core.control import Control
from ..core.cures import ChooseSource
from ..core.messages import InputError, Message
from ..core.schema import Field, Table, find
from ..core.text import cell_text, listed, slug
from .conventions import Conventions
from .faults import refusal
from .formats.grid import Source
from .formats.headings import find_header
from .formats.sources import ELSEWHERE, sources_in
from .leftovers import hidden_columns, hidden_rows, unlike_units
from .mappings.mapping import FILTER, ImportMapping, TableMapping, says_yes, table_name
from .parsing.columns import Column
from .parsing.gathering import Gathered, decide, finish, gather, kept_rows
from .parsing.settings_sheet import SettingsSheet, finish_setting, read_settings


@dataclass
class Assembly:
    """One reading of one case. Tables should be `inside`; those that are not may be `beside`."""

    inside: Sequence[Source]
    beside: Sequence[Source]
    control: Control
    mapping: ImportMapping = field(default_factory=lambda: ImportMapping(""))
    most_rows: int | None = None  # about so many of each table, for a preview
    complete: bool = True  # whether that was all of them
    sheet: SettingsSheet = field(default_factory=SettingsSheet)
    conventions: Conventions = field(default_factory=Conventions)
    _settings: dict[str, Any] = field(default_factory=dict)
    _overridden: set[str] = field(default_factory=set)
    _opened: set[str] = field(default_factory=set)

    @property
    def unread(self) -> list[Source]:
        """Those `inside` that `case` had no use for."""
        return [source for source in self.inside if source.name not in self._opened]

    def read_settings(self, overrides: Mapping[str, Any]) -> None:
        """The `overrides` win over the files' own settings, and those over the mapping's."""
        sources = [*self.inside, *self.beside]
        self.conventions.adopt({**self.mapping.settings, **overrides})
        self.sheet = read_settings(sources, replace(self.conventions), self.control)
        self._overridden = set(map(slug, overrides))
        merged: dict[str, tuple[str, Any]] = {}
        for layer in (self.mapping.settings, self.sheet.filled, overrides):
            merged |= {slug(name): (name, value) for name, value in layer.items()}
        merged.pop("problem", None)
        self._settings = self.conventions.adopt(dict(merged.values()), self._places)

    @property
    def _places(self) -> dict[str, str]:
        return {name: at for name, at in self.sheet.places.items() if name not in self._overridden}

    def case(self, problem: str, tables: Sequence[Table], settings: Sequence[Field] = ()) -> Case:
        case = Case(problem, {}, dict(self._settings), setting_places=self._places)
        case.folder = next((source.path.parent for source in self.inside), None)
        declared = {table.name: table for table in tables}
        further = {key: declared.get(table_name(key)) for key in self.mapping.used}
        lists = declared | {key: table for key, table in further.items() if table}
        gathered, faults = {}, []
        for key, table in lists.items():
            try:
                if found := self._gather(key, table, tables, case):
                    gathered[key] = found
            except InputError as fault:
                faults += [message for message in fault.messages if message not in faults]
        if faults:
            raise InputError(faults)
        cells = {
            name: cell
            for name, cell in self.sheet.gathered(settings, self.conventions).items()
            if self.sheet.values[name] and slug(name) not in self._overridden
        }
        seconds, remarks = decide([*gathered.values(), *cells.values()], self.conventions)
        case.settings |= {name: finish_setting(cell, seconds) for name, cell in cells.items()}
        for key in list(gathered):
            remarks += self._add(case, key, lists[key], gathered.pop(key), seconds)
        remarks += unlike_units(case, tables)
        case.remarks = (*dict.fromkeys((*case.remarks, *remarks)),)
        return case

    def _add(
        self, case: Case, key: str, table: Table, found: Gathered, seconds: Mapping[Column, bool]
    ) -> list[Message]:
        self.control.step(f"Reading {found.grid.label}")
        self.complete &= found.complete
        frame, origin, remarks = finish(found, seconds)
        if mapped := self.mapping.tables.get(key):
            frame, origin = self._narrowed(frame, origin, table, mapped)
            frame = frame.assign(**mapped.fixed)
            origin = replace(origin, headings=mapped.columns)
            filled = [str(name) for name, column in frame.items() if column.notna().any()]
            remarks += mapped.remarks(table, filled)
        hidden = hidden_rows(table.name, origin, len(frame), found.grid.marks)
        hidden += hidden_columns(table, origin, frame, found.grid.marks)
        if table.name not in case.tables:
            case.tables[table.name], case.origins[table.name] = frame, origin
            return remarks + hidden
        # A further list. The joined rows are those of no one sheet.
        parts = [
            part.loc[:, ~part.columns.duplicated()] for part in (case.tables[table.name], frame)
        ]
        case.tables[table.name] = pd.concat([p.astype(object) for p in parts], ignore_index=True)
        case.origins.pop(table.name, None)
        return remarks + hidden

    def _gather(
        self, key: str, table: Table, tables: Sequence[Table], case: Case
    ) -> Gathered | None:
        if key in self.mapping.tables:
            mapped = self.mapping.tables[key]
            return self._gather_mapped(table, mapped) if mapped else None
        taken = {mapped.source for mapped in self.mapping.used.values()}
        free = [source for source in self.inside if source.name not in taken]
        own = [source for source in free if find(source.name, tables) is table]
        # A sheet of the table's own name wins over one that has another of its names.
        own = [source for source in own if slug(source.name) == slug(table.name)] or own
        if len(own) > 1:
            both = listed(
                s.name if s.path == own[0].path == own[1].path else s.path.name for s in own
            )
            raise InputError(f"{both} both hold {table.name}. Keep only one of them.")
        found = own or [source for source in self.beside if find(source.name, tables) is table]
        if not found:
            return None
        if not own:
            text = f"The workbook has no such sheet, so {table.name} was read from this file."
            case.remarks += (Message(text, "note", place=found[0].path.name),)
        return self._gather_own(table, found[0], case)

    def _gather_own(self, table: Table, source: Source, case: Case) -> Gathered | None:
        self._opened.add(source.name)
        grid = source.open(table.columns, self.conventions, self.control)
        if len(grid.top) == 2 and grid.top[0][1].get(0) == ELSEWHERE:
            name = cell_text(grid.top[1][1].get(0))
            file = next((f for f in source.path.parent.iterdir() if f.name == name), None)
            if file is None or file == source.path:
                text = (
                    f"{table.name} was too large for this workbook. Put it beside the workbook as "
                    f"{name}, or open the files that the workbook was made from."
                )
                raise refusal(grid.label, text)
            grid = sources_in(file, self.control)[0].open(
                table.columns, self.conventions, self.control
            )
        header = find_header(grid, table)
        named = declared_names(list(header.headings.values()), table).values()
        if table.open_ended and not table.required and header.headings and not named:
            # Such a name is often borne by a sheet that was never meant for Planner.
            text = f"This was not read as {table.name}, since it has no column {table.key[0]}."
            cure = ChooseSource("Choose its column", table.name, table.key[0])
            case.remarks += (
                Message(text, "warning", None, None, None, grid.label, "not used", cure),
            )
            return None
        return gather(grid, header, table, self.conventions, self.control, None, self.most_rows)

    def _gather_mapped(self, table: Table, mapped: TableMapping) -> Gathered:
        source = next((source for source in self.inside if source.name == mapped.source), None)
        if source is None:
            raise InputError(f"{mapped.source}, which held {table.name}, is gone. Import again.")
        self._opened.add(source.name)
        grid = source.open(mapped.expected(table).columns, self.conventions, self.control)
        header = mapped.header(grid, table)
        sharing = [other for other in self.mapping.used.values() if other.source == mapped.source]
        names = mapped.names(grid, header, table, [h for other in sharing for h in other.needed])
        return gather(grid, header, table, self.conventions, self.control, names, self.most_rows)

    def _narrowed(
        self, frame: pd.DataFrame, origin: Origin, table: Table, mapped: TableMapping
    ) -> tuple[pd.DataFrame, Origin]:
        """Keep the rows asked for. A sheet that serves several tables repeats the rows of some."""
        keep = np.ones(len(frame), bool)
        if FILTER in frame:
            keep, frame = says_yes(frame[FILTER]), frame.drop(columns=FILTER)
        uses = Counter(other.source for other in self.mapping.used.values())
        columns = [name for name in mapped.columns if name in frame]
        if uses[mapped.source] > 1 and len(table.key) == 1 and table.key[0] in columns:
            keep[keep] = ~frame.loc[keep, columns].duplicated().to_numpy()
        if not keep.all():
            rows = np.flatnonzero(keep)
            numbers = rows + origin.header_row + 1 if origin.rows is None else origin.rows[rows]
            frame, origin = kept_rows(frame, keep), replace(origin, rows=numbers)
        return frame, origin
