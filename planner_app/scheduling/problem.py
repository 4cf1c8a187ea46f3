"""The scheduling problem, as the registry sees it."""

from ..core.problem import Export, FileFormat, Method, Problem, Sample, gap_option
from ..core.schema import Field, Kind
from .building import build
from .evaluate import evaluate
from .formats.ms_project_reading import read_ms_project
from .formats.ms_project_writing import write_ms_project
from .formats.psplib import read_psplib
from .plan import read_plan, write_plan
from .report import report
from .tables import SCHEDULE, SETTINGS, TABLES, UNITS

_STARTS = Field(
    "starts",
    Kind.CHOICE,
    "Start times as continuous variables (solved by SCIP) or as whole numbers (by CP-SAT).",
    required=False,
    default="continuous",
    choices=("continuous", "whole"),
)
_RELAX_AND_FIX = (
    Field("c", Kind.WHOLE, "Activities sequenced in each step.", False, default=12, minimum=1),
    Field("s", Kind.WHOLE, "Activities fixed after each step: 4, or c if less.", False, minimum=1),
    Field("initial_sites", Kind.FLAG, "Start from the paper's site rule.", False, default=True),
    Field(
        "step_seconds", Kind.NUMBER, "The time limit of a step.", False, default=60, minimum=0.01
    ),
)

PROBLEM = Problem(
    name="scheduling",
    title="Project scheduling",
    question="When and where should each activity of a project run?",
    maximise=False,
    tables=TABLES,
    settings=SETTINGS,
    plan_tables=(SCHEDULE, UNITS),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=write_plan,
    report=report,
    methods=(
        Method(
            "auto",
            "A fast search over order and sites, with bounds and proofs from CP-SAT.",
            module="planner_app.scheduling.methods.auto",
        ),
        Method(
            "continuous-time",
            "Bigler's exact model (CT), for projects of up to about 30 activities.",
            (_STARTS, gap_option()),
            module="planner_app.scheduling.methods.continuous_time",
        ),
        Method(
            "relax-and-fix",
            "Bigler's matheuristic, which sequences a few activities at a time.",
            (*_RELAX_AND_FIX, gap_option()),
            module="planner_app.scheduling.methods.relax_and_fix",
        ),
    ),
    samples=(Sample("scheduling", "A drug study across three laboratories"),),
    formats=(
        FileFormat("Microsoft Project XML", (".xml",), read_ms_project),
        FileFormat("PSPLIB project", (".sm",), read_psplib),
    ),
    exports=(Export("Microsoft Project XML", ".xml", write_ms_project),),
)
