"""What Brandstetter and Sinnl's formulations share: preprocessing, starts, and the nested sites."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .....core.control import Control
from .....core.linear import INFINITY, LinearModel, Solution
from .....core.memory import free_memory, require_memory
from .....core.problem import Options
from .....core.result import Outcome
from ....rules import add_rule_rows
from ...instance import Instance
from ...nesting import Plan
from ..single_stage import settle_alone
from ..stages import StageSearches
from .starts import starting_orders

TOLERANCE = 1e-6

_BYTES_A_TERM = 250
_MOMENT = 2.0  # seconds
_UNTIL_STALLED = "limits/stallnodes = 50000"


class Formulation:
    """Variables for the open sites of each stage, their radii, and the objective.

    `least` is the bound on each radius that strengthens the rows. It, `distance` and `best_radii`
    are in multiples of `unit`, since the solver's tolerances suit neither tiny nor huge numbers.
    """

    def __init__(self, searches: StageSearches, distance: np.ndarray, options: Options) -> None:
        longest = distance.max(where=np.isfinite(distance), initial=0)
        self.unit = (
            1.0 if not longest or 10 <= longest <= 1e5 else 2 ** np.round(np.log2(longest) - 8)
        )
        self.searches, self.distance, self.options = searches, distance / self.unit, options
        self.best_radii = searches.best_radii / self.unit
        self._objective_unit = 1.0 if searches.instance.relative else self.unit
        self.least = (
            searches.least_radii / self.unit
            if options["strengthen"]
            else np.zeros(len(searches.counts))
        )
        self.bound = searches.bound or 0.0
        self.model = model = LinearModel()
        self.opened = model.add_binaries(np.zeros((len(searches.counts), distance.shape[1])))
        model.add_terms(
            model.add_rows(len(searches.counts), *[searches.counts] * 2)[:, None], self.opened
        )
        for stage in self.opened:
            add_rule_rows(searches.cache.rules.arrays, model, stage)
        nesting = model.add_rows(self.opened[1:].size, lower=0)
        model.add_terms(nesting, self.opened[1:].ravel())
        model.add_terms(nesting, self.opened[:-1].ravel(), -1)
        self.radius = self.regret = np.zeros(0, np.int64)
        if searches.instance.relative:
            self.regret = model.add_variables([1.0])

    def add_radii(self) -> None:
        searches, model = self.searches, self.model
        self.radius = model.add_variables(searches.periods * (len(self.regret) == 0), self.least)
        if len(self.regret):
            rows = model.add_rows(len(self.radius), upper=self.best_radii)
            model.add_terms(rows, self.radius)
            model.add_terms(rows, self.regret, -self.best_radii)

    def solve(self, hinted: ArrayLike = (), hints: ArrayLike = ()) -> Solution:
        """Solve from the best plan so far, in which the `hinted` variables have those values."""
        searches, hint = self.searches, None
        if np.isfinite(searches.objective):
            place = np.full(self.distance.shape[1], INFINITY)
            place[searches.nested.order] = np.arange(searches.counts[-1])
            values = (
                (place < searches.counts[:, None]).ravel(),
                searches.nested.radii[: len(self.radius)] / self.unit,
                np.full(len(self.regret), searches.objective),
                hints,
            )
            variables = (self.opened.ravel(), self.radius, self.regret, np.asarray(hinted, int))
            hint = np.concatenate(variables), np.concatenate(values)
        limit = _UNTIL_STALLED if searches.control.time_limit is None else ""
        solution = self.model.solve(
            searches.control, gap=self.options["gap"], hint=hint, parameters=limit
        )
        self.learn(solution)
        return solution

    def learn(self, solution: Solution) -> None:
        """Take the bound, and the plan of the sites that are open most."""
        if solution.values is not None:
            self.searches.resume(
                np.argsort(-solution.values[self.opened].sum(axis=0), kind="stable")
            )
        bound = -np.inf if solution.bound is None else solution.bound * self._objective_unit
        if bound > self.bound:
            objective = self.searches.objective
            close = objective - bound <= TOLERANCE * (objective + len(self.regret)) < np.inf
            self.bound = objective if close else bound
            self.searches.control.bounded(self.bound)

    @property
    def done(self) -> bool:
        objective = self.searches.objective
        return self.searches.control.stopped or objective * (1 - self.options["gap"]) <= self.bound


def require_room(terms: float, name: str) -> None:
    require_memory(_BYTES_A_TERM * terms, f"The {name} model")


def run_formulation(
    instance: Instance, options: Options, control: Control, solve: Callable[[Formulation], None]
) -> Outcome[Plan]:
    searches = StageSearches(instance, control)
    matrix_bytes = 32 * searches.cache.client_count * searches.cache.site_count
    searches.extend(np.zeros(0, np.int64))
    if control.start_from is not None:
        searches.resume(control.start_from.order)
    if options["preprocess"] or instance.relative or np.isinf(searches.objective):
        seconds = control.remaining / (1 if instance.relative else 2)
        # If the model will be refused, preprocessing has only a moment to make it needless.
        settle_alone(searches, seconds if matrix_bytes < free_memory() else min(seconds, _MOMENT))
        if not searches.within(options["gap"]):
            require_memory(matrix_bytes, "The matrix of distances")
        control.say("Trying the three starting heuristics")
        for order in starting_orders(searches):
            searches.offer(order)
        searches.pool()
    if searches.bound is None or searches.within(options["gap"]):
        return searches.outcome(searches.bound)

    require_memory(matrix_bytes, "The matrix of distances")
    blocks = []
    for _, block in instance.territory.distances.blocks():
        if control.stopped:
            return searches.outcome(searches.bound)
        blocks.append(np.where(searches.cache.rules.closed, np.inf, block))
    control.say("Solving the model")
    formulation = Formulation(searches, np.concatenate(blocks), options)
    solve(formulation)
    return searches.outcome(formulation.bound)
