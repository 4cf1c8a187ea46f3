"""Writing a file so that a failure leaves the old one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..core.messages import InputError


class SaveError(InputError):
    """A file could not be written; another name or folder may work."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` if all goes well."""
    draft = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as fault:
        raise SaveError(
            f"{path} could not be written ({fault.strerror or fault}). If it is open in Excel, "
            "close it; otherwise choose another name or folder."
        ) from fault
    finally:
        with suppress(OSError):
            draft.unlink()
