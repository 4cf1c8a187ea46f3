"""Campaign planning: the published instances, other rule sets, scale, and the what-if curve.

Only the part `public` needs data, and heeds --cases and --methods.
"""

import json
import subprocess
import sys
import time
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.campaigns import analysis
from planner_app.campaigns.generator import CHANNEL_COSTS, generate, generate_tight
from planner_app.campaigns.invented_bank import generate_bank
from planner_app.campaigns.what_if_range import bounds_between
from planner_app.core.text import file_stem
from planner_app.problems import sample_named

from .data import names_in, needed, published
from .harness import Rows, argument_parser, compare, peak_gigabytes, run

# Customers, activities, eligible share and patterns, after the paper's Table 1.10.
SIZES = {
    "100k": (100_000, 175, 0.15, 300),
    "300k": (300_000, 175, 0.15, 300),
    "1M": (1_000_000, 175, 0.15, 300),
    "2.2M": (2_200_000, 295, 0.16, 108),
}

# In a process of its own, so that its peak memory is that of reading and solving alone.
_SOLVE_FOLDER = """
import json, sys, time
import planner_app as planner
from benchmarks.harness import peak_gigabytes
started = time.perf_counter()
case = planner.load(sys.argv[1])
reading = time.perf_counter() - started
for threads in map(int, sys.argv[2:]):
    result = planner.solve(case, threads=threads)
    print(json.dumps(dict(threads=threads, offers=len(result.instance.activity), reading=reading,
        seconds=result.seconds, gap_percent=100 * result.gap, gigabytes=peak_gigabytes())))
    del result
"""


def public(arguments: Namespace) -> None:
    """The `published` value is an upper bound."""
    folder = arguments.data / "campaigns"
    compare(
        arguments,
        names_in(needed(folder), "*/table1.csv"),
        lambda _, name: planner.load(needed(folder / name)),
        published(folder, "name", "upper_bound"),
    )


def _other_rules(name: str) -> planner.Case:
    """20,000 customers who are nearly all eligible for different sets, under other rules."""
    case, random = generate(20_000, 100, patterns=20_000), np.random.default_rng(0)
    tables, extra = case.tables, []
    if name in ("no cap", "rolling caps"):
        tables["Constraints"] = tables["Constraints"].iloc[:-1]
        tables["Conflict rules"]["Lag"] //= 8
    if name == "rolling caps":
        extra = [("Maximum contact", day, day + 27, "ALL", "ALL", 3) for day in range(1, 100, 7)]
    if name == "minimum contacts":
        extra = [("Minimum contact", 1, 120, "ALL", "ALL", 1)]
    if name == "100 constraints":
        bounds = {"Maximum assignment": 2_500, "Budget": 2_500, "Maximum sales": 150}
        bounds |= {"Minimum assignment": 700, "Minimum sales": 30}
        for kind, first in zip(list(bounds) * 19, random.integers(1, 90, 92), strict=False):
            scope = first, first + random.integers(10, 40), random.choice([*CHANNEL_COSTS, "ALL"])
            extra.append((kind, *scope, "ALL", bounds[kind] * random.uniform(0.5, 1.5)))
    if name == "ties":
        offers = tables["Eligibility"]
        offers["Expected profit"] = offers["Activity"].cat.codes % 3 + 4.0
        offers["Response probability"] = 0.05
    added = pd.DataFrame(extra, columns=tables["Constraints"].columns)
    tables["Constraints"] = pd.concat([tables["Constraints"], *([added] if extra else [])])
    return case


def rules(arguments: Namespace) -> None:
    rows = Rows()
    baseline = None
    for name in "usual", "no cap", "rolling caps", "minimum contacts", "100 constraints", "ties":
        result = run(name, _other_rules(name), arguments)
        baseline = baseline or result.seconds
        seconds = {"seconds": result.seconds, "over_usual": result.seconds / baseline}
        rows.add(rules=name, gap_percent=100 * result.gap, **seconds)


def scale(arguments: Namespace) -> None:
    rows = Rows()
    per_offer = None
    for name in arguments.sizes:
        with TemporaryDirectory() as folder:
            for table, frame in generate(*SIZES[name]).tables.items():
                plain = dict.fromkeys(frame.select_dtypes("category"), "int32")
                frame.astype(plain).to_parquet(Path(folder) / f"{file_stem(table)}.parquet")
            threads = [str(arguments.threads), *(["1"] if name == "1M" else [])]
            command = [sys.executable, "-c", _SOLVE_FOLDER, folder, *threads]
            output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        for found in map(json.loads, output.splitlines()):
            per_offer = per_offer or found["seconds"] / found["offers"]
            relative = found["seconds"] / found["offers"] / per_offer
            rows.add(case=name, **found, time_per_offer_over_first=relative)


def bank(arguments: Namespace) -> None:
    """Every kind of rule, for 400 branches with weekly limits, and for a tenth of that."""
    rows = Rows()
    per_customer = None
    for customers, branches in (50_000, 40), (500_000, 400):
        result = planner.solve(
            generate_bank(customers, branches),
            time_limit=30,
            threads=arguments.threads,
            options={"gap": 0.001},
        )
        per_customer = per_customer or result.seconds / customers
        rows.add(
            customers=customers,
            seconds=result.seconds,
            gap_percent=100 * result.gap,
            gigabytes=peak_gigabytes(),
            time_per_customer_over_first=result.seconds / customers / per_customer,
        )


def tight(arguments: Namespace) -> None:
    """80 hard limits, each within half a per cent of a hidden plan, in 10 s."""
    rows = Rows()
    for seed in range(4):
        case = generate_tight(5_000, 80, seed=seed)
        first, last = (
            planner.solve(case, time_limit=10, threads=arguments.threads, options={"gap": gap})
            for gap in (1, None)
        )
        rows.add(seed=seed, seconds_to_a_bounded_plan=first.seconds, gap_percent=100 * last.gap)


def against_grouped(arguments: Namespace) -> None:
    rows = Rows()
    case = generate(100_000, 100)
    auto, grouped = (run("100k", case, arguments, method) for method in ("auto", "grouped"))
    rows.add(
        auto_seconds=auto.seconds,
        grouped_over_auto_time=grouped.seconds / auto.seconds,
        auto_gap_percent=100 * auto.gap,
        grouped_gap_percent=100 * (1 - grouped.objective / auto.bound),
    )


def what_if(arguments: Namespace) -> None:
    rows = Rows()
    result = run("sample", planner.load(sample_named("campaigns").path), arguments)
    for rule in result.instance.business_constraints:
        started = time.perf_counter()
        curve = analysis.what_if(result, rule, bounds_between(rule))
        seconds = time.perf_counter() - started
        rows.add(
            constraint=rule.label.replace(",", ""),
            seconds=seconds,
            over_one_solve=seconds / result.seconds,
            worst_gap_percent=100 * (curve["Best possible"] / curve["Profit"] - 1).max(),
        )


def main() -> None:
    every = public, rules, bank, tight, scale, against_grouped, what_if
    parts = {part.__name__: part for part in every}
    parser = argument_parser(__doc__, 0)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=["100k", "300k", "1M"])
    parser.set_defaults(methods=["auto", "grouped"])
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)


if __name__ == "__main__":
    main()
