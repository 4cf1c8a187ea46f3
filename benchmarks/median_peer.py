"""The median beside spopt, PySAL's library of location models, on OR-Library's graphs.

spopt is optional: `pip install spopt`. It builds the textbook model in PuLP for the CBC solver. Its
time counts building and solving, but not the shortest paths, which Planner's includes.
"""

import sys
import time
from importlib.util import find_spec

import numpy as np

import planner_app as planner

from .data import published
from .harness import Rows, argument_parser, chosen, percent_above, run
from .median import graph_names, load


def by_spopt(result: planner.Result, seconds: float, threads: int) -> tuple[float | None, float]:
    """The objective of spopt's plan for the same case, by Planner's evaluator, and its time."""
    import pulp
    from spopt.locate import PMedian

    territory, count = result.instance.territory, result.instance.count
    matrix, started = territory.distances.matrix(), time.perf_counter()
    model = PMedian.from_cost_matrix(matrix, territory.demand, p_facilities=count)
    try:
        solver = pulp.PULP_CBC_CMD(msg=False, timeLimit=seconds or None, threads=threads)
        model.solve(solver, results=False)
    except RuntimeError:  # it has no plan
        return None, time.perf_counter() - started
    spent = time.perf_counter() - started
    opened = np.flatnonzero([(site.value() or 0) > 0.5 for site in model.fac_vars])
    evaluation = result.problem.evaluate(result.instance, opened)
    return evaluation.objective if evaluation.feasible else None, spent


def main() -> None:
    arguments = argument_parser(__doc__, 30).parse_args()
    if find_spec("spopt") is None:
        sys.exit("spopt is not installed. Run: pip install spopt")
    optima, rows = published(arguments.data / "pmed", "name", "p_median"), Rows()
    for name in chosen(graph_names(arguments.data), optima, arguments):
        result = run(name, load(arguments.data, name), arguments)
        limit = arguments.baseline_limit or arguments.time_limit
        objective, seconds = by_spopt(result, limit, arguments.threads)
        rows.add(
            case=name,
            published=optima.get(name),
            status=result.status,
            objective=result.objective,
            seconds=round(result.seconds, 3),
            spopt_objective=objective,
            spopt_seconds=round(seconds, 2),
            spopt_percent_above=percent_above(objective, result.objective),
            time_ratio=round(seconds / result.seconds, 1),
        )


if __name__ == "__main__":
    main()
