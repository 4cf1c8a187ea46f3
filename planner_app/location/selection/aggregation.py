"""Demand aggregation: smaller stand-ins for a case that is too large to weigh pair by pair."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...core.control import Control
from ...core.kernels import in_threads
from ..geometry.metrics import StraightLines
from ..search.likeness import map_points
from ..territory import Territory
from .scope import Scope

_MOST_THREADS = 3  # more would wait for each other in Python


def merged(territory: Territory, opened: np.ndarray, groups: int) -> tuple[Scope, np.ndarray]:
    """About `groups` clients that stand for their neighbours, and each real client's group.

    Where sites outnumber them, only the nearest to each is kept, and those `opened`.
    """
    distances, demand, sites = territory.distances, territory.demand, territory.rules.allowed
    if isinstance(distances.metric, StraightLines):
        group = _leaves(map_points(territory)[0], max(1, int(1.4 * len(demand) / groups)))
        xy, weight = territory.coordinates.clients, demand + (1e-12 * demand.max() or 1.0)
        centre = np.column_stack([np.bincount(group, weight * axis) for axis in xy.T])
        off_centre = np.hypot(*(xy - (centre / np.bincount(group, weight)[:, None])[group]).T)
    else:
        hubs = sites[:: -(-len(sites) // groups)]
        nearest, off_centre = distances.nearest(hubs)
        group = np.unique(nearest, return_inverse=True)[1]
    order = np.lexsort((off_centre, group))
    clients = order[np.diff(group[order], prepend=-1) > 0]
    if len(sites) > len(clients):
        sites = np.union1d(nearest_sites(territory, clients), opened)
    return Scope(territory, clients, np.bincount(group, demand), sites), group


def _leaves(points: np.ndarray, most: int) -> np.ndarray:
    """Each point's leaf in a k-d tree. Only equal points make one of more than `most`."""
    tree, is_first = cKDTree(points, most), np.zeros(len(points), np.int64)
    nodes = [tree.tree]
    for node in nodes:
        if node.lesser is None:
            is_first[node.start_idx] = 1
        else:
            nodes += node.lesser, node.greater
    leaf = np.empty(len(points), np.int64)
    leaf[tree.indices] = is_first.cumsum() - 1
    return leaf


def nearest_sites(territory: Territory, clients: np.ndarray) -> np.ndarray:
    """For each of a few clients, the nearest site that may open."""
    at, sites = territory.coordinates, territory.rules.allowed
    if territory.distances.from_coordinates:
        return StraightLines(at.clients[clients], at.sites, at.geographic).shortlist(sites, 1)[:, 0]
    return territory.distances.nearest(sites)[0][clients]


def around(territory: Territory, opened: np.ndarray, neighbours: int) -> Scope:
    """All clients, but only the open sites and the nearest few to each."""
    sites, kept = territory.rules.allowed, [opened]
    last = min(neighbours, len(sites) - 1)
    for some in np.array_split(opened, 1 + len(opened) * len(sites) // 1_000_000):
        apart = territory.distances.between_sites(some, sites)
        kept.append(sites[np.argpartition(apart, last)[:, : last + 1]].ravel())
    return replace(Scope.whole(territory), sites=np.unique(np.concatenate(kept)))


def reduced_costs_at(
    territory: Territory, radius: np.ndarray, control: Control
) -> np.ndarray | None:
    """The reduced cost in the whole case of each site that may open, where a client's multiplier is
    its demand times `radius`. It stores no pairs. None if stopped first."""
    distances, sites, demand = territory.distances, territory.rules.allowed, territory.demand

    def of(clients: np.ndarray) -> np.ndarray:
        reduced_cost = np.zeros(len(sites))
        for site, saved in distances.savings(radius[clients], demand[clients], sites, clients):
            if control.stopped:
                break
            np.subtract.at(reduced_cost, site, saved)
        return reduced_cost

    # Other measures would repeat their searches for each part.
    threads = min(control.threads, _MOST_THREADS) if distances.from_coordinates else 1
    parts = in_threads(of, np.array_split(np.arange(len(demand)), threads), threads)
    return None if control.stopped else np.sum(parts, axis=0)
