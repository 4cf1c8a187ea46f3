"""Builds the Windows installer and the portable zip, on Windows or on Linux.

    python packaging/windows/build.py python-3.13.2-embed-amd64.zip

Needs pip, NSIS 3 and MinGW-w64; docs/windows.md says where they come from.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
import tomllib
import zipfile
from pathlib import Path

import contents
from wheels import PYTHON_TAG, download_pinned, pip

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
INSTALLER = f"Planner-{VERSION}-setup.exe"
PORTABLE = f"Planner-{VERSION}-portable.zip"

_ON_WINDOWS = os.name == "nt"
_MINGW = "x86_64-w64-mingw32-"
_STACK_BYTES = 16 << 20  # of every thread; compiling kernels recurses deeply
_STARTED = time.monotonic()


def say(text: str) -> None:
    print(f"[{time.monotonic() - _STARTED:4.0f} s] {text}", flush=True)


def run(*command: str | Path, **options: object) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, **options)


def tool(name: str) -> str:
    """A program on the PATH, or where its Windows installer puts it."""
    nsis = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    found = shutil.which(_MINGW + name) or shutil.which(name, path=nsis)
    if not found and (_ON_WINDOWS or name == "makensis"):
        found = shutil.which(name)
    return found or sys.exit(
        f"{name} is missing. Install NSIS and MinGW-w64:\n"
        "  Windows:  choco install nsis mingw\n"
        "  Debian:   apt-get install nsis gcc-mingw-w64-x86-64-win32"
    )


def unpack_python(archive: Path, runtime: Path) -> None:
    """python.org's embeddable zip, or the same files inside one folder of a zip."""
    if not zipfile.is_zipfile(archive):
        sys.exit(f"{archive} is not a zip file. Give python.org's Windows embeddable package.")
    with zipfile.ZipFile(archive) as packed:
        for entry in packed.infolist():
            if not entry.is_dir():
                (runtime / Path(entry.filename).name).write_bytes(packed.read(entry))
    library = runtime / f"python{PYTHON_TAG}.dll"
    if not (library.exists() and contents.is_64_bit(library)):
        sys.exit(
            f"{archive} does not hold the Python that the wheels are pinned for. Give "
            f"python-3.{PYTHON_TAG[1:]}.N-embed-amd64.zip."
        )
    # This list is all that Python searches: no registry, no environment, no user's packages.
    library.with_suffix("._pth").write_text(f"python{PYTHON_TAG}.zip\n.\n{contents.PACKAGES}\n")


def build_wheel(work: Path) -> Path:
    folder = work / "planner-wheel"
    shutil.rmtree(folder, ignore_errors=True)
    pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def write_notices(runtime: Path, path: Path) -> None:
    """The page of the Help menu, made by the very code that is being bundled."""
    program = (
        "import sys; from pathlib import Path; from planner_app.core import notices; "
        "Path(sys.argv[1]).write_text(notices.in_full(Path(sys.argv[2])), 'utf-8')"
    )
    packages = runtime / contents.PACKAGES
    run(sys.executable, "-B", "-S", "-c", program, path, runtime, cwd=packages)


def compile_modules(runtime: Path) -> None:
    """Python cannot do this itself in a read-only folder, and it is slow at the first start."""
    wine = [] if _ON_WINDOWS else [shutil.which("wine")]
    if not all(wine):
        say("Skipped for want of wine. This build will start slowly from a read-only folder.")
        return
    # Unchecked, because zips and installers do not keep the sources' exact times.
    compileall = ["-m", "compileall", "-q", "--invalidation-mode=unchecked-hash", contents.PACKAGES]
    with_wine = {"WINEPREFIX": str(runtime.parent.parent / "wine"), "WINEDEBUG": "-all"}
    ended = subprocess.run(
        [*wine, runtime / "python.exe", *compileall],
        cwd=runtime,
        env=os.environ | with_wine,
        input=b"",  # under wine, Python's standard streams must be pipes
        capture_output=True,
    )
    if ended.returncode:
        sys.exit((ended.stdout + ended.stderr).decode(errors="replace"))


def build_launchers(bundle: Path, work: Path) -> None:
    """Planner.exe for the window, and bin/planner.exe for a console."""
    numbers = ",".join([*(part for part in VERSION.split(".") if part.isdecimal()), *"000"][:4])
    (work / "version.h").write_text(
        f'#define VERSION "{VERSION}"\n#define VERSION_NUMBERS {numbers}\n'
        f'#define PYTHON_LIBRARY L"python{PYTHON_TAG}.dll"\n'
    )
    for name in ("launcher.c", "launcher.rc", "launcher.manifest", "planner.ico"):
        shutil.copy(HERE / name, work)  # windres stumbles over paths with spaces
    run(tool("windres"), "launcher.rc", "resources.o", cwd=work)
    compiler = [tool("gcc"), "launcher.c", "resources.o", "-Os", "-s", "-Wall", "-municode"]
    compiler += [f"-Wl,--stack,{_STACK_BYTES},--no-insert-timestamp", "-o", "launcher.exe"]
    (bundle / "bin").mkdir()
    for path, flag in (("Planner.exe", "-mwindows"), ("bin/planner.exe", "-DCONSOLE")):
        run(*compiler, flag, cwd=work)
        shutil.move(work / "launcher.exe", bundle / path)


def assemble(python: Path, work: Path) -> Path:
    bundle = work / "Planner"
    shutil.rmtree(bundle, ignore_errors=True)
    (runtime := bundle / "runtime").mkdir(parents=True)
    unpack_python(python, runtime)
    say("Fetching the pinned wheels, and building Planner's")
    wheels = [*download_pinned(work), build_wheel(work)]
    say("Unpacking and trimming")
    contents.unpack(wheels, runtime)
    contents.add_cpp_runtime(runtime)
    contents.trim_qt(runtime)
    shutil.copytree(HERE / "licences", runtime / "licences")
    write_notices(runtime, bundle / "THIRD-PARTY-NOTICES.txt")
    build_launchers(bundle, work)
    if missing := contents.missing_libraries(bundle):
        sys.exit("\n".join(["Neither the bundle nor Windows has these libraries:", *missing]))
    say("Compiling the modules")
    compile_modules(runtime)
    return bundle


def pack_portable(bundle: Path, path: Path, quick: bool) -> None:
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1 if quick else 6, strict_timestamps=False
    ) as packed:
        for file in sorted(bundle.rglob("*")):
            packed.write(file, file.relative_to(bundle.parent))


def pack_installer(bundle: Path, path: Path, quick: bool) -> None:
    values = {
        "BUNDLE": bundle,
        "OUTPUT": path,
        "VERSION": VERSION,
        "PYTHON_LIBRARY": f"python{PYTHON_TAG}.dll",
        "KILOBYTES": sum(file.stat().st_size for file in bundle.rglob("*")) // 1024,
        "COMPRESSOR": "zlib" if quick else "lzma",
    }
    defined = (f"-D{name}={value}" for name, value in values.items())
    run(tool("makensis"), "-V2", *defined, HERE / "installer.nsi")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", type=Path, help="python.org's Windows embeddable package")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="default: dist")
    parser.add_argument("--quick", action="store_true", help="compress faster and less")
    chosen = parser.parse_args()
    for name in ("makensis", "gcc", "windres"):
        tool(name)
    bundle = assemble(chosen.python, ROOT / "build" / "windows")
    chosen.out.mkdir(parents=True, exist_ok=True)
    for pack, name in ((pack_portable, PORTABLE), (pack_installer, INSTALLER)):
        say(f"Packing {name}")
        pack(bundle, path := chosen.out.resolve() / name, chosen.quick)
        say(f"Wrote {path} ({path.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as fault:
        sys.exit(f"The build stopped: {fault}")
