"""The tables and settings of `center`."""

from dataclasses import replace

from ...core.schema import Field, Kind, Table
from ..tables import ASSIGNMENTS, NEW_SITES, OPEN, OPEN_COUNT, TERRITORY_SETTINGS, TERRITORY_TABLES

TABLES = TERRITORY_TABLES
SETTINGS = (
    Field(
        "Open",
        Kind.TEXT,
        "How many sites to open: 5, or a number for each period, as in 4; 5; 6 or 6; 5; 4.",
        False,
        label=OPEN_COUNT.label,
    ),
    NEW_SITES,
    Field(
        "Regret",
        Kind.CHOICE,
        "With periods: absolute keeps the sum of their longest distances low; relative keeps "
        "each period close to the best that it could do on its own.",
        False,
        default="absolute",
        choices=("absolute", "relative"),
        label="Regret over the periods",
    ),
    *TERRITORY_SETTINGS,
)

OPEN_BY_PERIOD = replace(
    OPEN,
    columns=(
        *OPEN.columns,
        Field("Period", Kind.WHOLE, "The first in which it is open.", False, default=1, minimum=1),
        Field(
            "Last period",
            Kind.WHOLE,
            "The last in which it is open. Blank is to the end.",
            False,
            minimum=1,
        ),
    ),
)

PERIODS = Table(
    "Periods",
    "Each period's longest distance, and the least that its number of sites allows.",
    (
        Field("Period", Kind.WHOLE, "Counted from 1.", minimum=1),
        Field("Open", Kind.WHOLE, "How many sites it has.", False, minimum=0),
        Field("Radius", Kind.TEXT, "Its longest distance. Worked out anew when read.", False),
        Field("Best radius", Kind.NUMBER, "The least for this period alone.", False, minimum=0),
        Field("Best is proven", Kind.FLAG, "Whether no less is possible.", False, default=False),
    ),
    key=("Period",),
    required=False,
)

PLAN_TABLES = (OPEN_BY_PERIOD, ASSIGNMENTS, PERIODS)
