"""From a path to a case: finding the tables, the settings and the problem."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..core.case import Case
from ..core.checking import check_case
from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.problem import Problem
from ..core.schema import SETTINGS, SETTINGS_TABLE, Table, find
from ..core.text import listed, slug
from .delimited import read_csv
from .grid import Source
from .parquet import read_parquet
from .workbook import WORKBOOK_SUFFIXES, workbook_sources

Problems = Sequence[Problem[Any, Any]]

TABLE_READERS = {".csv": read_csv, ".tsv": read_csv, ".parquet": read_parquet}


def read_case(path: Path, problems: Problems, control: Control, problem: str | None = None) -> Case:
    """The case in a workbook, a folder or a format of the field, not yet checked.

    One file of a folder of tables stands for the folder. `problem` overrides what the files say.
    """
    with _plain_os_errors(path):
        formats = [f for p in problems for f in p.formats if path.suffix.lower() in f.suffixes]
        if formats and path.is_file():
            case = formats[0].read(path)
            return replace(case, problem=_named(problem or case.problem, problems, "").name)
        inside, beside = _sources(path)
        case = _read_settings(inside + beside, control)
        if name := problem or case.problem:
            chosen = _named(name, problems, "" if problem else case.setting_places["problem"])
        else:
            chosen = _problem_from_tables(path, inside + beside, problems)
        case.problem = chosen.name
        _read_tables(case, chosen.tables, inside, beside, control)
        return case


def read_plan_tables(path: Path, problem: Problem[Any, Any], control: Control) -> Case:
    """The plan tables in an exported workbook or folder, not yet checked."""
    case = Case(problem.name, {})
    with _plain_os_errors(path):
        _read_tables(case, problem.plan_tables, *_sources(path), control)
    return case


@contextmanager
def _plain_os_errors(path: Path) -> Iterator[None]:
    if not path.exists():
        raise InputError(f"There is no file or folder at {path}. Check the name.")
    try:
        yield
    except OSError as fault:
        raise InputError(
            f"{fault.filename or path} cannot be read ({fault.strerror or fault}). Close any "
            "program that has it open, and check that you may read it."
        ) from fault


def _sources(path: Path) -> tuple[list[Source], list[Source]]:
    """Where the tables should be, and where those that are not there may be."""
    if path.is_dir():
        return _folder_sources(path), []
    if path.suffix.lower() in TABLE_READERS:
        return _folder_sources(path.parent), []
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        files, prefix = _folder_sources(path.parent), f"{path.stem}_"
        own = [replace(f, name=f.name[len(prefix) :]) for f in files if f.name.startswith(prefix)]
        return workbook_sources(path), own + files
    raise InputError(
        f"Planner cannot open {path.name}. Give it a workbook (.xlsx), or a folder of CSV or "
        "Parquet files."
    )


def _folder_sources(folder: Path) -> list[Source]:
    return [
        Source(file.stem, partial(TABLE_READERS[file.suffix.lower()], file))
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in TABLE_READERS and file.is_file()
    ]


def _read_settings(sources: list[Source], control: Control) -> Case:
    case = Case("", {})
    source = next((s for s in sources if find(s.name, [SETTINGS_TABLE])), None)
    if source is None:
        return case
    frame, origin = source.read(SETTINGS_TABLE, control)
    sheet, findings = check_case(
        Case("", {SETTINGS: frame}, origins={SETTINGS: origin}), [_SETTINGS_SHEET]
    )
    findings.raise_errors()
    rows = sheet.tables[_SETTINGS_SHEET.name]
    for row, (name, value) in enumerate(zip(rows["Setting"], rows["Value"], strict=True)):
        place = sheet.origins[_SETTINGS_SHEET.name].place(row, "Value")
        if slug(name) in case.setting_places:
            raise InputError([Message(f"{name} is set twice. Remove one row.", place=place)])
        case.setting_places[slug(name)] = place
        if slug(name) == "problem":
            case.problem = value
        else:
            case.settings[name] = value
    return case


# Under another name, so that its messages are placed by row like those of any table.
_SETTINGS_SHEET = replace(SETTINGS_TABLE, name="Settings sheet", aliases=(SETTINGS,))


def _named(name: str, problems: Problems, place: str) -> Problem[Any, Any]:
    for problem in problems:
        if slug(problem.name) == slug(name):
            return problem
    known = listed((problem.name for problem in problems), "or", most=len(problems))
    raise InputError([Message(f'There is no problem named "{name}". Choose {known}.', place=place)])


def _problem_from_tables(
    path: Path, sources: list[Source], problems: Problems
) -> Problem[Any, Any]:
    def fit(problem: Problem[Any, Any]) -> tuple[int, int]:
        present = {table.name for s in sources if (table := find(s.name, problem.tables))}
        missing = [t for t in problem.tables if t.required and t.name not in present]
        return len(present), -len(missing)

    best = max(map(fit, problems))
    fitting = [problem for problem in problems if fit(problem) == best]
    if best[0] == 0:
        raise InputError(
            f"{path.name} has none of the tables that Planner knows. Start from a template "
            "(planner template PROBLEM FILE.xlsx) to see the sheets and columns it needs."
        )
    if len(fitting) > 1:
        raise InputError(
            f"The tables in {path.name} suit {listed((p.name for p in fitting), 'or')}. Add a "
            "Settings table with the row Problem, or use --set Problem=NAME."
        )
    return fitting[0]


def _read_tables(
    case: Case,
    tables: Sequence[Table],
    inside: list[Source],
    beside: list[Source],
    control: Control,
) -> None:
    faults: list[Message] = []
    for table in tables:
        own = [source for source in inside if find(source.name, tables) is table]
        if len(own) > 1:
            both = listed(source.name for source in own)
            faults.append(Message(f"{both} both hold {table.name}. Keep only one of them."))
        found = own or [source for source in beside if find(source.name, tables) is table]
        if not found:
            continue
        try:
            case.tables[table.name], case.origins[table.name] = found[0].read(table, control)
        except InputError as fault:
            faults += fault.messages
        if not own:
            text = f"The workbook has no such sheet, so {table.name} was read from this file."
            if origin := case.origins.get(table.name):
                case.remarks += (Message(text, "note", place=origin.sheet),)
    if faults:
        raise InputError(faults)
