"""Keeping compiled kernels on disk.

Numba's own cache reuses a kernel whose file is unchanged although one that it calls has changed,
cannot read from one folder and write to another, and makes paths too long for Windows. Here each
kernel is one file, named by a hash of its sources and a hash of all else that went into it.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from numba.core import caching, compiler, serialize, types
from platformdirs import user_cache_path

from .shipped import PACKAGE

SHIPPED = PACKAGE / "kernels"  # only in a bundle
# Level 3 is that of most processors made since 2015. Without any features Numba would add this
# processor's own, and Windows hands no empty variable on to another process.
PORTABLE_PROCESSOR = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2"}

_PORTABLE_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_KERNEL = re.compile(r"^@\w*kernel$", re.MULTILINE)
_DIGITS = 12  # of each of the two hashes in a file's name


def folders() -> list[Path]:
    """Kernels are looked for in all of these, and stored in the first that can take them."""
    chosen = numba.config.CACHE_DIR  # by NUMBA_CACHE_DIR
    places = [Path(chosen) if chosen else PACKAGE / "__pycache__" / "kernels"]
    if not (chosen and can_hold_kernels(places[0])):
        with suppress(OSError, RuntimeError, ValueError):  # a service may have no home
            places.append(user_cache_path("Planner", appauthor=False) / "kernels")
    return places


@cache
def can_hold_kernels(folder: Path) -> bool:
    """Only trying tells: the folder may be read-only, or leave no room for a kernel's name."""
    return store(f"{'0' * 2 * _DIGITS}.try", b"", [folder])


def current_files(folder: Path) -> list[Path]:
    """What a cache holds for the sources as they are now."""
    sources = (file for file in PACKAGE.rglob("*.py") if _KERNEL.search(file.read_text("utf-8")))
    beginnings = (_completion_mark(), *map(fingerprint, sources))
    return [file for file in folder.iterdir() if file.name.startswith(beginnings)]


def mark_complete() -> None:
    """Note that every kernel of this version of Planner is in the cache."""
    store(_completion_mark(), b"complete", folders())


def is_complete() -> bool:
    return any(read(_completion_mark()))


def read(name: str) -> Iterator[bytes]:
    """Every copy of a file of the cache, the shipped one first."""
    for folder in (SHIPPED, *folders()):
        with suppress(OSError):
            yield (folder / name).read_bytes()


@cache
def _completion_mark() -> str:
    aim_at_shipped_kernels()
    files = sorted(PACKAGE.rglob("*.py"), key=Path.as_posix)
    sources = "".join(file.read_text("utf-8") for file in files)
    tools = sys.version_info[:2], numba.__version__, numba.config.CPU_NAME or get_host_cpu_name()
    return f"{_digest(sources + repr(tools))}.all"


def aim_at_shipped_kernels() -> None:
    """Where a bundle ships kernels and this processor can run them, work at their level. On an
    older one they are never found, and so are compiled for it."""
    if SHIPPED.is_dir() and not numba.config.CPU_NAME:
        features = get_host_cpu_features()
        if all(features.get(name) for name in _PORTABLE_FEATURES):
            os.environ |= PORTABLE_PROCESSOR
            numba.config.reload_config()


class KernelCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._name = function.__module__, function.__qualname__

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for stored in read(self._file_name(signature, context.codegen())):
            with suppress(Exception):  # a damaged pickle may raise anything
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            name = self._file_name(signature, compiled.codegen)
            store(name, serialize.dumps(compiled._reduce()), folders())

    def _file_name(self, signature: Any, codegen: Any) -> str:
        tools = sys.version_info[:2], numba.__version__, numba.config.BOUNDSCHECK
        key = self._name, list(map(_described, signature)), tools, codegen.magic_tuple()
        return f"{_fingerprint_once(self._source)}{_digest(repr(key))}.nbc"


def store(name: str, content: bytes, places: list[Path]) -> bool:
    """Whether a place took it. If none does, the kernel is simply compiled again next time.
    `tempfile` is avoided, because in a read-only folder on Windows it can retry for hours."""
    for folder in places:
        draft = folder / uuid.uuid4().hex[:20]
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)
            return True
    return False


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def _described(kind: Any) -> object:
    """A named tuple's own text leaves out its fields, whose order is compiled in."""
    if isinstance(kind, types.BaseNamedTuple):
        owner = kind.instance_class
        return owner.__module__, owner.__name__, kind.fields, list(map(_described, kind))
    return list(map(_described, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


@cache
def _fingerprint_once(source: Path) -> str:
    return fingerprint(source)


def fingerprint(source: Path) -> str:
    """Changes with the file, with those it imports, and so on through every one with kernels."""
    texts: dict[Path, str] = {}
    waiting = [source]
    while waiting:
        if (file := waiting.pop()) not in texts and file.is_file():
            texts[file] = file.read_text("utf-8")
            waiting += _imported(file, texts[file]) if _KERNEL.search(texts[file]) else ()
    return _digest("".join(texts.values()))


def _imported(file: Path, text: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        path = file.parents[len(dots) - 1].joinpath(*module.split("."))
        if path.is_dir():
            yield from (path / f"{name}.py" for name in re.findall(r"\w+", names))
        else:
            yield path.with_suffix(".py")
