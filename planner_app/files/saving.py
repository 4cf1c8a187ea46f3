"""Writing a file so that a failure, or a crash, leaves the old one whole."""

import errno
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import psutil

from ..core.messages import InputError

_drafts = count()
_DRAFT = re.compile(r"\.planner-(\d+)-\d+\.part(\.\w*)?")


class SaveError(InputError):
    """A file could not be written; another name or folder may work."""


@contextmanager
def replacing(path: Path, previous: Path | None = None) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` if all goes well. What was
    there until then is kept as `previous`, if that is given."""
    draft = None
    try:
        target = path.resolve()  # a link keeps pointing at the file
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise PermissionError(errno.EACCES, "it is read-only or a folder")
        _remove_abandoned_drafts(target.parent)
        draft = target.with_name(f".planner-{os.getpid()}-{next(_drafts)}.part{path.suffix}")
        draft.touch()  # fail now, not after minutes of work
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            with suppress(OSError):
                shutil.copymode(target, draft)
            if previous:
                with replacing(previous) as copy:
                    shutil.copyfile(target, copy)
        draft.replace(target)
    except OSError as fault:
        raise SaveError(f"{path} could not be written. {_cause(fault)}") from fault
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def _cause(fault: OSError) -> str:
    kept = "Any file of that name is as it was."
    if fault.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return f"The disk is full. {kept} Free some space, or choose a folder on another disk."
    if isinstance(fault, PermissionError) or fault.errno == errno.EROFS:
        return (
            f"It is open in Excel or another program, or it or its folder is read-only. {kept} "
            "Close it, or choose another name or folder."
        )
    return f"The system says: {fault.strerror or fault}. {kept} Choose another name or folder."


def _remove_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):
        for file in folder.glob(".planner-*"):
            if (draft := _DRAFT.fullmatch(file.name)) and not psutil.pid_exists(int(draft[1])):
                file.unlink()


def free_name(path: Path) -> Path:
    """`plan (2).xlsx` or the like, which no file has."""
    stem = re.sub(r" \(\d+\)$", "", path.stem)
    names = (path.with_name(f"{stem} ({number}){path.suffix}") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))
