"""The plane or the globe, as the continuous methods see it."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ....geometry import geodesy

_FEW_FOR_A_TREE = 40
_MOST_KM_A_DEGREE = 111.8


@dataclass(frozen=True)
class Surface:
    """A point is its X and Y, or on the globe a unit vector. Arrays of points broadcast."""

    on_globe: bool
    scale: float  # of the case's distances, for each kilometre or each unit of X

    def points(self, xy: np.ndarray) -> np.ndarray:
        return geodesy.unit_vectors(xy) if self.on_globe else np.array(xy, float)

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        if not self.on_globe:
            return points.copy()
        x, y, z = points.T
        latitude = np.arctan2(z, (1 - geodesy.FLATTENING) * np.hypot(x, y))
        return np.degrees(np.column_stack([np.arctan2(y, x), latitude]))

    def settled(self, points: np.ndarray) -> np.ndarray:
        """Points that a step along a tangent has lifted off the surface, put back on it."""
        return points / norms(points)[..., None] if self.on_globe else points

    def distance(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """As the evaluator has it, before any rounding."""
        if self.on_globe:
            return self.scale * geodesy.kilometres(first, second)
        return self.scale * norms(first - second)

    def towards(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The tangent at each origin that points to its target."""
        offset = targets - origins
        if self.on_globe:
            offset -= origins * np.einsum("...k,...k", offset, origins)[..., None]
        return offset

    def axes(self, points: np.ndarray) -> np.ndarray:
        """For each point, two unit tangents at right angles: east and north."""
        if not self.on_globe:
            return np.broadcast_to(np.eye(2), (len(points), 2, 2))
        angle = np.arctan2(points[:, 1], points[:, 0])
        east = np.column_stack([-np.sin(angle), np.cos(angle), np.zeros(len(points))])
        return np.stack([east, np.cross(points, east)], axis=1)

    def radii(self, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
        """How far from its centre a square of coordinates with this half width reaches at most."""
        if not self.on_globe:
            return self.scale * np.sqrt(2) * half
        widest = np.cos(np.radians(np.maximum(np.abs(centres[:, 1]) - half, 0)))
        return self.scale * _MOST_KM_A_DEGREE * half * np.hypot(1, widest)


def norms(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("...k,...k", vectors, vectors))


def nearest(points: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Each point's nearest site, by the chord."""
    if len(sites) <= _FEW_FOR_A_TREE:
        return cdist(points, sites, "sqeuclidean").argmin(axis=1)
    return KDTree(sites).query(points)[1]
