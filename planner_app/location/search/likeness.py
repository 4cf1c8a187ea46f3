"""Points that stand for clients and sites, close together where the places are.

They let methods cluster clients and find a site's neighbours whatever the source of distance.
"""

import numpy as np

from ..geometry import geodesy
from ..territory import Territory

_LANDMARKS = 12


def map_points(territory: Territory) -> tuple[np.ndarray, np.ndarray]:
    """The clients and the sites by their coordinates, which must be complete."""
    at = territory.coordinates
    if at.geographic:
        clients, sites = (geodesy.unit_vectors(xy) for xy in (at.clients, at.sites))
        return geodesy.EQUATOR_KM * clients, geodesy.EQUATOR_KM * sites
    return at.clients, at.sites


def likeness(territory: Territory, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The clients' points and the sites'. Without coordinates, a point lists the distances to a few
    landmarks, and a client's cannot be compared with a site's."""
    if territory.coordinates.complete:
        return map_points(territory)
    distances = territory.distances
    to_sites = distances.matrix(random.permutation(distances.site_count)[:_LANDMARKS])
    to_clients = distances.matrix(None, random.permutation(distances.client_count)[:_LANDMARKS])
    return finite(to_sites), finite(to_clients.T)


def finite(distance: np.ndarray) -> np.ndarray:
    """Distances in which an unusable pair is merely very far."""
    usable = np.isfinite(distance)
    return np.where(usable, distance, 2 * distance.max(where=usable, initial=0) + 1)
