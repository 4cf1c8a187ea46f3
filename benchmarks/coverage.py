"""The five San Francisco values, and coverage on invented large cases.

Names are sf1 to sf5, or CLIENTSxSITES:RADIUS:OPEN for invented points (Open 0: cover everyone).
"""

from pathlib import Path

import pandas as pd

import planner_app as planner

from .harness import Rows, argument_parser, chosen, peak_gigabytes, run
from .median import invented

PROBLEMS = {
    "p_median": "median",
    "p_center": "center",
    "set_cover": "coverage",
    "max_cover": "coverage",
}


def san_francisco(folder: Path) -> dict[str, pd.DataFrame]:
    def read(pattern: str, columns: dict[str, str]) -> pd.DataFrame:
        return pd.read_csv(next(folder.glob(pattern)), dtype=str)[list(columns)].rename(
            columns=columns
        )

    position = {"long": "Longitude", "lat": "Latitude"}
    links = {"DestinationName": "Client", "name": "Site", "distance": "Distance"}
    return {
        "Clients": read("SF_demand*", {"NAME": "Client", "POP2000": "Demand", **position}),
        "Sites": read("SF_store*", {"NAME": "Site", **position}),
        "Links": read("SF_network*", links),
    }


def load(data: Path, name: str, known: pd.DataFrame) -> planner.Case:
    if name in known.index:
        settings = {"Open": known["sites"][name], "Radius": known["radius_m"][name]}
        given = {setting: value for setting, value in settings.items() if pd.notna(value)}
        tables = san_francisco(data / "real" / "san_francisco")
        return planner.Case(PROBLEMS[known["model"][name]], tables, given)
    size, radius, count = name.split(":")
    settings = {"Radius": radius} | ({"Open": count} if int(count) else {})
    return planner.Case("coverage", invented(*map(int, size.split("x"))), settings)


def main() -> None:
    parser = argument_parser(__doc__, 30)
    parser.add_argument("--baseline", action="store_true", help="run exact as well")
    arguments = parser.parse_args()
    known = pd.read_csv(arguments.data / "real" / "reference.csv")
    known.index = [f"sf{row + 1}" for row in range(len(known))]
    rows = Rows()
    for name in chosen(list(known.index), arguments) + [
        n for n in arguments.cases or () if ":" in n
    ]:
        case = load(arguments.data, name, known)
        for method in ("auto", "exact")[: 1 + arguments.baseline]:
            result = run(name, case, arguments, method)
            rows.add(
                case=name,
                method=method,
                known=known["objective"].get(name),
                objective=result.objective,
                bound=result.bound,
                status=result.status,
                seconds=round(result.seconds, 2),
                peak_gb=round(peak_gigabytes(), 2),
            )


if __name__ == "__main__":
    main()
