"""Mobile facility location on OR-Library's graphs, and on invented large cases.

Names are a generated case (pmed15), any graph with its facilities at seeded random vertices
(pmed33:random) or free to move (pmed33:free), or CLIENTSxSITES:FACILITIES (100000x2000:50).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run
from .median import invented


def load(data: Path, name: str) -> planner.Case:
    source, _, kind = name.partition(":")
    if not kind:
        return planner.load(data / "mobile" / source)
    if source.startswith("pmed"):
        graph = planner.load(data / "pmed" / f"{source}.txt")
        tables = {table: graph.tables[table] for table in ("Clients", "Roads")}
        sites, count, rate = tables["Clients"]["Client"], graph.settings["Open"], kind != "free"
    else:
        tables = invented(*map(int, source.split("x")))
        sites, count = tables["Sites"]["Site"], int(kind)
        rate = 0.1 * tables["Clients"]["Demand"].sum() / count
    at = np.random.default_rng(1).choice(sites, count, replace=False)
    fleet = pd.DataFrame({"Facility": range(1, count + 1), "Site": at, "Move cost": float(rate)})
    return planner.Case("mobile", tables | {"Facilities": fleet})


def main() -> None:
    parser = argument_parser(__doc__, 10)
    parser.add_argument("--baselines", nargs="+", default=(), help="other methods to run as well")
    arguments = parser.parse_args()
    optima = pd.read_csv(arguments.data / "mobile" / "generated.csv", index_col="name")["optimum"]
    medians = pd.read_csv(arguments.data / "pmed" / "reference.csv", index_col="name")["p_median"]
    known = pd.concat([optima, medians.add_suffix(":free")])
    others = [n for n in arguments.cases or () if ":" in n and "*" not in n and n not in known]
    rows = Rows()
    for name in chosen(list(known.index), arguments) + others:
        case = load(arguments.data, name)
        result = run(name, case, arguments)
        row = {"case": name, "known": known.get(name), "objective": result.objective}
        row |= {"status": result.status, "gap": result.gap, "seconds": round(result.seconds, 2)}
        for method in arguments.baselines:
            other = run(name, case, arguments, method)
            row[f"{method}_percent_worse"] = round(
                100 * (other.objective / result.objective - 1), 3
            )
            row[f"{method}_time_ratio"] = round(other.seconds / result.seconds, 2)
        rows.add(**row, peak_gb=round(peak_gigabytes(), 2))


if __name__ == "__main__":
    main()
