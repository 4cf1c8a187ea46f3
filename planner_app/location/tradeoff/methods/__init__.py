"""The ways to solve `tradeoff`, each in the module of its name, and their options."""

from ....core.problem import Method, gap_option
from ....core.schema import Field, Kind

_GAP = gap_option(help="It applies to each point, and the front is then not proven complete.")
_LEXICOGRAPHIC = Field(
    "lexicographic",
    Kind.FLAG,
    "Of the cheapest plans at each step, find the best on the second count.",
    False,
    default=False,
)
METHODS = (
    Method("auto", "The two ends first, then the widest gaps.", (_GAP,)),
    Method(
        "epsilon",
        "From the cheapest plan onwards, a step at a time (Gadegaard, chapter 4).",
        (_GAP, _LEXICOGRAPHIC),
    ),
    Method(
        "two-phase",
        "Weighted sums first, then the points between them (Gadegaard, chapter 4).",
        (_GAP,),
    ),
    Method(
        "bound-sets", "Branch and cut on both objectives at once (Gadegaard, chapter 5).", (_GAP,)
    ),
)
