"""The center problem on OR-Library's graphs and TSPLIB's point sets, against the published values.

A name is SET:KIND. The kinds are `single` (graphs only), and `absolute` and `relative` for three
nested periods. Any other kind is taken as the setting Open, as in 'pcb3038:50' or 'a280:2;4;6'.
"""

from pathlib import Path

import planner_app as planner

from .data import names_in, published
from .harness import argument_parser, compare
from .median import graph, graph_names, point_set

_TSPLIB_FIRST = 4
_NESTED = {"absolute": "sum_radii", "relative": "max_rel_regret"}  # their reference columns


def load(data: Path, name: str) -> planner.Case:
    points, kind = name.split(":")
    read = graph(data, points) if "pmed" in points else point_set(data, points)
    first = read.settings["Open"] if "pmed" in points else _TSPLIB_FIRST
    if kind in _NESTED:
        settings = {"Open": [first, first + 1, first + 2], "Regret": kind}
    else:
        settings = {"Open": first if kind == "single" else kind}
    return planner.Case("center", read.tables, read.settings | settings)


def main() -> None:
    arguments = argument_parser(__doc__, 60).parse_args()
    data, found, values = arguments.data, [], {}
    for folder, names, kinds in (
        ("pmed", graph_names(data), {"single": "p_center"} | _NESTED),
        ("tsplib", names_in(data / "tsplib", "*.tsp"), _NESTED),
    ):
        for kind, column in kinds.items():
            found += [f"{name}:{kind}" for name in names]
            known = published(data / folder, "name", column)
            values |= {f"{name}:{kind}": value for name, value in known.items()}
    compare(arguments, found, load, values)


if __name__ == "__main__":
    main()
