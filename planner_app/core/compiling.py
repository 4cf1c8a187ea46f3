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

from .control import available_cores
from .kernel_cache import is_complete
from .shipped import PACKAGE

_PROGRAM = "import gc, sys; gc.disable(); sys.path.insert(0, sys.argv[1]); import {0}; {0}.{1}()"
_LONGEST_WAIT = 60.0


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
    """Start a module's own function at the lowest priority, unless everything is compiled already.
    It may outlive this process."""
    if os.environ.get("PLANNER_COMPILE_AHEAD") == "no" or is_complete():
        return None
    with suppress(OSError, psutil.Error):
        process = _start(work.__module__, work.__name__)
        psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
        return process
    return None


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
