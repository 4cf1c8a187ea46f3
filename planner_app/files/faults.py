"""Telling the user plainly why a file cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.messages import InputError, Message


def refusal(place: str, text: str) -> InputError:
    return InputError([Message(text, place=place)])


@contextmanager
def plain_faults(path: Path) -> Iterator[None]:
    try:
        if not path.exists():
            raise InputError(f"There is no file or folder at {path}. Check the name.")
        yield
    except OSError as fault:
        raise InputError(
            f"{fault.filename or path} cannot be read ({fault.strerror or fault}). Close any "
            "program that has it open, and check that you may read it."
        ) from fault
    except MemoryError as fault:
        raise InputError(
            f"There is not enough free memory to read {path.name}. Close other programs, or leave "
            "out rows or columns that the plan does not need."
        ) from fault
