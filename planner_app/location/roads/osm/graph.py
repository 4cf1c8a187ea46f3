"""The road graph: an edge for each stretch of road from one junction to the next."""

from typing import NamedTuple

import numpy as np

from ...geometry import geodesy
from . import car
from .extract import Ways

_STEPS_PER_DEGREE = 10**7  # as fine as OpenStreetMap's own coordinates
_LATITUDE_BITS = 31
_TILE_BITS = 18  # about 3 km
_POINTS_AT_ONCE = 500_000
_WAY_FIELDS = np.dtype([(name, float) for name in car.Way._fields])


class Graph(NamedTuple):
    """Edge e is the line `points[first[e] : last[e] + 1]`, from node `tail[e]` to `head[e]`."""

    points: np.ndarray  # (points, 2): longitude and latitude
    along: np.ndarray  # (points,): rising km, so that a difference within an edge is a length
    first: np.ndarray  # (edges,) like all below; rising
    last: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    forward: np.ndarray  # minutes from tail to head, waits included; infinite if closed
    backward: np.ndarray
    rank: np.ndarray  # car.Rank
    has_frontage: np.ndarray
    piece: np.ndarray  # its strongly connected component; -1 if it only leads from one to another

    @property
    def node_count(self) -> int:
        return int(max(self.tail.max(), self.head.max())) + 1

    @property
    def kilometres(self) -> np.ndarray:
        return self.along[self.last] - self.along[self.first]


def position_keys(lon_lat: np.ndarray) -> np.ndarray:
    """One whole number for each position, to about a centimetre."""
    steps = np.rint((lon_lat + np.array([180, 90])) * _STEPS_PER_DEGREE).astype(np.int64)
    return steps[:, 0] << _LATITUDE_BITS | steps[:, 1]


def key_positions(keys: np.ndarray) -> np.ndarray:
    steps = np.column_stack(np.divmod(keys, 1 << _LATITUDE_BITS))
    return steps / _STEPS_PER_DEGREE - np.array([180, 90])


def runs(first: np.ndarray, count: np.ndarray) -> np.ndarray:
    """`count` rising numbers from each of `first`, run after run."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(count.sum())


def build_graph(ways: Ways) -> Graph:
    """Ways meet where they share a position, which spares reading the number of every node."""
    keys, at, visits = np.unique(
        position_keys(ways.points), return_inverse=True, return_counts=True
    )
    seconds, is_sign = _waits(ways.waits, keys)[:, at]
    barred, ends_way = np.isinf(seconds), np.zeros(len(at), bool)
    ends_way[ways.starts[1:] - 1] = True
    is_node = (visits[at] > 1) | barred | ends_way | np.roll(ends_way, 1)
    cuts = np.flatnonzero(is_node)
    first, last = (end[~ends_way[cuts[:-1]]] for end in (cuts[:-1], cuts[1:]))
    way = np.searchsorted(ways.starts, first, "right") - 1
    tail, head = _number_nodes(keys, at, np.stack([first, last]), barred)

    along = _kilometres_along(ways.points, ends_way)
    kinds = np.array(ways.kinds, _WAY_FIELDS)[ways.kind[way]].view(np.recarray)
    rank, length = kinds.rank.astype(np.int8), along[last] - along[first]
    way_length = along[ways.starts[way + 1] - 1] - along[ways.starts[way]]
    seconds[barred] = 0
    between = _seconds_between(np.where(is_node, 0, seconds), is_sign > 0, along, first, last)
    arriving, leaving = _junction_seconds(tail, head, rank)

    def minutes(speed: np.ndarray, start: int, end: int) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = kinds.minutes * length / way_length
            driving = np.where(kinds.minutes > 0, crossing, 60 * length / speed)
        signalled = between[end] + seconds[(first, last)[end]]
        waits = leaving[start] + np.maximum(signalled, arriving[end])  # one halt serves for both
        return np.where(speed > 0, driving + waits / 60, np.inf).astype(np.float32)

    forward, backward = minutes(kinds.forward, 0, 1), minutes(kinds.backward, 1, 0)
    return Graph(
        points=ways.points,
        along=along,
        first=first,
        last=last,
        tail=tail,
        head=head,
        forward=forward,
        backward=backward,
        rank=rank,
        has_frontage=kinds.has_frontage > 0,
        piece=_pieces(tail, head, np.isfinite(forward), np.isfinite(backward)),
    )


def _waits(waits: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """(2, keys): the seconds at each of the sorted `keys`, and 1 if they are for a sign."""
    found, wanted = np.zeros((2, len(keys)), np.float32), position_keys(waits[:, :2])
    at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    on_road = keys[at] == wanted
    found[:, at[on_road]] = waits[on_road, 2:].T
    return found


def _seconds_between(
    seconds: np.ndarray, is_sign: np.ndarray, along: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """(2, edges): the waits within each edge, towards its tail and towards its head."""
    point = np.flatnonzero(seconds)
    edge = np.searchsorted(first, point) - 1
    away = np.stack([along[point] - along[first[edge]], along[last[edge]] - along[point]])
    faces_the_other_way = is_sign[point] & (away[::-1] < np.minimum(away, car.SIGN_REACH_KM))
    waits = seconds[point] * ~faces_the_other_way
    return np.stack([np.bincount(edge, way, len(first)) for way in waits])


def _number_nodes(
    keys: np.ndarray, at: np.ndarray, ends: np.ndarray, barred: np.ndarray
) -> np.ndarray:
    """The node at each of `ends`, which are points. Nodes are numbered tile by tile, to keep a
    search within the processor's cache. At a barrier each edge ends in a node of its own."""
    nodes = np.flatnonzero(np.bincount(at[ends].ravel(), minlength=len(keys)))
    tiles = np.stack(np.divmod(keys[nodes], 1 << _LATITUDE_BITS)) >> _TILE_BITS
    number = np.empty(len(keys), np.int32)
    number[nodes[np.lexsort(tiles)]] = np.arange(len(nodes))
    numbered, at_barrier = number[at[ends]], barred[ends]
    numbered[at_barrier] = len(nodes) + np.arange(at_barrier.sum())
    return numbered


def _kilometres_along(points: np.ndarray, ends_way: np.ndarray) -> np.ndarray:
    step = np.zeros(len(points))
    for start in range(0, len(points) - 1, _POINTS_AT_ONCE):
        vectors = geodesy.unit_vectors(points[start : start + _POINTS_AT_ONCE + 1])
        step[start + 1 : start + len(vectors)] = geodesy.kilometres(vectors[:-1], vectors[1:])
    step[np.roll(ends_way, 1)] = 0
    return np.cumsum(step)


def _junction_seconds(
    tail: np.ndarray, head: np.ndarray, rank: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What is lost on arriving at, and on leaving, each edge's tail and head: (2, edges) each."""
    node, ranks = np.concatenate([tail, head]), np.tile(rank, 2)
    degree = np.bincount(node)
    top = np.full(len(degree), max(car.Rank), rank.dtype)
    np.minimum.at(top, node, ranks)
    is_top = ranks == top[node]
    is_lesser = (degree[node] > 2) & ~is_top
    among_equals = is_top & (np.bincount(node, is_top)[node] > 2) & (ranks > car.Rank.TRUNK)
    arriving = car.GIVE_WAY * is_lesser + car.AMONG_EQUALS * among_equals
    return arriving.reshape(2, -1), (car.TURN_OFF * is_lesser).reshape(2, -1)


def _pieces(
    tail: np.ndarray, head: np.ndarray, forward: np.ndarray, backward: np.ndarray
) -> np.ndarray:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    starts = np.concatenate([tail[forward], head[backward]])
    ends = np.concatenate([head[forward], tail[backward]])
    nodes = int(max(tail.max(), head.max())) + 1
    arcs = csr_array((np.ones(len(starts)), (starts, ends)), (nodes, nodes))
    piece = connected_components(arcs, connection="strong")[1]
    return np.where(piece[tail] == piece[head], piece[tail], -1)
