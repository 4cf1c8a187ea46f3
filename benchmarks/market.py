"""Market share on invented cases.

A name is LAYOUT:CLIENTSxCANDIDATESxCOMPETITORS:NEW, such as towns:5000x500x100:20. In `towns` most
points gather in towns and Attractiveness runs from 0.5 to 3; in `even` they are spread evenly and
all sites are alike. Add :EXISTING for sites that we have already.
"""

from pathlib import Path

import numpy as np

import planner_app as planner

from .harness import argument_parser, compare
from .median import invented

CASES = [f"{layout}:5000x500x100:20{own}" for own in ("", ":20") for layout in ("towns", "even")]


def load(data: Path, name: str) -> planner.Case:
    layout, size, new, *own = name.split(":")
    clients, *counts = map(int, [*size.split("x"), *(own or [0])])
    random, tables = np.random.default_rng(3), invented(clients, sum(counts))
    status = np.repeat(["may open", "competitor", "existing"], counts)
    tables["Sites"]["Status"] = random.permutation(status)
    if layout == "towns":
        tables["Sites"]["Attractiveness"] = random.uniform(0.5, 3, len(status))
    elif layout == "even":
        for table in tables.values():
            table[["X", "Y"]] = random.uniform(0, 1000, (len(table), 2))
    else:
        raise KeyError(layout)
    return planner.Case("market", tables, {"New sites": int(new)})


def main() -> None:
    compare(argument_parser(__doc__, 10).parse_args(), CASES, load, {})


if __name__ == "__main__":
    main()
