"""The textbook model, given to OR-Tools."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from .concluding import conclude
from .formulation import PRECISE, Formulation
from .network import network_of
from .search.record import Record


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    if (network := network_of(instance, control)) is None:
        return Outcome(None)
    record, formulation = Record(network, on_better=control.improved), Formulation(network)
    record.consider(control.start_from)
    every = np.arange(len(formulation.cost))
    hint = (every, formulation.values(record.plan)) if record.plan else None
    control.say("Solving the whole model")
    solution = formulation.model().solve(control, gap=options["gap"], hint=hint, parameters=PRECISE)
    if solution.values is not None:
        record.offer(formulation.plan(solution.values))
    if solution.status == "infeasible" and record.plan is None:
        return conclude(instance, None, np.inf)
    return Outcome(record.plan, solution.bound)
