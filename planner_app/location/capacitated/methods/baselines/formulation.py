"""The textbook integer model, with the cuts found for it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .....core.linear import LinearModel
from .....core.memory import require_memory
from ....rules import add_rule_rows
from ...plan import Plan
from ..network import ROUNDING, Network

# Tighter than SCIP's own, so that a plan at the edge of a limit is really within it.
PRECISE = "numerics/feastol = 1e-8"

_BYTES_PER_PAIR = 5000
_LEAST_SHARE = 1e-7


class Row(NamedTuple):
    variables: np.ndarray
    weights: np.ndarray | float = 1.0
    lower: float = -np.inf
    upper: float = np.inf


def _unit_for(amount: float) -> float:
    """What to divide a row by, since a solver's tolerance is absolute for small numbers."""
    return 1.0 if 1 <= amount <= 1e9 else amount


def add_cost_limit(model: LinearModel, cost: np.ndarray, limit: float) -> None:
    """Hold the cost of the first variables to `limit`, to a tolerance that is relative to it."""
    unit = _unit_for(max(limit, cost.min(initial=1, where=cost > 0) if limit < 1e-200 else 0))
    # Beyond this a variable can take no value that counts.
    model.add_row(np.arange(len(cost)), np.minimum(cost / unit, 1e15), upper=limit / unit)


class Formulation:
    """Variables `x` are the usable pairs and `y` the sites. The clients' rows come first."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.site, self.client = np.nonzero(np.isfinite(network.cost))
        pairs = len(self.site)
        require_memory(_BYTES_PER_PAIR * pairs, f"A model with {pairs:,} pairs")
        self.x, self.y = np.arange(pairs), pairs + np.arange(len(network.fixed))
        self.cost = np.append(network.cost[self.site, self.client], network.fixed)
        self.linked = np.ones(pairs, bool)  # the pairs with a row of their own: x <= y
        self.cuts: list[Row] = []

    def model(
        self,
        *,
        cost: np.ndarray | None = None,
        banned: np.ndarray | None = None,
        whole_pairs: bool = True,
        rows: Iterable[Row] = (),
    ) -> LinearModel:
        """`banned` variables are held at zero."""
        network, model = self.network, LinearModel()
        upper, whole = np.ones(len(self.cost)), np.ones(len(self.cost), bool)
        if banned is not None:
            upper[banned] = 0
        whole[self.x] = whole_pairs and not network.split
        model.add_variables(self.cost if cost is None else cost, 0, upper, whole)
        kept = np.flatnonzero(upper[self.x])
        site, client = self.site[kept], self.client[kept]
        model.add_terms(model.add_rows(len(network.demand), 1, 1)[client], kept)
        # Each row is scaled to its site, so that the solver's tolerance is a fraction of it.
        size = np.where(network.capacity > 0, network.capacity, 1.0)
        loads = model.add_rows(len(self.y), upper=0)
        model.add_terms(loads[site], kept, network.demand[client] / size[site])
        model.add_terms(loads, self.y, -network.capacity / size)
        linked = kept[self.linked[kept]]
        links = model.add_rows(len(linked), upper=0)
        model.add_terms(links, linked)
        model.add_terms(links, self.y[self.site[linked]], -1)
        if total := network.demand.sum():
            unit = _unit_for(total)
            model.add_row(self.y, network.capacity / unit, lower=total / unit * (1 - ROUNDING))
        add_rule_rows(network.rules, model, self.y)
        if network.count is not None:
            model.add_row(self.y, 1, network.count, network.count)
        for row in (*self.cuts, *rows):
            model.add_row(*row)
        return model

    def closing(self, sites: np.ndarray) -> np.ndarray:
        """The variables of the sites in a mask."""
        return np.flatnonzero(np.append(sites[self.site], sites))

    def plan(self, values: np.ndarray) -> Plan:
        opened = values[self.y] > 0.5
        least = _LEAST_SHARE if self.network.split else 0.5
        used = np.flatnonzero((values[self.x] > least) & opened[self.site])
        client, share = self.client[used], values[used]
        share = share / np.bincount(client, share)[client]
        return Plan(np.flatnonzero(opened), client, self.site[used], share)

    def values(self, plan: Plan) -> np.ndarray:
        share = np.zeros(self.network.cost.shape)
        share[plan.site, plan.client] = plan.share
        return np.append(share[self.site, self.client], np.isin(self.y, self.y[plan.opened]))
