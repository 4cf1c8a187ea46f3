"""The tables and settings of `mobile`."""

from dataclasses import replace

from ...core.schema import Field, Kind, Table
from ..tables import ASSIGNMENTS, OPEN, TERRITORY_SETTINGS, TERRITORY_TABLES

FACILITIES = Table(
    "Facilities",
    "The facilities that exist today and may move.",
    (
        Field("Facility", Kind.NAME, "Its name.", aliases=("Name",)),
        Field("Site", Kind.NAME, "Where it stands now."),
        Field("Move cost", Kind.NUMBER, "Per unit of distance.", False, default=1.0, minimum=0),
    ),
    key=("Facility",),
)

TABLES = (*TERRITORY_TABLES, FACILITIES)
SETTINGS = TERRITORY_SETTINGS

MOVES = Table(
    "Moves",
    "Where each facility goes. Open and Assignments follow from this.",
    (
        Field("Facility", Kind.NAME, "A facility."),
        Field("From", Kind.NAME, "Where it stands now.", False),
        Field("To", Kind.NAME, "Its new site, which may be the old one."),
    ),
    key=("Facility",),
)
PLAN_TABLES = (MOVES, replace(OPEN, required=False), ASSIGNMENTS)
