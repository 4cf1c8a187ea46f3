"""The sheets and files at a path."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.case import SETTINGS
from ...core.control import Control
from ...core.messages import InputError
from ...core.text import slug
from ..faults import plain_faults
from .delimited import delimited_source
from .gis import GIS_SUFFIXES, gis_sources
from .grid import Grid, Source
from .parquet import open_parquet
from .workbook import WORKBOOK_SUFFIXES, workbook_sources

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".parquet")
SOURCE_SUFFIXES = (*WORKBOOK_SUFFIXES, *TABLE_SUFFIXES, *GIS_SUFFIXES)

# An exported report has its inputs on sheets of these names, apart from the plan's own.
INPUT_PREFIX = "Input "
# The only heading of a sheet that stands in for a table too large for it.
ELSEWHERE = "This table is too large for Excel. It belongs in this file, beside the workbook:"


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES and not path.is_dir()


def is_gis_file(path: Path) -> bool:
    return path.suffix.lower() in GIS_SUFFIXES and not path.is_dir()


def files_in(folder: Path, suffixes: Sequence[str] = TABLE_SUFFIXES) -> list[Path]:
    """Without hidden files and the lock files of Excel."""
    files = (file for file in sorted(folder.iterdir()) if file.suffix.lower() in suffixes)
    return [file for file in files if not file.name.startswith((".", "~$")) and file.is_file()]


def sources_in(path: Path, control: Control) -> list[Source]:
    """A workbook's sheets, a folder's table files, or the one table file."""
    if path.is_dir():
        return [source for file in files_in(path) for source in sources_in(file, control)]
    if is_workbook(path):
        return workbook_sources(path, control)
    if is_gis_file(path):
        return gis_sources(path, control)
    if path.suffix.lower() == ".parquet":
        return [Source(path.stem, path, lambda *_: open_parquet(path))]
    if path.suffix.lower() in TEXT_SUFFIXES:
        return [delimited_source(path)]
    raise InputError(
        f"Planner cannot open {path.name}. Give it a workbook (.xlsx, .xlsm, .xls or .ods), a "
        "folder of CSV or Parquet files, a GIS file, or a project (.planner)."
    )


def layers_beside(folder: Path, is_table: Callable[[str], bool], control: Control) -> list[Source]:
    """The layers of a folder's GIS files that bear a table's name, unless a table file does."""
    taken, found = {slug(file.stem) for file in files_in(folder)}, []
    for file in files_in(folder, GIS_SUFFIXES):
        if is_table(file.stem) and slug(file.stem) not in taken:
            found += gis_sources(file, control)
        elif file.suffix.lower() == ".gpkg":
            with suppress(InputError):
                layers = gis_sources(file, control)
                found += [s for s in layers if is_table(s.name) and slug(s.name) not in taken]
    return found


def sources_to_import(paths: Sequence[Path], control: Control) -> list[Source]:
    """Everything in the files and folders, each under a name of its own."""
    found = []
    for path in paths:
        with plain_faults(path):
            for file in files_in(path, SOURCE_SUFFIXES) if path.is_dir() else [path]:
                is_any_archive = file != path and file.suffix.lower() == ".zip"
                with suppress(InputError) if is_any_archive else nullcontext():
                    sheets = sources_in(file, control)
                    found += inputs_of_report(sheets) or sheets
    return distinctly_named(found)


def distinctly_named(sources: Sequence[Source]) -> list[Source]:
    uses = Counter(source.name for source in sources)
    return [s if uses[s.name] == 1 else _with_file_name(s) for s in sources]


def _with_file_name(source: Source) -> Source:
    """In messages too."""
    name = f"{source.path.name}: {source.name}"

    def open_named(*how: Any) -> Grid:
        grid = source.open(*how)
        return replace(grid, label=name) if grid.label == source.name else grid

    return replace(source, name=name, open=open_named)


def inputs_of_report(sheets: Sequence[Source]) -> list[Source]:
    """The input sheets under their tables' names, or none if this is no exported report."""
    if not any(sheet.name == INPUT_PREFIX + SETTINGS for sheet in sheets):
        return []
    return renamed(sheets, INPUT_PREFIX)


def renamed(sources: Sequence[Source], prefix: str) -> list[Source]:
    """Those whose name starts with `prefix`, without it."""
    return [replace(s, name=s.name[len(prefix) :]) for s in sources if s.name.startswith(prefix)]


def sources_beside(workbook: Path, control: Control) -> tuple[list[Source], list[Source]]:
    """The table files that bear the workbook's name, and all that lie beside it."""
    try:
        files = sources_in(workbook.parent, control)
    except PermissionError:
        return [], []
    return renamed(files, f"{workbook.stem}_"), files
