"""What a picture shows of a road map, in longitude and latitude.

These may read the map and search it, so the window calls them in a job. They raise InputError if
the map's file is gone and the cache does not have it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.control import Control
from ..geometry.distances import Distances
from .map_travel import MapTravel
from .osm.car import Rank
from .osm.graph import Graph, key_positions, runs
from .osm.routing import Network, Router, Stretches
from .osm.snapping import Spots

CREDIT = "© OpenStreetMap contributors"

_OUTLINE_CELLS = 60  # across a reach
_CONCAVITY = 0.1

Box = tuple[float, float, float, float]  # west, south, east and north


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i is `points[starts[i] : starts[i + 1]]`."""

    points: np.ndarray
    starts: np.ndarray
    rank: np.ndarray  # by line: a `Rank`, from 0 for a motorway


@dataclass(frozen=True, eq=False)
class Reach:
    roads: Lines  # exactly those within the limit
    outline: Any  # a shapely polygon around them; empty if they span no area


def has_road_map(distances: Distances) -> bool:
    """Whether the functions here apply."""
    return isinstance(distances.metric, MapTravel)


def warm_up(distances: Distances, control: Control | None = None) -> None:
    """Load and index the map, so that the first route, reach or dropped site is quick too."""
    travel, network = _opened(distances, control)
    spot = _spot(travel, network, travel.sites[0])
    network.snapper.own_piece(key_positions(travel.sites[:1]), travel.trips.piece, spot)
    for outward in (True, False):
        network.router(travel.mode.timed, outward).trips(spot, spot)


def road_lines(
    distances: Distances,
    box: Box | None = None,
    most_points: int = 200_000,
    control: Control | None = None,
) -> Lines:
    """The roads that touch `box`. The lesser ranks are left out until they fit `most_points`."""
    graph = _opened(distances, control)[1].graph
    edges = np.arange(len(graph.first)) if box is None else _edges_in(graph, box)
    rank = np.where(graph.rank[edges] == Rank.FERRY, Rank.PRIMARY, graph.rank[edges])
    points = np.cumsum(np.bincount(rank, graph.last[edges] - graph.first[edges] + 1, len(Rank)))
    edges = edges[(points[rank] <= most_points) | (rank == rank.min(initial=len(Rank)))]
    return _lines(graph, Stretches(edges, np.zeros(len(edges)), np.ones(len(edges))))


def route(
    distances: Distances, client: int, site: int, control: Control | None = None
) -> np.ndarray:
    """The points of a trip from door to door, in the order in which they are driven."""
    travel, network = _opened(distances, control)
    keys = np.array([travel.sites[site], travel.clients[client]])
    doors = key_positions(keys)
    if keys[0] == keys[1]:
        return doors
    stretches = _router(travel, network).route(*(_spot(travel, network, key) for key in keys))
    points = np.vstack([doors[0], _lines(network.graph, stretches).points, doors[1]])
    return points[::-1] if travel.mode.to_site else points


def reach(distances: Distances, site: int, limit: float, control: Control | None = None) -> Reach:
    """Where a client on a road is within `limit` of a site, in the unit of `distances`."""
    travel, network = _opened(distances, control)
    root = _spot(travel, network, travel.sites[site])
    roads = _lines(network.graph, _router(travel, network).reach(root, limit / travel.scale))
    return Reach(roads, _outline(roads.points))


def _opened(distances: Distances, control: Control | None) -> tuple[MapTravel, Network]:
    travel = distances.metric
    assert isinstance(travel, MapTravel)
    return travel, travel.road_map.network(control or Control())


def _router(travel: MapTravel, network: Network) -> Router:
    return network.router(travel.mode.timed, outward=not travel.mode.to_site)


def _spot(travel: MapTravel, network: Network, key: int) -> Spots:
    return network.snapper.snap(key_positions(np.array([key])), travel.trips.piece)


def _edges_in(graph: Graph, box: Box) -> np.ndarray:
    """An edge is outside if all its points lie beyond one side."""
    x, y = graph.points.T
    beyond = (x < box[0]) | (y < box[1]) << np.uint8(1)
    beyond |= (x > box[2]) << np.uint8(2) | (y > box[3]) << np.uint8(3)
    return np.flatnonzero(np.bitwise_and.reduceat(beyond, graph.first) & beyond[graph.last] == 0)


def _lines(graph: Graph, stretches: Stretches) -> Lines:
    edge, start, end = stretches
    first, last = graph.first[edge], graph.last[edge]
    count = last - first + 1
    point, line = runs(first, count), np.repeat(np.arange(len(edge)), count)
    point = np.where((end < start)[line], (first + last)[line] - point, point)
    # Points outside the stretch are moved to its ends.
    origin, length = graph.along[first], graph.along[last] - graph.along[first]
    low, high = ((origin + length * at)[line] for at in np.sort([start, end], axis=0))
    along, points = graph.along[point], graph.points[point]
    moved = np.flatnonzero((along < low) | (along > high))
    wanted, of = along[moved].clip(low[moved], high[moved]), line[moved]
    before = (np.searchsorted(graph.along, wanted) - 1).clip(first[of], last[of] - 1)
    share = (wanted - graph.along[before]) / (graph.along[before + 1] - graph.along[before])
    step = graph.points[before + 1] - graph.points[before]
    points[moved] = graph.points[before] + share[:, None] * step
    return Lines(points, np.append(0, np.cumsum(count)), graph.rank[edge])


def _outline(points: np.ndarray) -> Any:
    """The concave hull of one point in each cell of a grid, widened to take in the others."""
    import shapely

    stretch = np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    flat = points * stretch
    if not (cell := np.ptp(flat, axis=0).max() / _OUTLINE_CELLS):
        return shapely.Polygon()
    cells = ((flat - flat.min(axis=0)) / cell).astype(np.int64) @ np.array([_OUTLINE_CELLS + 1, 1])
    some = shapely.multipoints(flat[np.unique(cells, return_index=True)[1]])
    hull = shapely.concave_hull(some, _CONCAVITY).buffer(cell, quad_segs=3)
    return shapely.transform(hull, lambda xy: xy / stretch)
