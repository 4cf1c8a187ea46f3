"""`planner import`: guess a mapping, correct it, and remember it."""

import sys
from argparse import Namespace
from dataclasses import replace

from ..core.control import Control
from ..core.messages import InputError
from ..core.schema import find
from ..core.solving import prepare
from ..core.text import counted, listed, slug
from ..files.case_writing import write_case
from ..files.conventions import READING_SETTINGS
from ..files.importing import Import, begin_import
from ..files.mappings.guessing import described, guess_table
from ..files.mappings.mapping import ImportMapping, Provenance
from ..files.mappings.remembered import forget, remember
from ..files.projects.project import PROJECT_SUFFIX, add_to_project
from ..files.projects.scenarios import FIRST_NAME, Scenario
from ..files.reading import problem_among
from ..problems import all_problems
from .status import OK
from .steps import problem_and_overrides
from .terminal import tell, watched

_FILTER = "only where"


def run_import(arguments: Namespace) -> int:
    paths, problems = arguments.inputs, all_problems()
    named, settings = problem_and_overrides(arguments)
    with watched() as control:
        if arguments.forget:
            print(f"Forgot {counted(forget(paths[0], problems, control), 'mapping')}.")
            return OK
        files = begin_import(paths, problems, control, settings)
        mapping = files.remembered(control)
        if mapping is None or (named and problem_among(named, problems).name != mapping.problem):
            mapping = files.guess(problem_among(named, problems) if named else None)
        mapping = _with_settings(mapping, settings)
        for target, heading in arguments.map:
            mapping = _corrected(files, mapping, target, heading)
        _show(mapping)
        messages = files.preview(mapping, control).messages
        if any(message.severity == "error" for message in messages):
            hint = InputError("Nothing was remembered. Correct the mapping with --map or --set.")
            raise InputError([*messages, *hint.messages])
        tell(messages)
        remember(paths[0], mapping)
        print("Remembered: solve, check and the window now read such files so.", file=sys.stderr)
        if arguments.out:
            _write(files, mapping, arguments, control)
    return OK


def _with_settings(mapping: ImportMapping, given: dict[str, str]) -> ImportMapping:
    fields = (*problem_among(mapping.problem, all_problems()).settings, *READING_SETTINGS)
    settings = dict(mapping.settings)
    for name, value in given.items():
        if (field := find(name, fields)) is None:
            raise InputError(f'{mapping.problem} has no setting "{name}".')
        settings[field.name] = value
    return replace(mapping, settings={name: value for name, value in settings.items() if value})


def _corrected(files: Import, mapping: ImportMapping, target: str, value: str) -> ImportMapping:
    """`target` is a table, for which `value` is a source, or `table.column`, for a heading."""
    tables = problem_among(mapping.problem, files.problems).tables
    table_name, _, column = target.partition(".")
    table = tables[_position(table_name, [table.name for table in tables], "table")]
    sources = {profile.source.name: profile for profile in files.profiles}
    if not column:
        chosen = value and files.profiles[_position(value, list(sources), "sheet or file")]
        mapped = guess_table(chosen, table, files.profiles) if chosen else None
    elif (mapped := mapping.tables.get(table.name)) is None:
        raise InputError(f"Say first where {table.name} is: --map '{table.name}=SHEET'.")
    else:
        profile, names = sources[mapped.source], [*(f.name for f in table.columns), _FILTER]
        heading = value and profile.headings[_position(value, profile.headings, "heading")]
        columns = {**mapped.columns, _FILTER: mapped.only_where or ""}
        columns[names[_position(column, names, "column")]] = heading
        only_where = columns.pop(_FILTER) or None
        mapped = described(profile, {name: h for name, h in columns.items() if h}, only_where)
    return replace(mapping, tables={**mapping.tables, table.name: mapped})


def _position(name: str, known: list[str], what: str) -> int:
    slugs = [slug(other) for other in known]
    if slug(name) not in slugs:
        raise InputError(f'There is no {what} "{name}". Choose {listed(known, "or", most=30)}.')
    return slugs.index(slug(name))


def _show(mapping: ImportMapping) -> None:
    print(f"Problem: {mapping.problem}")
    for name, value in mapping.settings.items():
        print(f"{name}: {value}")
    for name, table in mapping.used.items():
        where = f", {_FILTER} {table.only_where} is filled" if table.only_where else ""
        print(f"{name} from {table.source}{where}")
        for column, heading in table.columns.items():
            print(f"  {column:<22}{heading}")


def _write(files: Import, mapping: ImportMapping, arguments: Namespace, control: Control) -> None:
    path = arguments.out
    if path.resolve() in (source.path.resolve() for source in files.sources):
        raise InputError(f"{path.name} is one of the files being read. Choose another name.")
    problem = problem_among(mapping.problem, files.problems)
    case = prepare(problem, files.read(mapping, control)).require_valid().case
    notes: list[str] = []
    if path.suffix.lower() == PROJECT_SUFFIX:
        source = Provenance(files.paths, mapping)
        add_to_project(Scenario(FIRST_NAME, case, provenance=source), path, control)
    else:
        notes = write_case(case, path, control)
    print(*notes, f"Wrote {path}", sep="\n", file=sys.stderr)
