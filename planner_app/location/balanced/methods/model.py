"""The integer model, by outer approximation: each site's cost (capacity - load)^2 / capacity is
held up from below by more and more tangents."""

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ...rules import add_rule_rows
from ..instance import Instance
from ..placing import brought_loads, site_loads
from .choices import Choices, owners
from .incumbent import AssignmentIncumbent

_FIRST_TANGENTS = np.linspace(0, 1, 13)
_TYPICAL_CAPACITY = 1000.0  # the model's unit, which suits the solver's tolerances
_SAME_POINT = 1e-7


class _Model:
    def __init__(self, instance: Instance, choices: Choices) -> None:
        self.instance, self.choices, self.client = instance, choices, owners(choices)
        self.unit = instance.territory.capacity.mean() / _TYPICAL_CAPACITY
        self.capacity = capacity = instance.territory.capacity / self.unit
        sites, site, added = len(capacity), choices.site, choices.load / self.unit
        self.touched: list[np.ndarray] = []

        self.model = model = LinearModel()
        self.opened = model.add_binaries(np.zeros(sites))
        self.assigned = model.add_binaries(np.zeros(len(site)))
        self.load = model.add_variables(np.zeros(sites))
        self.cost = model.add_variables(np.ones(sites))
        add_rule_rows(instance.territory.rules.arrays, model, self.opened)
        model.add_row(self.opened, upper=instance.open_count)
        model.add_terms(model.add_rows(len(choices.miss), 1, 1)[self.client], self.assigned)
        rows = model.add_rows(len(site), upper=0)
        model.add_terms(rows, [self.assigned, self.opened[site]], [[1], [-1]])
        rows = model.add_rows(sites, 0, 0)
        model.add_terms(rows[site], self.assigned, added)
        model.add_terms(rows, self.load, -1)
        rows = model.add_rows(sites, upper=0)
        model.add_terms(rows, [self.load, self.opened], [np.ones(sites), -capacity])
        # Clients together gain a site no more than each would alone.
        rows = model.add_rows(sites, lower=capacity)
        model.add_terms(rows, self.cost)
        model.add_terms(rows[site], self.assigned, added * (2 - added / capacity[site]))
        for utilisation in _FIRST_TANGENTS:
            self._add_tangents(np.full(sites, utilisation))

    def _add_tangents(self, utilisation: np.ndarray) -> bool:
        """One for each site that has none there yet. It is scaled by the site's open variable, so
        that a site which is half open cannot do the work of a whole one."""
        known = np.abs(np.reshape(self.touched, (-1, len(utilisation))) - utilisation)
        new = np.flatnonzero((known > _SAME_POINT).all(axis=0))
        self.touched.append(utilisation)
        at, capacity = utilisation[new], self.capacity[new]
        rows = self.model.add_rows(len(new), lower=capacity)
        self.model.add_terms(rows, self.cost[new])
        self.model.add_terms(rows, self.load[new], 2 * (1 - at))
        self.model.add_terms(rows, self.opened[new], capacity * at**2)
        return bool(len(new))

    def _loads(self, site_of: np.ndarray) -> np.ndarray:
        return site_loads(self.instance, site_of, brought_loads(self.instance, site_of)) / self.unit

    def refine(self, site_of: np.ndarray) -> bool:
        """Make the model exact for this assignment. Returns whether it was not already."""
        return self._add_tangents(self._loads(site_of) / self.capacity)

    def hint(self, opened: np.ndarray, site_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        load = self._loads(site_of)
        values = (
            np.isin(np.arange(len(load)), opened),
            site_of[self.client] == self.choices.site,
            load,
            (self.capacity - load) ** 2 / self.capacity,
        )
        return np.arange(self.model.variable_count), np.concatenate(values)


def solve_model(
    instance: Instance, choices: Choices, incumbent: AssignmentIncumbent, control: Control
) -> None:
    """Solve, add tangents at the plan found, and solve again. `choices` must hold every pair."""
    built = _Model(instance, choices)
    while not (incumbent.settled or control.stopped):
        hint = None
        if plan := incumbent.plan:
            built.refine(plan.site_of)
            hint = built.hint(plan.opened, plan.site_of)
        solution = built.model.solve(control, gap=incumbent.gap / 2, hint=hint)
        if solution.values is None:
            if solution.status == "infeasible" and incumbent.plan is None:
                incumbent.prove(np.inf)
            return
        used = solution.values[built.assigned] > 0.5
        site_of = np.full(len(choices.miss), -1)
        site_of[built.client[used]] = choices.site[used]
        incumbent.consider(np.flatnonzero(solution.values[built.opened] > 0.5), site_of)
        if solution.bound is not None:
            incumbent.prove(solution.bound * built.unit)
        if not built.refine(site_of):
            if solution.status == "optimal" and incumbent.gap == 0 and incumbent.plan is not None:
                incumbent.prove(incumbent.cost)  # what is left of the gap is the solver's tolerance
            return
