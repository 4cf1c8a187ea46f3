"""The paper's relax-optimize-and-fix matheuristic: sequence c activities, fix s, and move on."""

import math

import numpy as np

from ....core.control import Control
from ....core.messages import InputError, Message
from ....core.problem import Options
from ....core.result import Outcome
from ...project import Instance
from ...schedule import Plan
from ..model import Model, model_of
from ..proving import NO_PLAN_FOUND, explain_infeasible
from ..search import first_plan
from ..units import left_shifted
from .formulation import Decisions, Formulation, check_size, plan_of, solver_bound, unit_resources
from .scope import refuse_calendars, warm_up

__all__ = ["run", "warm_up"]

_CUT_SHORT = Message(
    "Relax-and-fix did not reach its last step, so a priority rule completed the plan.", "note"
)


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """A plan and a bound. Raises InputError for calendars, or if memory would not suffice."""
    c, s = options["c"], options["s"]
    s = min(c, 4) if s is None else s
    if s > c:
        raise InputError(f"s is {s}, but it cannot be more than c, which is {c}.")
    refuse_calendars(instance, "relax-and-fix")
    model = model_of(instance)
    check_size(model)
    rank = priority_ranks(model)
    steps = 1 + math.ceil(max(0, model.count - c) / s)
    decisions, bound = None, solver_bound(model, None)
    for step in range(steps):
        control.say(f"Relax-and-fix, step {step + 1} of {steps}", step / steps)
        sequenced = rank < c + step * s
        formulation = Formulation(model, not model.rounded, sequenced)
        if decisions is None:
            hint = _initial_hint(model, sequenced & options["initial_sites"])
        else:
            formulation.fix(rank < step * s, decisions)
            hint = _partial(decisions, rank < c + (step - 1) * s)
        seconds = min(options["step_seconds"], control.remaining / (steps - step + 0.3))
        found, infeasible = None, False
        while found is None and not infeasible and not control.stopped:
            with control.phase(seconds) as limited:
                solution, found, ticks = formulation.solve(limited, options["gap"] or 0.0, hint)
            infeasible, seconds = solution.status == "infeasible", 2 * seconds + 0.05
        if infeasible and step == 0:
            return Outcome(None, infeasible=True, messages=(explain_infeasible(model, control),))
        if found is None:
            plan = first_plan(model, None if decisions is None else plan_of(model, decisions))
            return Outcome(plan, bound, messages=(NO_PLAN_FOUND if plan is None else _CUT_SHORT,))
        decisions = found
        if step == 0:  # nothing is fixed yet, so this is a relaxation of the whole problem
            bound = solver_bound(model, ticks)
            control.bounded(bound)
    assert decisions is not None
    return Outcome(left_shifted(model, plan_of(model, decisions)), bound)


def priority_ranks(model: Model) -> np.ndarray:
    """By latest start, then by latest finish."""
    latest = model.latest_starts(int((model.heads + model.tails).max()))
    return np.argsort(np.lexsort((latest + model.duration, latest)))


def initial_sites(instance: Instance) -> np.ndarray:
    """Where most fixed units stand of the resource that mobile units cover least."""
    if not instance.resources:
        return instance.possible.argmax(axis=1)
    scarcest = (instance.needs / (1 + instance.mobile_units)).argmax(axis=1)
    units = instance.fixed_units.T[scarcest]
    units[~units.any(axis=1)] = instance.fixed_units.sum(axis=1)
    return np.where(instance.possible, units, -1).argmax(axis=1)


def _initial_hint(model: Model, chosen: np.ndarray) -> Decisions:
    count, at = model.count, np.eye(len(model.transport))[initial_sites(model.instance)]
    at[~chosen] = np.nan
    shapes = count, (count, len(unit_resources(model))), (count, count)
    start, uses, before = (np.full(shape, np.nan) for shape in shapes)
    return Decisions(start, at, uses, before)


def _partial(decisions: Decisions, kept: np.ndarray) -> Decisions:
    return Decisions(
        np.where(kept, decisions.start, np.nan),
        np.where(kept[:, None], decisions.at, np.nan),
        np.where(kept[:, None], decisions.uses, np.nan),
        np.where(np.outer(kept, kept), decisions.before, np.nan),
    )
