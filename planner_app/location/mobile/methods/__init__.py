"""The ways to solve `mobile`, each in the module of its name, and their options."""

from ....core.problem import Method, gap_option
from ....core.schema import Field, Kind


def _choice(name: str, help: str, *choices: str) -> Field:
    return Field(name, Kind.CHOICE, help, False, default=choices[0], choices=choices)


def _seconds(name: str, help: str, default: float) -> Field:
    return Field(name, Kind.NUMBER, help, False, default=default, minimum=0, unit="s")


_FORMULATION = _choice(
    "formulation",
    "IP2 has a variable for each site, and IP1 does without. LP2 and LP1 are their linear "
    "relaxations, which give a bound and a rounded plan.",
    *("IP2", "IP1", "LP2", "LP1"),
)
_SWAPPING = (
    Field(
        "swaps",
        Kind.WHOLE,
        "How many sites may be swapped at once.",
        False,
        default=1,
        minimum=1,
        maximum=2,
        aliases=("n",),
    ),
    _choice(
        "improvement", "Take the best swap, or the first that saves anything.", "best", "first"
    ),
)
_FORWARD = (
    _choice("order", "The order in which facilities are looked at.", "ordered", "random"),
    _seconds("iteration_time", "How long to look at one facility's swaps in each round.", 0.001),
    _seconds("master_time", "How long to go on without finding a better plan.", 300),
    _seconds("overall_time", "How long to go on in all.", 900),
)
METHODS = (
    Method("auto", "A plan at once, then a bound and a proof."),
    Method("exact", "The whole integer model, for small cases.", (_FORMULATION, gap_option())),
    Method("opt-swap", "Swap sites, matching all facilities afresh for each swap.", _SWAPPING),
    Method("smart-swap", "Swap sites, moving only the facilities that stood there.", _SWAPPING),
    Method(
        "forward-swap",
        "Vermeulen's heuristic: judge each swap by where smart-swap would go from it.",
        _FORWARD,
    ),
)
