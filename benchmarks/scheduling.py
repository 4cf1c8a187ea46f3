"""Project scheduling against PSPLIB's best known values, an annealer and relax-and-fix.

python -m benchmarks.scheduling DATA j30|j60|j120|multisite|large [--cases NAME...]
"""

import time
from argparse import Namespace

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control, Progress
from planner_app.scheduling.problem import PROBLEM

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run


def public_set(arguments: Namespace) -> None:
    if arguments.set == "multisite":
        folder, suffix, column = arguments.data / "multisite", "", "annealed"
        listed = pd.read_csv(folder / "reference.csv")
    else:
        folder, suffix, column = arguments.data / "psplib" / arguments.set, ".sm", "best_makespan"
        listed = pd.read_csv(folder.parent / "reference.csv")
    reference = dict(zip(listed["name"], listed[column], strict=True))
    rows = Rows()
    for name in chosen([n for n in reference if (folder / f"{n}{suffix}").exists()], arguments):
        case = planner.load(folder / f"{name}{suffix}")
        result = run(name, case, arguments)
        row = {"case": name, "reference": reference[name], "makespan": result.objective}
        row |= {"bound": result.bound, "seconds": round(result.seconds, 2)}
        if arguments.baseline_limit:
            other = run(name, case, arguments, "relax-and-fix", time_limit=arguments.baseline_limit)
            row |= {
                "relax_and_fix": other.objective,
                "its_seconds": round(other.seconds, 2),
                "time_ratio": round(result.seconds / other.seconds, 3),
                "cut_short": bool(other.messages),
            }
        rows.add(**row)
    table = pd.DataFrame(rows.rows)
    excess = table["makespan"] - table["reference"]
    print(
        f"# {len(table)} cases: {100 * (excess / table['reference']).mean():+.2f} % on average, "
        f"{(excess <= 0).sum()} at or below the reference, at worst {excess.max():+g}, "
        f"{(table['bound'] == table['makespan']).sum()} proven"
    )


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
        control = Control(arguments.time_limit, arguments.seed, arguments.threads, note_first)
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


if __name__ == "__main__":
    parser = argument_parser(__doc__, 10)
    parser.add_argument("set", choices=("j30", "j60", "j120", "multisite", "large"))
    parser.add_argument("--baseline-limit", type=float, help="also run relax-and-fix this long")
    given = parser.parse_args()
    (large if given.set == "large" else public_set)(given)
