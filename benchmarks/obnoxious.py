"""The obnoxious median on Bigler's instances, against the published records.

A name is an instance's number, such as 12, or with regional limits 55:3 for three regions.
"""

from pathlib import Path

import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run


def load(folder: Path, name: str, count: int) -> planner.Case:
    number, _, regions = name.partition(":")

    def read(path: Path, *columns: str) -> pd.DataFrame:
        return pd.read_csv(path, header=0, names=columns)

    tables = {
        "Clients": read(folder / f"ID_{number}_coord_c.csv", "Client", "X", "Y"),
        "Sites": read(folder / f"ID_{number}_coord_f.csv", "Site", "X", "Y"),
    }
    if regions:
        within = folder / f"{regions}_regions"
        areas = read(within / f"ID_{number}_regions_f.csv", "Site", "Region")
        tables["Sites"] = tables["Sites"].merge(areas)
        tables["Regions"] = read(within / f"ID_{number}_regions_rhs.csv", "Region", "Max open")
    return planner.Case("obnoxious", tables, {"Open": count, "Round distances": True})


def main() -> None:
    parser = argument_parser(__doc__, 30)
    parser.add_argument("--baseline", action="store_true", help="run remove-add as well")
    arguments = parser.parse_args()
    folder, rows = arguments.data / "obnoxious", Rows()
    known = pd.read_csv(folder / "reference.csv", dtype={"id": str}).set_index("id")
    present = [number for number in known.index if (folder / f"ID_{number}_coord_c.csv").exists()]
    regional = [name for name in arguments.cases or () if ":" in name]
    for name in chosen(present, arguments) + regional:
        facts = known.loc[name.partition(":")[0]]
        case = load(folder, name, facts["p"])
        result = run(name.replace(":", "-"), case, arguments)
        record = None if name in regional else facts["best"]
        row = {"case": name, "record": record, "objective": result.objective}
        row["percent_above"] = record and round(100 * (result.objective / record - 1), 4)
        row |= {"status": result.status, "gap": result.gap, "seconds": round(result.seconds, 2)}
        if arguments.baseline:
            other = run(name.replace(":", "-"), case, arguments, "remove-add")
            row["remove_add_share"] = round(other.objective / result.objective, 4)
            row["remove_add_times_slower"] = round(other.seconds / result.seconds, 1)
        rows.add(**row, peak_gb=round(peak_gigabytes(), 2))


if __name__ == "__main__":
    main()
