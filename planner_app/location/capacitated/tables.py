"""The settings and options of a capacitated case. It has the shared location tables."""

from dataclasses import replace

from ...core.schema import Field, Kind
from ..tables import OPEN_COUNT, TERRITORY_SETTINGS

SINGLE, SPLIT = "single", "split"
DUAL, THRESHOLD, FEASIBLE = "dual", "threshold", "feasible"

SOURCING = Field(
    "Sourcing",
    Kind.CHOICE,
    "Whether one site serves all of a client's demand, or several may share it.",
    False,
    default=SINGLE,
    choices=(SINGLE, SPLIT),
)

SETTINGS = (
    SOURCING,
    replace(OPEN_COUNT, help="How many sites to open. Blank: as many as pay.", required=False),
    *TERRITORY_SETTINGS,
)


def multiplier_option(default: str) -> Field:
    text = (
        "Where the multiplier starts: at the largest dual price of a client, high enough to give "
        "every client three quarters of its sites, or just above the first plan's dearest pair."
    )
    choices = (DUAL, THRESHOLD, FEASIBLE)
    return Field("multiplier", Kind.CHOICE, text, False, default=default, choices=choices)
