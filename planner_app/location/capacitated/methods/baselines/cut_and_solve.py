"""Gadegaard, chapter 2: cutting planes, local branching, then cut-and-solve."""

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.solver import warm_up
from .phases import Phases, run_phases

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_phases(instance, options, control, _search, site_pairs=False)


def _search(phases: Phases, options: Options) -> None:
    while (closed := phases.dense()) is not None:
        if not phases.solve(phases.control, closed=closed).solved:
            return
        phases.pierce(closed)
