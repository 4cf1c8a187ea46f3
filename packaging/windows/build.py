"""Builds the Windows installer and the portable zip, on Windows or on Linux.

    python packaging/windows/build.py python-3.13.2-embed-amd64.zip

Needs pip, NSIS 3, MinGW-w64 and on Linux wine; docs/windows-building.md says where they come from.
"""

import argparse
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import contents
from tools import ON_WINDOWS, run, say, tool
from wheels import PYTHON_TAG, download_pinned, pinned_folder, pip
from wine import Wine

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
WORK = ROOT / "build" / "windows"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
INSTALLER = f"Planner-{VERSION}-setup.exe"
PORTABLE = f"Planner-{VERSION}-portable.zip"

_STACK_BYTES = 16 << 20  # of every thread; compiling kernels recurses deeply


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


def compile_ahead(runtime: Path, work: Path, problems: list[str]) -> None:
    """Modules and kernels, by the bundle's own Python: their code is for it and for Windows."""
    cache = pinned_folder(work, "kernels").relative_to(work)
    packages, bytecode = runtime / contents.PACKAGES, pinned_folder(work, "bytecode")
    copy_bytecode(bytecode, packages)
    shutil.copy(HERE / "compile_ahead.py", work)
    # Paths are relative, so that they mean the same under wine.
    command = [runtime / "python.exe", "compile_ahead.py", cache, *problems]
    if ON_WINDOWS:
        run(*command, cwd=work)
    else:
        (wine := Wine(work)).prepare(work / "for-wine")
        say(wine.require(*command).strip())
    copy_bytecode(packages, bytecode)


def copy_bytecode(source: Path, target: Path) -> None:
    """That of the libraries, which is the same in every build with these pins."""
    for folder in source.rglob("__pycache__"):
        if (inside := folder.relative_to(source)).parts[0] != "planner_app":
            shutil.copytree(folder, target / inside, dirs_exist_ok=True)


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


def assemble(python: Path, work: Path, problems: list[str]) -> Path:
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
    say("Compiling the modules and the kernels")
    compile_ahead(runtime, work, problems)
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
    parser.add_argument(
        "--kernels", nargs="+", default=[], metavar="PROBLEM", help="for a trial: only these ship"
    )
    chosen = parser.parse_args()
    if not (ON_WINDOWS or shutil.which("wine")):
        sys.exit("wine is missing. On Debian: apt-get install wine wine64")
    for name in ("makensis", "gcc", "windres"):
        tool(name)
    bundle = assemble(chosen.python, WORK, chosen.kernels)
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
