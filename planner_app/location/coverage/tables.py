"""The tables and settings of `coverage`."""

from dataclasses import replace

from ...core.schema import Field, Kind
from ..tables import ASSIGNMENTS, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES

TABLES = TERRITORY_TABLES
SETTINGS = (
    Field("Radius", Kind.NUMBER, "How far from a site a client counts as covered.", minimum=0),
    replace(
        OPEN_COUNT,
        help="How many sites to open. Blank: the fewest that cover everyone.",
        required=False,
        placeholder="the fewest for all",
    ),
    *TERRITORY_SETTINGS,
)
PLAN_TABLES = (OPEN, ASSIGNMENTS)
