"""A mobile case as two matrices of costs, and the best way to fill a given set of sites."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....core.control import Control
from ....core.memory import require_memory
from ...rules import RuleArrays
from ...search.incumbent import cost_limit_above
from ...selection.scope import Scope
from ..instance import Instance


@dataclass(frozen=True, eq=False)
class Costs:
    """Sites are numbered within the scope. No plan costs as much as `cost_limit` unless it has a
    pair that cannot be used, which costs twice that."""

    sites: np.ndarray  # their numbers in the territory
    rules: RuleArrays
    serve: np.ndarray  # sites by clients
    move: np.ndarray  # sites by facilities
    home: np.ndarray  # by facility: its cheapest site
    cost_limit: float

    @cached_property
    def noise(self) -> float:
        """Smaller savings are rounding errors."""
        return 1e-13 * self.cost_limit

    def moving_cost(self, places: np.ndarray) -> float:
        return float(self.move[places, np.arange(len(places))].sum())

    def cost(self, places: np.ndarray) -> float:
        return self.moving_cost(places) + float(self.serve[places].min(axis=0).sum())

    def filled(self, opened: np.ndarray) -> np.ndarray:
        return opened[cheapest_filling(self.move[opened])]


def cheapest_filling(move: np.ndarray) -> np.ndarray:
    """The row for each facility, so that no row is left empty. Spare ones take their cheapest."""
    places = move.argmin(axis=0)
    rows, facilities = linear_sum_assignment(move - move.min(axis=0))
    places[facilities] = rows
    return places


def plan_for(instance: Instance, opened: np.ndarray) -> np.ndarray:
    """The cheapest moves onto these sites of the territory; of equal ones, the shortest."""
    distance = instance.move_distance[:, opened].T
    rate = instance.move_cost + 1e-11 * (instance.move_cost.max() or 1e11)
    cost = distance * rate
    impossible = 2 * cost_limit_above(cost.max(axis=0, where=np.isfinite(cost), initial=0).sum())
    return opened[cheapest_filling(np.minimum(cost, impossible))]


def cost_matrices(instance: Instance, scope: Scope, control: Control, cure: str) -> Costs | None:
    """None if stopped first."""
    shape = len(scope.sites), len(scope.clients)
    what = f"The distances from {shape[1]:,} clients to {shape[0]:,} sites"
    require_memory(20 * shape[0] * shape[1], what, cure)
    serve = np.empty(shape)
    with np.errstate(invalid="ignore"):  # nothing times infinity
        for rows, block in instance.territory.distances.blocks(scope.sites, scope.clients):
            if control.stopped:
                return None
            serve[:, rows] = block.T * scope.demand[rows]
        distance = instance.move_distance[:, scope.sites]
        move = np.ascontiguousarray(distance.T * instance.move_cost)
    dearest = sum(m.max(axis=0, where=np.isfinite(m), initial=0).sum() for m in (serve, move))
    cost_limit = cost_limit_above(dearest)
    for matrix in (serve, move):
        matrix[~np.isfinite(matrix)] = 2 * cost_limit
    rules = instance.territory.rules.arrays.of_sites(scope.sites)
    return Costs(scope.sites, rules, serve, move, distance.argmin(axis=1), cost_limit)
