"""The ways to solve `capacitated`, each in the module of its name, and their options."""

from ....core.problem import Method, gap_option
from ....core.schema import Field, Kind

DUAL, THRESHOLD, FEASIBLE = "dual", "threshold", "feasible"


def _multiplier_option(default: str) -> Field:
    text = (
        "Where the multiplier starts: at the largest dual price of a client, high enough to give "
        "every client three quarters of its sites, or just above the first plan's dearest pair."
    )
    choices = (DUAL, THRESHOLD, FEASIBLE)
    return Field("multiplier", Kind.CHOICE, text, False, default=default, choices=choices)


METHODS = (
    Method("auto", "A plan at once, then a bound and a proof."),
    Method("exact", "The whole integer model, for small cases."),
    Method(
        "cut-and-solve",
        "Cutting planes, local branching, then cut-and-solve (Gadegaard, chapter 2).",
    ),
    Method(
        "dual-ascent",
        "Semi-Lagrangian dual ascent around cut-and-solve (Gadegaard, chapter 3, DA-CS).",
        (gap_option(), _multiplier_option(DUAL)),
    ),
    Method(
        "cut-and-solve-ascent",
        "Cut-and-solve around semi-Lagrangian dual ascent (Gadegaard, chapter 3, CS-DA).",
        (gap_option(), _multiplier_option(THRESHOLD)),
    ),
)
