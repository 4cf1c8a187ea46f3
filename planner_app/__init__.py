"""Planner: workbooks in, optimised plans out.

The names are resolved on first use, so that `planner --help` and the window start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Case, InputError, Result, evaluate, load, solve

__all__ = ["Case", "InputError", "Result", "evaluate", "load", "solve"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
