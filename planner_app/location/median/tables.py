"""The tables and settings of `median`."""

from dataclasses import replace

from ...core.schema import Field, Kind
from ..geometry.coordinates import GEOGRAPHIC, PLANAR
from ..tables import (
    ASSIGNMENTS,
    COUNT_SETTINGS,
    MAX_DISTANCE,
    OPEN,
    TERRITORY_SETTINGS,
    TERRITORY_TABLES,
)

TABLES = TERRITORY_TABLES
SETTINGS = (*COUNT_SETTINGS, MAX_DISTANCE, *TERRITORY_SETTINGS)

_POSITION = tuple(
    Field(name, Kind.NUMBER, "Where it stands. Read only if Candidates is anywhere.", False)
    for name in (*PLANAR, *GEOGRAPHIC)
)
PLAN_TABLES = (replace(OPEN, columns=(*OPEN.columns, *_POSITION)), ASSIGNMENTS)
