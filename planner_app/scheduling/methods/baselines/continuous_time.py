"""The paper's exact method: the model (CT), given whole to a MIP solver."""

import numpy as np

from ....core.control import Control
from ....core.messages import Message
from ....core.problem import Options
from ....core.result import Outcome
from ...evaluate import evaluate
from ...project import Instance
from ...schedule import Plan
from ..model import model_of
from ..proving import NO_PLAN_FOUND, explain_infeasible
from ..search import first_plan
from ..units import left_shifted
from .formulation import Formulation, check_size, decisions_of, plan_of, solver_bound
from .scope import refuse_calendars, warm_up

__all__ = ["run", "warm_up"]

_PAPER_SECONDS = 300.0
_UNIMPROVED = Message("The solver did not improve on the plan that it started from.", "note")


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """A plan and a bound. Raises InputError for calendars, or if memory would not suffice."""
    refuse_calendars(instance, "continuous-time")
    model = model_of(instance)
    check_size(model)
    plan = control.start_from
    if plan is None or not evaluate(instance, plan).feasible:
        plan = first_plan(model, plan)
    if plan is not None:
        control.improved(plan, model.makespan(plan) / model.scale)
    whole, everything = options["starts"] == "whole", np.ones(model.count, bool)
    formulation = control.detach(lambda: Formulation(model, whole, everything))
    decisions = ticks = None
    if formulation is not None:
        with control.phase(None if control.time_limit else _PAPER_SECONDS) as step:
            hint = None if plan is None else decisions_of(model, plan)
            solution, decisions, ticks = formulation.solve(step, options["gap"] or 0.0, hint)
        if solution.status == "infeasible" and plan is None:
            return Outcome(None, infeasible=True, messages=(explain_infeasible(model, control),))
    bound = solver_bound(model, ticks)
    if decisions is not None:
        found = left_shifted(model, plan_of(model, decisions))
        no_worse = plan is None or model.makespan(found) <= model.makespan(plan)
        if no_worse and evaluate(instance, found).feasible:
            return Outcome(found, bound)
    return Outcome(plan, bound, messages=(NO_PLAN_FOUND if plan is None else _UNIMPROVED,))
