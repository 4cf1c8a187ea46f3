"""How well and how fast rows are placed by town and by postcode.

python -m benchmarks.places DATA

Accuracy is against the coordinates in us-cities-top-1k.csv and bavaria.csv. Times are for checking
a case, first and again after an edit, and as a ratio to the same rows with their coordinates.
"""

import time
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.core.solving import Prepared, prepare
from planner_app.location.places import gazetteer
from planner_app.location.places.placing import FOUND
from planner_app.location.places.postcodes import read_postcodes
from planner_app.location.places.towns import POSITION, kilometres
from planner_app.problems import problem_named

from .harness import Rows


def checked(case: planner.Case) -> tuple[Prepared, float]:
    start = time.perf_counter()
    prepared = prepare(problem_named("median"), case).require_valid()
    return prepared, time.perf_counter() - start


def measure(
    name: str, addresses: pd.DataFrame, truth: pd.DataFrame, km: float, rows: Rows, **settings: str
) -> None:
    given = {"Open": 1, "Unplaced": "leave out", **settings}
    prepared, seconds = checked(planner.Case("median", {"Clients": addresses}, given))
    again = checked(prepared.case.with_settings({"Open": 2}))[1]
    baseline = checked(planner.Case("median", {"Clients": truth}, given))[1]
    territory = prepared.instance.territory
    placed = pd.DataFrame(territory.coordinates.clients, columns=POSITION)
    off = kilometres(placed, truth.iloc[territory.client_rows])
    flagged = territory.review.by_row("Clients", "Status") != FOUND
    rows.add(
        case=name,
        rows=len(addresses),
        km=km,
        percent_within=round(100 * (off <= km).sum() / len(addresses), 2),
        flagged=int(flagged.sum()),
        unflagged_over_100_km=int(((off > 100) & ~flagged[territory.client_rows]).sum()),
        seconds=round(seconds, 2),
        seconds_again=round(again, 2),
        time_ratio=round(seconds / baseline, 1),
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=Path("data"))
    data, rows, random = parser.parse_args().data, Rows(), np.random.default_rng(0)
    germany = data / "places" / "DE.txt"
    by_postcode = {"Postcode file": str(germany)}

    towns = gazetteer.towns().take(random.integers(len(gazetteer.towns()), size=100_000))
    addresses = towns[["Name", "Country"]].rename(columns={"Name": "Town"})
    measure("towns of the world", addresses, towns[POSITION], 25, rows)
    codes = read_postcodes(germany).sample(100_000, replace=True, random_state=0)
    addresses = pd.DataFrame({"Postcode": codes["Key"].astype(int)})
    measure("postcodes of Germany", addresses, codes[POSITION], 8, rows, **by_postcode)

    cities = pd.read_csv(data / "places" / "us-cities-top-1k.csv")
    truth = cities[["lon", "lat"]].set_axis(POSITION, axis=1)
    measure("us-cities", cities[["City", "State"]], truth, 25, rows)
    bavaria = pd.read_csv(data / "balanced" / "bavaria.csv")
    truth = bavaria[["centroid_lon", "centroid_lat"]].set_axis(POSITION, axis=1)
    measure("bavaria", bavaria[["zipcode"]], truth, 8, rows, **by_postcode)


if __name__ == "__main__":
    main()
