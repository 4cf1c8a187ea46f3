"""The ways to solve `balanced`, each in the module of its name, and their options."""

from ....core.problem import Method
from ....core.schema import Field, Kind

# The defaults are those that Schmidt recommends.
_CANDIDATES = Field(
    "n_c", Kind.WHOLE, "How many sites to try at each step.", False, default=50, minimum=1
)
_DEPTH = Field(
    "d",
    Kind.WHOLE,
    "How far clients are passed on when a site opens: 1 moves them only to that site.",
    False,
    default=2,
    minimum=1,
)
_ASSIGNING = (
    Field(
        "assignment",
        Kind.CHOICE,
        "How clients get their sites: by preference, or by rounding the relaxed model.",
        False,
        default="rounding",
        choices=("greedy", "rounding"),
    ),
    Field(
        "improvement",
        Kind.CHOICE,
        "How an assignment is then improved: by moving one client, or by swapping two.",
        False,
        default="reassign",
        choices=("reassign", "swap", "none"),
    ),
    Field(
        "n_r",
        Kind.WHOLE,
        "How many sites each client may use in the relaxed model.",
        False,
        default=50,
        minimum=1,
    ),
    Field(
        "cutoff",
        Kind.NUMBER,
        "The least preference for a site that an improvement moves a client to.",
        False,
        default=0.2,
        minimum=0,
        maximum=1,
    ),
)
_SEARCHING = (
    Field("iterations", Kind.WHOLE, "The most swaps to look for.", False, default=100, minimum=0),
    Field(
        "start",
        Kind.CHOICE,
        "The first plan. Blank: the current one, or else the quicker heuristic's.",
        False,
        choices=("close-greedy", "open-greedy"),
    ),
)
METHODS = (
    Method("auto", "A plan at once, then better ones and a bound."),
    Method("exact", "The quadratic model by tangent cuts, for small cases."),
    Method(
        "close-greedy",
        "Schmidt's heuristic: start with all sites and close one at a time.",
        (_CANDIDATES, *_ASSIGNING),
    ),
    Method(
        "open-greedy",
        "Schmidt's heuristic: start with no sites and open one at a time.",
        (_CANDIDATES, _DEPTH, *_ASSIGNING),
    ),
    Method(
        "local-search",
        "Schmidt's heuristic: improve a plan by closing one site and opening another.",
        (_CANDIDATES, _DEPTH, *_SEARCHING, *_ASSIGNING),
    ),
)
