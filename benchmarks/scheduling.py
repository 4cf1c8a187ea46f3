"""Project scheduling against PSPLIB's best known values, an annealer and relax-and-fix.

python -m benchmarks.scheduling DATA j30|j60|j120|multisite|large|staffed|pinned
                                [--cases NAME...] [--peer]

`--peer` runs PyJobShop (pip install pyjobshop) after each PSPLIB case, with the same limits.
"""

import math
import sys
import time
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control, Progress
from planner_app.scheduling.problem import PROBLEM

from .data import names_in, needed, published
from .harness import Rows, argument_parser, compare, peak_gigabytes, percent_above


def public_set(arguments: Namespace) -> None:
    if arguments.set == "multisite":
        folder, pattern, suffix = arguments.data / "multisite", "*/activities.csv", ""
        known = published(folder, "name", "annealed")
    else:
        folder, pattern, suffix = arguments.data / "psplib" / arguments.set, "*.sm", ".sm"
        known = published(folder.parent, "name", "best_makespan")

    def load(_: Path, name: str) -> planner.Case:
        return planner.load(needed(folder / f"{name}{suffix}"))

    peers: dict[str, tuple[float, float | None]] = {}

    def more(name: str, result: planner.Result) -> dict[str, object]:
        columns: dict[str, object] = {}
        if "relax-and-fix" in arguments.methods:  # which says so if time ends before its last step
            columns["cut_short"] = bool(result.messages)
        if arguments.peer and name not in peers:
            theirs = pyjobshop_makespan(folder / f"{name}{suffix}", arguments)
            peers[name] = theirs, percent_above(theirs, result.objective)
        if arguments.peer:
            columns["pyjobshop"], columns["pyjobshop_percent_above_first"] = peers[name]
        return columns

    compare(arguments, names_in(needed(folder), pattern), load, known, more)
    if peers:
        above = pd.Series([percent for _, percent in peers.values()], dtype=float).mean()
        print(f"PyJobShop: {above:.2f} % above {arguments.methods[0]} on average", file=sys.stderr)


def pyjobshop_makespan(path: Path, arguments: Namespace) -> float:
    """Its time starts once it has built its model. NaN if it finds no plan."""
    import pyjobshop

    result = pyjobshop.solve(
        pyjobshop.read(path, "psplib"),
        time_limit=arguments.time_limit or math.inf,
        num_workers=arguments.threads,
        random_seed=arguments.seed,
    )
    return result.objective if math.isfinite(result.objective) else math.nan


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


def staffed_project(count: int, people: int, seed: int = 0) -> planner.Case:
    """One to three named people on each activity, some in part. Each has three spells of leave in
    every year, over which four activities in five may pause."""
    random = np.random.default_rng(seed)
    activities = invented_project(count, 1, seed).tables["Activities"].iloc[:, :3]
    names, shares = [f"Person {number + 1}" for number in range(people)], ["", "", "[50%]", "[25%]"]
    teams = (random.choice(names, random.integers(1, 4), replace=False) for _ in range(count))
    activities["Resources"] = [", ".join(n + random.choice(shares) for n in team) for team in teams]
    activities["May pause"] = random.random(count) < 0.8
    leave = pd.DataFrame({"Resource": np.repeat(names, 12)})
    days = np.tile(np.arange(12), people) * 122 + random.integers(100, size=len(leave))
    leave["From"] = pd.Timestamp("2027-03-01") + pd.to_timedelta(days, "D")
    leave["To"] = leave["From"] + pd.to_timedelta(random.integers(4, 19, len(leave)), "D")
    tables = {"Activities": activities, "Absences": leave}
    return planner.Case("scheduling", tables, {"Start date": "2027-03-01"})


def pinned_project(count: int, seed: int = 0) -> planner.Case:
    """Three sites and mobile units. A third of the activities is pinned to its start in a priority
    rule's plan, whose length is therefore within reach."""
    case = invented_project(count, 3, seed)
    units = pd.DataFrame({"Resource": [f"R{number + 1}" for number in range(6)], "Units": 7})
    case = case.with_table("Resources", units)
    known = planner.solve(case, time_limit=0.001, threads=1).tables["Schedule"]["Start"]
    pins = known.where(np.random.default_rng(seed).random(count) < 1 / 3)
    return case.with_table("Activities", case.tables["Activities"].assign(**{"Fixed start": pins}))


INVENTED = {
    "large": (500, lambda count, seed: invented_project(count, 5, seed)),
    "staffed": (1_000, lambda count, seed: staffed_project(count, 50, seed)),
    "pinned": (120, pinned_project),
}


def invented(arguments: Namespace) -> None:
    """The time to the first plan includes checking the tables."""
    PROBLEM.method("auto").load()
    rows, firsts, (usual, make) = Rows(), {}, INVENTED[arguments.set]

    def note_first(progress: Progress) -> None:
        if progress.plan is not None:
            firsts.setdefault(count, (round(time.perf_counter() - began, 3), progress.objective))

    for count in map(int, arguments.cases or [usual]):
        case = make(count, arguments.seed)
        control = Control(
            arguments.time_limit or None, arguments.seed, arguments.threads, note_first
        )
        began = time.perf_counter()
        result = solving.solve(solving.prepare(PROBLEM, case), control=control)
        seconds, makespan = firsts.get(count, (None, None))
        rows.add(
            activities=count,
            first_plan_seconds=seconds,
            first_makespan=makespan,
            makespan=result.objective,
            bound=result.bound,
            seconds=round(result.seconds, 2),
            gigabytes=round(peak_gigabytes(), 2),
        )


def main() -> None:
    parser = argument_parser(__doc__, 10)
    parser.add_argument("set", choices=("j30", "j60", "j120", "multisite", *INVENTED))
    parser.add_argument("--peer", action="store_true", help="also run PyJobShop")
    arguments = parser.parse_args()
    if arguments.peer and not (arguments.set.startswith("j") and find_spec("pyjobshop")):
        parser.error("--peer needs a PSPLIB set, and PyJobShop: pip install pyjobshop")
    (invented if arguments.set in INVENTED else public_set)(arguments)


if __name__ == "__main__":
    main()
