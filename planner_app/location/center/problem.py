"""The center problem's declaration."""

from ...core.problem import Method, Problem, Sample, gap_option
from ...core.schema import Field, Kind
from ..formats.geojson import GEOJSON
from ..formats.published import FORMATS
from ..tables import TERRITORY_TABLES
from . import tables
from .evaluate import evaluate
from .instance import build
from .plan import read_plan, write_plan
from .report import report

_METHODS = "planner_app.location.center.methods"

_PAPER_OPTIONS = (
    gap_option(),
    Field(
        "preprocess",
        Kind.FLAG,
        "First solve each period on its own, and run the three starting heuristics on the results. "
        "Relative regret always needs this.",
        False,
        default=True,
    ),
    Field(
        "strengthen",
        Kind.FLAG,
        "Use the bounds on each period's radius to lift rows and fix variables.",
        False,
        default=True,
    ),
)

_FORMULATION = Field(
    "formulation",
    Kind.CHOICE,
    "The model for relative regret. Absolute regret always uses nPCA2.",
    False,
    default="nPCR2",
    choices=("nPCR1", "nPCR2"),
)

PROBLEM = Problem(
    name="center",
    title="Shortest worst trip",
    question="Where should sites go so that nobody is far from one?",
    maximise=False,
    tables=TERRITORY_TABLES,
    settings=tables.SETTINGS,
    plan_tables=tables.PLAN_TABLES,
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "Tries radii on the critical clients, with proof.", f"{_METHODS}.auto"),
        Method(
            "assignment",
            "Brandstetter and Sinnl's nPCA1, which assigns every client in every period.",
            f"{_METHODS}.assignment",
            _PAPER_OPTIONS,
        ),
        Method(
            "cuts",
            "Brandstetter and Sinnl's nPCA2, nPCR1 and nPCR2, with violated rows added in rounds.",
            f"{_METHODS}.cuts",
            (*_PAPER_OPTIONS, _FORMULATION),
        ),
        Method(
            "radii",
            "Brandstetter and Sinnl's nPCA3, with a variable for each possible radius.",
            f"{_METHODS}.radii",
            _PAPER_OPTIONS,
        ),
    ),
    samples=(Sample("center", "Air ambulance bases for France, built in three steps"),),
    formats=FORMATS,
    exports=(GEOJSON,),
)
