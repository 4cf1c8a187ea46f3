"""Keeping compiled kernels on disk.

Numba's own cache reuses a kernel whose file is unchanged although one that it calls has changed,
cannot read from one folder and write to another, and makes paths too long for Windows. Here each
kernel is one file, named by a hash of all that went into it.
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
# Level 3 is that of nearly every processor made since 2015.
PORTABLE_PROCESSOR = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}

_PORTABLE_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_KERNEL = re.compile(r"^@\w*kernel$", re.MULTILINE)


def folders() -> list[Path]:
    """Kernels are looked for in all of these, and stored in the first that can take them."""
    users = user_cache_path("Planner", appauthor=False) / "kernels"
    if chosen := numba.config.CACHE_DIR:  # by NUMBA_CACHE_DIR
        return [Path(chosen)] if _can_hold_kernels(Path(chosen)) else [users]
    return [PACKAGE / "__pycache__" / "kernels", users]


def _can_hold_kernels(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return True
    return False


def mark_complete() -> None:
    """Note that every kernel of this version of Planner is in the cache."""
    store(_completion_mark(), b"", folders())


def is_complete() -> bool:
    return any(os.path.exists(folder / _completion_mark()) for folder in (SHIPPED, *folders()))  # noqa: PTH110


@cache
def _completion_mark() -> str:
    sources = b"".join(
        file.read_bytes() for file in sorted(PACKAGE.rglob("*.py"), key=Path.as_posix)
    )
    tools = sys.version_info[:2], numba.__version__, numba.config.CPU_NAME or get_host_cpu_name()
    return f"{hashlib.sha256(sources + repr(tools).encode()).hexdigest()[:20]}.all"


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
        name = self._file_name(signature, context.codegen())
        for folder in (SHIPPED, *folders()):
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                stored = pickle.loads((folder / name).read_bytes())
                return compiler.CompileResult._rebuild(context, *stored)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            name = self._file_name(signature, compiled.codegen)
            store(name, serialize.dumps(compiled._reduce()), folders())

    def _file_name(self, signature: Any, codegen: Any) -> str:
        tools = sys.version_info[:2], numba.__version__, numba.config.BOUNDSCHECK
        kernel = self._name, _fingerprint_once(self._source), list(map(_described, signature))
        key = repr((kernel, tools, codegen.magic_tuple()))
        return f"{hashlib.sha256(key.encode()).hexdigest()[:20]}.nbc"


def store(name: str, content: bytes, places: list[Path]) -> None:
    """If no place takes it, the kernel is simply compiled again next time. `tempfile` is avoided,
    because in a read-only folder on Windows it can retry for hours."""
    for folder in places:
        draft = folder / uuid.uuid4().hex[:20]
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)
            return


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
    return hashlib.sha256("".join(texts.values()).encode()).hexdigest()[:12]


def _imported(file: Path, text: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        path = file.parents[len(dots) - 1].joinpath(*module.split("."))
        if path.is_dir():
            yield from (path / f"{name}.py" for name in re.findall(r"\w+", names))
        else:
            yield path.with_suffix(".py")
