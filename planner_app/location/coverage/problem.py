"""The coverage problem's declaration."""

from dataclasses import replace

from ...core.problem import Method, Problem, Sample
from ...core.schema import Field, Kind
from ..formats.geojson import GEOJSON
from ..formats.published import FORMATS
from ..tables import ASSIGNMENTS, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES
from .evaluate import evaluate
from .instance import build
from .plan import read_plan, write_plan
from .report import report

_METHODS = "planner_app.location.coverage.methods"

PROBLEM = Problem(
    name="coverage",
    title="Coverage",
    question="Which sites put most people within reach?",
    maximise=lambda instance: instance.count is not None,
    tables=TERRITORY_TABLES,
    settings=(
        Field("Radius", Kind.NUMBER, "How far from a site a client counts as covered.", minimum=0),
        replace(
            OPEN_COUNT,
            help="How many sites to open. Blank: the fewest that cover everyone.",
            required=False,
        ),
        *TERRITORY_SETTINGS,
    ),
    plan_tables=(OPEN, ASSIGNMENTS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "A plan at once, then a bound and a proof.", f"{_METHODS}.auto"),
        Method("exact", "The whole integer model, for small cases.", f"{_METHODS}.exact"),
    ),
    samples=(Sample("coverage", "Ambulance stations for Ireland"),),
    formats=FORMATS,
    exports=(GEOJSON,),
)
