"""A plan at once, a Lagrangian bound, and exact search on what remains."""

from functools import cache

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....selection import solver as selection
from ...instance import Instance
from ...plan import Plan
from ..incumbent import NetworkIncumbent
from ..network import network_of
from .conclusion import conclude
from .solver import Solver, warm_up
from .uncapacitated import is_median, solve_as_median

__all__ = ["run", "warm_up", "warm_up_for"]

_PATIENCE = 5.0  # seconds without a better plan, when no limit is given
_PATIENCE_WITHOUT_PLAN = 60.0
_REPORT_SECONDS = 0.1


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """The cheapest plan found and a bound, or why there is no plan.

    Raises InputError if the costs of all pairs would not fit in memory.
    """
    if (network := network_of(instance, control)) is None:
        return Outcome(None)
    progress_at, progress_value, reported_at = 0.0, np.inf, 0.0

    def on_plan(plan: Plan, value: float) -> None:
        nonlocal progress_at, progress_value
        control.improved(plan, value)
        if value < progress_value * (1 - 1e-5):
            progress_at, progress_value = control.elapsed, value

    def going() -> bool:
        nonlocal reported_at
        if (now := control.elapsed) > reported_at + _REPORT_SECONDS:
            reported_at = now
            if 0 < (bound := solver.bound) < np.inf and bound != control.progress.bound:
                control.bounded(bound)
        # Time is kept back to find a Max distance that works.
        if incumbent.plan is None and instance.max_distance < np.inf and now > control.remaining:
            return False
        patience = _PATIENCE if incumbent.plan else _PATIENCE_WITHOUT_PLAN
        return not control.has_stalled(progress_at, patience)

    incumbent = NetworkIncumbent(network, options["gap"], on_plan)
    incumbent.consider(control.start_from)
    control.say("Searching for better plans and a proof")
    if is_median(instance):
        bound = solve_as_median(incumbent, control)
        return conclude(instance, incumbent.plan, bound, control)
    solver = Solver(incumbent, control.flag, np.random.default_rng(control.seed))
    solver.run(control.threads, going)
    return conclude(instance, incumbent.plan, solver.bound, control)


_warm_up_selection = cache(selection.warm_up)


def warm_up_for(instance: Instance | None) -> None:
    if instance is None or is_median(instance):
        _warm_up_selection()
