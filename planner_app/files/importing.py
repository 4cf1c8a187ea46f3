"""An import under way: the files, a guess at their mapping, and a preview of any mapping."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..core.case import Case
from ..core.checking import check_case
from ..core.control import Control
from ..core.cures import ChooseSource
from ..core.messages import InputError, Message
from ..core.problem import Problem
from ..core.schema import SETTINGS_TABLE, Field, Table, find
from ..core.solving import prepare
from .conventions import READING_SETTINGS, Conventions
from .faults import plain_faults
from .formats.grid import Source
from .formats.sources import SOURCE_SUFFIXES, TEXT_SUFFIXES, sources_to_import
from .leftovers import Problems
from .mappings.guessing import guess_mapping, guess_source
from .mappings.mapping import ImportMapping, table_name
from .mappings.offers import offers_in, with_offers
from .mappings.profiles import Profile, profile
from .mappings.remembered import recall, recall_table
from .parsing.settings_sheet import read_settings
from .reading import problem_among, read_mapped

PREVIEW_ROWS = 100_000
IMPORT_SUFFIXES = SOURCE_SUFFIXES


@dataclass(frozen=True)
class Preview:
    case: Case  # checked
    messages: tuple[Message, ...]
    complete: bool  # whether every row was read
    mapping: ImportMapping  # as given, and taking the offers on which it was silent
    offers: tuple[Message, ...] = ()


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

    def for_table(
        self, problem: Problem[Any, Any], table: Table, control: Control
    ) -> ImportMapping:
        """The mapping of that table alone, as remembered or else as guessed."""
        known = recall_table(self.paths[0], self.sources, problem.name, table, control)
        return known or guess_source(self.profiles, problem, table)

    def carried_over(self, before: ImportMapping, problem: Problem[Any, Any]) -> ImportMapping:
        """A guess for the problem, under those earlier choices that still apply."""
        earlier = problem_among(before.problem, self.problems)
        same_family = problem.tables[0].key == earlier.tables[0].key and (
            problem.tables[1].name == earlier.tables[1].name
        )
        sources = {source.name for source in self.sources}
        kept = {
            name: table
            for name, table in before.tables.items()
            if same_family and find(table_name(name), problem.tables)
            if not table or table.source in sources
        }
        known = (*problem.settings, *READING_SETTINGS)
        settings = {name: value for name, value in before.settings.items() if find(name, known)}
        guess = self.guess(problem)
        tables, settings = {**guess.tables, **kept}, {**guess.settings, **settings}
        return ImportMapping(problem.name, tables, settings, before.offers)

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
            self.sources, replace(mapping, offers={}), self.problems, control, None, PREVIEW_ROWS
        )
        control.step("Checking the tables")
        offers = [] if mapping.only else offers_in(case, problem.tables)
        taken = {str(offer.column): mapping.offers.get(str(offer.column), True) for offer in offers}
        case = with_offers(case, [o for o in offers if taken[str(o.column)]], problem.tables)
        if complete and not mapping.only:
            prepared = prepare(problem, case, control)
            checked, found = prepared.case, dict.fromkeys((*prepared.messages, *prepared.account))
        else:
            checked, found = _check_cells(case, problem, mapping.only)
        messages = [_advised(m) for m in found if not m.is_quiet or m.part == "not used"]
        mapping = replace(mapping, offers=taken)
        return Preview(checked, (*messages, *self.unreadable), complete, mapping, tuple(offers))


def _check_cells(
    case: Case, problem: Problem[Any, Any], only: str
) -> tuple[Case, dict[Message, None]]:
    cut = {name for name, frame in case.tables.items() if len(frame) >= PREVIEW_ROWS}

    def unbound(field: Field) -> Field:
        is_cut = field.refers_to and field.refers_to[0] in cut
        return replace(field, refers_to=None) if is_cut else field

    wanted = (table for table in problem.tables if only in ("", table.name))
    tables = [replace(table, columns=tuple(map(unbound, table.columns))) for table in wanted]
    settings = [replace(f, required=f.required and not only) for f in problem.settings]
    checked, findings = check_case(case, tables, settings)
    return checked, dict.fromkeys(findings.messages)


def _advised(message: Message) -> Message:
    """While importing, what is missing can be chosen instead of added to the file."""
    if isinstance(cure := message.cure, ChooseSource) and message.severity == "error":
        missing = f"The column {cure.column}" if cure.column else "This table"
        advice = "Choose the one that holds it, or import now and fill it in afterwards."
        return replace(message, text=f"{missing} is missing. {advice}")
    if isinstance(cure, ChooseSource) and not cure.column:
        text = (
            f"This is not used. If it is the table {cure.table}, choose it as that table's source."
        )
        return replace(message, text=text)
    if message.is_quiet and message.table is None:
        text = "This is not used. If it holds a table, choose it as that table's source."
        return replace(message, text=text, severity="warning")
    return message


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
