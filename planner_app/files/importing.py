"""An import under way: the files, a guess at their mapping, and a preview of any mapping."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..core.case import Case
from ..core.checking import check_case
from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.problem import Problem
from ..core.schema import SETTINGS_TABLE, Field, find
from ..core.solving import prepare
from ..core.text import listed
from .conventions import READING_SETTINGS, Conventions
from .faults import plain_faults
from .formats.grid import Source
from .formats.sources import TABLE_SUFFIXES, TEXT_SUFFIXES, sources_to_import
from .formats.workbook import WORKBOOK_SUFFIXES
from .mappings.guessing import guess_mapping
from .mappings.mapping import ImportMapping
from .mappings.profiles import Profile, profile
from .mappings.remembered import recall
from .parsing.settings_sheet import read_settings
from .reading import Problems, problem_among, read_mapped

PREVIEW_ROWS = 100_000
IMPORT_SUFFIXES = (*WORKBOOK_SUFFIXES, *TABLE_SUFFIXES)


@dataclass(frozen=True)
class Preview:
    case: Case  # checked
    messages: tuple[Message, ...]
    complete: bool  # whether every row was read


@dataclass(frozen=True)
class Import:
    """`unreadable` tells of sources that were passed over; `settings` are the files' own."""

    paths: tuple[Path, ...]
    problems: Problems
    sources: Sequence[Source]
    profiles: Sequence[Profile]
    problem: str
    settings: dict[str, str]
    unreadable: tuple[Message, ...]

    @property
    def has_text_files(self) -> bool:
        return any(source.path.suffix.lower() in TEXT_SUFFIXES for source in self.sources)

    def guess(self, problem: Problem[Any, Any] | None = None) -> ImportMapping:
        named = problem or (problem_among(self.problem, self.problems) if self.problem else None)
        return guess_mapping(self.profiles, [named] if named else self.problems)

    def carried_over(self, before: ImportMapping, problem: Problem[Any, Any]) -> ImportMapping:
        """A guess for the problem, under those earlier choices that still apply."""
        same_family = problem.tables[0] is problem_among(before.problem, self.problems).tables[0]
        sources = {source.name for source in self.sources}
        kept = {
            name: table
            for name, table in before.tables.items()
            if same_family and find(name, problem.tables) and (not table or table.source in sources)
        }
        known = (*problem.settings, *READING_SETTINGS)
        settings = {name: value for name, value in before.settings.items() if find(name, known)}
        return ImportMapping(problem.name, {**self.guess(problem).tables, **kept}, settings)

    def remembered(self, control: Control) -> ImportMapping | None:
        """The mapping of an earlier import, if it needs no other files than these."""
        own = {(source.name, source.path) for source in self.sources}
        for same_name in (True, False):
            found = recall(
                self.paths[0], self.sources, self.problems, self.problem, same_name, control
            )
            if found and {(source.name, source.path) for source in found[0]} <= own:
                return found[1]
        return None

    def with_header(
        self, old: Profile, row: int, mapping: ImportMapping, control: Control
    ) -> tuple["Import", Profile]:
        """With one source looked at again, under the headings in that row."""
        conventions = Conventions.of({**mapping.settings, **self.settings})
        with plain_faults(old.source.path):
            new = profile(old.source, conventions, control, header_row=row)
        return replace(self, profiles=[new if p is old else p for p in self.profiles]), new

    def read(self, mapping: ImportMapping, control: Control) -> Case:
        return read_mapped(self.sources, mapping, self.problems, control)[0]

    def preview(self, mapping: ImportMapping, control: Control) -> Preview:
        """Of a part only the cells are checked, since the whole may well be sound."""
        problem = problem_among(mapping.problem, self.problems)
        case, complete = read_mapped(
            self.sources, mapping, self.problems, control, None, PREVIEW_ROWS
        )
        control.step("Checking the tables")
        passed_over = (*self.unreadable, *self._unused(mapping))
        if complete:
            prepared = prepare(problem, case)
            return Preview(prepared.case, _advised(prepared.messages) + passed_over, True)
        cut = {name for name, frame in case.tables.items() if len(frame) >= PREVIEW_ROWS}

        def unbound(field: Field) -> Field:
            return (
                replace(field, refers_to=None)
                if field.refers_to and field.refers_to[0] in cut
                else field
            )

        tables = [replace(t, columns=tuple(map(unbound, t.columns))) for t in problem.tables]
        checked, findings = check_case(case, tables, problem.settings)
        return Preview(checked, _advised(findings.messages) + passed_over, False)

    def _unused(self, mapping: ImportMapping) -> list[Message]:
        """A column that is passed over may be one whose default would silently stand in."""
        messages = []
        for found in (found for found in self.profiles if found.rows):
            name = found.source.name
            uses = [table for table in mapping.used.values() if table.source == name]
            if not uses and len(found.columns) > 1:
                text = "This is not used. If it holds a table, choose it as that table's source."
                messages.append(Message(text, "warning", place=name))
            elif uses and all(table.columns for table in uses):
                chosen = {heading for table in uses for heading in table.needed}
                if spare := [heading for heading in found.headings if heading not in chosen]:
                    text = f"Not chosen for any column: {listed(spare)}."
                    messages.append(Message(text, "note", place=name))
        return messages


def _advised(messages: Iterable[Message]) -> tuple[Message, ...]:
    """While importing, what is missing can be chosen instead of added to the file."""
    cure = r"\1 Choose the one that holds it, or import now and fill it in afterwards."
    missing = r"^((?:This table|The column .*?) is missing\.) Add .*"
    return tuple(replace(m, text=re.sub(missing, cure, m.text)) for m in messages)


def begin_import(
    paths: Sequence[Path],
    problems: Problems,
    control: Control,
    settings: Mapping[str, Any] | None = None,
) -> Import:
    """Look into workbooks, table files and folders of them."""
    sources, settings = sources_to_import(paths, control), settings or {}
    tables = [table for problem in problems for table in problem.tables]
    profiles, faults = [], []
    with plain_faults(paths[0]):
        sheet = read_settings(sources, Conventions.of(settings), control)
        conventions = Conventions.of({**sheet.filled, **settings}, sheet.places)
        for source in (source for source in sources if not find(source.name, [SETTINGS_TABLE])):
            try:
                profiles.append(profile(source, conventions, control, find(source.name, tables)))
            except InputError as fault:
                faults += fault.messages[:1]
    if not any(found.rows for found in profiles):
        raise InputError(faults or f"There is no table in {paths[0].name}. Choose other files.")
    problem = ""
    with suppress(InputError):
        problem = problem_among(sheet.problem, problems).name
    unreadable = tuple(replace(fault, severity="warning") for fault in faults)
    return Import(tuple(paths), problems, sources, profiles, problem, sheet.filled, unreadable)
