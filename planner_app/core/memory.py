"""Refusing work that would not fit in memory, before starting it."""

import math
from contextlib import suppress
from pathlib import Path

import psutil

from .messages import InputError

USE_AUTO = "Use the method auto."
OUT_OF_MEMORY = "There is not enough memory for this. Close other programs, or use a smaller case."

_GROUP_LIMIT = Path("/sys/fs/cgroup/memory.max")


def free_memory() -> float:
    """In bytes, within any cap on this process's address space or on its container."""
    process, free = psutil.Process(), float(psutil.virtual_memory().available)
    used = process.memory_info()
    if hasattr(psutil, "RLIMIT_AS"):
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        free = min(free, math.inf if cap == psutil.RLIM_INFINITY else cap - used.vms)
    with suppress(OSError, ValueError):
        free = min(free, int(_GROUP_LIMIT.read_text("ascii")) - used.rss)
    return max(free, 0.0)


def require_memory(needed_bytes: float, what: str, cure: str = USE_AUTO) -> None:
    free = free_memory()
    if needed_bytes > 0.8 * free:
        raise InputError(
            f"{what} would need about {needed_bytes / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB is free. {cure}"
        )
