"""What every benchmark shares: its arguments, the run over its cases, and a table of results."""

import fnmatch
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.schema import Kind
from planner_app.core.text import cell_text
from planner_app.files.case_writing import write_case

from .data import SEE

_SPREAD = 6  # cases that are run unless others are chosen


def argument_parser(description: str | None, time_limit: float) -> ArgumentParser:
    parser = ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("data", type=Path, nargs="?", default=Path("data"), help="the folder of public data sets")
    add("--cases", nargs="+", help="names or patterns, '*' for all (default: a spread)")
    add("--methods", nargs="+", default=["auto"], help="the others are compared with the first")
    add("--time-limit", type=float, default=time_limit, help="0 for none (default: %(default)g)")
    add("--baseline-limit", type=float, help="of the methods after the first (default: the same)")
    add("--threads", type=int, default=2)
    add("--seed", type=int, default=0)
    add("--keep", type=Path, help="write each case and its plan under this folder")
    return parser


def chosen(found: Sequence[str], published: Mapping[str, float], arguments: Namespace) -> list[str]:
    """Patterns pick among the cases `found` in the data: those with a published value, if any
    has one. A plain name is taken as it is, since invented cases are not listed."""
    listed = [name for name in found if name in published] or found
    if not arguments.cases:
        names = list(listed[:: max(1, len(listed) // _SPREAD)])
        return names or sys.exit(f"{arguments.data} has no case of this set. {SEE}")
    names = []
    for pattern in arguments.cases:
        matches = fnmatch.filter(listed, pattern) if set(pattern) & set("*?[") else [pattern]
        names += matches or sys.exit(f"No case in {arguments.data} matches {pattern}. {SEE}")
    return list(dict.fromkeys(names))


def compare(
    arguments: Namespace,
    found: Sequence[str],
    load: Callable[[Path, str], planner.Case],
    published: Mapping[str, float],
    more_columns: Callable[[str, planner.Result], Mapping[str, Any]] = lambda *_: {},
) -> None:
    """Print a row for each chosen case and method, and then a summary on standard error."""
    rows = Rows()
    for name in chosen(found, published, arguments):
        case, first = _loaded(load, arguments.data, name), None
        for method in arguments.methods:
            limit = arguments.baseline_limit if first else None
            try:
                result = run(name, case, arguments, method, limit)
            except planner.InputError as fault:
                print(f"Skipped {name}: {fault.messages[0]}", file=sys.stderr)
                continue
            first = first or result
            row = {
                "case": name,
                "method": method,
                "status": result.status,
                "objective": result.objective,
                "bound": result.bound,
                "gap_percent": result.gap and round(100 * result.gap, 4),
                "seconds": round(result.seconds, 2),
                "peak_gb": round(peak_gigabytes(), 2),
            }
            if published:
                row["published"] = published.get(name)
                row["percent_above_published"] = percent_above(result.objective, row["published"])
            if len(arguments.methods) > 1:
                row["percent_above_first"] = percent_above(result.objective, first.objective)
                row["time_ratio"] = round(result.seconds / first.seconds, 3)
            rows.add(**row, **more_columns(name, result))
    if not rows.rows:
        sys.exit("Nothing was solved.")
    print(f"\n{_summary(pd.DataFrame(rows.rows))}", file=sys.stderr)


def _loaded(load: Callable[[Path, str], planner.Case], data: Path, name: str) -> planner.Case:
    try:
        return load(data, name)
    except planner.InputError as fault:
        sys.exit(f"{name}: {fault}")
    except (KeyError, ValueError) as fault:
        sys.exit(f"{name} is not a case's name (see --help), or its file is damaged: {fault!r}")


def percent_above(value: float | None, other: float | None) -> float | None:
    return round(100 * (value / other - 1), 4) + 0.0 if value is not None and other else None


def _summary(rows: pd.DataFrame) -> str:
    """A line for each method, and for each set of cases that are named SET/CASE."""
    figures = {
        "cases": ("case", "size"),
        "plans": ("objective", "count"),
        "proven": ("status", lambda status: (status == "optimal").sum()),
        "mean_objective": ("objective", "mean"),
        "mean_seconds": ("seconds", "mean"),
        "most_seconds": ("seconds", "max"),
    }
    rows = rows.astype({"objective": float})
    if (above := "percent_above_published") in rows:
        rows = rows.astype({above: float})
        figures |= {f"{kind}_percent_above": (above, kind) for kind in ("min", "mean", "max")}
    sets = rows["case"].str.rpartition("/")[0].rename("set")
    return rows.groupby([sets, "method"], sort=False).agg(**figures).round(4).to_string()


def run(
    name: str,
    case: planner.Case,
    arguments: Namespace,
    method: str = "auto",
    time_limit: float | None = None,
) -> planner.Result:
    """Solve as the arguments say, unless a `time_limit` is given."""
    limit = (arguments.time_limit if time_limit is None else time_limit) or None
    result = planner.solve(
        case, method, time_limit=limit, threads=arguments.threads, seed=arguments.seed
    )
    if arguments.keep and result.plan is not None:
        name = name.replace(":", "-")  # Windows allows no colon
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
    if sys.platform == "linux":  # where `resource` would count the parent process's peak too
        kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        return int(kibibytes) * 1024 / 1e9
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
