"""Running without a console, as Planner.exe and pythonw do."""

import ctypes
import faulthandler
import os
import sys
import time
from pathlib import Path
from types import TracebackType

from ..files.user_folder import user_folder

_LONGEST_LOG_BYTES = 1_000_000


def log_output() -> None:
    """Send what would have been printed, crashes included, to planner.log in the user's folder."""
    path = user_folder() / "planner.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        is_long = path.exists() and path.stat().st_size > _LONGEST_LOG_BYTES
        log = path.open("w" if is_long else "a", encoding="utf-8", buffering=1)
    except OSError:
        log = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    print(f"Started {time.strftime('%Y-%m-%d %H:%M:%S')}", *sys.argv[1:], file=log)
    sys.stdout, sys.stderr = sys.stdout or log, sys.stderr or log
    faulthandler.enable(log)

    def report(kind: type, fault: BaseException, trace: TracebackType | None) -> None:
        """Until the window is up and takes over, a failure would otherwise show nothing at all."""
        sys.__excepthook__(kind, fault, trace)
        if sys.platform == "win32":
            text = f"Planner could not start: {fault}\n\nThe details are in {path}."
            ctypes.windll.user32.MessageBoxW(None, text, "Planner", 0x10)  # with the error icon

    sys.excepthook = report
