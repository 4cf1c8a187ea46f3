"""The bundle's libraries. Run this file to pin them again; that needs uv.

Whatever is installed beside the Python that runs it keeps its version, so that the bundle holds
the libraries that the tests have passed with.
"""

import hashlib
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

PYTHON_TAG = "313"
PINS = Path(__file__).resolve().with_name("requirements.txt")


def pip(*arguments: str | Path) -> None:
    quietly = ("--quiet", "--disable-pip-version-check")
    subprocess.run([sys.executable, "-m", "pip", *arguments, *quietly], check=True)


def download(folder: Path, *wanted: str | Path) -> list[Path]:
    """Wheels for the bundle's Python, whatever this machine is."""
    target = ("--platform=win_amd64", f"--python-version={PYTHON_TAG}", "--only-binary=:all:")
    pip("download", "--no-deps", *target, "--dest", folder, *wanted)
    return sorted(folder.glob("*.whl"))


def pinned_folder(work: Path, name: str) -> Path:
    """For what the next build can use again, if it has these very pins."""
    return work / f"{name}-{_digest(PINS)[:12]}"


def download_pinned(work: Path) -> list[Path]:
    return download(pinned_folder(work, "wheels"), "--require-hashes", "--requirement", PINS)


def pin() -> None:
    with TemporaryDirectory() as scratch:
        installed, resolved = Path(scratch, "installed.txt"), Path(scratch, "resolved.txt")
        installed.write_text("".join(f"{d.name}=={d.version}\n" for d in metadata.distributions()))
        resolve = ["uv", "pip", "compile", "--quiet", PINS.parents[2] / "pyproject.toml"]
        resolve += ["--python-platform=windows", f"--python-version=3.{PYTHON_TAG[1:]}"]
        subprocess.run([*resolve, "--constraint", installed, "-o", resolved], check=True)
        lines = [
            f"{'=='.join(wheel.name.split('-')[:2])} --hash=sha256:{_digest(wheel)}"
            for wheel in download(Path(scratch), "--requirement", resolved)
        ]
    heading = "# The wheels in the Windows bundle. Made by: python packaging/windows/wheels.py"
    PINS.write_text("\n".join([heading, *lines, ""]))


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


if __name__ == "__main__":
    pin()
