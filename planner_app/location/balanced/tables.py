"""The tables and settings of `balanced`."""

from dataclasses import replace

from ...core.schema import Field, Kind
from ..roads.tables import ROADS
from ..tables import (
    ASSIGNMENTS,
    CLIENTS,
    LINKS,
    NEW_SITES,
    OPEN,
    OPEN_COUNT,
    REGIONS,
    SITES,
    TERRITORY_SETTINGS,
)

AREA_TYPES = ("rural", "urban")
REACHES = ("near", "far")
PARAMETERS = ("a", "b", "c")

# Schmitt and Singh's fit to trips in Bavaria, in kilometres.
_CURVES = {
    ("urban", "near"): (1.0, 0.2550891696011455, 0.8674531576586394),
    ("urban", "far"): (4.639450774188538, 1.4989521421856289, 0.3288777336829004),
    ("rural", "near"): (1.0, 0.24990116894290326, 0.8201058149904008),
    ("rural", "far"): (1.6114912595353221, 0.6887217475464711, 0.43652329253292316),
}


def curve_setting(area_type: str, reach: str, parameter: str) -> str:
    return f"{area_type.title()} {reach} {parameter}"


CURVE_SETTINGS = tuple(
    Field(
        curve_setting(area_type, reach, parameter),
        Kind.NUMBER,
        f"The {parameter} in Preference = a × exp(-b × distance^c), for {area_type} clients and "
        f"{reach} sites. Distances on the globe enter it in km.",
        False,
        default=default,
        minimum=0,
        advanced=True,
    )
    for (area_type, reach), defaults in _CURVES.items()
    for parameter, default in zip(PARAMETERS, defaults, strict=True)
)

FAR_FROM = Field(
    "Far from",
    Kind.NUMBER,
    "The distance at which the far decay curves take over from the near ones: in km, for "
    "places on the globe.",
    False,
    default=5.0,
    minimum=0,
    advanced=True,
)

SETTINGS = (
    replace(OPEN_COUNT, help="The most sites to keep.", label="Sites to keep open", required=False),
    NEW_SITES,
    *TERRITORY_SETTINGS,
    FAR_FROM,
    *CURVE_SETTINGS,
)

_CAPACITY = replace(
    SITES["Capacity"], help="The most load it can take. Every site needs one.", placeholder=""
)
_SITES = replace(
    SITES, columns=tuple(_CAPACITY if c.name == "Capacity" else c for c in SITES.columns)
)

TABLES = (CLIENTS, _SITES, LINKS, ROADS, REGIONS)
PLAN_TABLES = (OPEN, ASSIGNMENTS)
