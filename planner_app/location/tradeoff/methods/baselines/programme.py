"""The integer model with both objectives, which the named methods share."""

from collections.abc import Callable, Iterable

import numpy as np

from .....core.control import Control
from .....core.linear import LinearModel
from .....core.problem import Options
from .....core.result import PROVEN_GAP, Outcome
from ....capacitated.methods.baselines.formulation import PRECISE, Formulation, Row, add_cost_limit
from ...instance import Instance
from ...plan import Front
from ..archive import Archive, Point, objectives_of

Pair = tuple[float, float]

FIRST, SECOND, NO_LIMITS = (1.0, 0.0), (0.0, 1.0), (np.inf, np.inf)


class Unfinished(Exception):
    """A model was not solved, as when the time ran out."""


class Programme:
    """Its variables are those of the formulation; then the longest time, if that counts; then,
    with split demand, a switch for each pair."""

    def __init__(self, archive: Archive, gap: float, control: Control) -> None:
        self.archive, self.gap, self.control = archive, gap, control
        self.objectives = objectives = archive.objectives
        self.formulation = formulation = Formulation(objectives.network)
        self.spend = np.append(np.zeros(len(formulation.x)), objectives.network.spend)
        self.bound: float | None = None  # on the first objective
        self._time = None
        if objectives.time is not None:
            self._time = objectives.time[formulation.site, formulation.client]

    def before(self, first: float, second: float) -> Pair:
        """Limits that admit the plans which beat both values, by more than the solver's error."""
        most_first = first - max(self.objectives.network.grain / 2, PROVEN_GAP * first, 1e-300)
        most_second = self.objectives.below(second)
        if self._time is None:
            most_second = min(most_second, second - max(PROVEN_GAP * second, 1e-300))
        return np.inf if first == np.inf else most_first, most_second

    def model(self, weights: Pair, limits: Pair, rows: Iterable[Row] = ()) -> LinearModel:
        formulation, time = self.formulation, self._time
        model = formulation.model(
            cost=weights[0] * formulation.cost + weights[1] * self.spend,
            banned=None if time is None else np.flatnonzero(time > limits[1]),
        )
        if limits[0] < np.inf:
            add_cost_limit(model, formulation.cost, limits[0])
        if time is None and limits[1] < np.inf:
            add_cost_limit(model, self.spend, limits[1])
        if time is not None and weights[1]:
            longest = model.add_variables([weights[1]], lower=self.objectives.floor)
            trips = model.add_rows(len(self.objectives.network.demand), upper=0)
            model.add_terms(trips[formulation.client], formulation.x, time)
            model.add_terms(trips, longest, -1)
            if self.objectives.network.split:
                used = model.add_binaries(np.zeros(len(time)))
                for small, factor, large in ((formulation.x, 1, used), (used, time, longest)):
                    pairs = model.add_rows(len(time), upper=0)
                    model.add_terms(pairs, small, factor)
                    model.add_terms(pairs, large, -1)
        for row in rows:
            model.add_row(*row)
        return model

    def least(self, weights: Pair, limits: Pair = NO_LIMITS) -> Point | None:
        """The plan within the limits that has the least weighted sum. It joins the archive."""
        if limits[0] < 0 or limits[1] < self.objectives.floor:
            return None
        model = self.model(weights, limits)
        solution = model.solve(self.control, gap=self.gap, parameters=PRECISE)
        if weights == FIRST and limits == NO_LIMITS:
            self.bound = solution.bound
        if solution.status == "infeasible":
            return None
        if solution.values is None:
            raise Unfinished
        point = self.archive.add(self.formulation.plan(solution.values))
        if solution.status != "optimal":
            raise Unfinished
        return point

    def break_tie(self, point: Point) -> Point:
        """Of the plans as good as this one on the first count, the best on the second."""
        limits = point.first * (1 + 1e-9), self.before(*point[:2])[1]
        return self.least(SECOND, limits) or point

    def ends(self) -> tuple[Point, Point] | None:
        """The two lexicographic minima."""
        self.control.say("Finding the two ends")
        if (cheapest := self.least(FIRST)) is None:
            return None
        cheapest = self.break_tie(cheapest)
        if (far := self.least(SECOND, (np.inf, self.before(*cheapest[:2])[1]))) is None:
            return cheapest, cheapest
        slack = 1 + 1e-9 if self._time is None else 1
        return cheapest, self.least(FIRST, (np.inf, far.second * slack)) or far


def normal(left: Pair, right: Pair) -> Pair:
    """The weights under which two points tie, the larger being 1."""
    first, second = left[1] - right[1], right[0] - left[0]
    return first / max(first, second), second / max(first, second)


def run_programme(
    instance: Instance,
    options: Options,
    control: Control,
    search: Callable[[Programme, Options], None],
) -> Outcome[Front]:
    if (objectives := objectives_of(instance, control)) is None:
        return Outcome(None)
    programme = Programme(Archive(objectives, control), options["gap"], control)
    try:
        search(programme, options)
        complete = options["gap"] == 0 or not programme.archive.points
    except Unfinished:
        complete = False
    return programme.archive.outcome(instance, programme.bound, complete)
