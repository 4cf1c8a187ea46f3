"""Reading, saving and exporting a large invented campaign case.

    python -m benchmarks.files FOLDER [--customers N] [--beside PYTHON] [PART ...]

`make` writes the case into FOLDER. Run each other part in a process of its own to see its peak.
`readers` sets our readers of sheets against the libraries that could do their job.
A ratio is to Arrow's or calamine's own reader, which checks nothing.
`commands` times whole commands, in turns with the Planner of another PYTHON if one is given.
"""

import statistics
import subprocess
import sys
import time
import zipfile
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl
import psutil
import pyarrow.csv
import pyarrow.parquet
from python_calamine import CalamineWorkbook

import planner_app as planner
from planner_app.campaigns.generator import generate
from planner_app.core.control import Control
from planner_app.core.text import file_stem
from planner_app.files.case_writing import write_case
from planner_app.files.conventions import Conventions
from planner_app.files.formats.parquet import write_parquet
from planner_app.files.formats.sources import sources_in
from planner_app.files.projects.project import write_project
from planner_app.files.projects.scenarios import Project, Scenario

from .harness import Rows, peak_gigabytes

_ACTIVITIES = 175
_WORKBOOK_CUSTOMERS = 20_000
_READER_CUSTOMERS = 1_000
_ROUNDS = 3
_ROWS = Rows()


def timed(step: str, work: Callable[[], Any], baseline: Callable[[], object] | None = None) -> Any:
    began = time.perf_counter()
    outcome = work()
    seconds, peak, ratio = time.perf_counter() - began, peak_gigabytes(), None
    if baseline:
        began = time.perf_counter()
        baseline()
        ratio = round(seconds / (time.perf_counter() - began), 2)
    offers = len(outcome.tables["Eligibility"]) if isinstance(outcome, planner.Case) else None
    _ROWS.add(step=step, offers=offers, seconds=round(seconds, 1), ratio=ratio, peak=round(peak, 2))
    return outcome


def make(folder: Path, customers: int) -> None:
    case = generate(customers, _ACTIVITIES)
    write_case(case, folder / "csv", Control())
    (folder / "parquet").mkdir(exist_ok=True)
    for name, frame in case.tables.items():
        write_parquet(frame, folder / "parquet" / f"{file_stem(name)}.parquet", Control(), "")


def csv(folder: Path, customers: int) -> None:
    file, one_thread = (
        folder / "csv" / "eligibility.csv",
        pyarrow.csv.ReadOptions(use_threads=False),
    )
    timed("load CSV", lambda: planner.load(file), lambda: pyarrow.csv.read_csv(file, one_thread))


def parquet(folder: Path, customers: int) -> None:
    file = folder / "parquet" / "eligibility.parquet"
    timed(
        "load Parquet",
        lambda: planner.load(file),
        lambda: pyarrow.parquet.read_table(file, use_threads=False),
    )


def project(folder: Path, customers: int) -> None:
    case, path = planner.load(folder / "parquet"), folder / "large.planner"
    path.unlink(missing_ok=True)
    both = Project((Scenario("Base", case), Scenario("Copy", case)))
    timed("save project", lambda: write_project(both, path, Control()))
    timed("save it again", lambda: write_project(both, path, Control()))
    timed("load project", lambda: planner.load(path))


def commands(folder: Path, customers: int, beside: str | None) -> None:
    """After a run that compiles the kernels."""
    pythons, report = [sys.executable, *filter(None, [beside])], ("--out", folder / "report.xlsx")
    for python in pythons:
        _run_planner(python, "solve", folder / "csv", *report)
    for step, out in (("CSV to plan", ()), ("CSV to report", report)):
        runs = [_run_planner(p, "solve", folder / "csv", *out) for p in pythons * _ROUNDS]
        for at, python in enumerate(pythons):
            seconds, peaks = zip(*runs[at :: len(pythons)], strict=True)
            spread = {"fastest": min(seconds), "slowest": max(seconds), "peak": max(peaks)}
            _ROWS.add(step=step, python=python, seconds=statistics.median(seconds), **spread)


def _run_planner(python: str, *arguments: str | Path) -> tuple[float, float]:
    """Its seconds, and its peak memory in GB as seen twenty times a second."""
    began, peak, quiet = time.perf_counter(), 0, subprocess.DEVNULL
    command = [python, "-P", "-m", "planner_app", *arguments]
    process = psutil.Popen(command, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.poll():
        sys.exit(f"This failed: {subprocess.list2cmdline(command)}")
    return round(time.perf_counter() - began, 1), round(peak / 1e9, 2)


def workbook(folder: Path, customers: int) -> None:
    case, path = generate(min(customers, _WORKBOOK_CUSTOMERS), _ACTIVITIES), folder / "large.xlsx"

    def bare() -> None:
        CalamineWorkbook.from_path(path).get_sheet_by_name("Eligibility").to_python()

    timed("write workbook", lambda: write_case(case, path, Control()))
    timed("load workbook", lambda: planner.load(path), bare)


def readers(folder: Path, customers: int) -> None:
    case, path = generate(min(customers, _READER_CUSTOMERS), _ACTIVITIES), folder / "small.xlsx"
    write_case(case, path, Control())
    _write_ods(case.tables["Eligibility"].iloc[:, :4].to_numpy(object).tolist(), folder / "a.ods")

    def ours(file: Path, name: str) -> None:
        sheet = next(source for source in sources_in(file, Control()) if source.name == name)
        list(sheet.open((), Conventions(), Control()).below(0))

    def by_openpyxl() -> None:
        list(openpyxl.load_workbook(path, read_only=True)["Eligibility"].values)

    def by_calamine() -> None:
        CalamineWorkbook.from_path(folder / "a.ods").get_sheet_by_name("Sheet").to_python()

    timed("xlsx, to openpyxl", lambda: ours(path, "Eligibility"), by_openpyxl)
    timed("ods, to calamine", lambda: ours(folder / "a.ods", "Sheet"), by_calamine)


def _write_ods(rows: list[list[object]], path: Path) -> None:
    def cell(value: object) -> str:
        kind = f'"float" office:value="{value}"' if isinstance(value, float) else '"string"'
        shown = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{shown}</table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="Sheet">{body}'
            "</table:table></office:document-content>",
        )


def main() -> None:
    steps = make, csv, parquet, project, commands, workbook, readers
    parts: dict[str, Callable[..., None]] = {part.__name__: part for part in steps}
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--customers", type=int, default=1_000_000)
    parser.add_argument("--beside", metavar="PYTHON", help="one that has another Planner")
    arguments = parser.parse_args()
    parts["commands"] = partial(commands, beside=arguments.beside)
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    for name in arguments.parts or parts:
        if (
            name not in ("make", "workbook", "readers")
            and not (arguments.folder / "parquet").exists()
        ):
            parser.error(f"{arguments.folder} has no case yet; run the part make first")
        parts[name](arguments.folder, arguments.customers)


if __name__ == "__main__":
    main()
