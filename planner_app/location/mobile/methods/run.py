"""What every method starts from and ends with."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ....core.case import Case
from ....core.checking import check_case
from ....core.control import Control
from ....core.memory import USE_AUTO
from ....core.messages import Message
from ....core.result import Outcome
from ...search.incumbent import Incumbent
from ...search.site_kernels import valid_choice
from ...selection.scope import Scope
from ..evaluate import evaluate
from ..instance import Instance, build
from ..tables import SETTINGS, TABLES
from .costs import Costs, cost_matrices, plan_for


class Run:
    """Keeps the best valid plan. The first is the earlier plan, or else staying put, changed as
    little as Status and Regions allow."""

    def __init__(self, instance: Instance, control: Control, gap: float = 0.0) -> None:
        self.instance, self.control, self.gap = instance, control, gap
        self.best: Incumbent[np.ndarray | None] = Incumbent(None, on_plan=control.improved)
        self.infeasible = False
        self.bound: float | None = None

    def finish(self, work: Callable[[], None]) -> Outcome[np.ndarray]:
        """Do the work, parts of which cannot be interrupted, and say what came of it."""
        self.control.detach_gently(work)
        if self.best.plan is not None:
            return Outcome(
                self.best.plan, self.bound if self.best.cost else 0.0
            )  # no plan costs less
        if self.instance.territory.links is None:
            return Outcome(None)
        how = "No moves can" if self.infeasible else "No moves were found that"
        text = (
            f"{how} bring a facility within reach of every client over the pairs in Links. Add "
            "links or a facility, or loosen Status and Regions."
        )
        return Outcome(None, None, self.infeasible, (Message(text, table="Facilities"),))

    def first_sites(self) -> np.ndarray:
        instance, earlier = self.instance, self.control.start_from
        rules = instance.territory.rules
        places = instance.origin if earlier is None else instance.places(earlier)
        nearest = rules.allowed[instance.move_distance[:, rules.allowed].argmin(axis=1)]
        kept = np.unique(np.where(rules.closed[places], nearest, places))
        count = int(np.clip(len(kept), rules.fewest_open, rules.most_open))
        order = np.concatenate([kept, instance.move_distance.min(axis=0).argsort()])
        opened = np.sort(valid_choice(rules.arrays, order, count))
        self.consider(opened)
        return opened

    def consider(self, opened: np.ndarray) -> None:
        plan = plan_for(self.instance, opened)
        verdict = evaluate(self.instance, plan)
        if verdict.feasible:
            self.best.offer(plan, verdict.objective)

    def prove(self, bound: float) -> None:
        self.bound = bound
        self.control.bounded(bound)

    def incumbent_on(
        self, costs: Costs, opened: np.ndarray, whole_case: bool = True
    ) -> Incumbent[np.ndarray]:
        """An incumbent that passes its plans on, and its bounds if they hold for the whole case."""
        start = np.searchsorted(costs.sites, opened)
        incumbent = Incumbent(
            start, costs.cost(costs.filled(start)), self.gap, cost_limit=costs.cost_limit
        )
        incumbent.on_plan = lambda sites, _: self.consider(costs.sites[sites])

        def on_bound(bound: float) -> None:
            self.infeasible = bound >= costs.cost_limit
            if not self.infeasible:
                self.prove(bound)

        if whole_case:
            incumbent.whole = all(
                (costs == np.floor(costs)).all() for costs in (costs.move, costs.serve)
            )
            incumbent.on_bound = on_bound
        return incumbent

    def on_whole_case(
        self, work: Callable[[Costs, Incumbent[np.ndarray]], None]
    ) -> Outcome[np.ndarray]:
        """For a named method, which weighs every pair."""

        def solve() -> None:
            opened, scope = self.first_sites(), Scope.whole(self.instance.territory)
            if costs := cost_matrices(self.instance, scope, self.control, USE_AUTO):
                work(costs, self.incumbent_on(costs, opened))

        return self.finish(solve)


def offer_sites(costs: Costs, incumbent: Incumbent[np.ndarray], opened: np.ndarray) -> None:
    if len(opened):
        incumbent.offer(np.sort(opened), costs.cost(costs.filled(opened)))


def tiny_instance() -> Instance:
    """A case for compiling the kernels on."""
    tables = {
        "Clients": pd.DataFrame({"Client": range(5), "X": [0, 1, 3, 7, 9], "Y": 0}),
        "Facilities": pd.DataFrame({"Facility": [1, 2], "Site": [0, 1]}),
    }
    return build(*check_case(Case("mobile", tables), TABLES, SETTINGS))
