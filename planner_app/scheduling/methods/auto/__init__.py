"""`auto`: a genetic algorithm on every thread, bounds from CP-SAT, and a steady replan."""

from dataclasses import replace

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...project import Instance
from ...schedule import Plan
from ..model import model_of
from ..search import warm_up_for
from .race import solve_model
from .stability import steadiest

__all__ = ["run", "solve_model", "warm_up_for"]

_FOR_STABILITY = 0.3  # of the time, when replanning


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """The shortest plan that can be found, and a bound. If the project has progress or a status
    date, it is among those of its length the one nearest to `control.start_from`."""
    model, gap, earlier = model_of(instance), options["gap"] or 0.0, control.start_from
    if earlier is None or not instance.progress.is_live:
        return solve_model(model, gap, control)
    outcome = solve_model(model, gap, control, 1 - _FOR_STABILITY)
    if outcome.plan is None:
        return outcome
    return replace(outcome, plan=steadiest(model, outcome.plan, earlier, control))
