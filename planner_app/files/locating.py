"""Which sheets and files a path stands for: those inside it, and those that lie beside it."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ..core.control import Control
from ..core.schema import SETTINGS_TABLE, find
from .formats.grid import Source
from .formats.sources import (
    SOURCE_SUFFIXES,
    TABLE_SUFFIXES,
    files_in,
    inputs_of_report,
    is_gis_file,
    is_workbook,
    layers_beside,
    sources_beside,
    sources_in,
)
from .formats.workbook import WORKBOOK_SUFFIXES
from .leftovers import Problems


def import_paths(path: Path, problems: Problems) -> list[Path]:
    """What to import for a path: a file named after a table stands for its folder's."""
    if not names_table(path, problems):
        return [path]
    named = (file for file in files_in(path.parent, SOURCE_SUFFIXES) if names_table(file, problems))
    return sorted({*files_in(path.parent), *named})


def _is_table(name: str, problems: Problems) -> bool:
    tables = [SETTINGS_TABLE, *(table for problem in problems for table in problem.tables)]
    return find(name, tables) is not None


def names_table(path: Path, problems: Problems) -> bool:
    is_table_file = path.suffix.lower() in TABLE_SUFFIXES or is_gis_file(path)
    return is_table_file and _is_table(path.stem, problems)


def sources_at(path: Path, control: Control) -> tuple[list[Source], list[Source]]:
    if path.is_dir() and not files_in(path) and len(files_in(path, WORKBOOK_SUFFIXES)) == 1:
        path = files_in(path, WORKBOOK_SUFFIXES)[0]
    if is_workbook(path):
        own, others = sources_beside(path, control)
        return sources_in(path, control), own + others
    is_table = path.suffix.lower() in TABLE_SUFFIXES and path.is_file()
    return sources_in(path.parent if is_table else path, control), []


def input_sources(
    path: Path, problems: Problems, control: Control
) -> tuple[list[Source], list[Source]]:
    if is_gis_file(path) and not names_table(path, problems):
        return sources_in(path, control), []
    inside, beside = sources_at(path.parent if is_gis_file(path) else path, control)
    if inputs := inputs_of_report(inside):
        return inputs, []
    layers: list[Source] = []
    with suppress(PermissionError):
        folder = path if path.is_dir() else path.parent
        layers = layers_beside(folder, partial(_is_table, problems=problems), control)
    return (inside, beside + layers) if is_workbook(path) else (inside + layers, beside)
