"""Installs the built installer under wine, runs the self-test and uninstalls. For Linux.

    xvfb-run -a -s "-screen 0 1920x1080x24" python packaging/windows/try_under_wine.py

The folder has spaces and accents in its name and is read-only, and the screen is scaled to 150 %.
What wine lacks goes into a wine prefix of its own: the bundle is tried exactly as it ships.
"""

import argparse
import json
import os
import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from build import INSTALLER, PORTABLE, ROOT, WORK
from tools import require, run, say
from wine import Wine

_FOLDER = "Mes programmes/Planificateur été Łódź"
_SLOWEST_TO_LOAD = ["campaigns", "scheduling", "capacitated"]
_ROUNDS = 3
_PROJECT = "Données du 1er août"
_UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Planner"
_VISIT_WINDOW = """
import ctypes, sys, time
user, deadline, WM_CLOSE = ctypes.windll.user32, time.time() + 300, 0x10
while not (window := user.FindWindowW(None, sys.argv[1])) and time.time() < deadline:
    time.sleep(1)
sys.exit(not window or (sys.argv[2] == "close" and not user.PostMessageW(window, WM_CLOSE, 0, 0)))
"""


def on_drive(name: str) -> str:
    return "C:\\" + name.replace("/", "\\")


def install(wine: Wine, installer: Path) -> Path:
    # NSIS takes the rest of the line as the folder, and allows no quotes.
    wine.require(shutil.copy(installer, wine.home), "/S", *f"/D={on_drive(_FOLDER)}".split())
    folder = wine.drive / _FOLDER
    require((folder / "THIRD-PARTY-NOTICES.txt").exists(), "The installer left no notices.")
    require(any(wine.drive.rglob("Start Menu/Programs/Planner.lnk")), "No Start menu entry.")
    wine.require("reg", "query", _UNINSTALL_KEY)
    qt = folder / "runtime" / "packages" / "PySide6"
    wine.stand_in_for("icuuc.dll", qt / "Qt6Core.dll")
    wine.stand_in_for("mscms.dll", qt / "plugins" / "platforms" / "qwindows.dll")
    return folder


def first_solves(wine: Wine, folder: Path, samples: list[str]) -> None:
    """Prints the wait around a solve, from the command to its end, the first time and the next.

    Every file call goes through wine's server, and its answer from another core comes late and
    unevenly. So both get one core.
    """

    def wait(sample: str, is_first: bool) -> float:
        for stored in wine.drive.glob("users/*/AppData/*/Planner") if is_first else ():
            shutil.rmtree(stored)
        started, solve = time.perf_counter(), ("solve", "--sample", sample, "--time-limit=1")
        output = wine.require(folder / "bin" / "planner.exe", *solve, "--json")
        summary = next(line for line in output.splitlines() if line.startswith("{"))
        return time.perf_counter() - started - json.loads(summary)["seconds"]

    wine.run("--wait", program="wineserver")
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    idle = wine.start("cmd")  # keeps wine up, whose own start and end would be timed too
    idle.stdout.readline()
    for sample in samples:
        waits = [wait(sample, is_first) for is_first in (True, False) * _ROUNDS]
        first, later = (", ".join(f"{seconds:.1f}" for seconds in waits[at::2]) for at in (0, 1))
        say(f"{sample}: {first} s the first time; {later} s the next")
    idle.stdin.close()
    idle.wait()
    wine.run("--wait", program="wineserver")
    os.sched_setaffinity(0, cores)


def self_test(wine: Wine, samples: list[str], results: Path) -> None:
    """Started as Explorer would, with no console."""
    options = ("--log", on_drive("results/self-test.log"), "--screenshots", on_drive("results"))
    program = on_drive(f"{_FOLDER}/Planner.exe")
    status, output = wine.run("start", "/wait", program, "self-test", *samples, *options)
    require((wine.drive / "results").exists(), f"The self-test did not start:\n{output}")
    shutil.copytree(wine.drive / "results", results, dirs_exist_ok=True)
    print(log := (results / "self-test.log").read_text("utf-8"))
    require(status == 0, f"The self-test ended with {status}.")
    require("at 150%" in log, "The window is not scaled.")
    require("had to be compiled: none" in log, "The bundle lacks some kernels.")


def open_project(wine: Wine, folder: Path, sample: str) -> None:
    """Written by the command line, and opened as by a double click."""
    project, command = on_drive(f"{_PROJECT}.planner"), folder / "bin" / "planner.exe"
    print(wine.require(command, "solve", "--sample", sample, "--time-limit=2", "--out", project))
    for key in (".planner", "Planner.Project"):  # wine 8 heeds only the machine's associations
        own, machines = (rf"{hive}\Software\Classes\{key}" for hive in ("HKCU", "HKLM"))
        wine.require("reg", "copy", own, machines, "/s", "/f")
    visit = (folder / "runtime" / "python.exe", "-c", _VISIT_WINDOW, f"{_PROJECT} – Planner")
    window = wine.start("start", "/wait", project)
    require(wine.start(*visit, "find").wait() == 0, "The project did not open.")
    # With _?= the uninstaller stays in this process, and so its exit status is known.
    refused = wine.start(folder / "Uninstall.exe", "/S", *f"_?={on_drive(_FOLDER)}".split()).wait()
    wine.start(*visit, "close").wait()
    require(window.wait(timeout=120) == 0, "The window did not close cleanly.")
    require(refused and command.exists(), "Planner was uninstalled while it was open.")


def uninstall(wine: Wine, folder: Path) -> None:
    (own := folder / "my notes.txt").write_text("Not the installer's.")
    cache = next(wine.drive.glob("users/*/AppData/Local/Planner/Cache"))  # it has the road map
    wine.require(folder / "Uninstall.exe", "/S")
    wine.run("--wait", program="wineserver")
    require(list(folder.iterdir()) == [own], f"Uninstalling left {list(folder.iterdir())}.")
    require(not any(wine.drive.rglob("Planner.lnk")), "The Start menu entry is still there.")
    require(not cache.exists(), "The cache is still there.")
    for key in (_UNINSTALL_KEY, r"HKCU\Software\Classes\.planner"):
        require(wine.run("reg", "query", key)[0], f"{key} is still there.")


def try_portable(wine: Wine, archive: Path, sample: str) -> None:
    shutil.unpack_archive(archive, folder := wine.drive / "Clé USB")
    top = folder / "Planner"
    workbook = f"Clé USB/Planner/runtime/packages/planner_app/shipped/sample_data/{sample}.xlsx"
    print(wine.require(top / "bin" / "planner.exe", "check", on_drive(workbook)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("samples", metavar="SAMPLE", nargs="*", help="default: all")
    parser.add_argument("--built", type=Path, default=ROOT / "dist", help="default: dist")
    chosen = parser.parse_args()
    require(shutil.which("wine") and "DISPLAY" in os.environ, "This needs wine and a display.")
    require((chosen.built / INSTALLER).exists(), f"Build {chosen.built / INSTALLER} first.")
    sample = chosen.samples[0] if chosen.samples else "median"
    with TemporaryDirectory(prefix="planner-wine-") as home:
        wine = Wine(Path(home), unprivileged=True)
        try:
            say("Making a wine prefix")
            wine.prepare(WORK / "for-wine")
            say("Installing")
            folder = install(wine, chosen.built / INSTALLER)
            say("First solves and the self-test, from a read-only folder")
            installed = set(folder.rglob("*"))
            run("chmod", "-R", "a-w", folder)
            try:
                first_solves(wine, folder, chosen.samples or _SLOWEST_TO_LOAD)
                self_test(wine, chosen.samples, chosen.built / "self-test")
            finally:
                run("chmod", "-R", "u+w", folder)
            require(set(folder.rglob("*")) == installed, "The folder was not read-only.")
            say("Opening a project")
            open_project(wine, folder, sample)
            say("Uninstalling")
            uninstall(wine, folder)
            say("Starting the portable copy")
            try_portable(wine, chosen.built / PORTABLE, sample)
        finally:
            wine.run("--kill", program="wineserver")  # this prefix's alone
    say("All passed")


if __name__ == "__main__":
    main()
