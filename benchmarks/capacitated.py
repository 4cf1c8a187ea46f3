"""Capacitated location on the public sets: python -m benchmarks.capacitated DATA_FOLDER

Cases are named like `holmberg/p1`, `gadegaard_tb4/n7` and `orlib_cap/cap41-split_demand`.
"""

import pandas as pd

from . import harness
from .sscflp import read_case, references


def main() -> None:
    parser = harness.argument_parser(__doc__, 60)
    parser.add_argument("--method", default="auto")
    parser.add_argument(
        "--baseline", type=float, metavar="SECONDS", help="also run `exact` for this long"
    )
    arguments, rows = parser.parse_args(), harness.Rows()
    known = references(arguments.data)
    for name in harness.chosen(list(known), arguments, 12):
        case, reference = read_case(arguments.data, known[name]), known[name].value
        result = harness.run(name, case, arguments, arguments.method)
        row = {
            "case": name,
            "status": result.status,
            "objective": result.objective,
            "bound": result.bound,
            "reference": reference,
            "percent_above": result.objective and 100 * (result.objective / reference - 1),
            "seconds": round(result.seconds, 2),
        }
        if arguments.baseline:
            exact = harness.run(name, case, arguments, "exact", time_limit=arguments.baseline)
            row["exact"], row["exact_seconds"] = exact.objective, round(exact.seconds, 2)
            row["time_ratio"] = round(result.seconds / exact.seconds, 4)
        rows.add(**row)
    table = pd.DataFrame(rows.rows).astype({"percent_above": float})
    summary = table.groupby(table["case"].str.partition("/")[0].rename("set")).agg(
        cases=("case", "size"),
        plans=("objective", "count"),
        proven=("status", lambda status: (status == "optimal").sum()),
        mean_percent=("percent_above", "mean"),
        worst_percent=("percent_above", "max"),
        mean_seconds=("seconds", "mean"),
    )
    print(f"\n{summary.round(4).to_string()}\nPeak memory: {harness.peak_gigabytes():.2f} GB")


if __name__ == "__main__":
    main()
