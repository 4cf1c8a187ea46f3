"""The five San Francisco values, and coverage on invented large cases.

Names are sf1 to sf5, or CLIENTSxSITES:RADIUS:OPEN for invented points (Open 0: cover everyone).
"""

from pathlib import Path

import pandas as pd

import planner_app as planner

from .data import needed, reference
from .harness import argument_parser, compare
from .median import invented

# The problem, its settings, and its `model` in the reference file.
SAN_FRANCISCO = {
    "sf1": ("median", {"Open": 4}, "p_median"),
    "sf2": ("center", {"Open": 4}, "p_center"),
    "sf3": ("coverage", {"Radius": 5000}, "set_cover"),
    "sf4": ("coverage", {"Radius": 8000}, "set_cover"),
    "sf5": ("coverage", {"Open": 4, "Radius": 5000}, "max_cover"),
}


def san_francisco(folder: Path) -> dict[str, pd.DataFrame]:
    def read(pattern: str, columns: dict[str, str]) -> pd.DataFrame:
        file = needed(next(folder.glob(pattern), folder / pattern))
        return pd.read_csv(file, dtype=str)[list(columns)].rename(columns=columns)

    position = {"long": "Longitude", "lat": "Latitude"}
    links = {"DestinationName": "Client", "name": "Site", "distance": "Distance"}
    return {
        "Clients": read("SF_demand*", {"NAME": "Client", "POP2000": "Demand", **position}),
        "Sites": read("SF_store*", {"NAME": "Site", **position}),
        "Links": read("SF_network*", links),
    }


def load(data: Path, name: str) -> planner.Case:
    if name in SAN_FRANCISCO:
        problem, settings, _ = SAN_FRANCISCO[name]
        return planner.Case(problem, san_francisco(data / "real" / "san_francisco"), settings)
    size, radius, count = name.split(":")
    settings = {"Radius": radius} | ({"Open": count} if int(count) else {})
    return planner.Case("coverage", invented(*map(int, size.split("x"))), settings)


def main() -> None:
    arguments = argument_parser(__doc__, 30).parse_args()
    known = reference(arguments.data / "real", "model", "sites", "radius_m", "objective").fillna(0)
    values = {
        name: objective
        for name, (_, settings, model) in SAN_FRANCISCO.items()
        for *key, objective in known.itertuples(index=False)
        if key == [model, settings.get("Open", 0), settings.get("Radius", 0)]
    }
    compare(arguments, list(SAN_FRANCISCO), load, values)


if __name__ == "__main__":
    main()
