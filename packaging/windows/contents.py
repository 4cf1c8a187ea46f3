"""Which files the bundle holds, and whether they are enough on a bare Windows."""

import mmap
import re
import shutil
import struct
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

PACKAGES = "packages"

_UNUSED = re.compile(
    r"""
      (^|/)tests/ | ^[^/]+\.data/
    | \.(a|c|cc|cmake|cpp|h|hpp|lib|pxd|pxi|pyi|pyx)$
    | ^pyqtgraph/examples/ | ^shiboken6/(concrt|vcamp|vccorlib)
    | ^pyarrow/[^/]*(flight|substrait|cpp_tests)
    | ^PySide6/(doc|glue|include|lib|metatypes|qml|resources|scripts|translations|typesystems)/
    | ^PySide6/[^/]+\.exe$
    | ^PySide6/plugins/(?!
        platforms/q(windows|offscreen)\.dll | iconengines/ | imageformats/q(svg|jpeg|ico)\.dll
        | tls/qschannelbackend\.dll )
    """,
    re.VERBOSE,
)
_QT_FOR_CHARTS = {"QtOpenGL", "QtOpenGLWidgets"}  # pyqtgraph imports them
_CPP_RUNTIME = ("msvcp140*.dll", "vcruntime140*.dll", "vcomp140.dll")

# Parts of every Windows 10 and 11. Wine has more, the C++ runtime among them, so a run under wine
# cannot show that the bundle is complete.
_OF_WINDOWS = re.compile(
    r"""( api-ms-win-.* | advapi32 | authz | bcrypt | bcryptprimitives | comdlg32 | crypt32 | d3d9
    | d3d11 | d3d12 | dbghelp | dnsapi | dwmapi | dwrite | dxgi | gdi32 | icuuc | imm32 | iphlpapi
    | kernel32 | mpr | mscms | msvcrt | ncrypt | netapi32 | ntdll | ole32 | oleaut32 | pdh
    | powrprof | propsys | psapi | rpcrt4 | secur32 | setupapi | shell32 | shlwapi
    | uiautomationcore | user32 | userenv | uxtheme | version | webservices | winhttp | wininet
    | winmm | ws2_32 | wtsapi32 )\.dll""",
    re.VERBOSE,
)
# Numba tries this one only for parallel loops, which Planner has none of.
_OPTIONAL = {"tbb12.dll"}


def is_used(name: str) -> bool:
    """Whether a file of a wheel is needed to run, or to credit its authors."""
    return ".dist-info/" in name or not _UNUSED.search(name)


def unpack(wheels: Iterable[Path], runtime: Path) -> None:
    for wheel in wheels:
        with zipfile.ZipFile(wheel) as packed:
            packed.extractall(runtime / PACKAGES, filter(is_used, packed.namelist()))


def add_cpp_runtime(runtime: Path) -> None:
    """OR-Tools needs MSVCP140.dll and ships none, and an older one in the system may crash it.
    Qt's wheels carry Microsoft's files; beside Python, they are found first."""
    packages = runtime / PACKAGES
    for pattern in _CPP_RUNTIME:
        for library in (packages / "shiboken6").glob(pattern):
            target = runtime / library.name
            if not target.exists() or linker_version(target) < linker_version(library):
                shutil.copy(library, target)
    needed = max(map(linker_version, _binaries(packages / "ortools")))
    if linker_version(runtime / "msvcp140.dll") < needed:
        raise SystemExit(
            "OR-Tools needs a newer C++ runtime than PySide6 has. Pin a newer PySide6."
        )


def trim_qt(runtime: Path) -> None:
    """Keep the Qt modules that Planner names, and the libraries that those and the plugins load."""
    qt = runtime / PACKAGES / "PySide6"
    modules = set(_QT_FOR_CHARTS)
    for source in (runtime / PACKAGES / "planner_app").rglob("*.py"):
        modules.update(re.findall(r"PySide6\.(Qt\w+)", source.read_text("utf-8")))
    spare = {path.name.lower(): path for path in _binaries(qt) if path.parent == qt}
    needed = [*(spare.pop(f"{name.lower()}.pyd") for name in modules), *_binaries(qt / "plugins")]
    while needed:
        needed += [spare.pop(name) for name in imports(needed.pop()) if name in spare]
    for path in spare.values():
        path.unlink()


def missing_libraries(bundle: Path) -> list[str]:
    """A line for each library that a binary needs, and that neither Windows nor the bundle has."""
    binaries = list(_binaries(bundle))
    present = {path.name.lower() for path in binaries} | _OPTIONAL
    return [
        f"{name}, for {path.relative_to(bundle)}"
        for path in binaries
        for name in sorted(imports(path))
        if name not in present and not _OF_WINDOWS.fullmatch(name)
    ]


def _binaries(folder: Path) -> Iterator[Path]:
    return (path for path in folder.rglob("*") if path.suffix in (".dll", ".pyd", ".exe"))


def is_64_bit(binary: Path) -> bool:
    return _header(binary)[0] == 0x8664


def linker_version(binary: Path) -> tuple[int, int]:
    return _header(binary)[1:]


def _header(binary: Path) -> tuple[int, int, int]:
    """The machine and the linker's version, from the PE header."""
    with binary.open("rb") as file:
        start = file.read(4096)
    return struct.unpack_from("<4xH20xBB", start, *struct.unpack_from("<I", start, 0x3C))


def imports(binary: Path) -> set[str]:
    """The libraries that Windows loads along with a 64-bit binary, in lower case."""
    with binary.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as image:
        (header,) = struct.unpack_from("<I", image, 0x3C)
        count, optional_bytes, table = struct.unpack_from("<6xH12xH122xI", image, header)
        first = header + 24 + optional_bytes
        sections = [struct.unpack_from("<12xI4xI", image, first + 40 * n) for n in range(count)]

        def offset(address: int) -> int:
            in_memory, in_file = max(section for section in sections if section[0] <= address)
            return address - in_memory + in_file

        names = set()
        while table and (address := struct.unpack_from("<12xI", image, offset(table))[0]):
            start = offset(address)
            names.add(image[start : image.find(b"\0", start)].decode().lower())
            table += 20
        return names
