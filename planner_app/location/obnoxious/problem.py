"""The obnoxious median's declaration."""

from ...core.problem import Method, Problem, Sample, gap_option
from ...core.schema import Field, Kind
from ..formats.geojson import GEOJSON
from ..formats.published import FORMATS
from ..median.instance import build
from ..median.plan import read_plan, write_plan
from ..tables import ASSIGNMENTS, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES
from .evaluate import evaluate
from .report import report

_METHODS = "planner_app.location.obnoxious.methods"

_REMOVE_ADD_OPTIONS = (
    gap_option(),
    Field("starts", Kind.WHOLE, "How many first plans to improve.", False, default=8, minimum=1),
    Field(
        "remove", Kind.WHOLE, "How many sites to exchange at first.", False, default=5, minimum=1
    ),
    Field(
        "step",
        Kind.WHOLE,
        "How many more to exchange after each failure.",
        False,
        default=1,
        minimum=1,
    ),
    Field(
        "candidates",
        Kind.WHOLE,
        "How many sites the adding model weighs. Blank is 450 × 450 divided by the clients.",
        False,
        minimum=1,
    ),
    Field(
        "clusters",
        Kind.NUMBER,
        "Clusters per client; 1 keeps every client. Blank is 0.05 above 1,000 clients, else 1.",
        False,
        minimum=0,
        maximum=1,
    ),
)

PROBLEM = Problem(
    name="obnoxious",
    title="Unwanted sites",
    question="Where do unwanted sites keep farthest from people?",
    maximise=True,
    tables=TERRITORY_TABLES,
    settings=(OPEN_COUNT, *TERRITORY_SETTINGS),
    plan_tables=(OPEN, ASSIGNMENTS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "Reshapes patches of sites, with a bound and a proof.", f"{_METHODS}.auto"),
        Method("exact", "Lin and Chiang's model OM, for small cases.", f"{_METHODS}.exact"),
        Method(
            "remove-add",
            "Bigler's matheuristic, which removes and adds sites by integer models.",
            f"{_METHODS}.remove_add",
            _REMOVE_ADD_OPTIONS,
        ),
    ),
    samples=(Sample("obnoxious", "Landfills for Austria, shared between the states"),),
    formats=FORMATS,
    exports=(GEOJSON,),
)
