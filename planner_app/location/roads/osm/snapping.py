"""Snapping: the point on a road at which each place joins the graph."""

from typing import NamedTuple

import numpy as np

from ...geometry import geodesy
from .car import Rank
from .graph import Graph, runs

_SAMPLE_KM = 0.08
_CANDIDATES = 16
_ON_THE_ROAD_KM = 0.015  # this near, a place is on a motorway rather than beside it
_AT_THE_NODE_KM = 0.0005
_CUT_OFF_KM = 0.2  # how much nearer a road of another piece must be to be the place's own
_PLACES_AT_ONCE = 20_000


class Spots(NamedTuple):
    """Points on edges, one for each place."""

    edge: np.ndarray
    fraction: np.ndarray  # of the edge's length, from its tail
    gap: np.ndarray  # km from the place; infinite if there is no road

    def take(self, rows: np.ndarray | list[int]) -> "Spots":
        return Spots(*(column[rows] for column in self))


class Snapper:
    """Places join one piece of the graph, within which every trip is possible."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._indexes: dict[tuple[int, bool, bool], _SegmentIndex] = {}
        is_road = (graph.piece >= 0) & (graph.rank != Rank.FERRY)
        length = np.bincount(graph.piece[is_road], graph.kilometres[is_road])
        self.longest_piece = int(length.argmax()) if len(length) else -1

    def usual_piece(self, lon_lat: np.ndarray) -> int:
        """The longest, unless most places lie in another one, such as an island."""
        own = self.own_piece(lon_lat, self.longest_piece, self.snap(lon_lat, self.longest_piece))
        pieces, count = np.unique(own[own >= 0], return_counts=True)
        is_clear = len(pieces) and 2 * count.max() > len(own)
        return int(pieces[count.argmax()]) if is_clear else self.longest_piece

    def own_piece(self, lon_lat: np.ndarray, piece: int, spots: Spots) -> np.ndarray:
        """For each place, `piece` unless a road outside it is much nearer than its spot there."""
        outside = self._nearest(lon_lat, piece, False)
        is_cut_off = outside.gap + _CUT_OFF_KM < spots.gap
        return np.where(is_cut_off, self._graph.piece[outside.edge], piece)

    def own_gap(self, lon_lat: np.ndarray, piece: int) -> np.ndarray:
        """The km from each place to the nearest road, within `piece` or not."""
        return np.minimum(*(self._nearest(lon_lat, piece, inside).gap for inside in (True, False)))

    def snap(self, lon_lat: np.ndarray, piece: int) -> Spots:
        return self._nearest(lon_lat, piece, True)

    def _nearest(self, lon_lat: np.ndarray, piece: int, inside: bool) -> Spots:
        street, shut_in = (self._index(piece, inside, f).nearest(lon_lat) for f in (True, False))
        is_on = shut_in.gap < np.minimum(street.gap, _ON_THE_ROAD_KM)
        is_on |= np.isinf(street.gap) & inside
        return Spots(*(np.where(is_on, a, b) for a, b in zip(shut_in, street, strict=True)))

    def _index(self, piece: int, inside: bool, frontage: bool) -> "_SegmentIndex":
        if (key := (piece, inside, frontage)) not in self._indexes:
            graph = self._graph
            chosen = ((graph.piece == piece) == inside) & (graph.has_frontage == frontage)
            edges = np.flatnonzero(chosen & (graph.rank != Rank.FERRY))
            self._indexes[key] = _SegmentIndex(graph, edges)
        return self._indexes[key]


class _SegmentIndex:
    """A k-d tree of samples along some edges. The nearest samples name the segments to try."""

    def __init__(self, graph: Graph, edges: np.ndarray) -> None:
        from scipy.spatial import KDTree

        self._graph = graph
        segment = runs(graph.first[edges], graph.last[edges] - graph.first[edges])
        length = graph.along[segment + 1] - graph.along[segment]
        count = 1 + (length / _SAMPLE_KM).astype(np.int64)
        self._segment = np.repeat(segment, count)  # by sample: the segment's first point
        share = (runs(np.zeros_like(count), count) + 0.5) / np.repeat(count, count)
        samples = np.empty((len(share), 3))
        for rows in _batches(len(share), _CANDIDATES * _PLACES_AT_ONCE):
            start, step = self._vectors(self._segment[rows])
            samples[rows] = start + share[rows, None] * step
        self._tree = KDTree(samples, 32, compact_nodes=False, balanced_tree=False)

    def _vectors(self, segment: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        start, end = (geodesy.unit_vectors(self._graph.points[segment + at]) for at in (0, 1))
        return start, end - start

    def nearest(self, lon_lat: np.ndarray) -> Spots:
        count = len(lon_lat)
        spots = Spots(np.zeros(count, np.int64), np.zeros(count), np.full(count, np.inf))
        for rows in _batches(count if len(self._segment) else 0, _PLACES_AT_ONCE):
            spots.edge[rows], spots.fraction[rows], spots.gap[rows] = self._project(lon_lat[rows])
        return spots

    def _project(self, lon_lat: np.ndarray) -> Spots:
        graph, places = self._graph, geodesy.unit_vectors(lon_lat)
        tried = min(_CANDIDATES, len(self._segment))
        segment = self._segment[self._tree.query(places, tried)[1].ravel()]
        start, step = self._vectors(segment)
        offset = np.repeat(places, tried, axis=0) - start
        share = ((offset * step).sum(axis=1) / np.square(step).sum(axis=1).clip(1e-300)).clip(0, 1)
        foot = start + share[:, None] * step
        foot /= np.linalg.norm(foot, axis=1, keepdims=True)  # a chord runs below the ground
        gap = geodesy.EQUATOR_KM * np.linalg.norm(start + offset - foot, axis=1)
        best = gap.reshape(-1, tried).argmin(axis=1) + tried * np.arange(len(places))
        segment, share = segment[best], share[best]
        edge = np.searchsorted(graph.first, segment, "right") - 1
        along = (1 - share) * graph.along[segment] + share * graph.along[segment + 1]
        before, after = (
            along - graph.along[graph.first[edge]],
            graph.along[graph.last[edge]] - along,
        )
        # A place at a junction may take any of its roads, one-way though its own edge may be.
        fraction = before / (before + after).clip(1e-300)
        fraction = np.where(np.minimum(before, after) < _AT_THE_NODE_KM, fraction.round(), fraction)
        return Spots(edge, fraction, gap[best])


def _batches(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]
