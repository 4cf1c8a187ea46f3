"""Planner's own method: rounds of search for the best patch, with a bound brought down between."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search import site_kernels
from ...instance import Instance
from ..subproblem import Subproblem
from . import branch_and_bound, local_search
from .patches import Patches

_FIRST_EFFORT = 100_000_000
_EFFORT_A_SECOND = 1_000_000_000  # roughly
_FEW_PAIRS = 20_000  # a proof is then likely to be quicker than a round of search
_PATIENCE = 5.0
_FEWEST_ROUNDS = 3


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    subproblem = Subproblem(instance, options["gap"], control)
    subproblem.begin()
    if subproblem.done:
        return subproblem.outcome()
    patches, bounds = Patches(subproblem), None
    effort, rounds = _FIRST_EFFORT, 0
    if len(subproblem.cap) * len(subproblem.sites) <= _FEW_PAIRS:
        bounds = branch_and_bound.BranchAndBound(subproblem, patches.cluster)
        bounds.lower(effort // 20)
    while not subproblem.done:
        control.say("Searching for the best sites")
        patches.explore()
        if subproblem.done:
            break
        control.say("Working out how much better a plan could be")
        bounds = bounds or branch_and_bound.BranchAndBound(subproblem, patches.cluster)
        bounds.lower(effort)
        if not subproblem.done:
            patches.polish()
        rounds += 1
        if rounds >= _FEWEST_ROUNDS and control.has_stalled(subproblem.improved_at, _PATIENCE):
            break
        # The longer the plan has stood, the more of the time goes to the bound.
        effort = max(
            _FIRST_EFFORT, int((control.elapsed - subproblem.improved_at) * _EFFORT_A_SECOND / 4)
        )
    return subproblem.outcome()


def warm_up() -> None:
    site_kernels.warm_up()
    local_search.warm_up()
    branch_and_bound.warm_up()
