"""The wait before the first solve of a sample after installing, beside that before a later one.

With --portable DATA instead: what the processor level of the Windows bundle's kernels costs. Each
case is solved to its proof on one thread with no time limit, so the clock does not steer the work.
"""

import math
import os
import subprocess
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from tempfile import TemporaryDirectory

from planner_app.core.kernel_cache import PORTABLE_PROCESSOR
from planner_app.problems import all_problems

from .harness import Rows, percent_above

_LOAD = """
import gc, sys, time
import planner_app as planner
from planner_app.core.solving import prepare
from planner_app.problems import problem_named
gc.set_threshold(50_000)  # as the command does
problem = problem_named(sys.argv[1])
instance = prepare(problem, planner.load(problem.samples[0].path)).instance
started = time.perf_counter()
problem.method("auto").load(instance)
print(time.perf_counter() - started)
"""
_SOLVE = """
import importlib, pathlib, sys, time
import planner_app as planner
from planner_app.problems import problem_named
problem, data, name = sys.argv[1:]
case = importlib.import_module(f"benchmarks.{problem}").load(pathlib.Path(data), name)
problem_named(problem).method("auto").load()
started = time.process_time()
result = planner.solve(case, threads=1)
print(time.process_time() - started, result.objective)
"""
_FIXED_WORK = {
    "median": "pmed36",
    "center": "pcb3038:10",
    "obnoxious": "55",
    "mobile": "pmed33:random",
}
_ROUNDS = 3


def seconds_to_load(problem: str, cache: str) -> float:
    command, environment = [sys.executable, "-c", _LOAD, problem], {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output(command, env=os.environ | environment))


def solve(problem: str, data: Path, level: dict[str, str]) -> tuple[float, float]:
    """The processor's seconds, and the objective."""
    command = [sys.executable, "-c", _SOLVE, problem, str(data), _FIXED_WORK[problem]]
    seconds, objective = subprocess.check_output(command, env=os.environ | level).split()
    return float(seconds), float(objective)


def compare_levels(problems: list[str], data: Path) -> None:
    rows = Rows()
    for problem in filter(_FIXED_WORK.__contains__, problems):
        levels = {}, PORTABLE_PROCESSOR
        rounds = [[solve(problem, data, level) for level in levels] for _ in range(_ROUNDS)]
        (own, objective), (portable, other) = map(min, zip(*rounds, strict=True))
        rows.add(
            problem=problem,
            case=_FIXED_WORK[problem],
            own_seconds=round(own, 2),
            portable_seconds=round(portable, 2),
            percent_slower=percent_above(portable, own),
            same_objective=math.isclose(objective, other),
        )


def main() -> None:
    names = [problem.name for problem in all_problems()]
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("--problems", nargs="+", choices=names, default=names)
    parser.add_argument("--portable", type=Path, metavar="DATA", help="the public data sets")
    arguments, rows = parser.parse_args(), Rows()
    if arguments.portable:
        return compare_levels(arguments.problems, arguments.portable)
    for name in arguments.problems:
        with TemporaryDirectory() as cache:
            first, later = (seconds_to_load(name, cache) for _ in range(2))
        seconds = {"first_seconds": round(first, 1), "later_seconds": round(later, 1)}
        rows.add(problem=name, **seconds, ratio=round(first / later, 1))


if __name__ == "__main__":
    main()
