"""The median problem's declaration."""

from ...core.problem import Method, Problem, Sample
from ..formats.geojson import GEOJSON
from ..formats.published import FORMATS
from ..tables import ASSIGNMENTS, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES
from .evaluate import evaluate
from .instance import build
from .plan import read_plan, write_plan
from .report import report

_METHODS = "planner_app.location.median.methods"

PROBLEM = Problem(
    name="median",
    title="Shortest trips",
    question="Which sites keep the average trip shortest?",
    maximise=False,
    tables=TERRITORY_TABLES,
    settings=(OPEN_COUNT, *TERRITORY_SETTINGS),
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
    samples=(Sample("median", "Parcel depots for Germany"),),
    formats=FORMATS,
    exports=(GEOJSON,),
)
