"""Fronts on the public capacitated sets. Cases are named as for benchmarks.capacitated."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import planner_app as planner
from planner_app.location.tradeoff.tables import AGAINST

from . import capacitated
from .harness import argument_parser, compare

_SPREAD = ["holmberg/p1", "holmberg/p13", "holmberg/p41", "diaz_fernandez/p7"]


def load(against: str, data: Path, name: str) -> planner.Case:
    case = replace(capacitated.load(data, name), problem="tradeoff")
    return case.with_settings({"Against": against})


def front(_: str, result: planner.Result) -> dict[str, object]:
    """The status `optimal` means that it is proven complete."""
    return {"against": result.case.settings["Against"], "points": len(result.plan or ())}


def main() -> None:
    parser = argument_parser(__doc__, 60)
    parser.add_argument("--against", nargs="+", choices=AGAINST.choices, default=AGAINST.choices)
    parser.set_defaults(cases=_SPREAD, methods=["auto", "epsilon"])
    arguments = parser.parse_args()
    names, keep = capacitated.case_names(arguments.data), arguments.keep
    for against in arguments.against:
        arguments.keep = keep and keep / against
        compare(arguments, names, partial(load, against), {}, front)


if __name__ == "__main__":
    main()
