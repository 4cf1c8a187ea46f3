"""Distances on the WGS-84 ellipsoid, fast enough for hundreds of millions of pairs."""

import numpy as np

EQUATOR_KM = 6378.137
FLATTENING = 1 / 298.257223563

_NEARLY_OPPOSITE = 2.8  # radians; beyond it Lambert's formula errs by more than 0.002 %


def unit_vectors(lon_lat: np.ndarray) -> np.ndarray:
    """Points on the auxiliary sphere of reduced latitudes."""
    longitude, latitude = np.radians(lon_lat).T
    reduced = np.arctan2((1 - FLATTENING) * np.sin(latitude), np.cos(latitude))
    ring = np.cos(reduced)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(reduced)])


def kilometres(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Lambert's formula between `unit_vectors`, which broadcast on all but their last axis."""
    rise = (first[..., 2] - second[..., 2]) ** 2
    chord = (first[..., 0] - second[..., 0]) ** 2 + (first[..., 1] - second[..., 1]) ** 2 + rise
    half_sine2 = np.minimum(chord / 4, 1 - 1e-15)
    half_cosine2 = 1 - half_sine2
    angle = 2 * np.arcsin(np.sqrt(half_sine2))
    sine = 2 * np.sqrt(half_sine2 * half_cosine2)
    correction = (angle - sine) * (first[..., 2] + second[..., 2]) ** 2 / half_cosine2
    correction += (angle + sine) * rise / np.maximum(half_sine2, 1e-300)
    distance = EQUATOR_KM * (angle - FLATTENING / 8 * correction)
    far = angle > _NEARLY_OPPOSITE
    if far.any():
        distance[far] = _exact(*(end[far] for end in np.broadcast_arrays(first, second)))
    return distance


def _exact(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    from pyproj import Geod

    def degrees(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y, z = vectors.T
        latitude = np.arctan2(z, (1 - FLATTENING) * np.hypot(x, y))
        return np.degrees(np.arctan2(y, x)), np.degrees(latitude)

    return Geod(ellps="WGS84").inv(*degrees(first), *degrees(second))[2] / 1000
