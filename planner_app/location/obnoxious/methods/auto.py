"""Planner's own method: rounds of search for the best patch, with a bound brought down between."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ..instance import Instance
from . import ceiling, choice, reshaping
from .patches import Patches

_FIRST_EFFORT = 100_000_000
_EFFORT_A_SECOND = 1_000_000_000  # roughly
_FEW_PAIRS = 20_000  # a proof is then likely to be quicker than a round of search
_PATIENCE = 5.0
_FEWEST_ROUNDS = 3


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    state = choice.Choice(instance, options["gap"], control)
    state.begin()
    if state.done:
        return state.outcome()
    patches, bounds = Patches(state), None
    effort, rounds = _FIRST_EFFORT, 0
    if len(state.cap) * len(state.sites) <= _FEW_PAIRS:
        bounds = ceiling.Ceiling(state, patches.cluster)
        bounds.lower(effort // 20)
    while not state.done:
        control.say("Searching for the best sites")
        patches.explore()
        if state.done:
            break
        control.say("Working out how much better a plan could be")
        bounds = bounds or ceiling.Ceiling(state, patches.cluster)
        bounds.lower(effort)
        if not state.done:
            patches.polish()
        rounds += 1
        if rounds >= _FEWEST_ROUNDS and control.has_stalled(state.improved_at, _PATIENCE):
            break
        # The longer the plan has stood, the more of the time goes to the bound.
        effort = max(
            _FIRST_EFFORT, int((control.elapsed - state.improved_at) * _EFFORT_A_SECOND / 4)
        )
    return state.outcome()


def warm_up() -> None:
    choice.warm_up()
    reshaping.warm_up()
    ceiling.warm_up()
