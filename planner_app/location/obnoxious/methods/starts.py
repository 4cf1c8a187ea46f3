"""Bigler's diverse first plans, each as the sites in the order in which it wants them."""

import numpy as np

from ...search.likeness import map_points
from .choice import Choice
from .clusters import spread_out

_RANDOM_STARTS = 2


def diverse_starts(choice: Choice, count: int, random: np.random.Generator) -> list[np.ndarray]:
    """Two are random once there are more than two; with regional limits, all are."""
    planned = count - _RANDOM_STARTS if count > _RANDOM_STARTS else count
    if choice.territory.rules.regional:
        orders = []
    elif choice.territory.coordinates.complete:
        points = map_points(choice.territory)[1][choice.sites]
        seeds = points[spread_out(points, planned, random)]
        orders = [np.argsort(np.square(points - seed).sum(axis=1)) for seed in seeds]
    else:
        orders = _from_distances(choice, planned, random)
    return orders + [random.permutation(len(choice.sites)) for _ in range(count - len(orders))]


def _from_distances(choice: Choice, count: int, random: np.random.Generator) -> list[np.ndarray]:
    """Appendix 3.A: round one client, then round the client at the far end, and by two rules."""
    distances, demand = choice.territory.distances, choice.territory.demand
    least, total = np.full(len(choice.sites), np.inf), np.zeros(len(choice.sites))
    for rows, block in distances.blocks(choice.sites):
        if choice.control.stopped:
            return []
        least = np.minimum(least, block.min(axis=0))
        total += demand[rows] @ np.minimum(block, choice.cap[rows, None])
    orders = [np.argsort(-least), np.argsort(-total)][: count - 1]
    client, apart = int(random.integers(len(demand))), np.full(len(choice.sites), np.inf)
    while len(orders) < count:
        to_sites = distances.matrix(choice.sites, [client])[0]
        orders.append(np.argsort(to_sites))
        # Far from all earlier clients, or the starts would go back and forth between two.
        apart = np.minimum(apart, to_sites)
        client = int(distances.matrix(choice.sites[[apart.argmax()]]).argmin())
    return orders
