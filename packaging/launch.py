"""Sets Planner up in .venv and starts it. Needs only Python, from 3.11 to 3.14.

python packaging/launch.py demo       any arguments go to `planner`
python packaging/launch.py --test     run the tests; further arguments go to pytest
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)

# Debian's package for each library that Qt loads, with or without a screen.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libX11.so.6": "libx11-6",
    "libxkbcommon.so.0": "libxkbcommon0",
}
SCREEN_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Set-up talks on standard error, so that `--json` stays clean."""
    return subprocess.run(command, stdout=sys.stderr, stdin=subprocess.DEVNULL).returncode == 0


def install_system_packages(packages: list[str]) -> bool:
    """With apt, if that needs no password. Otherwise say how."""
    if not shutil.which("apt-get"):
        say(f"Install your system's equivalents of these Debian packages: {' '.join(packages)}")
        return False
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not as_root or (shutil.which("sudo") and succeeds(*as_root, "true")):
        say(f"Installing {' '.join(packages)}")
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "-y", "--no-install-recommends", *packages):
            return True
    say(f"Some system packages are missing. Run:\n\n  sudo apt-get install {' '.join(packages)}\n")
    return False


def missing_qt_packages(with_screen: bool) -> list[str]:
    missing = []
    for library, package in (QT_LIBRARIES | (SCREEN_LIBRARIES if with_screen else {})).items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing.append("fonts-dejavu-core")
    return missing


def make_environment() -> None:
    say(f"Making {ENVIRONMENT}")
    try:
        import ensurepip  # noqa: F401
    except ImportError:  # Debian ships it apart from Python
        if not install_system_packages([f"python3.{sys.version_info.minor}-venv"]):
            sys.exit(1)
    venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")


def install(extras: str) -> None:
    """Unless this very pyproject.toml has been installed from this very folder."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        make_environment()
    say("Installing Planner and its libraries. This takes a few minutes, once.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, "--editable", f"{ROOT}{extras}"):
        sys.exit(
            "The installation failed; pip's message is above. Check the network and try again."
        )
    for done in {extras, ""}:
        (ENVIRONMENT / f"installed{done}.txt").write_text(wanted)


def main(arguments: list[str]) -> int:
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        sys.exit(
            "Planner needs a Python from {}.{} to {}.{}, the last that its solver OR-Tools is made "
            "for. This is {}.{}.".format(*OLDEST_PYTHON, *NEWEST_PYTHON, *sys.version_info[:2])
        )
    testing = arguments[:1] == ["--test"]
    install("[test]" if testing else "")
    has_screen = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    needs_qt = testing or has_screen or "self-test" in arguments
    if sys.platform == "linux" and needs_qt and (missing := missing_qt_packages(has_screen)):
        install_system_packages(missing)
    command = ["-m", "planner_app", *arguments]
    if testing:
        os.chdir(ROOT)
        command = ["-m", "pytest", "--numprocesses=2", "--dist=loadgroup", *arguments[1:]]
    if os.name != "nt":
        os.execv(PYTHON, [PYTHON, *command])
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is the child's to handle
    return subprocess.run([PYTHON, *command]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
