"""The public capacitated sets, as cases. The folder's `reference.csv` lists them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import planner_app as planner


def references(data: Path) -> dict[str, Any]:
    """Rows of the reference table, as `set/instance` or, for OR-Library, `set/instance-model`."""
    folder = data / "sscflp"
    rows = {}
    for row in pd.read_csv(folder / "reference.csv").itertuples():
        if (folder / str(row.file)).exists():
            model = f"-{row.model}" if row.set == "orlib_cap" else ""
            rows[f"{row.set}/{row.name}{model}"] = row
    return rows


def read_case(data: Path, row: Any, problem: str = "capacitated") -> planner.Case:
    text = (data / "sscflp" / row.file).read_text("latin-1")
    # The three largest OR-Library files leave the capacity to the instance's name.
    text = text.replace("capacity", row.name.partition("_")[2] or "0")
    numbers = np.array(re.findall(r"\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+", text), float)[2:]
    sites, clients = row.facilities, row.customers
    if row.format == "B":
        cost, demand, fixed, capacity, _ = np.split(
            numbers, np.cumsum([sites * clients, clients, sites, sites])
        )
        cost = cost.reshape(clients, sites)
    else:
        capacity, fixed = numbers[: 2 * sites].reshape(sites, 2).T
        rest = numbers[2 * sites :][: (sites + 1) * clients]
        table = rest.reshape(-1, clients).T if row.format == "A" else rest.reshape(clients, -1)
        demand, cost = table[:, 0], table[:, 1:]
    client_names = [f"C{k + 1}" for k in range(clients)]
    site_names = [f"S{k + 1}" for k in range(sites)]
    limited = {} if row.model == "uncapacitated" else {"Capacity": capacity}
    links = {"Client": np.repeat(client_names, sites), "Site": np.tile(site_names, clients)}
    tables = {
        "Clients": pd.DataFrame({"Client": client_names, "Demand": demand}),
        "Sites": pd.DataFrame({"Site": site_names, **limited, "Fixed cost": fixed}),
        "Links": pd.DataFrame({**links, "Cost": cost.ravel()}),
    }
    sourcing = "split" if row.model == "split_demand" else "single"
    return planner.Case(problem, tables, {"Sourcing": sourcing})
