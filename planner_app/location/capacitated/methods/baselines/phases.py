"""What the cut-and-solve methods share: the first two phases, and the problems of the third."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.conclusion import conclude
from ..auto.solver import Solver
from ..incumbent import NetworkIncumbent
from ..network import Network, network_of
from .cutting_planes import strengthen
from .formulation import PRECISE, Formulation, Row, add_cost_limit

_CUTTING_SHARE, _SITE_SHARE, _CLIENT_SHARE = 0.25, 0.1, 0.03  # of the time
_USUAL_SECONDS = 100.0  # what those shares are taken of when no limit is given
_SITE_CHANGES, _CLIENT_CHANGES = 1, 5
_MOST_CLIENT_ROUNDS = 10


@dataclass(frozen=True)
class Answer:
    """The end of one model's search for something better than the incumbent."""

    solved: bool
    bound: float  # infinite if there is nothing better
    closed: np.ndarray | None = None  # a mask of sites
    unserved: np.ndarray | None = None  # clients who paid the multiplier instead, if any did


class Phases:
    def __init__(self, network: Network, options: Options, control: Control) -> None:
        self.network, self.control = network, control
        self.incumbent = NetworkIncumbent(network, options["gap"], control.improved)
        self.incumbent.consider(control.start_from)
        self.formulation = Formulation(network)
        self.formulation.linked = (
            network.demand[self.formulation.client] <= 1e-4 * network.demand.sum()
        )
        self.piercing: list[Row] = []
        self.client_duals = np.zeros(len(network.demand))
        self._unexplored = 0.0
        self._seconds = min(control.time_limit or np.inf, _USUAL_SECONDS)

    @property
    def over(self) -> bool:
        return self.control.stopped or self._unexplored > self.incumbent.cutoff

    @property
    def bound(self) -> float:
        return self.incumbent.true_bound(self._unexplored)

    def raise_bound(self, bound: float) -> None:
        """`bound` holds for every plan that the piercing cuts leave."""
        self._unexplored = max(self._unexplored, bound)
        if self.bound < np.inf:
            self.control.bounded(self.bound)

    def solve(
        self,
        control: Control,
        *,
        closed: np.ndarray | None = None,
        rows: Iterable[Row] = (),
        whole_pairs: bool = True,
        multiplier: float = np.inf,
        gap: float = 0.0,
        parameters: str = "",
    ) -> Answer:
        """Look for something better than the incumbent, and keep it if it is a plan.

        With a finite `multiplier`, a client may go unserved at that cost.
        """
        formulation, cutoff = self.formulation, self.incumbent.cutoff
        banned = np.flatnonzero(formulation.cost[formulation.x] >= multiplier)
        if closed is not None:
            banned = np.append(banned, formulation.closing(closed))
        model = formulation.model(banned=banned, whole_pairs=whole_pairs, rows=rows)
        cost, waived = formulation.cost, np.arange(0)
        if multiplier < np.inf:
            waived = model.add_variables(np.full(len(self.network.demand), multiplier))
            model.add_terms(np.arange(len(waived)), waived)
            cost = np.append(cost, np.full(len(waived), multiplier))
        if self.incumbent.plan:
            add_cost_limit(model, cost, cutoff)
        solution = model.solve(control, gap=gap, parameters=f"{PRECISE}\n{parameters}")
        if solution.values is None:
            nothing = solution.status == "infeasible"
            return Answer(nothing, np.inf if nothing else 0.0)
        values = solution.values
        unserved = np.flatnonzero(values[waived] > 1e-7)
        whole = self.network.split or np.abs(values - np.rint(values)).max() < 1e-7
        if whole and not len(unserved):
            self.incumbent.keep(formulation.plan(values))
        solved, closed = solution.status == "optimal", values[formulation.y] < 0.5
        return Answer(solved, solution.bound or 0.0, closed, unserved if len(unserved) else None)

    def start(self, site_pairs: bool) -> None:
        """Cutting planes, then local branching."""
        self.control.say("Adding cutting planes")
        with self.control.phase(_CUTTING_SHARE * self._seconds) as step:
            relaxation = strengthen(self.formulation, step, site_pairs=site_pairs)
        if relaxation.status == "infeasible":
            self.raise_bound(np.inf)
            return
        unused = None
        if relaxation.values is not None and relaxation.duals is not None:
            self.client_duals = relaxation.duals[: len(self.client_duals)]
            unused = relaxation.values[self.formulation.y] < 1e-6
            if np.abs(relaxation.values - np.rint(relaxation.values)).max() < 1e-9:
                self.incumbent.keep(self.formulation.plan(relaxation.values))
            self.raise_bound(relaxation.bound or 0.0)
        if not self.over:
            self.control.say("Local branching")
            self._branch_locally(unused)

    def _branch_locally(self, unused: np.ndarray | None) -> None:
        incumbent, formulation, control = self.incumbent, self.formulation, self.control
        with control.phase(_SITE_SHARE * self._seconds) as step:
            self.solve(step, closed=unused)
        if incumbent.plan is None:
            with control.phase(_SITE_SHARE * self._seconds) as step:
                solver = Solver(incumbent, step.flag, np.random.default_rng(control.seed))
                solver.run(going=lambda: incumbent.plan is None)
        if incumbent.plan is None or self.over:
            return
        opened = formulation.values(incumbent.plan)[formulation.y]
        with control.phase(_SITE_SHARE * self._seconds) as step:
            self.solve(
                step, rows=[Row(formulation.y, 1 - 2 * opened, upper=_SITE_CHANGES - opened.sum())]
            )
        closed = formulation.values(incumbent.plan)[formulation.y] == 0
        searched: list[Row] = []
        while not (self.over or self.network.split) and len(searched) < _MOST_CLIENT_ROUNDS:
            before, used = (
                incumbent.cost,
                np.flatnonzero(formulation.values(incumbent.plan)[formulation.x]),
            )
            near = Row(used, lower=len(used) - _CLIENT_CHANGES)
            with control.phase(_CLIENT_SHARE * self._seconds) as step:
                self.solve(
                    step, closed=closed, rows=[near, *searched], parameters="limits/bestsol = 3"
                )
            if incumbent.cost == before:
                break
            searched.append(Row(used, upper=len(used) - _CLIENT_CHANGES - 1))

    def dense(self, multiplier: float = np.inf) -> np.ndarray | None:
        """Solve what the piercing cuts leave, with split demand. Returns the sites that it keeps
        closed, or None if the search is over."""
        self.control.say(f"Cut and solve, level {len(self.piercing) + 1}")
        answer = self.solve(
            self.control, rows=self.piercing, whole_pairs=False, multiplier=multiplier
        )
        self.raise_bound(answer.bound)
        if self.over or not answer.solved or answer.closed is None:
            return None
        with self.control.phase(_CLIENT_SHARE * self._seconds) as step:
            strengthen(self.formulation, step, banned=self.formulation.closing(answer.closed))
        return answer.closed

    def pierce(self, closed: np.ndarray) -> None:
        """Rule out the plans that use none of these sites, once they have been searched."""
        self.piercing.append(Row(self.formulation.y[closed], lower=1))


def run_phases(
    instance: Instance,
    options: Options,
    control: Control,
    third_phase: Callable[[Phases, Options], None],
    site_pairs: bool,
) -> Outcome[Plan]:
    if (network := network_of(instance, control)) is None:
        return Outcome(None)
    phases = Phases(network, options, control)
    phases.start(site_pairs)
    if not phases.over:
        third_phase(phases, options)
    return conclude(instance, phases.incumbent.plan, phases.bound, control)
