"""Arcs at demand times distance, for all clients and sites or a part of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.control import Control
from ...core.memory import require_memory
from ..geometry.distances import Distances
from ..territory import Territory
from .arcs import Arcs, collect

_SAMPLED_SITES = 64


@dataclass(frozen=True, eq=False)
class Scope:
    """Some of the clients, with the demand they stand for, and some of the sites, in order."""

    territory: Territory
    clients: np.ndarray
    demand: np.ndarray
    sites: np.ndarray

    @classmethod
    def whole(cls, territory: Territory) -> Self:
        clients = np.arange(len(territory.clients))
        return cls(territory, clients, territory.demand, territory.rules.allowed)

    def arcs(self, limit: np.ndarray, control: Control, farthest: float = np.inf) -> Arcs | None:
        """Each client's arcs up to its `limit`, or None if stopped first.

        A client falls back on that distance, which is never more than the truth. If its limit is
        the `farthest` that it may be served from, or more, it falls back on an infinite cost.
        """
        reach, limited = np.minimum(limit, farthest), limit < farthest
        batches = self.territory.distances.within(reach, self.sites, self.clients)
        return collect(
            ((client, site, self.demand[client] * far) for client, site, far in batches),
            np.where(limited, self.demand * np.where(limited, limit, 0), np.inf),
            len(self.sites),
            control,
        )

    def as_distances(self, multipliers: np.ndarray) -> np.ndarray:
        """The clients' multipliers, for each unit of their demand."""
        return np.divide(
            multipliers, self.demand, np.zeros(len(multipliers)), where=self.demand > 0
        )


def require_room(
    distances: Distances, limit: float, sites: np.ndarray, bytes_per_arc: float, cure: str
) -> None:
    """Raise InputError at once if the pairs within `limit` would not fit, going by a sample."""
    pairs = float(distances.client_count * len(sites))
    if distances.links is not None:
        pairs = len(distances.links.site)
    if limit < np.inf and pairs * bytes_per_arc > 1e9:
        sample = np.random.default_rng(0).permutation(sites)[:_SAMPLED_SITES]
        near = sum(len(client) for client, _, _ in distances.within(limit, sample))
        pairs = near * len(sites) / len(sample)
    require_memory(pairs * bytes_per_arc, f"About {pairs:,.0f} pairs of client and site", cure)
