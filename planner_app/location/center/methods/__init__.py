"""The ways to solve `center`, each in the module of its name, and their options."""

from ....core.problem import Method, gap_option
from ....core.schema import Field, Kind

_PAPER_OPTIONS = (
    gap_option(),
    Field(
        "preprocess",
        Kind.FLAG,
        "First solve each period on its own, and run the three starting heuristics on the results. "
        "Relative regret always needs this.",
        False,
        default=True,
    ),
    Field(
        "strengthen",
        Kind.FLAG,
        "Use the bounds on each period's radius to lift rows and fix variables.",
        False,
        default=True,
    ),
)

_FORMULATION = Field(
    "formulation",
    Kind.CHOICE,
    "The model for relative regret. Absolute regret always uses nPCA2.",
    False,
    default="nPCR2",
    choices=("nPCR1", "nPCR2"),
)
METHODS = (
    Method("auto", "Tries radii on the critical clients, with proof."),
    Method(
        "assignment",
        "Brandstetter and Sinnl's nPCA1, which assigns every client in every period.",
        _PAPER_OPTIONS,
    ),
    Method(
        "cuts",
        "Brandstetter and Sinnl's nPCA2, nPCR1 and nPCR2, with violated rows added in rounds.",
        (*_PAPER_OPTIONS, _FORMULATION),
    ),
    Method(
        "radii",
        "Brandstetter and Sinnl's nPCA3, with a variable for each possible radius.",
        _PAPER_OPTIONS,
    ),
)
