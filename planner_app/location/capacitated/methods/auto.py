"""A plan at once, a Lagrangian bound, and exact search on what remains."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from .concluding import conclude
from .network import network_of
from .search.record import Record
from .search.solver import Solver, warm_up

__all__ = ["run", "warm_up"]

_PATIENCE = 5.0  # seconds without a better plan, when no limit is given
_PATIENCE_WITHOUT_PLAN = 60.0
_REPORT_SECONDS = 0.1


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    if (network := network_of(instance, control)) is None:
        return Outcome(None)
    progress_at, progress_value, reported_at = 0.0, np.inf, 0.0

    def on_better(plan: Plan, value: float) -> None:
        nonlocal progress_at, progress_value
        control.improved(plan, value)
        if value < progress_value * (1 - 1e-5):
            progress_at, progress_value = control.elapsed, value

    def going() -> bool:
        nonlocal reported_at
        if (now := control.elapsed) > reported_at + _REPORT_SECONDS:
            reported_at = now
            if 0 < (bound := solver.tree.bound) < np.inf and bound != control.progress.bound:
                control.bounded(bound)
        patience = _PATIENCE if record.plan else _PATIENCE_WITHOUT_PLAN
        return not control.has_stalled(progress_at, patience)

    record = Record(network, options["gap"], on_better)
    record.consider(control.start_from)
    solver = Solver(record, control.flag, np.random.default_rng(control.seed))
    control.say("Searching for better plans and a proof")
    solver.run(control.threads, going)
    return conclude(instance, record.plan, solver.tree.bound)
