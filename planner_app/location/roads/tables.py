"""The settings, columns and table that say how trips are measured."""

from collections.abc import Iterable
from typing import Any

from ...core.case import SETTINGS, Case
from ...core.cures import SetSetting
from ...core.messages import Findings
from ...core.schema import Field, Kind, Table
from ..geometry.units import LENGTH, SPEED, TIME, Quantity, read_quantity
from .restating import restate_roads

BY_DISTANCE, BY_TIME = "distance", "time"
TO_SITE, FROM_SITE = "to site", "from site"
LIMITS = ("Radius", "Max distance")  # the settings made by `limit_field`
USUAL_DETOUR = 1.3


def _with_units(names: Iterable[str], units: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"{name} {unit}".strip() for unit in ("", *units) for name in names)


_LENGTH_UNITS = ("km", "miles", "mi", "m", "in km", "in miles", "metres", "meters")
_TIME_UNITS = ("min", "mins", "minutes", "in minutes", "h", "hours", "s", "sec", "seconds")
_BARE_LENGTHS = ("Km", "Kilometres", "Kilometers", "Miles")

LINK_DISTANCE = Field(
    "Distance",
    Kind.NUMBER,
    "Blank: by road, or in a straight line. A unit may stand in the heading or the cell.",
    False,
    minimum=0,
    aliases=(*_with_units(["Distance", "Road distance"], _LENGTH_UNITS)[1:], *_BARE_LENGTHS),
)
LINK_TIME = Field(
    "Time",
    Kind.NUMBER,
    "Of the trip: in minutes, as h:mm, or with a unit in the heading or the cell.",
    False,
    minimum=0,
    aliases=(
        *_with_units(["Time", "Travel time", "Drive time", "Driving time"], _TIME_UNITS)[1:],
        "Minutes",
    ),
)

ROADS = Table(
    "Roads",
    "A network of roads whose junctions include every client and site. Give Length, Time or both.",
    (
        Field("From", Kind.NAME, "A client, site or junction."),
        Field("To", Kind.NAME, "The other end."),
        Field(
            "Length",
            Kind.NUMBER,
            "In any unit, which may stand in the heading or the cell.",
            False,
            minimum=0,
            aliases=(*_with_units(["Length", "Distance"], _LENGTH_UNITS)[1:], *_BARE_LENGTHS),
        ),
        LINK_TIME,
        Field(
            "One way",
            Kind.FLAG,
            "Yes if it leads only from From to To.",
            False,
            default=False,
            plain_blank=True,
        ),
    ),
    required=False,
    restate=restate_roads,
    advanced=True,
)


def _has(case: Case, table: str, column: str) -> bool:
    frame = case.tables.get(table, {})
    return column in frame and bool(frame[column].notna().any())


def _has_times(case: Case) -> bool:
    return _has(case, "Links", "Time") or _has(case, "Roads", "Time")


def _has_map(case: Case) -> bool:
    return bool(case.settings.get("Road map"))


def wants_time(case: Case) -> bool:
    """Whether Measure says time or, being blank, leaves that to a limit such as `30 min`."""
    if measure := case.settings.get("Measure"):
        return measure == BY_TIME
    label = case.settings.get("Distance unit")
    if TIME.unit(label) and not LENGTH.unit(label):
        return False  # the distances are times already
    limits = (case.settings.get(name) for name in LIMITS)
    return any(isinstance(text, str) and _is_time(text) for text in limits)


def _is_time(text: str) -> bool:
    return not read_quantity(text, LENGTH) and bool(read_quantity(text, TIME))


def _needs_speed(case: Case) -> bool:
    return wants_time(case) and not (_has_map(case) or _has_times(case))


def _parse_speed(text: str) -> str:
    if read_quantity(text, SPEED) is None:
        raise ValueError(f'Speed is "{text}". Enter a number, or such as 50 km/h or 30 mph.')
    return text


def _parse_data_unit(text: str) -> str:
    if (unit := LENGTH.unit(text)) is None:
        raise ValueError(f'Data unit is "{text}". Enter km, miles, m, ft, yd or nautical miles.')
    return unit


TRAVEL_SETTINGS = (
    Field(
        "Measure",
        Kind.CHOICE,
        "What counts for a trip. Time is in minutes: from Links, Roads, the Road map, or Speed.",
        False,
        choices=(BY_DISTANCE, BY_TIME),
        placeholder="distance",
        advanced=True,
        wanted_if=lambda case: wants_time(case) or _has_map(case) or _has_times(case),
    ),
    Field(
        "Road map",
        Kind.TEXT,
        "An OpenStreetMap extract (.osm.pbf) of the area, to measure trips by car.",
        False,
        advanced=True,
        file_types=(".osm.pbf", ".pbf", ".osm"),
        wanted_if=lambda case: _has_map(case) or _needs_speed(case),
    ),
    Field(
        "Direction",
        Kind.CHOICE,
        "Whether clients travel to the site, or are visited from it. It matters on one-way roads.",
        False,
        default=TO_SITE,
        choices=(TO_SITE, FROM_SITE),
        advanced=True,
        wanted_if=lambda case: _has_map(case) or _has(case, "Roads", "One way"),
    ),
    Field(
        "Speed",
        Kind.NUMBER,
        "Turns distance into time: distance units an hour, or such as 50 km/h or 30 mph.",
        False,
        minimum=0,
        advanced=True,
        parse=_parse_speed,
        wanted_if=_needs_speed,
    ),
    Field(
        "Detour",
        Kind.NUMBER,
        "How much longer than the straight line a trip at that Speed is.",
        False,
        default=USUAL_DETOUR,
        minimum=1,
        advanced=True,
        wanted_if=_needs_speed,
    ),
    Field(
        "Round distances",
        Kind.FLAG,
        "Round each distance or time to the nearest whole number, halves up.",
        False,
        default=False,
        advanced=True,
    ),
    Field(
        "Distance unit",
        Kind.TEXT,
        "The unit of limits and results. On the globe it is km or miles, and blank is km. "
        "Elsewhere it labels X and Y, Links or Roads.",
        False,
        advanced=True,
    ),
    Field(
        "Data unit",
        Kind.CHOICE,
        "The unit of X and Y, Links and Roads, if it is not the Distance unit. A unit in a heading "
        "or a cell fills this in.",
        False,
        choices=("km", "miles", "m", "ft", "yd", "nautical miles"),
        placeholder="the Distance unit",
        advanced=True,
        parse=_parse_data_unit,
    ),
)


def limit_field(name: str, help: str, **more: Any) -> Field:
    """One of the `LIMITS`: a number in the unit of the results, or text such as `30 min` or
    `50 miles`. `read_limit` gives its value."""

    def parse(text: str) -> str:
        if not (read_quantity(text, LENGTH) or read_quantity(text, TIME)):
            raise ValueError(
                f'{name} is "{text}". Enter a number of at least 0, or one with a unit, such as '
                "20 km, 50 miles or 30 min."
            )
        return text

    return Field(name, Kind.NUMBER, help, minimum=0, parse=parse, **more)


def read_limit(case: Case, name: str, unit: str, findings: Findings) -> float | None:
    """A `limit_field` in `unit`, that of the case's results; None if it is blank.

    Raises InputError if it is a time where distance is measured, or the reverse.
    """
    text = case.settings[name]
    if not isinstance(text, str):
        return text
    dimension = TIME if _is_time(text) else LENGTH
    given = read_quantity(text, dimension)
    assert given is not None
    measured = LENGTH if LENGTH.unit(unit) else TIME if TIME.unit(unit) else None
    if dimension is measured:
        return given.amount * dimension.factor(given.unit, unit)
    if dimension is LENGTH and not unit:
        assume_unit(name, given, findings)
        return given.amount
    wanted = BY_TIME if dimension is TIME else BY_DISTANCE
    fault = f'{name} is "{text}", but trips are measured in {unit or "distance"}. Enter it so'
    if dimension is LENGTH and case.settings["Measure"] != BY_TIME:
        findings.error(f"{fault}, or change Distance unit.", SETTINGS, column=name)
    else:
        cure = SetSetting(f"Measure {wanted}", "Measure", wanted)
        findings.error(f"{fault}, or set Measure to {wanted}.", SETTINGS, column=name, cure=cure)
    findings.raise_errors()
    return None


def assume_unit(setting: str, given: Quantity, findings: Findings) -> None:
    """A setting has a unit of length where the case's own lengths have none."""
    findings.assumed(
        f"Nothing says which unit the distances have, so they are taken to be in {given.unit}, "
        f"like {setting}. If they are not, set Distance unit to theirs.",
        SETTINGS,
        column="Distance unit",
        cure=SetSetting(f"They are in {given.unit}", "Distance unit", given.unit),
    )
