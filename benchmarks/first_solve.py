"""The wait before the first solve after installing, beside the wait before any later one."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from tempfile import TemporaryDirectory

from planner_app.problems import all_problems

from .harness import Rows

_LOAD = """
import sys, time
from planner_app.problems import problem_named
method = problem_named(sys.argv[1]).method("auto")
started = time.perf_counter()
method.load()
print(time.perf_counter() - started)
"""


def seconds_to_load(problem: str, cache: str) -> float:
    command, environment = [sys.executable, "-c", _LOAD, problem], {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output(command, env=os.environ | environment))


def main() -> None:
    names = [problem.name for problem in all_problems()]
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", choices=names, default=names)
    rows = Rows()
    for name in parser.parse_args().problems:
        with TemporaryDirectory() as cache:
            first, later = (seconds_to_load(name, cache) for _ in range(2))
        seconds = {"first_seconds": round(first, 1), "later_seconds": round(later, 1)}
        rows.add(problem=name, **seconds, ratio=round(first / later, 1))


if __name__ == "__main__":
    main()
