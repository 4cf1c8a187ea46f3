"""Fronts on the public capacitated sets: python -m benchmarks.tradeoff DATA_FOLDER

The time of each method is also given as a ratio to that of the first.
"""

from planner_app.location.tradeoff.tables import AGAINST

from . import harness
from .sscflp import read_case, references

SPREAD = ["holmberg/p1", "holmberg/p13", "holmberg/p41", "diaz_fernandez/p7"]


def main() -> None:
    parser = harness.argument_parser(__doc__, 60)
    parser.add_argument("--methods", nargs="+", default=["auto", "epsilon"])
    parser.add_argument("--against", nargs="+", choices=AGAINST.choices, default=AGAINST.choices)
    parser.set_defaults(cases=SPREAD)
    arguments, rows = parser.parse_args(), harness.Rows()
    known = references(arguments.data)
    for name in harness.chosen(list(known), arguments):
        for against in arguments.against:
            case = read_case(arguments.data, known[name], "tradeoff")
            case, baseline = case.with_settings({"Against": against}), None
            for method in arguments.methods:
                result = harness.run(f"{name}-{against.split()[0]}", case, arguments, method)
                baseline = baseline or result.seconds
                rows.add(
                    case=name,
                    against=against,
                    method=method,
                    points=len(result.plan or ()),
                    complete=result.status == "optimal",
                    objective=result.objective,
                    seconds=round(result.seconds, 2),
                    time_ratio=round(result.seconds / baseline, 2),
                )


if __name__ == "__main__":
    main()
