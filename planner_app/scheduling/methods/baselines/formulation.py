"""Bigler's continuous-time model (CT), and its relaxation (CT'). Numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from ....core.control import Control
from ....core.linear import INFINITY, LinearModel, Solution
from ....core.memory import require_memory
from ...project import MOBILE
from ...schedule import Plan
from ..model import Model
from ..timing import NEVER

_BYTES_PER_ROW = 3_000  # with the solver's own copies
# The linear relaxation is too weak, and a full presolve too slow, to be worth the time.
_CP_SAT = """linearization_level:0 cp_model_probing_level:0 max_presolve_iterations:1
    symmetry_level:0 mip_max_bound:1e15 mip_automatically_scale_variables:false"""


@dataclass(frozen=True)
class Decisions:
    """Values for the variables. In a hint, NaN leaves one to the solver."""

    start: np.ndarray  # ticks
    at: np.ndarray  # activity by site
    uses: np.ndarray  # activity by unit, over all resources
    before: np.ndarray  # activity by activity


def unit_resources(model: Model) -> np.ndarray:
    return np.repeat(np.arange(len(model.instance.homes)), model.instance.capacity)


def check_size(model: Model) -> None:
    users = (model.instance.needs > 0).sum(axis=0)
    rows = (model.count * len(model.transport)) ** 2 + (users**2 @ model.instance.capacity) / 2
    require_memory(_BYTES_PER_ROW * float(rows), "The continuous-time model", "Use auto instead.")


def decisions_of(model: Model, plan: Plan) -> Decisions:
    start, first_unit = model.ticks(plan.start), np.cumsum([0, *model.instance.capacity])
    uses = np.zeros((model.count, first_unit[-1]))
    uses[plan.uses[:, 0], first_unit[plan.uses[:, 1]] + plan.uses[:, 2]] = 1
    before = (start + model.duration)[:, None] + model.trip[np.ix_(plan.site, plan.site)] <= start
    before &= ~np.tril(before.T)  # of two milestones at one time, only one comes first
    return Decisions(start, np.eye(len(model.trip))[plan.site], uses, before.astype(float))


def plan_of(model: Model, decisions: Decisions) -> Plan:
    activity, unit = np.nonzero(decisions.uses > 0.5)
    resources = unit_resources(model)
    uses = np.column_stack(
        [activity, resources[unit], unit - resources.searchsorted(resources[unit])]
    )
    return model.plan(np.rint(decisions.start), decisions.at.argmax(axis=1), uses)


def solver_bound(model: Model, ticks: float | None) -> float:
    """At least the longest chain, and rounded up, since some best plan ends on a tick."""
    rounded_up = np.ceil((ticks or 0) * (1 - 1e-7) - 1e-4)
    return model.true_bound(max(rounded_up, (model.heads + model.tails).max()))


class Formulation:
    """Only pairs of `sequenced` activities get sequencing variables. Relaxed to fractions, those of
    the other pairs could always satisfy (2.2) and (2.3), so leaving them out is the same model."""

    def __init__(self, model: Model, whole: bool, sequenced: np.ndarray) -> None:
        self.model, self._whole, self.linear = model, whole, LinearModel()
        instance, count, linear = model.instance, model.count, self.linear
        # SCIP copes better with times as the user gave them, and CP-SAT needs whole ticks.
        self._tick = 1.0 if whole else 1 / model.scale
        latest = np.where(model.latest < NEVER, model.latest, model.horizon - model.duration)
        self.start = linear.add_variables(
            np.zeros(count), model.release * self._tick, latest * self._tick, whole
        )
        self.end = linear.add_variables(1.0, 0, model.horizon * self._tick, whole)
        self.at = linear.add_variables(np.zeros(instance.allowed.shape), 0, instance.allowed, True)
        resources = unit_resources(model)
        self.uses = self._binaries(instance.needs[:, resources] > 0)
        open_pairs = np.outer(sequenced, sequenced) & ~(model.ordered | model.ordered.T)
        np.fill_diagonal(open_pairs, False)
        self.before = self._binaries(open_pairs)

        self._keep_apart(*model.links.T)  # (2.1)
        i, j = np.nonzero(np.triu(open_pairs))
        pair, unit = np.nonzero((self.uses[i] >= 0) & (self.uses[j] >= 0))
        a, b = i[pair], j[pair]
        clash = [self.uses[a, unit], self.uses[b, unit], self.before[a, b], self.before[b, a]]
        self._add(clash, [1, 1, -1, -1], upper=1)  # (2.2)
        a, b = np.nonzero(open_pairs)
        self._keep_apart(a, b, model.duration[a], self.before[a, b])  # (2.3)
        self._add([self.start, self.end], [1, -1], upper=-model.duration * self._tick)  # (2.4)
        user, unit = np.nonzero(self.uses >= 0)
        needs = instance.needs.ravel()
        rows = linear.add_rows(len(needs), needs, needs).reshape(instance.needs.shape)
        linear.add_terms(rows[user, resources[unit]], self.uses[user, unit])  # (2.5)
        home = np.concatenate([np.zeros(0, np.int64), *instance.homes])[unit]
        user, unit, home = user[home != MOBILE], unit[home != MOBILE], home[home != MOBILE]
        self._add([self.uses[user, unit], self.at[user, home]], [1, -1], upper=0)  # (2.6)
        self._add([*self.at.T], [1] * len(instance.sites), 1, 1)  # (2.7)
        rivals = (instance.needs[i] + instance.needs[j] > instance.capacity).any(axis=1)
        self._add([self.before[i, j], self.before[j, i]], [1, 1], rivals, 1)  # (2.8), (2.9)

    def _binaries(self, wanted: np.ndarray) -> np.ndarray:
        variables = np.full(wanted.shape, -1)
        variables[wanted] = self.linear.add_binaries(np.zeros(wanted.sum()))
        return variables

    def _add(
        self,
        variables: list[np.ndarray],
        weights: list[float],
        lower: np.ndarray | float = -INFINITY,
        upper: np.ndarray | float = INFINITY,
    ) -> None:
        rows = self.linear.add_rows(len(variables[0]), lower, upper)
        for term, weight in zip(variables, weights, strict=True):
            self.linear.add_terms(rows, term, weight)

    def _keep_apart(
        self, a: np.ndarray, b: np.ndarray, gap: np.ndarray, switch: np.ndarray | None = None
    ) -> None:
        big = 0 if switch is None else (self.model.horizon + self.model.trip.max()) * self._tick
        for (here, there), trip in np.ndenumerate(self.model.transport * self._tick):
            if trip or not (here or there):  # without a trip, all pairs of sites give one row
                variables = [self.start[a], self.start[b], self.at[a, here], self.at[b, there]]
                variables.append(self.start[a] if switch is None else switch)
                self._add(variables, [1, -1, trip, trip, big], upper=trip + big - gap * self._tick)

    def fix(self, scheduled: np.ndarray, earlier: Decisions) -> None:
        """(2.12) to (2.14): sites, units and sequences stay, and start times may still move."""
        among = np.outer(scheduled, scheduled)
        for variables, values in (
            (self.at[scheduled], earlier.at[scheduled]),
            (self.uses[scheduled], earlier.uses[scheduled]),
            (self.before[among], earlier.before[among]),
        ):
            kept = values[variables >= 0]
            self._add([variables[variables >= 0]], [1], kept, kept)

    def solve(
        self, control: Control, gap: float, hint: Decisions | None
    ) -> tuple[Solution, Decisions | None, float | None]:
        """The solver's answer, its decisions and its bound in ticks."""
        blocks, initial = (self.start, self.at, self.uses, self.before), None
        if hint is not None:
            end = (hint.start + self.model.duration).max() * self._tick
            given = hint.start * self._tick, hint.at, hint.uses, hint.before, end
            variables = np.concatenate([np.ravel(block) for block in (*blocks, self.end)])
            values = np.concatenate([np.ravel(block) for block in given])
            known = (variables >= 0) & ~np.isnan(values)
            initial = variables[known], values[known]
        solution = self.linear.solve(
            control,
            gap=gap,
            hint=initial,
            backend="CP-SAT" if self._whole else "SCIP",
            parameters=_CP_SAT if self._whole else "",
        )
        if solution.values is None:
            return solution, None, None
        start, *choices = (np.append(solution.values, np.nan)[block] for block in blocks)
        bound = None if solution.bound is None else solution.bound / self._tick
        return solution, Decisions(start / self._tick, *map(np.rint, choices)), bound
