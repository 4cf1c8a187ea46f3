"""Project scheduling against PSPLIB's best known values, an annealer and relax-and-fix.

python -m benchmarks.scheduling DATA j30|j60|j120|multisite|large [--cases NAME...]
"""

import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control, Progress
from planner_app.scheduling.problem import PROBLEM

from .data import names_in, needed, published
from .harness import Rows, argument_parser, compare, peak_gigabytes


def public_set(arguments: Namespace) -> None:
    if arguments.set == "multisite":
        folder, pattern, suffix = arguments.data / "multisite", "*/activities.csv", ""
        known = published(folder, "name", "annealed")
    else:
        folder, pattern, suffix = arguments.data / "psplib" / arguments.set, "*.sm", ".sm"
        known = published(folder.parent, "name", "best_makespan")

    def load(_: Path, name: str) -> planner.Case:
        return planner.load(needed(folder / f"{name}{suffix}"))

    def cut_short(_: str, result: planner.Result) -> dict[str, bool]:
        """`relax-and-fix` says so when time ends before its last step."""
        return {"cut_short": bool(result.messages)} if "relax-and-fix" in arguments.methods else {}

    compare(arguments, names_in(needed(folder), pattern), load, known, cut_short)


def invented_project(count: int, sites: int, seed: int = 0) -> planner.Case:
    """Six resources, half of whose units are mobile, and up to three predecessors each."""
    random = np.random.default_rng(seed)
    names = [f"A{number + 1}" for number in range(count)]
    places = [f"Site {number + 1}" for number in range(sites)]
    resources = [f"R{number + 1}" for number in range(6)]
    activities = {
        "Activity": names,
        "Duration": random.integers(1, 11, count),
        "Predecessors": [
            "; ".join(names[j] for j in sorted({*random.integers(i - 60, i, 3).tolist()}) if j >= 0)
            for i in range(count)
        ],
    }
    for resource in resources:
        activities[resource] = random.integers(1, 7, count) * (random.random(count) < 0.4)
    units = [(resource, 2, place) for resource in resources for place in places]
    units += [(resource, max(6, 2 * sites), None) for resource in resources]
    trips = [(a, b, random.integers(3, 7)) for i, a in enumerate(places) for b in places[:i]]
    tables = {
        "Activities": pd.DataFrame(activities),
        "Resources": pd.DataFrame(units, columns=["Resource", "Units", "Site"]),
        "Transport": pd.DataFrame(trips, columns=["From", "To", "Time"]),
    }
    return planner.Case("scheduling", tables)


def large(arguments: Namespace) -> None:
    PROBLEM.method("auto").load()
    rows, firsts = Rows(), {}

    def note_first(progress: Progress) -> None:
        if progress.plan is not None:
            firsts.setdefault(count, (time.perf_counter() - began, progress.objective))

    for count in map(int, arguments.cases or [500]):
        case = invented_project(count, 5)
        control = Control(
            arguments.time_limit or None, arguments.seed, arguments.threads, note_first
        )
        began = time.perf_counter()
        result = solving.solve(solving.prepare(PROBLEM, case), control=control)
        rows.add(
            activities=count,
            first_plan_seconds=round(firsts[count][0], 3),
            first_makespan=firsts[count][1],
            makespan=result.objective,
            bound=result.bound,
            seconds=round(result.seconds, 2),
            gigabytes=round(peak_gigabytes(), 2),
        )


def main() -> None:
    parser = argument_parser(__doc__, 10)
    parser.add_argument("set", choices=("j30", "j60", "j120", "multisite", "large"))
    arguments = parser.parse_args()
    (large if arguments.set == "large" else public_set)(arguments)


if __name__ == "__main__":
    main()
