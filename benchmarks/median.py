"""The median on OR-Library's graphs, TSPLIB's larger point sets, and invented large cases.

Names are pmed1 to pmed40, a TSPLIB file with its number of sites (pcb3038:100), or
CLIENTSxSITES:OPEN for invented points on a plane (100000x2000:50) or the globe (add :geo).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .data import names_in, needed, published
from .harness import argument_parser, compare


def invented(clients: int, sites: int, geographic: bool = False) -> dict[str, pd.DataFrame]:
    """Seeded points, most of them gathered in towns, on a square of ten degrees or 1,000 units."""
    random = np.random.default_rng(1)
    towns = random.uniform(0, 1, (60, 2))

    def places(count: int, heading: str) -> pd.DataFrame:
        xy = towns[random.integers(len(towns), size=count)] + random.normal(0, 0.03, (count, 2))
        xy[: count // 3] = random.uniform(0, 1, (count // 3, 2))
        columns = ["Longitude", "Latitude"] if geographic else ["X", "Y"]
        table = pd.DataFrame(xy * 10 + (5, 44) if geographic else xy * 1000, columns=columns)
        return table.assign(**{heading: [f"{heading[0]}{row}" for row in range(count)]})

    demand = random.integers(1, 100, clients)
    return {
        "Clients": places(clients, "Client").assign(Demand=demand),
        "Sites": places(sites, "Site"),
    }


def graph_names(data: Path) -> list[str]:
    return [f"pmed{number}" for number in names_in(data / "pmed", "pmed*.txt")]


def graph(data: Path, name: str) -> planner.Case:
    return planner.load(needed(data / "pmed" / f"{name}.txt"))


def point_set(data: Path, name: str) -> planner.Case:
    return planner.load(needed(data / "tsplib" / f"{name}.tsp"))


def load(data: Path, name: str) -> planner.Case:
    if name.startswith("pmed"):
        return graph(data, name)
    source, count, *globe = name.split(":")
    if source[0].isdigit():
        clients, sites = map(int, source.split("x"))
        return planner.Case("median", invented(clients, sites, bool(globe)), {"Open": count})
    return point_set(data, source).with_settings({"Open": count})


def main() -> None:
    arguments = argument_parser(__doc__, 30).parse_args()
    optima = published(arguments.data / "pmed", "name", "p_median")
    compare(arguments, graph_names(arguments.data), load, optima)


if __name__ == "__main__":
    main()
