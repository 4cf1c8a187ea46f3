"""Balanced location on Bavaria's recycling centres, and on invented cases like the thesis's.

Names are an instance of the reference file with its budget (first_412x279:0.7, bavaria:0.3),
bavaria_90_91_92 with any budget, or CLIENTSxSITES and budget for invented places (5000x2500:0.5).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run


def bavaria(data: Path, source: str) -> dict[str, pd.DataFrame]:
    clients = sites = None
    if source.startswith("first_"):
        source, (clients, sites) = "bavaria", map(int, source.removeprefix("first_").split("x"))
    rows = pd.read_csv(data / "balanced" / f"{source}.csv", dtype={"zipcode": str})
    users, centres = rows[:clients], rows[rows["capacity"] > 0][:sites]
    client_columns = {
        "zipcode": "Client",
        "centroid_lat": "Latitude",
        "centroid_lon": "Longitude",
        "population": "Demand",
        "regional spatial type": "Area type",
    }
    site_columns = {
        "zipcode": "Site",
        "rc_centroid_lat": "Latitude",
        "rc_centroid_lon": "Longitude",
    }
    return {
        "Clients": users[[*client_columns]].rename(columns=client_columns),
        "Sites": centres[[*site_columns]]
        .rename(columns=site_columns)
        .assign(Capacity=1.5 * centres["capacity"]),
    }


def invented(clients: int, sites: int) -> dict[str, pd.DataFrame]:
    """Seeded, by the recipe of the thesis's appendix D, over a box the size of Germany."""
    random = np.random.default_rng(1)
    at = random.uniform((5.87, 47.27), (15.04, 55.10), (clients, 2))
    near = at[:sites] + random.normal(0, 0.01, (sites, 2))
    columns = ["Longitude", "Latitude"]
    users = pd.DataFrame(at, columns=columns).assign(Client=np.arange(clients))
    users["Demand"] = random.integers(0, 20_001, clients)
    users["Area type"] = random.choice(["rural", "urban"], clients)
    centres = pd.DataFrame(near, columns=columns).assign(Site=np.arange(sites))
    centres["Capacity"] = 0.8 * random.integers(1, 80_001, sites)
    return {"Clients": users, "Sites": centres}


def load(data: Path, name: str) -> planner.Case:
    source, budget = name.split(":")
    tables = (
        invented(*map(int, source.split("x"))) if source[0].isdigit() else bavaria(data, source)
    )
    return planner.Case("balanced", tables, {"Open": round(float(budget) * len(tables["Sites"]))})


def main() -> None:
    parser = argument_parser(__doc__, 30)
    parser.add_argument("--baselines", nargs="+", default=(), help="other methods to run as well")
    arguments = parser.parse_args()
    reference = pd.read_csv(arguments.data / "balanced" / "reference.csv")
    names = reference["instance"] + ":" + reference["budget_factor"].astype(str)
    published = reference["objective"].groupby(names, sort=False).min()
    others = [n for n in arguments.cases or () if ":" in n and "*" not in n and n not in published]
    rows = Rows()
    for name in chosen(list(published.index), arguments) + others:
        case = load(arguments.data, name)
        result = run(name, case, arguments)
        row = {
            "case": name,
            "objective": result.objective,
            "percent_above_published": round(
                100 * (result.objective / published.get(name, np.nan) - 1), 4
            ),
            "percent_above_bound": round(100 * result.gap, 4),
            "seconds": round(result.seconds, 2),
            "peak_gb": round(peak_gigabytes(), 2),
        }
        for method in arguments.baselines:
            other = run(name, case, arguments, method, time_limit=None)
            row[f"{method}_percent_worse"] = round(
                100 * (other.objective / result.objective - 1), 4
            )
            row[f"{method}_time_ratio"] = round(other.seconds / result.seconds, 2)
        rows.add(**row)


if __name__ == "__main__":
    main()
