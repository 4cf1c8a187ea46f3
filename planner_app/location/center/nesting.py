"""A center plan: which sites are open in which periods."""

from dataclasses import dataclass

import numpy as np

from .instance import Instance


@dataclass(frozen=True, eq=False)
class Plan:
    """Each of `sites` is open from its `first` to its `last` period, counted from 0.

    `best_radii` is the least radius known for each period on its own, or NaN.
    """

    sites: np.ndarray
    first: np.ndarray
    last: np.ndarray
    best_radii: np.ndarray
    best_proven: np.ndarray

    def open_in(self, period: int) -> np.ndarray:
        return self.sites[(self.first <= period) & (period <= self.last)]

    @property
    def order(self) -> np.ndarray:
        """The sites, longest open first."""
        return self.sites[np.argsort(self.first - self.last, kind="stable")]


def nested_plan(
    instance: Instance, order: np.ndarray, best_radii: np.ndarray, best_proven: np.ndarray
) -> Plan:
    """The plan in which each period opens as many sites from the front of `order` as it may."""
    is_open = np.arange(len(order))[:, None] < np.array(instance.counts)
    first = is_open.argmax(axis=1)
    listing = np.lexsort((order, -is_open.sum(axis=1)))
    last = first + is_open.sum(axis=1) - 1
    return Plan(order[listing], first[listing], last[listing], best_radii, best_proven)
