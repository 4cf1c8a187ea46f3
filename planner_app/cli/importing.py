"""`planner import`: guess a mapping, correct it, and remember it."""

import sys
from argparse import Namespace
from dataclasses import replace

from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.schema import find
from ..core.solving import prepare
from ..core.text import counted, listed, slug
from ..files.case_writing import write_case
from ..files.conventions import READING_SETTINGS
from ..files.importing import Import, Preview, begin_import
from ..files.mappings.guessing import guess_table
from ..files.mappings.mapping import ImportMapping, Provenance, table_name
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
        preview = _preview(files, mapping, arguments.decline, control)
        mapping, messages = preview.mapping, preview.messages
        _show(preview)
        if any(message.severity == "error" for message in messages):
            hint = InputError("Nothing was remembered. Correct the mapping with --map or --set.")
            raise InputError([*messages, *hint.messages])
        if mapping.is_doubtful and not arguments.out:
            raise InputError([*messages, Message(_doubts(mapping))])
        tell(messages)
        if mapping.is_doubtful:
            print(_doubts(mapping), file=sys.stderr)
        else:
            remember(paths[0], mapping)
            print(
                "Remembered: solve, check and the window now read such files so.", file=sys.stderr
            )
        if arguments.out:
            _write(files, mapping, arguments, control)
    return OK


def _preview(
    files: Import, mapping: ImportMapping, declined: list[str], control: Control
) -> Preview:
    preview = files.preview(mapping, control)
    if not declined:
        return preview
    columns = list(preview.mapping.offers)
    if not columns:
        raise InputError("These files suggest no rule, so there is none to decline.")
    refused = {columns[_position(name, columns, "rule from")]: False for name in declined}
    return files.preview(replace(mapping, offers={**mapping.offers, **refused}), control)


def _doubts(mapping: ImportMapping) -> str:
    flags = " ".join(
        f'--map "{key}.{name}={table.columns[name]}"'
        for key, table in mapping.used.items()
        for name in table.doubts
    )
    return f"The guess is doubtful, so it was not remembered. Confirm or correct it with {flags}"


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
    given, _, column = target.partition(".")
    table = tables[_position(table_name(given), [table.name for table in tables], "table")]
    key = table.name + given.removeprefix(table_name(given))
    sources = {profile.source.name: profile for profile in files.profiles}
    if not column:
        chosen = value and files.profiles[_position(value, list(sources), "sheet or file")]
        return mapping.with_table(
            key, guess_table(chosen, table, files.profiles) if chosen else None
        )
    if (mapped := mapping.tables.get(key)) is None:
        raise InputError(f"Say first where {key} is: --map '{key}=SHEET'.")
    headings, names = sources[mapped.source].headings, [*(f.name for f in table.columns), _FILTER]
    name = names[_position(column, names, "column")]
    mapped = replace(mapped, headings=headings)
    choices = table[name].choices if name != _FILTER else ()
    if value.lower() in choices and slug(value) not in map(slug, headings):
        return mapping.with_table(key, mapped.choosing(name, None, value.lower()))
    heading = headings[_position(value, headings, "heading")] if value else None
    if name == _FILTER:
        return mapping.with_table(key, replace(mapped, only_where=heading))
    return mapping.with_table(key, mapped.choosing(name, heading))


def _position(name: str, known: list[str], what: str) -> int:
    slugs = [slug(other) for other in known]
    if slug(name) not in slugs:
        raise InputError(f'There is no {what} "{name}". Choose {listed(known, "or", most=30)}.')
    return slugs.index(slug(name))


def _show(preview: Preview) -> None:
    mapping = preview.mapping
    print(f"Problem: {mapping.problem}")
    for name, value in mapping.settings.items():
        print(f"{name}: {value}")
    for name, table in mapping.used.items():
        where = f", {_FILTER} {table.only_where} is filled" if table.only_where else ""
        print(f"{name} from {table.source}{where}")
        for column, heading in table.columns.items():
            print(f"  {column:<21} {heading}")
        for column, value in table.fixed.items():
            print(f"  {column:<21} {value}, in every row")
    if preview.offers:
        print("Rules that your columns suggest (leave one out with --decline COLUMN)")
    for offer in preview.offers:
        declined = "" if mapping.offers[str(offer.column)] else "declined: "
        print(f"  {offer.column:<21} {declined}{offer.text}")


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
