"""The median on OR-Library's graphs, TSPLIB's larger point sets, and invented large cases.

Names are pmed1 to pmed40, a TSPLIB file with its number of sites (pcb3038:100), or
CLIENTSxSITES:OPEN for invented points on a plane (100000x2000:50) or the globe (add :geo).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run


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


def load(data: Path, name: str) -> planner.Case:
    if name.startswith("pmed"):
        return planner.load(data / "pmed" / f"{name}.txt")
    source, count, *globe = name.split(":")
    if source[0].isdigit():
        clients, sites = map(int, source.split("x"))
        return planner.Case("median", invented(clients, sites, bool(globe)), {"Open": count})
    return planner.load(data / "tsplib" / f"{source}.tsp").with_settings({"Open": count})


def main() -> None:
    parser = argument_parser(__doc__, 30)
    parser.add_argument("--baseline", action="store_true", help="run exact as well")
    arguments = parser.parse_args()
    known = pd.read_csv(arguments.data / "pmed" / "reference.csv", index_col="name")["p_median"]
    others = [name for name in arguments.cases or () if ":" in name]
    rows = Rows()
    for name in chosen(list(known.index), arguments) + others:
        case = load(arguments.data, name)
        result = run(name, case, arguments)
        row = {"case": name, "known": known.get(name), "objective": result.objective}
        row |= {"status": result.status, "gap": result.gap, "seconds": round(result.seconds, 2)}
        if arguments.baseline:
            exact = run(name, case, arguments, "exact")
            row |= {"exact": exact.status, "times_faster": round(exact.seconds / result.seconds, 1)}
        rows.add(**row, peak_gb=round(peak_gigabytes(), 2))


if __name__ == "__main__":
    main()
