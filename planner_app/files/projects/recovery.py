"""Unsaved work, kept in the user's folder until it is saved or given up.

A copy is a project laid out as a folder, so that storing it again writes only what has changed.
"""

import json
import shutil
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import psutil

from ...core.control import Control
from ..faults import plain_faults
from ..formats.parquet import write_parquet
from ..saving import SaveError, replacing
from ..user_folder import user_folder
from .manifest import MANIFEST, describe, interpret
from .project import damage_explained, read_stored_table
from .scenarios import Project

_OWNER = "owner.json"


def _new_folder() -> Path:
    return user_folder() / "recovery" / uuid.uuid4().hex


@dataclass(eq=False)
class RecoveryCopy:
    """`path` is the project file that the work belongs in, if it has one."""

    title: str
    path: Path | None = None
    folder: Path = field(default_factory=_new_folder)
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _discards: int = 0

    @property
    def stored_at(self) -> datetime:
        return datetime.fromtimestamp((self.folder / MANIFEST).stat().st_mtime)

    def claim(self) -> None:
        """Make it this process's, so that no other window offers it."""
        me = psutil.Process()
        owner = {"pid": me.pid, "started": me.create_time(), "title": self.title}
        with replacing(self.folder / _OWNER) as draft:
            draft.write_text(json.dumps(owner | {"path": self.path and str(self.path.absolute())}))

    def store(self, project: Project, control: Control) -> None:
        """The manifest is replaced last, so that a crash meanwhile leaves the copy before."""
        discards = self._discards
        manifest, tables = describe(project)
        with self._lock:
            try:
                control.step("")
                self.claim()
                for part, frame in tables.items():
                    if not (self.folder / part).exists():
                        with replacing(self.folder / part) as draft:
                            write_parquet(frame, draft, control, "")
                with replacing(self.folder / MANIFEST) as draft:
                    draft.write_bytes(manifest)
                for file in self.folder.glob("tables/*.parquet"):
                    if f"tables/{file.name}" not in tables:
                        with suppress(OSError):
                            file.unlink()
            except SaveError:
                if discards == self._discards:
                    raise
            finally:
                if discards != self._discards:
                    self.discard()

    def read(self, control: Control) -> Project:
        with plain_faults(self.folder), damage_explained(self.folder):
            return interpret(
                (self.folder / MANIFEST).read_bytes(),
                self.title,
                lambda part: read_stored_table(self.folder / part, control, "Recovering"),
            )

    def discard(self) -> None:
        """Never waits: a `store` that is under way discards what it writes."""
        self._discards += 1
        shutil.rmtree(self.folder, ignore_errors=True)


def abandoned_copies() -> list[RecoveryCopy]:
    """Those whose process has ended without saving or discarding them, the latest first."""
    found = []
    for file in (user_folder() / "recovery").glob(f"*/{_OWNER}"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            owner = json.loads(file.read_bytes())
            if _is_running(owner["pid"], owner["started"]):
                continue
            path = Path(owner["path"]) if owner["path"] else None
            copy = RecoveryCopy(str(owner["title"]), path, file.parent)
            if (file.parent / MANIFEST).exists():
                found.append(copy)
            else:
                copy.discard()
    return sorted(found, key=lambda copy: copy.stored_at, reverse=True)


def _is_running(pid: int, started: float) -> bool:
    try:
        process = psutil.Process(pid)
        return abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
