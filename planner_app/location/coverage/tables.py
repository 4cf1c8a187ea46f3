"""The tables and settings of `coverage`."""

from dataclasses import replace

from ...core.case import Case
from ...core.schema import Field, Kind
from ..roads.tables import limit_field
from ..tables import ASSIGNMENTS, NEW_SITES, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES


def _has_no_count(case: Case) -> bool:
    return case.settings.get("Open") is None and case.settings.get(NEW_SITES.name) is None


def _has_capacities(case: Case) -> bool:
    tables = (case.tables[name] for name in ("Sites", "Clients") if name in case.tables)
    return any("Capacity" in table and table["Capacity"].notna().any() for table in tables)


RADIUS = limit_field("Radius", "How far from a site a client counts as covered.")
TARGET_SHARE = Field(
    "Target share",
    Kind.NUMBER,
    "With Sites to open blank: find the fewest sites that cover this share of the demand, such as "
    "0.9 or 90%.",
    False,
    minimum=0,
    maximum=1,
    placeholder="every client",
    advanced=True,
    wanted_if=_has_no_count,
)
USE_CAPACITY = Field(
    "Use capacity",
    Kind.FLAG,
    "With a number of sites: a client counts only if one open site within Radius has room for its "
    "whole demand.",
    False,
    default=False,
    advanced=True,
    wanted_if=_has_capacities,
)

TABLES = TERRITORY_TABLES
SETTINGS = (
    RADIUS,
    replace(
        OPEN_COUNT,
        help="How many sites to open. Blank: the fewest that cover everyone, or the Target share.",
        required=False,
        placeholder="the fewest that do",
    ),
    NEW_SITES,
    TARGET_SHARE,
    USE_CAPACITY,
    *TERRITORY_SETTINGS,
)

_COVERED = Field(
    "Covered", Kind.FLAG, "Whether it counts. Read only with Use capacity.", False, default=True
)
PLAN_TABLES = (OPEN, replace(ASSIGNMENTS, columns=(*ASSIGNMENTS.columns, _COVERED)))
