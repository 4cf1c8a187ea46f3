"""The capacitated problem's declaration."""

from ...core.problem import Method, Problem, Sample, gap_option
from ..formats.geojson import GEOJSON
from ..tables import ASSIGNMENTS, OPEN, TERRITORY_TABLES
from .evaluate import evaluate
from .instance import build
from .plan import read_plan, write_plan
from .report import report
from .tables import DUAL, SETTINGS, THRESHOLD, multiplier_option

_METHODS = "planner_app.location.capacitated.methods"

PROBLEM = Problem(
    name="capacitated",
    title="Capacity and cost",
    question="Which sites serve everyone at the least cost, within their capacities?",
    maximise=False,
    tables=TERRITORY_TABLES,
    settings=SETTINGS,
    plan_tables=(OPEN, ASSIGNMENTS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method("auto", "A plan at once, then a bound and a proof.", f"{_METHODS}.auto"),
        Method("exact", "The whole integer model, for small cases.", f"{_METHODS}.exact"),
        Method(
            "cut-and-solve",
            "Cutting planes, local branching, then cut-and-solve (Gadegaard, chapter 2).",
            f"{_METHODS}.cut_and_solve",
        ),
        Method(
            "dual-ascent",
            "Semi-Lagrangian dual ascent around cut-and-solve (Gadegaard, chapter 3, DA-CS).",
            f"{_METHODS}.dual_ascent",
            (gap_option(), multiplier_option(DUAL)),
        ),
        Method(
            "cut-and-solve-ascent",
            "Cut-and-solve around semi-Lagrangian dual ascent (Gadegaard, chapter 3, CS-DA).",
            f"{_METHODS}.cut_and_solve_ascent",
            (gap_option(), multiplier_option(THRESHOLD)),
        ),
    ),
    samples=(Sample("capacitated", "Warehouses for a French retailer"),),
    exports=(GEOJSON,),
)
