"""Gadegaard, Algorithm 3.7 (DA-CS): dual ascent, with cut-and-solve for each subproblem."""

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from .phases import Phases, run_phases
from .prizes import first_prize, next_prize
from .search.solver import warm_up

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_phases(instance, options, control, _search, site_pairs=True)


def _search(phases: Phases, options: Options) -> None:
    prize = first_prize(phases, options["multiplier"])
    while (closed := phases.dense(prize)) is not None:
        sparse = phases.solve(phases.control, closed=closed, prize=prize)
        if not sparse.solved:
            return
        if sparse.unserved is None:
            phases.pierce(closed)
        else:
            prize = next_prize(phases.network.cost, prize, sparse.unserved)
