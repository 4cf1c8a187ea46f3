"""The ways to find a schedule, and their options."""

from ...core.problem import Method, gap_option
from ...core.schema import Field, Kind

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

METHODS = (
    Method(
        "auto",
        "A genetic algorithm over order and sites, with bounds and proofs from CP-SAT.",
    ),
    Method(
        "continuous-time",
        "Bigler's exact model (CT), for projects of up to about 30 activities.",
        (_STARTS, gap_option()),
    ),
    Method(
        "relax-and-fix",
        "Bigler's matheuristic, which sequences a few activities at a time.",
        (*_RELAX_AND_FIX, gap_option()),
    ),
)
