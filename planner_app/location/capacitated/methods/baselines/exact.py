"""The textbook model, given to OR-Tools."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.conclusion import conclude
from ..incumbent import NetworkIncumbent
from ..network import network_of
from .formulation import PRECISE, Formulation


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    if (network := network_of(instance, control)) is None:
        return Outcome(None)
    incumbent, formulation = (
        NetworkIncumbent(network, on_plan=control.improved),
        Formulation(network),
    )
    incumbent.consider(control.start_from)
    every = np.arange(len(formulation.cost))
    hint = (every, formulation.values(incumbent.plan)) if incumbent.plan else None
    control.say("Solving the whole model")
    solution = formulation.model().solve(control, gap=options["gap"], hint=hint, parameters=PRECISE)
    if solution.values is not None:
        incumbent.keep(formulation.plan(solution.values))
    if solution.status == "infeasible" and incumbent.plan is None:
        return conclude(instance, None, np.inf, control)
    return Outcome(incumbent.plan, solution.bound)
