"""Where compiled kernels are kept.

Numba's own choice fails in two ways. It reuses a kernel whose file is unchanged although one that
it calls has changed. And on Windows its test of a read-only folder, made with `tempfile`, can retry
for hours.
"""

import hashlib
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

from .shipped import PACKAGE

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (.*)", re.MULTILINE)
_KERNEL = re.compile(r"^@\w*kernel$", re.MULTILINE)
_choosing = threading.Lock()


@contextmanager
def own_cache(source: Path) -> Iterator[None]:
    """For kernels of the file `source` that are declared within the block."""
    with _choosing:
        chosen = numba.config.CACHE_DIR  # by NUMBA_CACHE_DIR
        numba.config.CACHE_DIR = _folder(source, chosen)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = chosen


@cache
def _folder(source: Path, chosen: str) -> str:
    usual = (PACKAGE / "__pycache__", user_cache_path("Planner", appauthor=False))
    return folder_for(fingerprint(source), (Path(chosen), *usual) if chosen else usual)


def folder_for(version: str, places: tuple[Path, ...]) -> str:
    """A folder for this `version` alone, in the first of the places that can be written to."""
    for place in places:
        folder = place / f"kernels-{version}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (probe := folder / f"probe-{os.getpid()}").touch()
            probe.unlink()
            return str(folder)
    return ""


def fingerprint(source: Path) -> str:
    """Changes with the file, with those it imports, and so on through every one with kernels."""
    texts: dict[Path, str] = {}
    waiting = [source]
    while waiting:
        if (file := waiting.pop()) not in texts and file.is_file():
            texts[file] = file.read_text("utf-8")
            waiting += _imported(file, texts[file]) if _KERNEL.search(texts[file]) else ()
    return hashlib.sha256("".join(texts.values()).encode()).hexdigest()[:12]


def _imported(file: Path, text: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        path = file.parents[len(dots) - 1].joinpath(*module.split("."))
        if path.is_dir():
            yield from (path / f"{name}.py" for name in re.findall(r"\w+", names))
        else:
            yield path.with_suffix(".py")
