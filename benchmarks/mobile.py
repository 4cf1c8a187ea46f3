"""Mobile facility location on OR-Library's graphs, and on invented large cases.

Names are a generated case (pmed15), any graph with its facilities at seeded random vertices
(pmed33:random) or free to move (pmed33:free), or CLIENTSxSITES:FACILITIES (100000x2000:50).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .data import names_in, needed, published
from .harness import argument_parser, compare
from .median import graph, graph_names, invented


def load(data: Path, name: str) -> planner.Case:
    source, _, kind = name.partition(":")
    if not kind:
        return planner.load(needed(data / "mobile" / source))
    if source.startswith("pmed"):
        network = graph(data, source)
        tables = {table: network.tables[table] for table in ("Clients", "Roads")}
        sites, count, rate = tables["Clients"]["Client"], network.settings["Open"], kind != "free"
    else:
        tables = invented(*map(int, source.split("x")))
        sites, count = tables["Sites"]["Site"], int(kind)
        rate = 0.1 * tables["Clients"]["Demand"].sum() / count
    at = np.random.default_rng(1).choice(sites, count, replace=False)
    fleet = pd.DataFrame({"Facility": range(1, count + 1), "Site": at, "Move cost": float(rate)})
    return planner.Case("mobile", tables | {"Facilities": fleet})


def main() -> None:
    arguments = argument_parser(__doc__, 10).parse_args()
    data = arguments.data
    found = names_in(data / "mobile", "*/facilities.csv")
    found += [f"{name}:free" for name in graph_names(data)]
    optima = published(data / "mobile", "name", "optimum", file="generated.csv")
    medians = published(data / "pmed", "name", "p_median")
    compare(arguments, found, load, optima | {f"{name}:free": v for name, v in medians.items()})


if __name__ == "__main__":
    main()
