"""The ways to solve `obnoxious`, each in the module of its name, and their options."""

from ....core.problem import Method, gap_option
from ....core.schema import Field, Kind

_REMOVE_ADD_OPTIONS = (
    gap_option(),
    Field("starts", Kind.WHOLE, "How many first plans to improve.", False, default=8, minimum=1),
    Field(
        "remove", Kind.WHOLE, "How many sites to exchange at first.", False, default=5, minimum=1
    ),
    Field(
        "step",
        Kind.WHOLE,
        "How many more to exchange after each failure.",
        False,
        default=1,
        minimum=1,
    ),
    Field(
        "candidates",
        Kind.WHOLE,
        "How many sites the adding model weighs. Blank is 450 × 450 divided by the clients.",
        False,
        minimum=1,
    ),
    Field(
        "clusters",
        Kind.NUMBER,
        "Clusters per client; 1 keeps every client. Blank is 0.05 above 1,000 clients, else 1.",
        False,
        minimum=0,
        maximum=1,
    ),
)
METHODS = (
    Method("auto", "Reshapes patches of sites, with a bound and a proof."),
    Method("exact", "Lin and Chiang's model OM, for small cases."),
    Method(
        "remove-add",
        "Bigler's matheuristic, which removes and adds sites by integer models.",
        _REMOVE_ADD_OPTIONS,
    ),
)
