"""Whose work Planner is built on, and on what terms. Uses the standard library alone, because the
Windows build runs it on libraries that are made for another system."""

import csv
import re
import tomllib
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from .shipped import DISTRIBUTION, PACKAGE, is_installed, shipped

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright$|contributors$|notice", re.IGNORECASE)
_PROGRAM_SUFFIXES = (".py", ".pyc", ".pyi")

_REPLACEABLE = """\
Planner uses Qt and PySide6 under the GNU Lesser General Public License, version 3, and GEOS (in
shapely and pyogrio) and libiconv (in pyogrio) under version 2.1. They are unchanged, and are
separate files that you may replace. Their sources are at
<https://download.qt.io/official_releases/>, <https://libgeos.org> and
<https://www.gnu.org/software/libiconv/>."""

_NESTED = """\
Some libraries contain others. OR-Tools has the solvers SCIP and SoPlex (Apache-2.0), HiGHS (MIT),
and Cbc and Clp (Eclipse Public License). pyogrio has GDAL (MIT) and what that builds on, and osmium
has libosmium (BSL-1.0). On Windows, `THIRD-PARTY-NOTICES.txt` in Planner's folder lists
such parts with their terms."""


@dataclass(frozen=True)
class Library:
    name: str
    version: str
    licence: str
    files: tuple[Path, ...]  # the terms in full


def version() -> str:
    return _declared()[0]


def _declared() -> tuple[str, list[str]]:
    """Planner's version and requirements. A checkout need not be installed."""
    if is_installed():
        installed = metadata.distribution(DISTRIBUTION)
        return installed.version, list(installed.requires or ())
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))["project"]
    return project["version"], project["dependencies"]


def libraries() -> list[Library]:
    """What Planner requires, directly or not, as it is installed here."""
    found: dict[str, metadata.Distribution] = {}
    waiting = _declared()[1]
    while waiting:
        if re.search(r"\bextra\s*==", requirement := waiting.pop()):
            continue
        # Another system's requirements are simply not there.
        name = re.split(r"[^\w.-]", requirement)[0]
        library = next(iter(metadata.distributions(name=name)), None)
        if library and library.name not in found:
            found[library.name] = library
            waiting += library.requires or ()
    return [_described(found[name]) for name in sorted(found, key=str.casefold)]


def _described(library: metadata.Distribution) -> Library:
    facts = library.metadata
    classifiers = (line.split(" :: ") for line in facts.get_all("Classifier", ()))
    classified = (parts[-1] for parts in classifiers if parts[0] == "License")
    names = [*facts.get_all("License-Expression", ()), *classified, *facts.get_all("License", ())]
    # Not `library.files`, which asks the disk about each of thousands.
    listed = csv.reader((library.read_text("RECORD") or "").splitlines())
    files = (
        Path(str(library.locate_file(name)))
        for name, *_ in filter(None, listed)
        if _LICENCE_FILE.search(name) and not name.endswith(_PROGRAM_SUFFIXES)
    )
    licence = names[0].partition("\n")[0] if names else "See its terms"
    return Library(library.name, library.version, licence, tuple(filter(Path.is_file, files)))


def summary(found: list[Library], linked: bool = False) -> str:
    """As Markdown; if `linked`, each name leads to the page `licences/NAME.md`."""
    rows = [
        f"| {f'[{one.name}](licences/{one.name}.md)' if linked else one.name} "
        f"| {one.version} | {one.licence} |"
        for one in found
    ]
    table = "\n".join(["| Library | Version | Licence |", "|---|---|---|", *rows])
    maps = (shipped("resources") / "basemap" / "CREDITS.md").read_text("utf-8")
    return "\n\n".join(["# Third-party notices", _REPLACEABLE, _NESTED, table, f"#{maps}"])


def terms(library: Library) -> str:
    return _texts(library.files) or f"{library.name} is under this licence: {library.licence}."


def in_full(runtime: Path) -> str:
    """The notices of the Windows bundle, whose Python is in `runtime`."""
    found = libraries()
    sections = {f"{one.name} {one.version}": terms(one) for one in found}
    sections["CPython"] = _texts((runtime / "LICENSE.txt",))
    supplied = runtime / "licences"
    sections["What the wheels leave out"] = _texts(tuple(sorted(supplied.glob("*.txt"))))
    parts = (f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{text}" for title, text in sections.items())
    return "\n\n".join([summary(found), (supplied / "README.md").read_text("utf-8"), *parts])


def _texts(files: tuple[Path, ...]) -> str:
    texts = {file.read_text("utf-8", errors="replace").strip(): file.name for file in files}
    return "\n\n".join(f"--- {name} ---\n\n{text}" for text, name in texts.items())
