"""The balanced problem's declaration."""

from ...core.problem import Method, Problem, Sample
from ..formats.geojson import GEOJSON
from ..tables import ASSIGNMENTS, OPEN
from .evaluate import evaluate
from .instance import build
from .methods.options import ASSIGNING, CANDIDATES, DEPTH, SEARCHING
from .plan import read_plan, write_plan
from .report import report
from .tables import SETTINGS, TABLES

_METHODS = "planner_app.location.balanced.methods"

PROBLEM = Problem(
    name="balanced",
    title="Even use",
    question="Which sites should stay, so that use is high and even?",
    maximise=False,
    tables=TABLES,
    settings=SETTINGS,
    plan_tables=(OPEN, ASSIGNMENTS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "A plan at once, then better ones and a bound.", f"{_METHODS}.auto"),
        Method(
            "exact", "The quadratic model by tangent cuts, for small cases.", f"{_METHODS}.exact"
        ),
        Method(
            "close-greedy",
            "Schmidt's heuristic: start with all sites and close one at a time.",
            f"{_METHODS}.close_greedy",
            (CANDIDATES, *ASSIGNING),
        ),
        Method(
            "open-greedy",
            "Schmidt's heuristic: start with no sites and open one at a time.",
            f"{_METHODS}.open_greedy",
            (CANDIDATES, DEPTH, *ASSIGNING),
        ),
        Method(
            "local-search",
            "Schmidt's heuristic: improve a plan by closing one site and opening another.",
            f"{_METHODS}.local_search",
            (CANDIDATES, DEPTH, *SEARCHING, *ASSIGNING),
        ),
    ),
    samples=(Sample("balanced", "Closing recycling centres in Franconia"),),
    exports=(GEOJSON,),
)
