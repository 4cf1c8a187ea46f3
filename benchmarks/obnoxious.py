"""The obnoxious median on Bigler's instances, against the published records.

A name is an instance's number, such as 12, or with regional limits 55:3 for three regions.
"""

from pathlib import Path

import pandas as pd

import planner_app as planner

from .data import names_in, needed, published
from .harness import argument_parser, compare


def load(data: Path, name: str) -> planner.Case:
    folder = data / "obnoxious"
    number, _, regions = name.partition(":")

    def read(path: Path, *columns: str) -> pd.DataFrame:
        return pd.read_csv(needed(path), header=0, names=columns)

    tables = {
        "Clients": read(folder / f"ID_{number}_coord_c.csv", "Client", "X", "Y"),
        "Sites": read(folder / f"ID_{number}_coord_f.csv", "Site", "X", "Y"),
    }
    if regions:
        within = folder / f"{regions}_regions"
        areas = read(within / f"ID_{number}_regions_f.csv", "Site", "Region")
        tables["Sites"] = tables["Sites"].merge(areas)
        tables["Regions"] = read(within / f"ID_{number}_regions_rhs.csv", "Region", "Max open")
    # Three instances in a row share their points, and open an eighth, a quarter and half.
    count = len(tables["Sites"]) // (8, 4, 2)[(int(number) - 1) % 3]
    return planner.Case("obnoxious", tables, {"Open": count, "Round distances": True})


def main() -> None:
    arguments = argument_parser(__doc__, 30).parse_args()
    folder = arguments.data / "obnoxious"
    compare(arguments, names_in(folder, "ID_*_coord_c.csv"), load, published(folder, "id", "best"))


if __name__ == "__main__":
    main()
