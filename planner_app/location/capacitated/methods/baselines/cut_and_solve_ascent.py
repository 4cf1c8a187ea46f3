"""Gadegaard, Algorithm 3.8 (CS-DA): cut-and-solve, with dual ascent for each sparse problem."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.solver import warm_up
from .phases import Phases, run_phases
from .semi_lagrangian import first_multiplier, next_multiplier

__all__ = ["run", "warm_up"]

_HEURISTIC_GAP = 0.005


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_phases(instance, options, control, _search, site_pairs=True)


def _search(phases: Phases, options: Options) -> None:
    while (closed := phases.dense()) is not None:
        if not _ascend(phases, closed, first_multiplier(phases, options["multiplier"])):
            return
        phases.pierce(closed)


def _ascend(phases: Phases, closed: np.ndarray, multiplier: float) -> bool:
    """Solve one sparse problem. False if the search was stopped first."""
    while True:
        answer = phases.solve(
            phases.control, closed=closed, multiplier=multiplier, gap=_HEURISTIC_GAP
        )
        if answer.solved and answer.unserved is None and answer.bound <= phases.incumbent.cutoff:
            answer = phases.solve(phases.control, closed=closed, multiplier=multiplier)
        if not answer.solved or answer.unserved is None:
            return answer.solved
        multiplier = next_multiplier(phases.network.cost, multiplier, answer.unserved)
