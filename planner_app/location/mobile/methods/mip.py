"""The integer models IP1 and IP2 of Halper, Raghavan and Sahin, on all pairs or some."""

from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ...rules import RuleArrays, add_rule_rows
from ...search.incumbent import Incumbent
from .costs import Costs
from .run import offer_sites


class Pairs(NamedTuple):
    """Which entries of the two cost matrices a model may use."""

    serve: np.ndarray
    move: np.ndarray


class Mip:
    """Facilities with the same costs form one group, which the solver need not tell apart."""

    def __init__(self, costs: Costs, rules: RuleArrays, pairs: Pairs, compact: bool = True) -> None:
        """`compact` is IP2, whose only whole variables are the sites'; otherwise it is IP1."""
        self.costs, self.model = costs, LinearModel()
        model, sites = self.model, len(costs.sites)
        _, first, self._group, size = np.unique(
            costs.move.T, return_index=True, return_inverse=True, return_counts=True, axis=0
        )
        usable = np.zeros((len(first), sites), bool)
        np.logical_or.at(usable, self._group, (pairs.move & (costs.move < costs.cost_limit)).T)
        self._moves = target, group = np.nonzero(usable.T)
        self._trips = site, client = np.nonzero(pairs.serve & (costs.serve < costs.cost_limit))

        opened = model.add_variables(np.zeros(sites), 0, 1, True)
        cost = costs.move[target, first[group]]
        self._moved = moved = model.add_variables(cost, 0, size[group], not compact)
        served = model.add_variables(costs.serve[site, client], 0, 1)
        model.add_terms(model.add_rows(pairs.serve.shape[1], 1, 1)[client], served)
        model.add_terms(model.add_rows(len(size), size, size)[group], moved)
        rows = model.add_rows(len(site), upper=0)
        model.add_terms(rows, served)
        if compact:
            model.add_terms(rows, opened[site], -1)
        else:
            for at in range(sites):
                model.add_terms(rows[site == at, None], moved[target == at], -1)

        # In IP1 the sites' variables only carry Status and Regions.
        add_rule_rows(rules, model, opened)
        shared = _may_be_shared(costs) | (not compact)
        rows = model.add_rows(sites, 0, np.where(shared, np.inf, 0))
        model.add_terms(rows[target], moved)
        model.add_terms(rows, opened, -1)
        loose = np.flatnonzero(shared[target])
        rows = model.add_rows(len(loose), upper=0)
        model.add_terms(rows, moved[loose])
        model.add_terms(rows, opened[target[loose]], -size[group[loose]])

    def _hint(self, opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        costs = self.costs
        sent = np.zeros(costs.move.shape)
        np.add.at(sent, (costs.filled(opened), self._group), 1)
        nearest = opened[costs.serve[opened].argmin(axis=0)]
        site, client = self._trips
        values = sent.any(axis=1), sent[self._moves], nearest[client] == site
        return np.arange(self.model.variable_count), np.concatenate(values)

    def solve(self, incumbent: Incumbent[np.ndarray], control: Control) -> float | None:
        """Offer the best plan to the incumbent. Returns a bound, infinite if there is no plan."""
        valid = incumbent.cost < incumbent.cost_limit
        solution = self.model.solve(
            control,
            gap=incumbent.gap,
            hint=self._hint(incumbent.plan) if valid else None,
            parameters="limits/absgap = 0.999" if incumbent.whole else "",
        )
        if solution.values is not None:
            opened = solution.values[: len(self.costs.sites)] > 0.5
            offer_sites(self.costs, incumbent, np.flatnonzero(opened))
        return np.inf if solution.status == "infeasible" else solution.bound

    def relax(self, control: Control) -> tuple[float | None, np.ndarray]:
        """The linear relaxation's bound, and how much of a facility it puts at each site."""
        solution, sites = self.model.solve(control, relaxed=True), len(self.costs.sites)
        if solution.values is None:
            return np.inf if solution.status == "infeasible" else None, np.zeros(sites)
        return solution.bound, np.bincount(self._moves[0], solution.values[self._moved], sites)


def _may_be_shared(costs: Costs) -> np.ndarray:
    """By site. A facility that shares a site might as well go home, unless a Max open stands in its
    way; so otherwise only the home of several ever needs to hold more than one."""
    rules = costs.rules
    limited = (rules.most < np.bincount(rules.region, minlength=len(rules.most))).any()
    return (np.bincount(costs.home, minlength=len(costs.sites)) > 1) | limited
