"""Strengthening the model with cutting planes (Algorithms 2.2 and 3.6)."""

from collections.abc import Iterator

import numpy as np

from .....core.control import Control
from .....core.linear import Solution
from ..network import ROUNDING
from .formulation import Formulation, Row
from .separation import separate

_MOST_ROUNDS = 50
_LEAST_GAIN = 1e-5
_SOME = 1e-6


def strengthen(
    formulation: Formulation,
    control: Control,
    *,
    cost: np.ndarray | None = None,
    banned: np.ndarray | None = None,
    site_pairs: bool = False,
) -> Solution:
    """Add cuts until the bound stalls. Returns the last relaxation that was solved.

    With `site_pairs`, two sites' capacities together are tried when no single one gives a cut.
    """
    last = Solution("unknown")
    for _ in range(_MOST_ROUNDS):
        relaxation = formulation.model(cost=cost, banned=banned).solve(control, relaxed=True)
        if relaxation.status == "infeasible":
            return relaxation
        if relaxation.values is None or relaxation.bound is None:
            break
        gain, last = relaxation.bound - (last.bound or -np.inf), relaxation
        if gain < _LEAST_GAIN * abs(relaxation.bound):
            break
        x, y = relaxation.values[formulation.x], relaxation.values[formulation.y]
        violated = x > y[formulation.site] + _SOME
        formulation.linked |= violated
        cuts = [*_total_demand_cuts(formulation, y, control)]
        if not formulation.network.split:
            cuts += _capacity_cuts(formulation, x, y, control)
            if site_pairs and not cuts and not violated.any():
                cuts += _site_pair_cuts(formulation, x, y, control)
        formulation.cuts += cuts
        if not cuts and not violated.any():
            break
    return last


def _total_demand_cuts(formulation: Formulation, y: np.ndarray, control: Control) -> Iterator[Row]:
    capacity = formulation.network.capacity
    spare = capacity.sum() * (1 + ROUNDING) - formulation.network.demand.sum()
    if cut := separate(1 - y, capacity, spare, control):
        yield Row(formulation.y, cut[0], lower=cut[0].sum() - cut[1])


def _capacity_cuts(
    formulation: Formulation, x: np.ndarray, y: np.ndarray, control: Control
) -> Iterator[Row]:
    network = formulation.network
    for site in np.flatnonzero(y > _SOME):
        if control.stopped:
            return
        pairs = np.flatnonzero(formulation.site == site)
        point, room = np.minimum(x[pairs] / y[site], 1), network.capacity[site] * (1 + ROUNDING)
        if cut := separate(point, network.demand[formulation.client[pairs]], room, control):
            yield Row(np.append(pairs, formulation.y[site]), np.append(cut[0], -cut[1]), upper=0)


def _site_pair_cuts(
    formulation: Formulation, x: np.ndarray, y: np.ndarray, control: Control
) -> Iterator[Row]:
    network = formulation.network
    share = np.zeros(network.cost.shape)
    share[formulation.site, formulation.client] = x
    present = (share > _SOME).astype(float)
    for both in np.argwhere(np.triu(present @ present.T, 1)):
        if control.stopped:
            return
        point = np.append(share[both].sum(axis=0), 1 - y[both])
        weight = np.append(network.demand, network.capacity[both])
        if cut := separate(point, weight, weight[-2:].sum() * (1 + ROUNDING), control):
            pairs, closing = np.flatnonzero(np.isin(formulation.site, both)), cut[0][-2:]
            weights = np.append(cut[0][formulation.client[pairs]], -closing)
            yield Row(np.append(pairs, formulation.y[both]), weights, upper=cut[1] - closing.sum())
