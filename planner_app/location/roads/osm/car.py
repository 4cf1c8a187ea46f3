"""The car profile: what OpenStreetMap's tags mean for a driver on empty roads."""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from ...geometry.units import KILOMETRES, LENGTH, MILES


class Rank(IntEnum):
    """Of roads, the most important first. A slip road ranks with the road that it serves."""

    MOTORWAY = 0
    TRUNK = 1
    PRIMARY = 2
    SECONDARY = 3
    TERTIARY = 4
    STREET = 5
    SERVICE = 6
    FERRY = 7


class Way(NamedTuple):
    forward: float  # km/h in the order of its nodes; 0 if closed
    backward: float
    rank: Rank
    has_frontage: bool  # whether a place beside it can drive onto it
    minutes: float  # of a whole ferry crossing, instead of its speed; 0 if not given


OFF_ROAD_SPEED = 15.0  # km/h, in a straight line between a place and its road
# Seconds lost at a junction: giving way to a greater road, turning off one, and among equals.
GIVE_WAY, TURN_OFF, AMONG_EQUALS = 5.0, 2.0, 3.0
SIGN_REACH_KM = 0.05  # a signal or sign this near a junction faces the traffic that approaches it

_CLASSES = {  # km/h where no limit is tagged
    "motorway": (Rank.MOTORWAY, 100),
    "motorway_link": (Rank.MOTORWAY, 50),
    "trunk": (Rank.TRUNK, 80),
    "trunk_link": (Rank.TRUNK, 45),
    "primary": (Rank.PRIMARY, 65),
    "primary_link": (Rank.PRIMARY, 35),
    "secondary": (Rank.SECONDARY, 55),
    "secondary_link": (Rank.SECONDARY, 30),
    "tertiary": (Rank.TERTIARY, 45),
    "tertiary_link": (Rank.TERTIARY, 25),
    "unclassified": (Rank.STREET, 30),
    "residential": (Rank.STREET, 25),
    "road": (Rank.STREET, 25),
    "living_street": (Rank.SERVICE, 10),
    "service": (Rank.SERVICE, 15),
}
_TRACK = Rank.SERVICE, 15  # only where cars are expressly allowed
_FERRY = Rank.FERRY, 15
_SHARE_OF_LIMIT = 0.8
_MOST_ABOVE_CLASS = 2.0  # a lane is no faster for a limit of 100
_LOCAL_TRAFFIC_SPEED = 15.0  # keeps through traffic out of "destination" roads
_NAMED_LIMITS = {
    "none": 140,
    "motorway": 125,
    "nsl_dual": 112,
    "nsl_single": 96,
    "rural": 90,
    "urban": 50,
    "living_street": 10,
    "walk": 7,
}
_SURFACES = {  # the most km/h
    **dict.fromkeys(("paving_stones", "compacted", "fine_gravel", "sett", "wood"), 40),
    **dict.fromkeys(("cobblestone", "unhewn_cobblestone", "gravel", "unpaved", "pebblestone"), 25),
    **dict.fromkeys(("dirt", "earth", "ground", "grass", "grass_paver", "rock"), 15),
    **dict.fromkeys(("sand", "mud"), 10),
}
_SMOOTHNESS = {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0}

_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific decides
_OPEN = {"yes", "permissive", "designated", "official", "public"}
_LOCAL = {"destination", "customers", "delivery", "residents"}
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "permit"}
_CLOSED |= {"bus", "psv"}
_BLOCKS = {"bollard", "block", "chain", "cycle_barrier", "jersey_barrier", "bus_trap", "debris"}
_BLOCKS |= {"fence", "wall", "log", "stile", "turnstile", "kissing_gate", "motorcycle_barrier"}
_WAITS = {  # seconds
    "traffic_signals": 4.0,  # a large junction has several
    "stop": 3.0,
    "gate": 10.0,
    "lift_gate": 10.0,
    "toll_booth": 20.0,
}
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")

WAY_KEYS = frozenset(
    ("highway", "route", "junction", "area", "service", "surface", "smoothness", "duration")
) | {
    *_ONE_WAY_KEYS,
    *("tunnel", "motorroad"),
    *(key + side for key in (*_ACCESS_KEYS, "maxspeed") for side in ("", ":forward", ":backward")),
}


def read_way(tags: Mapping[str, str]) -> Way | None:
    """None if a car may not use it."""
    highway, is_ferry = tags.get("highway", ""), tags.get("route") == "ferry"
    kind = _FERRY if is_ferry else _CLASSES.get(highway)
    if highway == "track" and _access(tags) & (_OPEN | _LOCAL):
        kind = _TRACK
    if kind is None or tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return None
    rank, usual = kind
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    one_way = next((tags[key] for key in _ONE_WAY_KEYS if key in tags), "yes" if implied else "no")
    if one_way == "reversible":  # by the time of day, so that neither way can be counted on
        return None
    forward = 0.0 if one_way in ("-1", "reverse") else _speed(tags, usual, ":forward")
    backward = 0.0 if one_way in ("yes", "true", "1") else _speed(tags, usual, ":backward")
    if not (forward or backward):
        return None
    is_shut_in = (
        rank in (Rank.MOTORWAY, Rank.FERRY)
        or highway.endswith("_link")
        or "yes" in (tags.get("tunnel"), tags.get("motorroad"))
    )
    minutes = _crossing_minutes(tags.get("duration", "")) if is_ferry else 0.0
    return Way(forward, backward, rank, not is_shut_in, minutes)


def node_seconds(tags: Mapping[str, str]) -> float:
    """The wait at a node; infinite if it bars cars."""
    if barrier := tags.get("barrier"):
        access = _access(tags)
        if _is_closed(access) or (barrier in _BLOCKS and not access & (_OPEN | _LOCAL)):
            return float("inf")
    return _WAITS.get(barrier or tags.get("highway", ""), 0.0)


def _access(tags: Mapping[str, str], side: str = "") -> set[str]:
    values = (tags.get(key + end) for key in _ACCESS_KEYS for end in (side, ""))
    return set(next(filter(None, values), "").replace(" ", "").split(";"))


def _is_closed(access: set[str]) -> bool:
    return bool(access & _CLOSED) and not access & (_OPEN | _LOCAL)


def _speed(tags: Mapping[str, str], usual: float, side: str) -> float:
    access = _access(tags, side)
    if _is_closed(access):
        return 0.0
    limit = _limit(tags.get(f"maxspeed{side}") or tags.get("maxspeed", ""))
    speed = min(_SHARE_OF_LIMIT * limit, _MOST_ABOVE_CLASS * usual) if limit else usual
    return min(
        speed,
        _LOCAL_TRAFFIC_SPEED if access & _LOCAL else speed,
        _SURFACES.get(tags.get("surface", ""), speed),
        _SMOOTHNESS.get(tags.get("smoothness", ""), speed),
    )


def _limit(text: str) -> float:
    """In km/h, from such as `50`, `30 mph`, `DE:zone30` or `AT:urban`; 0 if it names none."""
    if number := re.search(r"\d+(\.\d+)?", text):
        return float(number[0]) * LENGTH.factor(MILES if "mph" in text else KILOMETRES, KILOMETRES)
    return _NAMED_LIMITS.get(text.rpartition(":")[2], 0)


def _crossing_minutes(text: str) -> float:
    """From `mm`, `hh:mm`, `hh:mm:ss` or `PT1H30M`; 0 for anything else."""
    clock = re.fullmatch(r"(?:(\d+):)?(\d+)(?::(\d+))?", text)
    found = clock or re.fullmatch(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", text)
    hours, minutes, seconds = (float(part or 0) for part in found.groups()) if found else (0, 0, 0)
    return 60 * hours + minutes + seconds / 60
