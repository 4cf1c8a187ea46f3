"""Remembering the mappings of earlier imports, and knowing the files that they fit."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.control import Control
from ...core.messages import InputError
from ...core.problem import Problem
from ...core.schema import Table, find
from ...core.text import slug
from ..conventions import Conventions
from ..formats.grid import Source
from ..formats.sources import (
    SOURCE_SUFFIXES,
    distinctly_named,
    files_in,
    is_gis_file,
    is_workbook,
    sources_in,
)
from ..saving import replacing
from ..user_folder import user_folder
from .mapping import ImportMapping, TableMapping, headings_of, table_name

_MOST_MAPPINGS = 50
_MOST_FILES_TRIED = 30
_LEAST_LIKENESS = 0.6

Entry = tuple[str, ImportMapping]  # with the name of the workbook or folder that it was made for


def remember(path: Path, mapping: ImportMapping) -> None:
    """In place of any earlier mapping for such files."""
    entry = _title(path), mapping
    _store([entry, *(old for old in _entries() if _identity(old) != _identity(entry))])


def forget(path: Path, problems: Sequence[Problem[Any, Any]], control: Control) -> int:
    """Forget every mapping that fits the files, and return how many those were."""
    entries = _entries()
    is_whole = path.is_dir() or is_workbook(path) or is_gis_file(path)
    sources = sources_in(path if is_whole else path.parent, control)
    kept = [e for e in entries if not _fitted(path, sources, e[1], problems, control)]
    _store(kept)
    return len(entries) - len(kept)


def recall(
    path: Path,
    sources: Sequence[Source],
    problems: Sequence[Problem[Any, Any]],
    problem: str,
    same_name: bool,
    control: Control,
) -> tuple[list[Source], ImportMapping] | None:
    """The latest mapping that fits the files at `path`, with the sources that it then reads.

    `problem` is the one that the files name, if any. Figures in names, such as dates, may differ.
    """
    for title, mapping in _entries():
        if (
            mapping.only
            or slug(problem) not in ("", mapping.problem)
            or (_words(title) == _words(_title(path))) != same_name
        ):
            continue
        if fitted := _fitted(path, sources, mapping, problems, control):
            return fitted
    return None


def recall_table(
    path: Path, sources: Sequence[Source], problem: str, table: Table, control: Control
) -> ImportMapping | None:
    """For one table in the file at `path`, from the latest import of any that fits it."""
    for _, mapping in _entries():
        mapped = mapping.tables.get(table.name)
        if not mapped or not all(
            table.open_ended or find(n, table.columns) for n in mapped.columns
        ):
            continue  # another family has a table of this name
        if source := _best_source(path, sources, mapped, table, mapping, control):
            tables = {table.name: replace(mapped, source=source.name)}
            return ImportMapping(problem, tables, mapping.settings, only=table.name)
    return None


def _fitted(
    path: Path,
    sources: Sequence[Source],
    mapping: ImportMapping,
    problems: Sequence[Problem[Any, Any]],
    control: Control,
) -> tuple[list[Source], ImportMapping] | None:
    problem = next((problem for problem in problems if problem.name == mapping.problem), None)
    if problem is None or not mapping.used:
        return None
    candidates = _candidates(path, sources, mapping, control)
    chosen: dict[str, Source] = {}
    for name, mapped in mapping.used.items():
        table = find(table_name(name), problem.tables)
        best = table and _best_source(path, candidates, mapped, table, mapping, control)
        if not best:
            return None
        chosen[name] = best
    # Two tables that came from different sources must still do so.
    pairs = {(mapped.source, id(chosen[name])) for name, mapped in mapping.used.items()}
    files = {source.path for source in chosen.values()}
    if len(pairs) != len({new for _, new in pairs}) or not (path.is_dir() or path in files):
        return None
    kept = [
        s
        for s in candidates
        if s.path in files or find(s.name, problem.tables) or slug(s.name) == "settings"
    ]
    named = dict(zip(map(id, kept), distinctly_named(kept), strict=True))
    tables = {n: replace(m, source=named[id(chosen[n])].name) for n, m in mapping.used.items()}
    return list(named.values()), replace(mapping, tables={**mapping.tables, **tables})


def _candidates(
    path: Path, sources: Sequence[Source], mapping: ImportMapping, control: Control
) -> list[Source]:
    """The sources at the path, and those in neighbouring files that are named like earlier ones."""
    earlier = {_words(mapped.file) for mapped in mapping.used.values()}
    found, seen = list(sources), {source.path for source in sources}
    if len(earlier) > 1 or path.is_dir():
        for file in files_in(path if path.is_dir() else path.parent, SOURCE_SUFFIXES):
            if file not in seen and _words(file.name) in earlier:
                with suppress(InputError):
                    found += sources_in(file, control)
    return found


def _best_source(
    path: Path,
    candidates: Sequence[Source],
    mapped: TableMapping,
    table: Table,
    mapping: ImportMapping,
    control: Control,
) -> Source | None:
    earlier = {_words(other.source) for other in mapping.used.values()}

    def kinship(source: Source) -> tuple[bool, ...]:
        alike = _words(source.name) == _words(mapped.source)
        is_given, same_day = source.path == path, _figures(source.path.name) == _figures(path.name)
        stands_in = is_given and _words(source.name) not in earlier
        return alike and is_given, stands_in, alike, same_day, source.name == mapped.source

    def likeness(source: Source) -> float:
        try:
            conventions = Conventions.of(mapping.settings)
            grid = source.open(mapped.expected(table).columns, conventions, control)
        except InputError:
            return 0.0
        header = mapped.header(grid, table)
        if not mapped.columns:
            return float(kinship(source)[2])  # a matrix has other headings each time
        now, then = (
            set(map(slug, headings_of(grid, header).values())),
            set(map(slug, mapped.headings)),
        )
        # Tomorrow's scores may be for quite other campaigns.
        least = _LEAST_LIKENESS * (table.open_ended and kinship(source)[2])
        shared = len(now & then) / max(1, len(now | then))
        return 0.0 if mapped.missing(grid, header) else max(least, shared)

    ranked = sorted(candidates, key=kinship, reverse=True)[:_MOST_FILES_TRIED]
    best, most = None, 0.0
    for source in ranked:
        if most < 1 and (fit := likeness(source)) > most:
            best, most = source, fit
    return best if most >= _LEAST_LIKENESS else None


def _identity(entry: Entry) -> tuple[str, set[frozenset[str]]]:
    title = f"{_words(entry[0])} {entry[1].only}"
    return title, {frozenset(map(slug, m.headings)) for m in entry[1].used.values()}


def _title(path: Path) -> str:
    path = path.absolute()
    return path.stem if is_workbook(path) else path.name if path.is_dir() else path.parent.name


def _words(name: str) -> str:
    return re.sub(r"\d", "", slug(name))


def _figures(name: str) -> str:
    return re.sub(r"\D", "", name)


def _entries() -> list[Entry]:
    try:
        stored = json.loads((user_folder() / "mappings.json").read_bytes())
        return [(str(entry["for"]), ImportMapping.from_json(entry)) for entry in stored]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []  # nothing is lost that another import would not bring back


def _store(entries: Sequence[Entry]) -> None:
    stored = [{"for": title, **mapping.to_json()} for title, mapping in entries[:_MOST_MAPPINGS]]
    with replacing(user_folder() / "mappings.json") as draft:
        draft.write_text(json.dumps(stored, indent=1), "utf-8")
