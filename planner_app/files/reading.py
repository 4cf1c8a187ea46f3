"""From a path to a case: finding the tables, the settings and the problem."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.case import Case
from ..core.checking import declared_names
from ..core.control import Control
from ..core.cures import ChooseSource
from ..core.messages import InputError, Message
from ..core.problem import Problem
from ..core.schema import Table, find
from ..core.text import listed, slug
from .assembling import Assembly
from .conventions import READING_SETTINGS, Conventions
from .faults import plain_faults
from .formats.grid import Source
from .formats.headings import find_header
from .formats.sources import (
    SOURCE_SUFFIXES,
    files_in,
    inputs_of_report,
    is_gis_file,
    is_workbook,
    sources_beside,
    sources_in,
    sources_to_import,
)
from .leftovers import Problems, unread_files, unread_sources
from .locating import input_sources, names_table, sources_at
from .mappings.mapping import ImportMapping, Provenance, TableMapping
from .mappings.offers import with_offers_of
from .mappings.remembered import recall, recall_table
from .projects.project import PROJECT_SUFFIX, read_project
from .projects.scenarios import FIRST_NAME, SavedPlan, Scenario

Settings = Mapping[str, Any]

_IMPORT_IT = "Open it with Import in the window, or run planner import, to say what is what"


class ForeignLayout(InputError):
    """The files do not say which problem or table they hold; a mapping would."""


def openable_suffixes(problems: Problems) -> list[str]:
    own = (suffix for problem in problems for kind in problem.formats for suffix in kind.suffixes)
    return list(dict.fromkeys((PROJECT_SUFFIX, *SOURCE_SUFFIXES, *own)))


def read_case(
    path: Path,
    problems: Problems,
    control: Control,
    problem: str | None = None,
    settings: Settings | None = None,
    scenario: str | None = None,
) -> Case:
    """The case in a workbook, a folder, a project or a format of the field, not yet checked.

    One file of a folder of tables stands for the folder. `problem` and `settings` override what
    the files say.
    """
    if path.suffix.lower() == PROJECT_SUFFIX:
        case = read_project(path, control).scenario(scenario).case
        return _overridden(case, problems, problem, settings or {})
    if scenario is not None:
        raise InputError(f"{path.name} has no scenarios. Only a project ({PROJECT_SUFFIX}) does.")
    return _read_files(path, problems, control, problem, settings or {})[0]


def read_scenario(path: Path, problems: Problems, control: Control) -> Scenario:
    """For the window: the case, where it came from, and the plan if the path is a report's.

    Raises ForeignLayout for whatever the import dialog can settle.
    """
    case, provenance = _read_files(path, problems, control, None, {})
    problem, plan = problem_among(case.problem, problems), None
    is_open = any(m.severity == "error" or isinstance(m.cure, ChooseSource) for m in case.remarks)
    if is_open or (provenance.mapping is None and not _fits_layout(case, problem)):
        raise ForeignLayout(case.remarks)
    with suppress(InputError), plain_faults(path):
        if is_workbook(path) and inputs_of_report(sources_in(path, control)):
            plan = SavedPlan(read_plan_tables(path, problem, control).tables, "from a report")
    return Scenario(FIRST_NAME, case, plan, provenance=provenance)


def _read_files(
    path: Path, problems: Problems, control: Control, problem: str | None, settings: Settings
) -> tuple[Case, Provenance]:
    """As `read_case` for anything but a project, with how it was read."""
    with plain_faults(path):
        formats = [f for p in problems for f in p.formats if path.suffix.lower() in f.suffixes]
        if formats and path.is_file() and not names_table(path, problems):
            case = _overridden(formats[0].read(path), problems, problem, settings)
            return replace(case, folder=path.parent), Provenance((path,))

        own = Assembly(*input_sources(path, problems, control), control)
        own.read_settings(settings)
        name = problem or own.sheet.problem

        def remembered(same_name: bool) -> tuple[Case, Provenance] | None:
            found = recall(path, own.inside, problems, own.sheet.problem, same_name, control)
            return found and _read_recalled(path, *found, problems, control, problem, settings)

        # Files in Planner's own layout all look alike, so only their name shows them to be known.
        if known := remembered(same_name=True):
            return known
        try:
            place = "" if problem else own.sheet.places.get("problem", "")
            chosen = problem_among(name, problems, place) if name else _fitting(path, own, problems)
            if is_gis_file(path) and len(own.inside) == 1 and not names_table(path, problems):
                own.inside = [replace(own.inside[0], name=chosen.tables[0].name)]
            case = own.case(chosen.name, chosen.tables, chosen.settings)
            if not case.tables:
                raise _no_tables(path)
            case.remarks += (*unread_sources(own.unread, chosen, problems),)
            case.remarks += _unread_in_folder(path, own.inside, chosen, problems)
        except ForeignLayout:
            if known := remembered(same_name=False):
                return known
            raise
        fits, spare = _fits_layout(case, chosen), _spare(case, chosen, own)
        known = remembered(same_name=False) if spare or not fits else None
        if known and (not fits or _uses_any(known[1].mapping, spare)):
            return known
        return case, Provenance((path,))


def _spare(case: Case, problem: Problem[Any, Any], own: Assembly) -> set[str]:
    """The sources and headings that mean nothing in Planner's own layout."""
    spare = {source.name for source in own.unread}
    for table in (t for t in problem.tables if t.name in case.tables and not t.reshape):
        headings = list(case.tables[table.name].columns)
        spare |= set(headings) - declared_names(headings, table).keys()
    return spare


def _uses_any(mapping: ImportMapping | None, spare: set[str]) -> bool:
    tables = mapping.used.values() if mapping else ()
    return any(spare & {table.source, *table.needed} for table in tables)


def read_mapped(
    sources: Sequence[Source],
    mapping: ImportMapping,
    problems: Problems,
    control: Control,
    settings: Settings | None = None,
    most_rows: int | None = None,
) -> tuple[Case, bool]:
    """The case, and whether `most_rows` left it whole."""
    problem = problem_among(mapping.problem, problems)
    assembly = Assembly(sources, [], control, mapping, most_rows)
    with plain_faults(sources[0].path if sources else Path()):
        assembly.read_settings(settings or {})
        if mapping.only:
            tables = [table for table in problem.tables if table.name == mapping.only]
            case = assembly.case(problem.name, tables)
            return replace(case, settings={}, setting_places={}), assembly.complete
        case = assembly.case(problem.name, problem.tables, problem.settings)
        case.remarks += (*unread_sources(assembly.unread, problem, problems),)
        taken = [column for column, is_taken in mapping.offers.items() if is_taken]
        return with_offers_of(case, taken, problem.tables), assembly.complete


def read_again(provenance: Provenance, problem: str, problems: Problems, control: Control) -> Case:
    """Of a mapping's settings only those for reading count, since the rest may have changed."""
    mapping = provenance.mapping
    if mapping is None:
        try:
            return read_case(provenance.paths[0], problems, control, problem)
        except ForeignLayout:
            text = f"{provenance.paths[0].name} no longer holds these tables. Import it again."
            raise InputError(text) from None
    settings = {n: v for n, v in mapping.settings.items() if find(n, READING_SETTINGS)}
    mapping = replace(mapping, problem=problem, settings=settings)
    return read_mapped(sources_to_import(provenance.paths, control), mapping, problems, control)[0]


def read_table(
    path: Path, problem: Problem[Any, Any], table: Table, control: Control
) -> tuple[Case, Provenance]:
    """A case of that one table, not yet checked, from a file in its own layout or in a remembered
    one. Raises ForeignLayout for whatever the import dialog can settle."""
    sources = sources_to_import([path], control)
    with plain_faults(path):
        mapping = recall_table(path, sources, problem.name, table, control)
        mapping = mapping or _own_layout(sources, problem, table, control)
    if mapping is None:
        raise ForeignLayout(f"{path.name} does not show which columns hold {table.name}.")
    case = read_mapped(sources, mapping, [problem], control)[0]
    if any(remark.severity == "error" for remark in case.remarks):
        raise ForeignLayout(case.remarks)
    return case, Provenance((path,), mapping)


def _own_layout(
    sources: Sequence[Source], problem: Problem[Any, Any], table: Table, control: Control
) -> ImportMapping | None:
    named = [source for source in sources if find(source.name, problem.tables) is table]
    if len(fitting := named or [source for source in sources if source.has_rows()]) != 1:
        return None
    grid = fitting[0].open(table.columns, Conventions(), control)
    headings = list(find_header(grid, table).headings.values())
    found = declared_names(headings, table).values()
    is_expected = named or table.open_ended or 2 * len(found) > len(headings)
    if not ((is_expected and _has_needed(found, table)) or (named and table.reshape)):
        return None
    return ImportMapping(problem.name, {table.name: TableMapping(fitting[0].name)}, only=table.name)


def read_plan_tables(
    path: Path, problem: Problem[Any, Any], control: Control, scenario: str | None = None
) -> Case:
    """The plan tables in an exported workbook, a folder or a project, not yet checked."""
    if path.suffix.lower() == PROJECT_SUFFIX:
        saved = read_project(path, control).scenario(scenario)
        if saved.plan is None:
            raise InputError(f'The scenario "{saved.name}" of {path.name} has no plan yet.')
        return Case(problem.name, saved.plan.tables)
    with plain_faults(path):
        inside, beside = sources_at(path, control)
        if inputs_of_report(inside):
            beside = sources_beside(path, control)[0]
        plan = Assembly(inside, beside, control).case(problem.name, problem.plan_tables)
    return replace(plan, remarks=tuple(m for m in plan.remarks if m.severity != "warning"))


def _fits_layout(case: Case, problem: Problem[Any, Any]) -> bool:
    """Whether every table and column that is needed was found by its name."""
    for table in problem.tables:
        frame = case.tables.get(table.name)
        if frame is None and table.required and not table.may_be_empty:
            return False
        if frame is not None and len(frame):
            top = table.reshape(frame.head(1)) if table.reshape else frame
            found = declared_names(list(top.columns), table).values()
            if not _has_needed(found, table):
                return False
    return True


def _has_needed(found: Collection[str], table: Table) -> bool:
    return bool(found) and all(c.name in found for c in table.columns if c.required)


def problem_among(name: str, problems: Problems, place: str = "") -> Problem[Any, Any]:
    for problem in problems:
        if slug(name) in (slug(problem.name), slug(problem.title)):
            return problem
    known = listed((problem.name for problem in problems), "or", most=len(problems))
    raise InputError([Message(f'There is no problem named "{name}". Choose {known}.', place=place)])


def _overridden(case: Case, problems: Problems, problem: str | None, settings: Settings) -> Case:
    named = replace(case, problem=problem_among(problem or case.problem, problems).name)
    return named.with_settings(Conventions().adopt(settings))


def _read_recalled(
    path: Path,
    sources: list[Source],
    mapping: ImportMapping,
    problems: Problems,
    control: Control,
    problem: str | None,
    settings: Settings,
) -> tuple[Case, Provenance]:
    mapping = replace(mapping, problem=problem or mapping.problem)
    case = read_mapped(sources, mapping, problems, control, settings)[0]
    tables = listed(f"{name} from {table.source}" for name, table in mapping.used.items())
    given = listed(f"{name} = {value}" for name, value in mapping.settings.items())
    text = f"Read as in an earlier import: {tables}{f'; unless set, {given}' if given else ''}."
    unread = _unread_in_folder(path, sources, problem_among(case.problem, problems), problems)
    case.remarks = (Message(text, "note"), *case.remarks, *unread)
    return case, Provenance(tuple(dict.fromkeys(source.path for source in sources)), mapping)


def _unread_in_folder(
    path: Path, sources: Sequence[Source], problem: Problem[Any, Any], problems: Problems
) -> tuple[Message, ...]:
    known = {source.path for source in sources}
    files = files_in(path, SOURCE_SUFFIXES) if path.is_dir() else []
    return (*unread_files((file for file in files if file not in known), problem, problems),)


def _no_tables(path: Path) -> ForeignLayout:
    return ForeignLayout(
        f"{path.name} has none of the tables that Planner knows by name. {_IMPORT_IT}; or start "
        "from a template (planner template PROBLEM FILE.xlsx)."
    )


def _fitting(path: Path, found: Assembly, problems: Problems) -> Problem[Any, Any]:
    def fit(problem: Problem[Any, Any]) -> tuple[int, int]:
        sources = (*found.inside, *found.beside)
        present = {table.name for s in sources if (table := find(s.name, problem.tables))}
        missing = [t for t in problem.tables if t.required and t.name not in present]
        return len(present), -len(missing)

    best = max(map(fit, problems))
    fitting = [problem for problem in problems if fit(problem) == best]
    if best[0] == 0:
        raise _no_tables(path)
    if len(fitting) > 1:
        raise ForeignLayout(
            f"The tables in {path.name} suit {listed((p.name for p in fitting), 'or')}. Add a "
            "Settings table with the row Problem, or use --set Problem=NAME."
        )
    return fitting[0]
