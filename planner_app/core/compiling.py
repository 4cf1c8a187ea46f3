"""Compiling in a second process, since Numba compiles one kernel at a time."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil
from numba.core import event

from . import kernel_cache
from .control import available_cores
from .shipped import PACKAGE

_PROGRAM = "import gc, sys; gc.disable(); sys.path.insert(0, sys.argv[1]); import {0}; {0}.{1}()"
_LONGEST_WAIT = 60.0
_AT_WORK = "background.pid"


def side_by_side(here: Callable[[], object], elsewhere: Callable[[], object]) -> None:
    """Call both, to compile their kernels. If `here` finds none in the cache, another process
    meanwhile puts those of `elsewhere` there, which must be a module's own function."""
    assistant = _Assistant(elsewhere)
    with event.install_listener("numba:compile", assistant):
        here()
    assistant.wait()
    elsewhere()


@cache
def compile_in_background(work: Callable[[], object]) -> subprocess.Popen[bytes] | None:
    """Start a module's own function at the lowest priority, unless everything is compiled already,
    nothing could be kept, or an earlier window's process is still at it. It may outlive us."""
    if os.environ.get("PLANNER_COMPILE_AHEAD") == "no" or kernel_cache.is_complete():
        return None
    places = kernel_cache.folders()
    if not any(map(kernel_cache.can_hold_kernels, places)):
        return None
    if any(map(_is_running, kernel_cache.read(_AT_WORK))):
        return None
    with suppress(OSError, psutil.Error):
        started = _start(work.__module__, work.__name__)
        process = psutil.Process(started.pid)
        process.nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
        kernel_cache.store(_AT_WORK, _identity(process), places)
        return started
    return None


def _identity(process: psutil.Process) -> bytes:
    """With its starting time, since the number alone is given out again."""
    return f"{process.pid} {process.create_time()}".encode()


def _is_running(identity: bytes) -> bool:
    with suppress(ValueError, psutil.Error):
        process = psutil.Process(int(identity.partition(b" ")[0]))
        return _identity(process) == identity and process.status() != psutil.STATUS_ZOMBIE
    return False


def _start(module: str, function: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [_interpreter(), "-P", "-c", _PROGRAM.format(module, function), str(PACKAGE.parent)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class _Assistant(event.Listener):
    """If it fails in any way, the kernels are simply compiled here."""

    def __init__(self, work: Callable[[], object]) -> None:
        self._work = work
        self._wanted = available_cores() > 1
        self._process: subprocess.Popen[bytes] | None = None

    def on_start(self, compilation: Any) -> None:
        if self._wanted:
            self._wanted = False
            with suppress(OSError):
                self._process = _start(self._work.__module__, self._work.__name__)

    def on_end(self, compilation: Any) -> None:
        pass

    def wait(self) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_LONGEST_WAIT)
            self._process.kill()
            self._process.wait()


def _interpreter() -> Path:
    """Planner.exe is Python too, but can run nothing except Planner."""
    running = Path(sys.executable)
    return Path(sys.prefix, "python.exe") if running.stem.lower() == "planner" else running
