"""Where an installed Planner keeps its compiled kernels.

Numba's own choice fails in two ways. After an upgrade it reuses a kernel whose file is unchanged
although one that it calls has changed. And on Windows its test of a read-only folder, made with
`tempfile`, can retry for hours.
"""

import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import numba
from platformdirs import user_cache_path

from .shipped import DISTRIBUTION, PACKAGE, is_installed

_choosing = threading.Lock()


@contextmanager
def own_cache() -> Iterator[None]:
    """For kernels declared within the block. NUMBA_CACHE_DIR still has the last word."""
    with _choosing:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = before or _folder()
        try:
            yield
        finally:
            numba.config.CACHE_DIR = before


@cache
def _folder() -> str:
    if not is_installed():
        return ""
    installed = metadata.distribution(DISTRIBUTION)
    places = (PACKAGE / "__pycache__", user_cache_path("Planner", appauthor=False))
    return folder_for(installed.read_text("RECORD") or installed.version, places)


def folder_for(release: str, places: tuple[Path, ...]) -> str:
    """A folder for this `release` alone, in the first of the places that can be written to."""
    for place in places:
        folder = place / f"kernels-{hashlib.sha256(release.encode()).hexdigest()[:12]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (probe := folder / f"probe-{os.getpid()}").touch()
            probe.unlink()
            return str(folder)
    return ""
