"""The tables and settings of `capacitated`."""

from dataclasses import replace

from ...core.schema import Field, Kind
from ..tables import (
    ASSIGNMENTS,
    MAX_DISTANCE,
    NEW_SITES,
    OPEN,
    OPEN_COUNT,
    TERRITORY_SETTINGS,
    TERRITORY_TABLES,
)

SINGLE, SPLIT = "single", "split"

SOURCING = Field(
    "Sourcing",
    Kind.CHOICE,
    "Whether one site serves all of a client's demand, or several may share it.",
    False,
    default=SINGLE,
    choices=(SINGLE, SPLIT),
    label="Sourcing of each client",
)

SETTINGS = (
    SOURCING,
    replace(
        OPEN_COUNT,
        help="How many sites to open. Blank: as many as pay.",
        required=False,
        placeholder="as many as pay",
    ),
    NEW_SITES,
    MAX_DISTANCE,
    *TERRITORY_SETTINGS,
)
TABLES = TERRITORY_TABLES
PLAN_TABLES = (OPEN, ASSIGNMENTS)
