"""Offers at demand times distance, for all clients and sites or a part of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.control import Control
from ..territory import Territory
from .offers import Offers, collect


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

    def offers(self, limit: np.ndarray, control: Control) -> Offers | None:
        """Each client's offers up to its `limit`. It falls back on that distance, which is never
        more than the truth; with no limit, on an infinite cost."""
        batches = self.territory.distances.within(limit, self.sites, self.clients)
        limited = np.isfinite(limit)
        return collect(
            ((client, site, self.demand[client] * far) for client, site, far in batches),
            np.where(limited, self.demand * np.where(limited, limit, 0), np.inf),
            len(self.sites),
            control,
        )

    def as_distances(self, price: np.ndarray) -> np.ndarray:
        """The clients' prices, for each unit of their demand."""
        return np.divide(price, self.demand, np.zeros(len(price)), where=self.demand > 0)
