"""A plan whose sites may stand anywhere."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..territory import Territory
from .instance import Instance


@dataclass(frozen=True, eq=False)
class FreeSites:
    """The `kept` sites of the case's own territory, `base`, and a new site at each row of `xy`.

    Without `names`, a new site is called after the nearest town, or on a plane the nearest client.
    """

    base: Territory
    kept: np.ndarray
    xy: np.ndarray
    names: tuple[str, ...] | None = None

    @cached_property
    def territory(self) -> Territory:
        """The base with the new sites after its own."""
        names = self._nearest_places() if self.names is None else self.names
        return self.base.with_sites(self._distinct(names), self.xy)

    @property
    def opened(self) -> np.ndarray:
        """The open sites of `territory`."""
        return np.append(self.kept, len(self.base.sites) + np.arange(len(self.xy)))

    def _nearest_places(self) -> list[str]:
        at = self.base.coordinates
        if at.geographic and len(self.xy):
            from ..places.towns import nearest_towns

            return [f"Near {town}" for town in nearest_towns(self.xy)]
        nearest = (np.square(at.clients - xy).sum(axis=1).argmin() for xy in self.xy)
        return [f"Near {self.base.clients[client]}" for client in nearest]

    def _distinct(self, names: Iterable[str]) -> list[str]:
        given: list[str] = []
        for name in names:
            forms = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
            given.append(next(f for f in forms if f not in given and f not in self.base.sites))
        return given


Plan = np.ndarray | FreeSites


def sites_of(instance: Instance, plan: Plan) -> tuple[Territory, np.ndarray]:
    """A territory that holds all the plan's sites, and which of its sites are open."""
    if isinstance(plan, FreeSites):
        return plan.territory, plan.opened
    return instance.territory, plan
