"""Reading the ways that a car may use from an OpenStreetMap file."""

import locale
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ....core.messages import InputError
from . import car

_MEMORY_PER_BYTE = 3  # osmium holds the position of every node in the file
_WKB_HEADER = 9  # bytes before a line's coordinates
_REPORT_EVERY = 2_000


class Ways(NamedTuple):
    points: np.ndarray  # (points, 2): longitude and latitude, way after way
    starts: np.ndarray  # (ways + 1,) in `points`
    kind: np.ndarray  # (ways,) in `kinds`
    kinds: list[car.Way]
    waits: np.ndarray  # (nodes that delay or bar cars, 4): longitude, latitude, seconds, is a sign


def read_ways(path: Path, control: Control) -> Ways:
    """Raises InputError if the file cannot be read or has no roads, and Cancelled on Stop."""
    size = path.stat().st_size
    if not size:
        raise InputError(f"{path.name} is empty. Download the map again.")
    require_memory(_MEMORY_PER_BYTE * size, f"Reading {path.name}", "Choose a smaller area's map.")
    try:
        ways = _read(path, control)
    except (RuntimeError, ValueError, IndexError) as fault:
        raise InputError(
            f"{path.name} cannot be read: it is damaged, cut short, or no OpenStreetMap file "
            f"({fault}). Download the .osm.pbf file again."
        ) from fault
    if not len(ways.kind):
        raise InputError(f"{path.name} has no roads that a car may use. Choose another map.")
    return ways


def _read(path: Path, control: Control) -> Ways:
    import osmium

    if sys.platform == "win32":  # osmium hands the C library its paths in UTF-8
        locale.setlocale(locale.LC_CTYPE, ".UTF-8")
    objects: Any = osmium.FileProcessor(str(path.absolute()), osmium.osm.NODE | osmium.osm.WAY)
    objects.with_locations()
    objects.with_filter(osmium.filter.KeyFilter("highway", "barrier", "route"))
    factory, coordinates = osmium.geom.WKBFactory(), bytearray()
    ends, waits = [0], []
    kind: list[int] = []
    kinds: list[car.Way] = []
    known: dict[tuple[tuple[str, str], ...], int] = {}  # few sets of tags are distinct
    for count, item in enumerate(objects):
        if count % _REPORT_EVERY == 0:
            control.step(f"Reading the road map: {len(kind):,} roads so far")
        if item.is_node():
            if (seconds := car.node_seconds(item.tags)) and item.location.valid():
                waits.append((item.lon, item.lat, seconds, "barrier" not in item.tags))
            continue
        tags = tuple([tag for tag in item.tags if tag[0] in car.WAY_KEYS])
        if (at := known.get(tags)) is None:
            way = car.read_way(dict(tags))
            at = known[tags] = len(kinds) if way else -1
            kinds += [way] if way else []
        if at < 0:
            continue
        try:  # far quicker than visiting each node from Python
            lines = [bytes.fromhex(factory.create_linestring(item))[_WKB_HEADER:]]
        except (osmium.InvalidLocationError, RuntimeError):
            lines = list(_parts_on_the_map(item))
        for line in lines:
            coordinates += line
            ends.append(len(coordinates))
            kind.append(at)
    points = np.frombuffer(coordinates, np.float64).reshape(-1, 2)
    starts = np.array(ends) // (2 * points.itemsize)
    return Ways(points, starts, np.array(kind, int), kinds, np.reshape(waits, (-1, 4)))


def _parts_on_the_map(way: Any) -> Iterator[bytes]:
    """An extract may lack those of a way's nodes that lie outside its area."""
    for is_known, nodes in groupby(way.nodes, lambda node: node.location.valid()):
        line = [xy for xy, _ in groupby((n.lon, n.lat) for n in nodes)] if is_known else []
        if len(line) > 1:
            yield np.array(line).tobytes()
