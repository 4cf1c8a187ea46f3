"""Gadegaard, Algorithm 3.7 (DA-CS): dual ascent, with cut-and-solve for each subproblem."""

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.solver import warm_up
from .phases import Phases, run_phases
from .semi_lagrangian import first_multiplier, next_multiplier

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_phases(instance, options, control, _search, site_pairs=True)


def _search(phases: Phases, options: Options) -> None:
    multiplier = first_multiplier(phases, options["multiplier"])
    while (closed := phases.dense(multiplier)) is not None:
        sparse = phases.solve(phases.control, closed=closed, multiplier=multiplier)
        if not sparse.solved:
            return
        if sparse.unserved is None:
            phases.pierce(closed)
        else:
            multiplier = next_multiplier(phases.network.cost, multiplier, sparse.unserved)
