"""Planner's own method: `discrete` among the candidates, and from there `continuous` anywhere."""

from typing import Any

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....selection.solver import warm_up
from ...instance import Instance
from ..feasibility import warm_up_for
from .continuous import solve_anywhere
from .discrete import solve_discrete

__all__ = ["run", "warm_up", "warm_up_for"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Any]:
    if instance.anywhere:
        return solve_anywhere(instance, options["gap"], control)
    return solve_discrete(instance, options["gap"], control, control.start_from)
