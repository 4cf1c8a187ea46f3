"""What every benchmark shares: its arguments, one timed run, and a table of results."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.schema import Kind
from planner_app.core.text import cell_text
from planner_app.files.case_writing import write_case


def argument_parser(description: str | None, time_limit: float | None) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    add = parser.add_argument
    add("data", type=Path, help="the folder of public data sets")
    add("--cases", nargs="+", help="names or patterns, '*' for all (default: a spread)")
    add("--time-limit", type=float, default=time_limit)
    add("--threads", type=int, default=2)
    add("--seed", type=int, default=0)
    add("--keep", type=Path, help="write each case and its plan under this folder")
    return parser


def chosen(names: Sequence[str], arguments: Namespace, spread: int = 6) -> list[str]:
    if arguments.cases:
        return [name for name in names if any(fnmatch(name, p) for p in arguments.cases)]
    return list(names[:: max(1, len(names) // spread)])


def run(
    name: str, case: planner.Case, arguments: Namespace, method: str = "auto", **changes: Any
) -> planner.Result:
    """Solve as the arguments say; `changes` are further arguments to `solve`."""
    usual = {key: getattr(arguments, key) for key in ("time_limit", "threads", "seed")}
    result = planner.solve(case, method, **(usual | changes))
    if arguments.keep and result.plan is not None:
        folder = arguments.keep / (name if method == "auto" else f"{name}-{method}")
        write_case(replace(case, tables=_without_blanks(result)), folder / "input", Control())
        result.export(folder / "plan")
    return result


def _without_blanks(result: planner.Result) -> dict[str, pd.DataFrame]:
    """The input less its unused optional tables and numbers, for other programs to read."""
    tables = {}
    for table in result.problem.tables:
        frame = result.case.tables[table.name]
        if len(frame) or table.required:
            optional = [c.name for c in table.columns if not c.required and c.kind is Kind.NUMBER]
            unused = [name for name in optional if frame[name].isna().all()]
            tables[table.name] = frame.drop(columns=unused)
    return tables


class Rows:
    """Prints results as CSV as they arrive, and keeps them for a summary."""

    def __init__(self) -> None:
        self.rows: list[Mapping[str, Any]] = []

    def add(self, **row: Any) -> None:
        if not self.rows or list(row) != list(self.rows[-1]):
            print(",".join(row))
        self.rows.append(row)
        cells = (f"{v:.10g}" if isinstance(v, float) else cell_text(v) for v in row.values())
        print(",".join(cells), flush=True)


def peak_gigabytes() -> float:
    """The most memory this process has held so far."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
