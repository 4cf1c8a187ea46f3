"""Ways to find a campaign plan. `auto` is the product; the others follow the paper."""

from ...core.problem import Method, gap_option
from ...core.schema import Field, Kind

METHODS = (
    Method(
        "auto",
        "A plan within seconds at any size, and how close it is to the best possible.",
        (gap_option(None, "If blank, 0 up to 5,000 offers and 0.0001 above."),),
    ),
    Method(
        "pairwise",
        "The paper's exact model MBLP, with a row for each conflicting pair. Small cases only.",
    ),
    Method(
        "cliques",
        "The paper's tighter exact model MBLP', with a row for each clique. Small cases only.",
    ),
    Method(
        "grouped",
        "The paper's matheuristic, which plans for groups of like customers. Gives no bound.",
        (
            Field(
                "k",
                Kind.WHOLE,
                "Groups for each eligibility pattern; more is slower and better.",
                required=False,
                default=20,
                minimum=1,
            ),
        ),
    ),
)
