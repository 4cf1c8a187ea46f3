"""The project file: a zip of one manifest and a Parquet file for each distinct table."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa

from ...core.control import Control
from ...core.messages import InputError
from ..faults import plain_faults, refusal
from ..formats.limits import check_project_size
from ..formats.parquet import open_parquet, write_parquet
from ..parsing.columns import Column, NumberColumn, finished
from ..saving import replacing
from .manifest import MANIFEST, describe, interpret
from .scenarios import Project, Scenario, free_scenario_name

PROJECT_SUFFIX = ".planner"

_MOST_MANIFEST_BYTES = 50_000_000
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError),
    *(KeyError, TypeError, ValueError, AttributeError),
)


def previous_copy(path: Path) -> Path:
    return path.with_name(f"{path.stem}.previous{path.suffix}")


def write_project(project: Project, path: Path, control: Control) -> None:
    """The file that was there becomes the `previous_copy`."""
    text = f"Saving {path.name}"
    control.step(text)
    manifest, tables = describe(project)
    with (
        replacing(path, previous_copy(path)) as draft,
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        zipfile.ZipFile(draft, "w") as package,
    ):
        package.writestr(MANIFEST, manifest, zipfile.ZIP_DEFLATED)
        file = Path(scratch) / "table.parquet"
        for part, frame in tables.items():
            control.step(text)
            if not _fetched(path, part, file):
                write_parquet(frame, file, control, text)
            package.write(file, part)


def add_to_project(scenario: Scenario, path: Path, control: Control) -> None:
    """A project that exists keeps its scenarios, and gets this one under a name that is free."""
    others = read_project(path, control).scenarios if path.exists() else ()
    added = replace(scenario, name=free_scenario_name(scenario.name, [s.name for s in others]))
    write_project(Project((*others, added), len(others)), path, control)


def _fetched(old: Path, part: str, file: Path) -> bool:
    """A table that the last save holds is copied, which is far quicker than writing it."""
    with suppress(OSError, *_DAMAGE), zipfile.ZipFile(old) as package:
        _extract(package, part, file)
        return True
    return False


def _extract(package: zipfile.ZipFile, part: str, file: Path) -> None:
    with package.open(part) as packed, file.open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked, 1 << 20)


def read_project(path: Path, control: Control) -> Project:
    with (
        plain_faults(path),
        path.open("rb") as stream,
        damage_explained(path),
        zipfile.ZipFile(stream) as package,
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        check_project_size(path.name, package)

        def table(part: str) -> pd.DataFrame:
            _extract(package, part, file := Path(scratch) / path.name)
            return read_stored_table(file, control, f"Opening {path.name}")

        with package.open(MANIFEST) as manifest:
            return interpret(manifest.read(_MOST_MANIFEST_BYTES), path.name, table)


@contextmanager
def damage_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as fault:
        earlier = previous_copy(path)
        cure = f"The save before it is {earlier.name}." if earlier.exists() else "Use another copy."
        raise refusal(path.name, f"This file is damaged or is not a project. {cure}") from fault


def read_stored_table(file: Path, control: Control, text: str) -> pd.DataFrame:
    """Row for row as it was, blank rows included. The check gives the columns their types."""
    grid = open_parquet(file)
    names = grid.top[0][1]
    columns = {at: Column() for at in names}
    for number, batch in enumerate(grid.rest()):
        control.step(text, batch.done)
        for at, cells in batch.columns.items():
            if number == 0 and cells.type == pa.float64():
                columns[at] = NumberColumn(point_is_usual=False)
                columns[at].expected_rows = round(len(cells) / (batch.done or 1))
            columns[at].add(cells)
    frame = pd.DataFrame(dict(enumerate(finished(list(columns.values()), {}))), copy=False)
    return frame.set_axis(list(names.values()), axis="columns")
