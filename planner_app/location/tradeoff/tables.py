"""The tables and settings of `tradeoff`."""

from dataclasses import replace

from ...core.schema import Field, Kind, Table
from .. import tables as shared
from ..capacitated import tables as capacitated

BOTTLENECK, OPENING_COST = "bottleneck", "opening cost"

AGAINST = Field(
    "Against",
    Kind.CHOICE,
    "Bottleneck weighs total cost against the longest trip. Opening cost weighs service cost "
    "against the cost of opening.",
    False,
    default=BOTTLENECK,
    choices=(BOTTLENECK, OPENING_COST),
    label="Weigh cost against",
)

SETTINGS = (AGAINST, *capacitated.SETTINGS)

_POINT = Field("Point", Kind.WHOLE, "The number of a plan on the front.", False, default=1)

FRONT = Table(
    "Front",
    "A row for each plan, with its two objectives. They are worked out afresh when it is read.",
    (_POINT,),
    required=False,
)
OPEN = replace(shared.OPEN, columns=(_POINT, *shared.OPEN.columns), key=())
ASSIGNMENTS = replace(shared.ASSIGNMENTS, columns=(_POINT, *shared.ASSIGNMENTS.columns))
TABLES = shared.TERRITORY_TABLES
PLAN_TABLES = (FRONT, OPEN, ASSIGNMENTS)
