"""The center problem on OR-Library's graphs and TSPLIB's point sets, against the published values.

A name is SET:KIND. The kinds are `single` (graphs only), and `absolute` and `relative` for three
nested periods. Any other kind is taken as the setting Open, as in 'pcb3038:50' or 'a280:2;4;6'.
"""

from pathlib import Path

import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run

_TSPLIB_FIRST = 4
_COLUMNS = {
    "single": ("p_center", None),
    "absolute": ("sum_radii", "sum_proven"),
    "relative": ("max_rel_regret", "regret_proven"),
}


def source(data: Path, name: str) -> Path:
    return data / "pmed" / f"{name}.txt" if "pmed" in name else data / "tsplib" / f"{name}.tsp"


def load(data: Path, name: str) -> planner.Case:
    points, kind = name.split(":")
    read = planner.load(source(data, points))
    first = read.settings["Open"] if "pmed" in points else _TSPLIB_FIRST
    if kind in ("absolute", "relative"):
        settings = {"Open": [first, first + 1, first + 2], "Regret": kind}
    else:
        settings = {"Open": first if kind == "single" else kind}
    return planner.Case("center", read.tables, read.settings | settings)


def published(data: Path) -> dict[str, tuple[float, bool]]:
    """Each case's value, and whether it was reported as proven."""
    tables = [pd.read_csv(data / folder / "reference.csv") for folder in ("pmed", "tsplib")]
    return {
        f"{row['name']}:{kind}": (row[value], proven is None or bool(row[proven]))
        for kind, (value, proven) in _COLUMNS.items()
        for table in tables
        for _, row in table.iterrows()
        if value in row and source(data, row["name"]).exists()
    }


def main() -> None:
    parser = argument_parser(__doc__, 60)
    parser.add_argument(
        "--baseline", choices=("assignment", "cuts", "radii"), nargs="+", default=[]
    )
    arguments = parser.parse_args()
    known, rows = published(arguments.data), Rows()
    others = [name for name in arguments.cases or () if name.partition(":")[2][:1].isdigit()]
    for name in chosen(list(known), arguments, 12) + others:
        case = load(arguments.data, name)
        result = run(name.replace(":", "-"), case, arguments)
        value, proven = known.get(name, (None, None))
        row = {"case": name, "published": value, "published_proven": proven}
        row |= {"objective": result.objective, "bound": result.bound, "status": result.status}
        row["seconds"] = round(result.seconds, 2)
        for method in arguments.baseline:
            other = run(name.replace(":", "-"), case, arguments, method)
            row |= {method: other.objective, f"{method}_status": other.status}
            row[f"{method}_times_slower"] = round(other.seconds / result.seconds, 1)
        rows.add(**row, peak_gb=round(peak_gigabytes(), 2))


if __name__ == "__main__":
    main()
