"""The whole integer model, given to OR-Tools."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...selection.model import solve_model
from ...selection.solver import warm_up
from ..instance import Instance
from .reach import CANNOT_COVER, covering_offers, first_plan, solve_cover

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    rules, start = instance.territory.rules.arrays, first_plan(instance, control)
    offers = covering_offers(instance, control)
    if offers is None:
        return Outcome(start)
    if instance.count is None:
        verdict = solve_cover(offers, rules, control, options["gap"], start)
        bound = verdict.bound
    else:
        total = float(offers.fallback.sum())
        verdict = solve_model(offers, rules, instance.count, control, options["gap"], start, total)
        bound = None if verdict.bound is None else total - verdict.bound
    if verdict.bound == np.inf:
        return CANNOT_COVER
    return Outcome(start if verdict.opened is None else verdict.opened, bound)
