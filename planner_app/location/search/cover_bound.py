"""The Lagrangian bound on the number of sites that cover every client.

    L(u) = sum_i u_i + sum_j min(0, 1 - sum of u_i over the clients of j),    u >= 0

A site that must open counts whatever its sign. The regions are left out, which keeps it true.
"""

import numpy as np
from scipy import sparse

from .subgradient import Ascent, Relaxed, new_multipliers


def cover_ascent(
    covers: sparse.csr_array, forced: np.ndarray, start: np.ndarray | None = None
) -> Ascent:
    """An ascent on L for a 0-1 matrix of sites by clients, from the multipliers `start`."""
    by_client = covers.T

    def relax(multipliers: np.ndarray) -> Relaxed:
        reduced_cost = 1 - covers @ multipliers
        is_chosen = (reduced_cost < 0) | forced
        chosen = np.flatnonzero(is_chosen)
        bound = float(multipliers.sum() + reduced_cost[chosen].sum())
        return Relaxed(multipliers, bound, 1 - by_client @ is_chosen, reduced_cost, chosen)

    if start is None:
        start = np.full(covers.shape[1], 1 / np.diff(covers.indptr).max(initial=1))
    return Ascent(relax, new_multipliers(start, momentum=0.95), patience=30)
