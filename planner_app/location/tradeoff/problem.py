"""The trade-off problem's declaration."""

from ...core.problem import Export, Method, Problem, Sample, gap_option
from ...core.schema import Field, Kind
from ..tables import TERRITORY_TABLES
from .evaluate import evaluate
from .instance import build
from .plan import read_plan, write_plan
from .report import report, write_first_point
from .tables import ASSIGNMENTS, FRONT, OPEN, SETTINGS

_METHODS = "planner_app.location.tradeoff.methods"
_GAP = gap_option(help="It applies to each point, and the front is then not proven complete.")
_LEXICOGRAPHIC = Field(
    "lexicographic",
    Kind.FLAG,
    "Of the cheapest plans at each step, find the best on the second count.",
    False,
    default=False,
)

PROBLEM = Problem(
    name="tradeoff",
    title="Trade-offs",
    question="What does a shorter worst trip, or a smaller investment, cost?",
    maximise=False,
    tables=TERRITORY_TABLES,
    settings=SETTINGS,
    plan_tables=(FRONT, OPEN, ASSIGNMENTS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "The two ends first, then the widest gaps.", f"{_METHODS}.auto", (_GAP,)),
        Method(
            "epsilon",
            "From the cheapest plan onwards, a step at a time (Gadegaard, chapter 4).",
            f"{_METHODS}.epsilon",
            (_GAP, _LEXICOGRAPHIC),
        ),
        Method(
            "two-phase",
            "Weighted sums first, then the points between them (Gadegaard, chapter 4).",
            f"{_METHODS}.two_phase",
            (_GAP,),
        ),
        Method(
            "bound-sets",
            "Branch and cut on both objectives at once (Gadegaard, chapter 5).",
            f"{_METHODS}.bound_sets",
            (_GAP,),
        ),
    ),
    samples=(Sample("tradeoff", "Cost against worst delivery time"),),
    exports=(Export("GeoJSON of the first point", ".geojson", write_first_point),),
)
