"""The parts of the Windows build that need neither wine nor a download."""

import re
import shutil
import struct
import tomllib
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from planner_app.core import notices

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging" / "windows")
    return import_module


def write_binary(path, *needs, linker=(14, 44)):
    """The bare bones of a 64-bit PE file, with one section that holds its imports."""
    image = bytearray(2048)
    struct.pack_into("<I4sHH12xH2xHBB", image, 0x3C, 0x40, b"PE", 0x8664, 1, 240, 0x20B, *linker)
    struct.pack_into("<I", image, 0x40 + 144, 0x3000)
    struct.pack_into("<12xI4xI", image, 0x40 + 264, 0x3000, 512)
    for at, name in enumerate(needs):
        struct.pack_into("<12xI", image, 512 + 20 * at, 0x3200 + 64 * at)
        struct.pack_into("64s", image, 1024 + 64 * at, name.encode())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(image)


def test_the_pins_meet_the_requirements_and_name_no_address(script):
    text = script("wheels").PINS.read_text()
    pins = dict(line.split()[0].split("==") for line in text.splitlines()[1:])
    versions = {canonicalize_name(name): version for name, version in pins.items()}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"]):
        pinned = versions.get(canonicalize_name(wanted.name))
        assert pinned and pinned in wanted.specifier, "Run: python packaging/windows/wheels.py"
    assert text.count("--hash=sha256:") == len(pins)
    assert "://" not in text


def test_the_notices_hold_every_supplied_text_and_are_for_the_pinned_wheels(script, tmp_path):
    shutil.copytree(ROOT / "packaging" / "windows" / "licences", folder := tmp_path / "licences")
    (tmp_path / "LICENSE.txt").write_text("Python's terms")
    full, inventory = notices.in_full(tmp_path), (folder / "README.md").read_text("utf-8")
    parts, origins = inventory.split("### Where the texts come from")
    for listing in (parts, origins):
        assert {*re.findall(r"`([\w.-]+\.txt)`", listing)} - {"THIRD-PARTY-NOTICES.txt"} == {
            file.name for file in folder.glob("*.txt")
        }
    assert all(file.read_text("utf-8").strip() in full for file in folder.iterdir())
    looked_into = re.findall(r"### In (\S+) (\S+)", inventory)
    assert len(looked_into) >= 6
    for name, version in looked_into:
        assert f"{name}=={version} " in script("wheels").PINS.read_text(), f"Look into {name} again"


def test_a_library_that_only_wine_would_supply_is_reported(script, tmp_path):
    write_binary(tmp_path / "solver.pyd", "KERNEL32.dll", "Helper.DLL", "MSVCP140.dll")
    write_binary(tmp_path / "libs" / "helper.dll", "api-ms-win-crt-heap-l1-1-0.dll")
    assert script("contents").missing_libraries(tmp_path) == ["msvcp140.dll, for solver.pyd"]


def test_qt_keeps_what_planner_and_the_plugins_load(script, tmp_path):
    qt, source = tmp_path / "packages" / "PySide6", tmp_path / "packages" / "planner_app" / "a.py"
    needs = {
        "QtGui.pyd": ["Qt6Gui.dll"],
        "Qt6Gui.dll": ["Qt6Core.dll"],
        "QtQml.pyd": ["Qt6Qml.dll", "Qt6Core.dll"],
        "plugins/imageformats/qsvg.dll": ["Qt6Svg.dll"],
    }
    for name in (*needs, "Qt6Core.dll", "Qt6Qml.dll", "Qt6Svg.dll", "QtOpenGL.pyd"):
        write_binary(qt / name, *needs.get(name, ()))
    write_binary(qt / "QtOpenGLWidgets.pyd")
    source.parent.mkdir()
    source.write_text("from PySide6.QtGui import QImage")
    before = set(qt.iterdir())
    script("contents").trim_qt(tmp_path)
    assert {path.name for path in before - set(qt.iterdir())} == {"QtQml.pyd", "Qt6Qml.dll"}


def test_a_cpp_runtime_older_than_the_solvers_stops_the_build(script, tmp_path):
    write_binary(tmp_path / "packages" / "shiboken6" / "msvcp140.dll", linker=(14, 44))
    write_binary(tmp_path / "packages" / "ortools" / "ortools.dll", linker=(14, 50))
    with pytest.raises(SystemExit, match="newer C"):
        script("contents").add_cpp_runtime(tmp_path)


@pytest.mark.parametrize("inside", ["", "cp313/"])
def test_python_unpacks_from_the_top_of_a_zip_or_from_a_folder(script, tmp_path, inside):
    write_binary(library := tmp_path / "python313.dll")
    with zipfile.ZipFile(archive := tmp_path / "embed.zip", "w") as packed:
        packed.write(library, inside + library.name)
    (runtime := tmp_path / "runtime").mkdir()
    script("build").unpack_python(archive, runtime)
    assert (runtime / "python313._pth").read_text().split() == ["python313.zip", ".", "packages"]


def test_another_python_is_refused_with_the_name_of_the_right_one(script, tmp_path):
    with zipfile.ZipFile(archive := tmp_path / "embed.zip", "w") as packed:
        packed.writestr("python312.dll", "")
    with pytest.raises(SystemExit, match=r"python-3\.13\.N-embed-amd64\.zip"):
        script("build").unpack_python(archive, tmp_path)
