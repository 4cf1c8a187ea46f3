"""Finding and running the programs that the build needs."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

ON_WINDOWS = os.name == "nt"

_MINGW = "x86_64-w64-mingw32-"
_STARTED = time.monotonic()


def say(text: str) -> None:
    print(f"[{time.monotonic() - _STARTED:4.0f} s] {text}", flush=True)


def run(*command: str | Path, **options: object) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, **options)


def tool(name: str) -> str:
    """A program on the PATH, or where its Windows installer puts it."""
    nsis = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    found = shutil.which(_MINGW + name) or shutil.which(name, path=nsis)
    if not found and (ON_WINDOWS or name == "makensis"):
        found = shutil.which(name)
    return found or sys.exit(
        f"{name} is missing. Install NSIS and MinGW-w64:\n"
        "  Windows:  choco install nsis mingw\n"
        "  Debian:   apt-get install nsis gcc-mingw-w64-x86-64-win32"
    )


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {otherwise}")
