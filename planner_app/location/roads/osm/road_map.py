"""A map's file, and the cache that spares reading it twice. The cache is named by the file's hash,
and can be deleted at any time."""

import hashlib
import os
import uuid
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from ....core.control import Cancelled, Control
from ....core.messages import InputError
from .extract import read_ways
from .graph import Graph, build_graph
from .routing import Network

VERSION = 1  # raised when the car profile or a cached layout changes

_CACHE_BYTES = 4e9
_HASHED_AT_ONCE = 1 << 24

_hashes: dict[tuple[Path, int, int], str] = {}
_latest: dict[str, Network] = {}  # only one, since a network may take gigabytes


@dataclass(frozen=True)
class RoadMap:
    path: Path
    digest: str

    def network(self, control: Control) -> Network:
        """From memory, the cache or the file. Raises InputError if none can give it."""
        if (network := _latest.get(self.digest)) is None:
            _latest.clear()
            network = _latest[self.digest] = Network(self._graph(control))
        if network.snapper.longest_piece < 0:
            raise InputError(
                f"{self.path.name} has no roads on which a car can go and return. Choose another "
                "map."
            )
        return network

    def _graph(self, control: Control) -> Graph:
        control.step("Reading the road map")
        if stored := self.load("graph", Graph._fields):
            return Graph(**stored)
        if file_hash(self.path, control) != self.digest:
            raise InputError(not_found(self.path))
        ways = read_ways(self.path, control)
        control.step("Finding the junctions")
        if (graph := control.detach(lambda: build_graph(ways))) is None:
            raise Cancelled
        self.store("graph", graph._asdict())
        return graph

    def load(self, name: str, fields: tuple[str, ...]) -> dict[str, np.ndarray] | None:
        """None if the cache lacks it, or it is damaged."""
        file = self._cached(name)
        damage = OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile
        with suppress(*damage), file.open("rb") as stream, np.load(stream) as stored:
            os.utime(file)
            return {field: stored[field] for field in fields}
        return None

    def store(self, name: str, arrays: Mapping[str, Any]) -> None:
        """A cache that cannot be written only costs time."""
        file = self._cached(name)
        draft = file.with_stem(uuid.uuid4().hex[:20])
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            try:
                np.savez(draft, **arrays)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)
            _prune(file.parent)

    def _cached(self, name: str) -> Path:
        home = os.environ.get("PLANNER_HOME") or user_cache_path("Planner", appauthor=False)
        # The digest may come from a project file, so it is kept from naming a folder.
        digest = "".join(filter(str.isalnum, self.digest))
        return Path(home, "roads", f"{digest}-{VERSION}-{name}.npz")


def _prune(folder: Path) -> None:
    """The files that were used longest ago go first."""
    files = sorted(folder.glob("*.npz"), key=lambda file: -file.stat().st_mtime)
    held = np.cumsum([file.stat().st_size for file in files])
    for file in files[max(2, int((held <= _CACHE_BYTES).sum())) :]:
        file.unlink()


def file_hash(path: Path, control: Control) -> str | None:
    """None if the file cannot be opened."""
    with suppress(OSError, ValueError):
        status = path.stat()
        if (key := (path.absolute(), status.st_size, status.st_mtime_ns)) not in _hashes:
            digest = hashlib.sha256()
            with path.open("rb") as stream:
                while block := stream.read(_HASHED_AT_ONCE):
                    control.step("Reading the road map", stream.tell() / max(1, status.st_size))
                    digest.update(block)
            _hashes[key] = digest.hexdigest()[:24]
        return _hashes[key]
    return None


def not_found(path: Path) -> str:
    return f'The road map "{path}" cannot be found. Put it back, or choose it again as Road map.'
