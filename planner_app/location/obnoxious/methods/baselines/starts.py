"""Bigler's diverse first plans, each as the sites in the order in which it wants them."""

import numpy as np

from ....search.likeness import map_points
from ..clusters import spread_out
from ..subproblem import Subproblem

_RANDOM_STARTS = 2


def diverse_starts(
    subproblem: Subproblem, count: int, random: np.random.Generator
) -> list[np.ndarray]:
    """Two are random once there are more than two; with regional limits, all are."""
    planned = count - _RANDOM_STARTS if count > _RANDOM_STARTS else count
    if subproblem.territory.rules.regional:
        orders = []
    elif subproblem.territory.coordinates.complete:
        points = map_points(subproblem.territory)[1][subproblem.sites]
        seeds = points[spread_out(points, planned, random)]
        orders = [np.argsort(np.square(points - seed).sum(axis=1)) for seed in seeds]
    else:
        orders = _from_distances(subproblem, planned, random)
    return orders + [random.permutation(len(subproblem.sites)) for _ in range(count - len(orders))]


def _from_distances(
    subproblem: Subproblem, count: int, random: np.random.Generator
) -> list[np.ndarray]:
    """Appendix 3.A: round one client, then round the client at the far end, and by two rules."""
    distances, demand = subproblem.territory.distances, subproblem.territory.demand
    least, total = np.full(len(subproblem.sites), np.inf), np.zeros(len(subproblem.sites))
    for rows, block in distances.blocks(subproblem.sites):
        if subproblem.control.stopped:
            return []
        least = np.minimum(least, block.min(axis=0))
        total += demand[rows] @ np.minimum(block, subproblem.cap[rows, None])
    orders = [np.argsort(-least), np.argsort(-total)][: count - 1]
    client, apart = int(random.integers(len(demand))), np.full(len(subproblem.sites), np.inf)
    while len(orders) < count:
        to_sites = distances.matrix(subproblem.sites, [client])[0]
        orders.append(np.argsort(to_sites))
        # Far from all earlier clients, or the starts would go back and forth between two.
        apart = np.minimum(apart, to_sites)
        client = int(distances.matrix(subproblem.sites[[apart.argmax()]]).argmin())
    return orders
