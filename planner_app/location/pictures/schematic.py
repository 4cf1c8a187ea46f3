"""Positions for a picture of a territory, worked out from distances where it has no coordinates."""

import numpy as np

from ..geometry.metrics import Links
from ..territory import Territory

_PIVOTS = 60
_MOST_REFINED_PAIRS = 100_000
_REFINEMENTS = 60


def picture_positions(territory: Territory) -> tuple[np.ndarray, np.ndarray]:
    """For the clients and for the sites. They depend on no rule, so they survive such edits."""
    if territory.coordinates.complete:
        return territory.coordinates.clients, territory.coordinates.sites
    clients, sites = len(territory.clients), len(territory.sites)
    small = clients * sites <= _MOST_REFINED_PAIRS
    pivots = np.arange(0, sites, 1 if small else -(-sites // _PIVOTS))
    apart = _separations(territory, pivots)
    client_xy = _unfolded(apart)
    namesake = territory.distances.site_as_client
    if (namesake >= 0).all():
        return client_xy, client_xy[namesake]
    if not small:
        return client_xy, _among_their_clients(territory, client_xy)
    closeness = 1 / (apart + 0.05) ** 4
    site_xy = closeness.T @ client_xy / closeness.sum(axis=0)[:, None]
    return _refined(client_xy, site_xy + _scatter(sites), apart)


def _scatter(count: int) -> np.ndarray:
    """A nudge that parts points which the distances cannot tell apart."""
    return np.random.default_rng(count).normal(0, 0.004, (count, 2))


def _link_lengths(territory: Territory, links: Links) -> np.ndarray:
    values = links.values
    if territory.distances.known:
        return territory.distances.pairs(links.client, links.site)
    if "Time" in values:
        return values["Time"]
    if "Cost" in values:
        demand = territory.demand[links.client]
        return values["Cost"] / np.where(demand > 0, demand, 1)
    return 1 - values.get("Preference", np.zeros(len(links.client)))


def _separations(territory: Territory, pivots: np.ndarray) -> np.ndarray:
    """Clients by pivots, from 0 to 1. Pairs that cannot be used are far apart."""
    if (links := territory.links) is None:
        apart = territory.distances.matrix(pivots)
    else:
        apart, kept = np.full((links.shape[0], len(pivots)), np.inf), np.isin(links.site, pivots)
        column = np.searchsorted(pivots, links.site[kept])
        apart[links.client[kept], column] = _link_lengths(territory, links)[kept]
    known = np.isfinite(apart)
    far = 1.3 * np.quantile(apart[known], 0.95) if known.any() else 1
    return np.where(known, np.minimum(apart / (far or 1), 1), 1)


def _unfolded(apart: np.ndarray) -> np.ndarray:
    """Classical scaling on pivots (Brandes and Pich), spread over about a unit square."""
    squares = apart**2 - (apart**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, strength, _ = np.linalg.svd(squares, full_matrices=False)
    xy = np.zeros((len(apart), 2))
    xy[:, : min(2, len(strength))] = left[:, :2] * np.sqrt(strength[:2])
    return xy / (np.ptp(xy) or 1) + _scatter(len(xy))


def _among_their_clients(territory: Territory, client_xy: np.ndarray) -> np.ndarray:
    sites = len(territory.sites)
    if (links := territory.links) is None:
        nearest = [territory.distances.matrix([site]).argmin() for site in range(sites)]
        return client_xy[nearest] + _scatter(sites)
    length = np.nan_to_num(_link_lengths(territory, links))
    pull = 1 / (length / (length.mean() or 1) + 0.05) ** 4
    sums = [np.bincount(links.site, pull * axis[links.client], sites) for axis in client_xy.T]
    total = np.bincount(links.site, pull, sites)[:, None] + 1e-12
    return np.column_stack(sums) / total + _scatter(sites)


def _refined(
    client_xy: np.ndarray, site_xy: np.ndarray, apart: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Stress majorisation in which short distances count most, on points as complex numbers."""
    clients, sites = client_xy @ (1, 1j), site_xy @ (1, 1j)
    wanted = apart + 0.02
    weight = 1 / wanted
    for _ in range(_REFINEMENTS):
        between = clients[:, None] - sites
        push = wanted * between / (np.abs(between) + 1e-9)
        clients = (weight * (sites + push)).sum(axis=1) / weight.sum(axis=1)
        sites = (weight * (clients[:, None] - push)).sum(axis=0) / weight.sum(axis=0)
    return np.column_stack([clients.real, clients.imag]), np.column_stack([sites.real, sites.imag])


def distinct_colours(points: np.ndarray, earlier: np.ndarray, count: int) -> np.ndarray:
    """One of `count` colours for each point whose `earlier` one is -1: the farthest from it."""
    colour = earlier.copy()
    for point in np.flatnonzero(colour < 0):
        nearest = np.full(count + 1, np.inf)
        np.minimum.at(nearest, colour, np.square(points - points[point]).sum(axis=1))
        colour[point] = nearest[:-1].argmax()
    return colour
