"""The tables and settings of `market`."""

from ...core.schema import Field, Kind
from ..roads.tables import limit_field
from ..tables import (
    ASSIGNMENTS,
    COUNT_SETTINGS,
    NEW_ATTRACTIVENESS,
    OPEN,
    TERRITORY_SETTINGS,
    TERRITORY_TABLES,
)

DECAY = Field(
    "Decay",
    Kind.NUMBER,
    "How fast a site's pull fades with distance. At 2, a site twice as far has a quarter of the "
    "pull; at 1, half.",
    False,
    default=2.0,
    minimum=0,
    maximum=100,
    label="Decay with distance",
)

LEAST_DISTANCE = limit_field(
    "Least distance",
    "A nearer site pulls as if it were this far, so that one next door does not take everything.",
    required=False,
    default=0.1,
    advanced=True,
)

TABLES = TERRITORY_TABLES
SETTINGS = (*COUNT_SETTINGS, DECAY, LEAST_DISTANCE, NEW_ATTRACTIVENESS, *TERRITORY_SETTINGS)
PLAN_TABLES = (OPEN, ASSIGNMENTS)
