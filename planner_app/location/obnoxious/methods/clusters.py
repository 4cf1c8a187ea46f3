"""Standing in for many clients by a few clusters.

A cluster's distance to a site is the weighted sum of its members'. No plan is worth less to the
clusters than to the clients, so a bound for the clusters holds for the clients.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ....core.memory import require_memory
from ...geometry.metrics import MAKE_SMALLER
from .subproblem import Subproblem

_LLOYD_ROUNDS = 5
_PAIRS_AT_ONCE = 500_000


def spread_out(points: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """The seeds of k-means++: each is drawn by its squared distance from the earlier ones."""
    seeds, squares = [int(random.integers(len(points)))], np.full(len(points), np.inf)
    axes = np.ascontiguousarray(points.T)
    while len(seeds) < count:
        squares = np.minimum(squares, np.square(axes - axes[:, seeds[-1], None]).sum(axis=0))
        ladder = squares.cumsum()
        seeds.append(min(int(ladder.searchsorted(random.random() * ladder[-1])), len(points) - 1))
    return np.array(seeds)


def k_means(points: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Each point's cluster, numbered without gaps. The centres are fitted on a sample."""
    if count >= len(points):
        return np.arange(len(points))
    sample = points[random.permutation(len(points))[: 25 * count]]
    centres = sample[spread_out(sample, count, random) if count <= 1000 else slice(count)]
    for _ in range(_LLOYD_ROUNDS):
        label = np.unique(KDTree(centres).query(sample)[1], return_inverse=True)[1]
        sums = np.column_stack([np.bincount(label, axis) for axis in sample.T])
        centres = sums / np.bincount(label)[:, None]
    return np.unique(KDTree(centres).query(points)[1], return_inverse=True)[1]


def cluster_sums(
    subproblem: Subproblem, cluster: np.ndarray, most_members: int | None = None
) -> np.ndarray | None:
    """Sites by clusters; None if stopped. `most_members` makes it an estimate from the heaviest."""
    demand, count = subproblem.territory.demand, cluster.max() + 1
    shuffled = np.random.default_rng(0).permutation(len(demand))
    clients = np.lexsort((shuffled, -demand, cluster))
    rank = np.arange(len(clients)) - cluster[clients].searchsorted(cluster[clients])
    clients = clients[rank < (most_members or len(clients))]
    seen = np.bincount(cluster[clients], demand[clients])
    scale = np.bincount(cluster, demand) / np.where(seen > 0, seen, 1)
    weights = (demand * scale[cluster])[clients]
    membership = sparse.csr_array((weights, (cluster[clients], np.arange(len(clients)))))
    site_count = len(subproblem.sites)
    require_memory(24 * site_count * count, "The distances", MAKE_SMALLER)
    sums = np.empty((site_count, count))
    step = max(16, _PAIRS_AT_ONCE // len(clients))
    for start in range(0, site_count, step):
        if subproblem.control.stopped:
            return None
        sites = np.arange(start, min(start + step, site_count))
        sums[sites] = (membership @ subproblem.distances(sites, clients)).T
    return sums
