"""Balanced location on Bavaria's recycling centres, and on invented cases like the thesis's.

A name ends in the share of the sites that may open. It starts with all Bavaria (bavaria:0.3), its
first clients and sites (first_412x279:0.7), some postcode areas (bavaria_90_91_92:0.5), or
CLIENTSxSITES for invented places (5000x2500:0.5).
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .data import needed, reference
from .harness import argument_parser, compare


def bavaria(data: Path, source: str) -> dict[str, pd.DataFrame]:
    path = needed(data / "balanced" / "users_and_facilities.xlsx")
    rows = pd.read_excel(path, engine="calamine", dtype={"zipcode": str})
    kind, *parts = source.split("_")
    clients = sites = None
    if kind == "first":
        clients, sites = map(int, "".join(parts).split("x"))
    elif kind != "bavaria":
        raise KeyError(source)
    elif parts:
        rows = rows[rows["zipcode"].str.startswith(tuple(parts))]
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
    arguments = argument_parser(__doc__, 30).parse_args()
    known = reference(arguments.data / "balanced", "instance", "budget_factor", "objective")
    best: dict[str, float] = {}
    for instance, budget, objective in known.itertuples(index=False):
        name = f"{instance}:{budget}"
        best[name] = min(objective, best.get(name, objective))
    compare(arguments, list(best) or ["bavaria:0.3", "bavaria:0.7"], load, best)


if __name__ == "__main__":
    main()
