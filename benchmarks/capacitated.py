"""Capacitated location on the public sets.

A name is SET/FILE, such as holmberg/p1. OR-Library's add the model, which is single_source,
split_demand or uncapacitated, and its three largest the capacity: orlib_cap/capa_8000-split_demand.
Invented towns are CLIENTSxSITES:RATIO:SEED, where RATIO is capacity over demand: 3000x300:3:1.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner

from .data import names_in, needed, reference
from .harness import argument_parser, compare

_OR_LIBRARY, _DIAZ_FERNANDEZ = "orlib_cap", "diaz_fernandez"
_SETS = ("gadegaard_tb4", "gadegaard_dual_ascent", "holmberg", _DIAZ_FERNANDEZ, _OR_LIBRARY)
_SOURCING = {"single_source": "single", "split_demand": "split", "uncapacitated": "single"}
# These files have the word `capacity` where one of these numbers belongs.
_CAPACITIES = {
    "capa": (8000, 10000, 12000, 14000),
    "capb": (5000, 6000, 7000, 8000),
    "capc": (5000, 5750, 6500, 7250),
}


def case_names(data: Path) -> list[str]:
    def cases(group: str, file: str) -> list[str]:
        if file in _CAPACITIES:
            split = (f"{file}_{capacity}-split_demand" for capacity in _CAPACITIES[file])
            return [*split, f"{file}-uncapacitated"]
        return [f"{file}-{model}" for model in _SOURCING] if group == _OR_LIBRARY else [file]

    return [
        f"{group}/{case}"
        for group in _SETS
        for file in names_in(data / "sscflp" / group, "*.txt")
        for case in cases(group, file)
    ]


def invented(clients: int, sites: int, ratio: float, seed: int = 1) -> planner.Case:
    """Towns of unequal size in a box like Germany's, with skewed demands."""
    random = np.random.default_rng(seed)
    towns, size = random.uniform((47.3, 6), (55, 15), (40, 2)), random.pareto(2, 40) + 0.3

    def places(count: int, heading: str) -> pd.DataFrame:
        at = towns[random.choice(40, count, p=size / size.sum())] + random.normal(
            0, 0.3, (count, 2)
        )
        return pd.DataFrame(at, columns=["Latitude", "Longitude"]).assign(**{heading: range(count)})

    demand, relative = random.lognormal(3, 1, clients), random.uniform(0.5, 1.5, sites)
    demand = demand.clip(0.1, 0.45 * ratio * demand.sum() / sites).round(1)
    capacity = (ratio * demand.sum() * relative / relative.sum()).round()
    rent = (17_000 + 30 * capacity) * random.uniform(0.8, 1.2, sites)
    tables = {
        "Clients": places(clients, "Client").assign(Demand=demand),
        "Sites": places(sites, "Site").assign(**{"Capacity": capacity, "Fixed cost": rent.round()}),
    }
    return planner.Case("capacitated", tables, {})


def load(data: Path, name: str) -> planner.Case:
    if ":" in name:
        size, ratio, seed = name.split(":")
        clients, sites = map(int, size.split("x"))
        return invented(clients, sites, float(ratio), int(seed))
    group, rest = name.split("/")
    instance, _, model = rest.partition("-")
    file, _, given_capacity = instance.partition("_")
    text = needed(data / "sscflp" / group / f"{file}.txt").read_text("latin-1")
    text = text.replace("capacity", given_capacity or "0")
    numbers = np.array(re.findall(r"\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+", text), float)
    capacity, fixed, demand, cost = _parts(numbers, group)
    clients = [f"C{number + 1}" for number in range(len(demand))]
    sites = [f"S{number + 1}" for number in range(len(fixed))]
    limited = {} if model == "uncapacitated" else {"Capacity": capacity}
    links = {"Client": np.repeat(clients, len(sites)), "Site": np.tile(sites, len(clients))}
    tables = {
        "Clients": pd.DataFrame({"Client": clients, "Demand": demand}),
        "Sites": pd.DataFrame({"Site": sites, **limited, "Fixed cost": fixed}),
        "Links": pd.DataFrame({**links, "Cost": cost.ravel()}),
    }
    return planner.Case("capacitated", tables, {"Sourcing": _SOURCING[model or "single_source"]})


def _parts(numbers: np.ndarray, group: str) -> tuple[np.ndarray, ...]:
    """Capacities, fixed costs, demands, and costs by client and site. Some files end in junk."""
    sizes, numbers = numbers[:2].astype(int), numbers[2:]
    if group == _DIAZ_FERNANDEZ:
        clients, sites = sizes
        ends = np.cumsum([clients * sites, clients, sites, sites])
        cost, demand, fixed, capacity, _ = np.split(numbers, ends)
        return capacity, fixed, demand, cost.reshape(clients, sites)
    sites, clients = sizes
    capacity, fixed = numbers[: 2 * sites].reshape(sites, 2).T
    rest = numbers[2 * sites :][: (sites + 1) * clients]
    table = rest.reshape(clients, -1) if group == _OR_LIBRARY else rest.reshape(-1, clients).T
    return capacity, fixed, table[:, 0], table[:, 1:]


def main() -> None:
    arguments = argument_parser(__doc__, 60).parse_args()
    known = reference(arguments.data / "sscflp", "set", "name", "model", "value")
    values = {
        f"{group}/{name}" + (f"-{model}" if group == _OR_LIBRARY else ""): value
        for group, name, model, value in known.itertuples(index=False)
    }
    compare(arguments, case_names(arguments.data), load, values)


if __name__ == "__main__":
    main()
