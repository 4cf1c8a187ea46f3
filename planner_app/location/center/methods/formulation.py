"""What Brandstetter and Sinnl's formulations share: preprocessing, starts, and the nested sites."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ....core.control import Control
from ....core.linear import INFINITY, LinearModel, Solution
from ....core.memory import require_memory
from ....core.problem import Options
from ....core.result import Outcome
from ...rules import add_rule_rows
from ..instance import Instance
from ..plan import Plan
from . import auto
from .starts import starting_orders
from .study import Study

TOLERANCE = 1e-6

_BYTES_A_TERM = 250
_UNTIL_STALLED = "limits/stallnodes = 50000"


class Formulation:
    """Variables for the open sites of each stage, their radii, and the objective.

    `least` is the bound on each radius that strengthens the rows.
    """

    def __init__(self, study: Study, distance: np.ndarray, options: Options) -> None:
        self.study, self.distance, self.options = study, distance, options
        self.least = study.least_radii if options["strengthen"] else np.zeros(len(study.counts))
        self.bound = study.bound or 0.0
        self.model = model = LinearModel()
        self.opened = model.add_binaries(np.zeros((len(study.counts), distance.shape[1])))
        model.add_terms(
            model.add_rows(len(study.counts), *[study.counts] * 2)[:, None], self.opened
        )
        for stage in self.opened:
            add_rule_rows(study.ground.rules.arrays, model, stage)
        nesting = model.add_rows(self.opened[1:].size, lower=0)
        model.add_terms(nesting, self.opened[1:].ravel())
        model.add_terms(nesting, self.opened[:-1].ravel(), -1)
        self.radius = self.regret = np.zeros(0, np.int64)
        if study.instance.relative:
            self.regret = model.add_variables([1.0])

    def add_radii(self) -> None:
        study, model = self.study, self.model
        self.radius = model.add_variables(study.periods * (len(self.regret) == 0), self.least)
        if len(self.regret):
            rows = model.add_rows(len(self.radius), upper=study.best_radii)
            model.add_terms(rows, self.radius)
            model.add_terms(rows, self.regret, -study.best_radii)

    def solve(self, hinted: ArrayLike = (), hints: ArrayLike = ()) -> Solution:
        """Solve from the best plan so far, in which the `hinted` variables have those values."""
        study, hint = self.study, None
        if np.isfinite(study.objective):
            place = np.full(self.distance.shape[1], INFINITY)
            place[study.nested.order] = np.arange(study.counts[-1])
            values = (
                (place < study.counts[:, None]).ravel(),
                study.nested.radii[: len(self.radius)],
                np.full(len(self.regret), study.objective),
                hints,
            )
            variables = (self.opened.ravel(), self.radius, self.regret, np.asarray(hinted, int))
            hint = np.concatenate(variables), np.concatenate(values)
        limit = _UNTIL_STALLED if study.control.time_limit is None else ""
        solution = self.model.solve(
            study.control, gap=self.options["gap"], hint=hint, parameters=limit
        )
        self.learn(solution)
        return solution

    def learn(self, solution: Solution) -> None:
        """Take the bound, and the plan of the sites that are open most."""
        if solution.values is not None:
            self.study.resume(np.argsort(-solution.values[self.opened].sum(axis=0), kind="stable"))
        if solution.bound is not None and solution.bound > self.bound:
            objective = self.study.objective
            close = (
                objective - solution.bound <= TOLERANCE * (objective + len(self.regret)) < np.inf
            )
            self.bound = objective if close else solution.bound
            self.study.control.bounded(self.bound)

    @property
    def done(self) -> bool:
        objective = self.study.objective
        return self.study.control.stopped or objective * (1 - self.options["gap"]) <= self.bound


def require_room(terms: float, name: str) -> None:
    require_memory(_BYTES_A_TERM * terms, f"The {name} model")


def run_formulation(
    instance: Instance, options: Options, control: Control, solve: Callable[[Formulation], None]
) -> Outcome[Plan]:
    study = Study(instance, control)
    study.extend(np.zeros(0, np.int64))
    if control.start_from is not None:
        study.resume(control.start_from.order)
    if options["preprocess"] or instance.relative or np.isinf(study.objective):
        auto.settle_alone(study, control.remaining / (1 if instance.relative else 2))
        control.say("Trying the three starting heuristics")
        for order in starting_orders(study):
            study.offer(order)
        study.pool()
    if study.bound is None or study.within(options["gap"]):
        return study.outcome(study.bound)

    pairs = study.ground.client_count * study.ground.site_count
    require_memory(32 * pairs, "The matrix of distances")
    blocks = []
    for _, block in instance.territory.distances.blocks():
        if control.stopped:
            return study.outcome(study.bound)
        blocks.append(np.where(study.ground.rules.closed, np.inf, block))
    control.say("Solving the model")
    formulation = Formulation(study, np.concatenate(blocks), options)
    solve(formulation)
    return study.outcome(formulation.bound)
