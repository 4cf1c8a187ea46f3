"""The whole integer model, given to OR-Tools."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....selection.mip import solve_mip
from ....selection.solver import warm_up
from ...instance import Instance
from ..covering import CANNOT_COVER, covering_arcs, first_plan, solve_cover

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    rules, start = instance.territory.rules.arrays, first_plan(instance, control)
    arcs = covering_arcs(instance, control)
    if arcs is None:
        return Outcome(start)
    if instance.count is None:
        verdict = solve_cover(arcs, rules, control, options["gap"], start)
        bound = verdict.bound
    else:
        total = float(arcs.fallback.sum())
        verdict = solve_mip(arcs, rules, instance.count, control, options["gap"], start, total)
        bound = None if verdict.bound is None else total - verdict.bound
    if verdict.bound == np.inf:
        return CANNOT_COVER
    return Outcome(start if verdict.opened is None else verdict.opened, bound)
