"""`auto`: a genetic algorithm on every thread, bounds from CP-SAT, and a steady replan."""

from dataclasses import replace

from ....core.control import Control
from ....core.messages import Message
from ....core.problem import Options
from ....core.result import Outcome
from ...project import Instance
from ...schedule import Plan, too_late
from ..model import model_of
from ..search import compile_search
from ..timing import needs_timing
from .race import solve_model
from .squeezing import compile_squeezing, has_many_pins
from .stability import steadiest

__all__ = ["run", "solve_model", "warm_up_for"]

_FOR_STABILITY = 0.3  # of the time, when replanning


def warm_up_for(instance: Instance | None) -> None:
    """Compile the kernels that a project needs, or for None all of them."""
    for with_calendars in (False, True) if instance is None else (needs_timing(instance),):
        compile_search(with_calendars)
    if instance is None or (has_many_pins(instance) and not needs_timing(instance)):
        compile_squeezing()


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """The shortest plan that can be found, and a bound. If the project has progress or a status
    date, it is among those of its length the one nearest to `control.start_from`."""
    model, gap, earlier = model_of(instance), options["gap"] or 0.0, control.start_from
    replans = earlier is not None and instance.progress.is_live
    outcome = solve_model(model, gap, control, 1 - _FOR_STABILITY * replans)
    if outcome.plan is None:
        return outcome
    for activity, unit in too_late(instance, outcome.plan):
        text = (
            f"{instance.unit_name(*unit)} is away for good before all the work is done, such as "
            f"{instance.titles[activity]}. Fill in To in Absences, or give some work to others."
        )
        is_proven = (outcome.bound or 0) > instance.for_good
        return Outcome(None, infeasible=is_proven, messages=(Message(text, table="Absences"),))
    if replans:
        return replace(outcome, plan=steadiest(model, outcome.plan, earlier, control))
    return outcome
