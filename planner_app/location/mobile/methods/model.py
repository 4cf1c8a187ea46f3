"""The integer models IP1 and IP2 of Halper, Raghavan and Sahin, on all pairs or some."""

from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ...rules import RuleArrays, add_rule_rows
from ...search.record import Record
from .ground import Ground
from .run import offer_sites


class Pairs(NamedTuple):
    """Which entries of a ground's two matrices a model may use."""

    serve: np.ndarray
    move: np.ndarray


class Model:
    """Facilities with the same costs form one group, which the solver need not tell apart."""

    def __init__(
        self, ground: Ground, rules: RuleArrays, pairs: Pairs, compact: bool = True
    ) -> None:
        """`compact` is IP2, whose only whole variables are the sites'; otherwise it is IP1."""
        self.ground, self.model = ground, LinearModel()
        model, sites = self.model, len(ground.sites)
        _, first, self._group, size = np.unique(
            ground.move.T, return_index=True, return_inverse=True, return_counts=True, axis=0
        )
        usable = np.zeros((len(first), sites), bool)
        np.logical_or.at(usable, self._group, (pairs.move & (ground.move < ground.ceiling)).T)
        self._moves = target, group = np.nonzero(usable.T)
        self._trips = site, client = np.nonzero(pairs.serve & (ground.serve < ground.ceiling))

        opened = model.add_variables(np.zeros(sites), 0, 1, True)
        cost = ground.move[target, first[group]]
        self._moved = moved = model.add_variables(cost, 0, size[group], not compact)
        served = model.add_variables(ground.serve[site, client], 0, 1)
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
        shared = _may_be_shared(ground) | (not compact)
        rows = model.add_rows(sites, 0, np.where(shared, np.inf, 0))
        model.add_terms(rows[target], moved)
        model.add_terms(rows, opened, -1)
        loose = np.flatnonzero(shared[target])
        rows = model.add_rows(len(loose), upper=0)
        model.add_terms(rows, moved[loose])
        model.add_terms(rows, opened[target[loose]], -size[group[loose]])

    def _hint(self, opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ground = self.ground
        sent = np.zeros(ground.move.shape)
        np.add.at(sent, (ground.filled(opened), self._group), 1)
        nearest = opened[ground.serve[opened].argmin(axis=0)]
        site, client = self._trips
        values = sent.any(axis=1), sent[self._moves], nearest[client] == site
        return np.arange(self.model.variable_count), np.concatenate(values)

    def solve(self, record: Record, control: Control) -> float | None:
        """Offer the best plan to the record. Returns a bound, infinite if there is no plan."""
        valid = record.cost < record.ceiling
        solution = self.model.solve(
            control,
            gap=record.gap,
            hint=self._hint(record.opened) if valid else None,
            parameters="limits/absgap = 0.999" if record.whole else "",
        )
        if solution.values is not None:
            opened = solution.values[: len(self.ground.sites)] > 0.5
            offer_sites(self.ground, record, np.flatnonzero(opened))
        return np.inf if solution.status == "infeasible" else solution.bound

    def relax(self, control: Control) -> tuple[float | None, np.ndarray]:
        """The linear relaxation's bound, and how much of a facility it puts at each site."""
        solution, sites = self.model.solve(control, relaxed=True), len(self.ground.sites)
        if solution.values is None:
            return np.inf if solution.status == "infeasible" else None, np.zeros(sites)
        return solution.bound, np.bincount(self._moves[0], solution.values[self._moved], sites)


def _may_be_shared(ground: Ground) -> np.ndarray:
    """By site. A facility that shares a site might as well go home, unless a Max open stands in its
    way; so otherwise only the home of several ever needs to hold more than one."""
    rules = ground.rules
    limited = (rules.most < np.bincount(rules.region, minlength=len(rules.most))).any()
    return (np.bincount(ground.home, minlength=len(ground.sites)) > 1) | limited
