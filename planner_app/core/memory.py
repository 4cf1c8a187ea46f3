"""Refusing work that would not fit in memory, before starting it."""

import psutil

from .messages import InputError

USE_AUTO = "Use the method auto."


def require_memory(needed_bytes: float, what: str, cure: str = USE_AUTO) -> None:
    free = psutil.virtual_memory().available
    if needed_bytes > 0.8 * free:
        raise InputError(
            f"{what} would need about {needed_bytes / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB is free. {cure}"
        )
