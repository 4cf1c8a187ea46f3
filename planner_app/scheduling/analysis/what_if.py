"""What one more unit of each resource would gain, and what sharing units between sites gains."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.linear import LinearModel
from ...core.result import Outcome, quality_text, relative_gap
from ..evaluate import evaluate
from ..instance import Instance
from ..methods.auto import solve_model
from ..methods.model import model_of
from ..plan import Plan
from ..resources import MOBILE

NO_SHARING = "No units shared between sites"


def what_ifs(
    instance: Instance, plan: Plan, seconds: float, control: Control, bound: float | None = None
) -> pd.DataFrame:
    """A row for the project as it is and one for each change, solved for `seconds` at most each.

    `bound` is what is known already of the project as it is.
    """
    changes = list(_extra_units(instance))
    shares = len(instance.sites) > 1 and instance.mobile_units.any()
    rows: list[tuple[str, float, str]] = []

    def answer(title: str, changed: Instance | None, start: Plan) -> Plan | None:
        control.step(title, len(rows) / (1 + len(changes) + shares))
        with control.phase(seconds) as step:
            step.start_from = start
            if changed is None:
                changed, outcome = _without_sharing(instance, start, step)
            else:
                outcome = solve_model(model_of(changed), 0.0, step)
        if outcome.plan is None or not (score := evaluate(changed, outcome.plan)).feasible:
            rows.append(
                (title, np.nan, "Impossible" if outcome.infeasible else "No plan was found")
            )
            return None
        least = max(outcome.bound or 0, bound or 0) if changed is instance else outcome.bound or 0
        rows.append((title, score.objective, quality_text(relative_gap(score.objective, least))))
        return outcome.plan

    # The same effort for the project as it is, or mere searching would pass for a gain.
    plan = answer("As it is", instance, plan) or plan
    for title, changed in changes:
        answer(title, changed, plan)
    if shares:
        answer(NO_SHARING, None, plan)
    control.step("")
    frame = pd.DataFrame(rows, columns=["What if", "Project length", "How sure"])
    frame.insert(2, "Change", (frame["Project length"] - rows[0][1]).round(6))
    return frame


def _extra_units(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """A mobile unit where the resource has some; otherwise one at each of its sites in turn."""
    for k, (name, homes) in enumerate(zip(instance.resources, instance.homes, strict=True)):
        if not instance.needs[:, k].any():
            continue
        for home in [MOBILE] if MOBILE in homes else np.unique(homes).tolist():
            place = " (mobile)" if home == MOBILE else f" at {instance.sites[home]}"
            more = (*instance.homes[:k], np.append(homes, home), *instance.homes[k + 1 :])
            yield (
                f"One more {name}{place * (len(instance.sites) > 1)}",
                replace(instance, homes=more),
            )


def _without_sharing(
    instance: Instance, plan: Plan, control: Control
) -> tuple[Instance, Outcome[Plan]]:
    """Each mobile unit is stationed for good, at whichever site is best."""
    stationed, impossible = _stationed(instance, plan, control)
    if stationed is None:
        return instance, Outcome(None, infeasible=impossible)
    with control.phase(control.remaining / 3) as step:
        step.start_from = plan
        control.start_from = solve_model(model_of(stationed), 0.0, step).plan
    # Trips longer than any plan leave the choice of stations to the search.
    model = model_of(instance)
    outcome = solve_model(
        replace(model, trip=(model.horizon + 1) * _elsewhere(instance)), 0, control
    )
    if outcome.plan is None or model.makespan(outcome.plan) > model.horizon:
        return instance, Outcome(None, infeasible=outcome.infeasible)
    homes = tuple(units.copy() for units in instance.homes)
    for activity, resource, unit in outcome.plan.uses.tolist():
        homes[resource][unit] = outcome.plan.site[activity]
    return replace(instance, homes=homes), outcome


def _elsewhere(instance: Instance) -> np.ndarray:
    return 1 - np.eye(len(instance.sites), dtype=np.int64)


def _stationed(instance: Instance, plan: Plan, control: Control) -> tuple[Instance | None, bool]:
    """Stations that give every activity a site and keep most work where the plan has it, or else
    whether it is proven that there are none."""
    linear, fixed = LinearModel(maximise=True), instance.fixed_units
    units = linear.add_variables(np.zeros(fixed.shape), 0, instance.mobile_units, True)
    stays = np.eye(len(instance.sites))[plan.site] * instance.duration[:, None]
    at = linear.add_variables(stays, 0, instance.possible, True)
    linear.add_terms(linear.add_rows(instance.count, 1, 1)[:, None], at)
    mobile = instance.mobile_units
    linear.add_terms(linear.add_rows(len(mobile), mobile, mobile), units)
    lacking = instance.needs[:, None] - fixed
    activity, site, resource = np.nonzero(lacking > 0)
    rows = linear.add_rows(len(activity), lower=0)
    linear.add_terms(rows, units[site, resource])
    linear.add_terms(rows, at[activity, site], -lacking[activity, site, resource])
    with control.phase(control.remaining / 3) as step:
        solution = linear.solve(step, gap=0.05, backend="CP-SAT")
    if solution.values is None:
        return None, solution.status == "infeasible"
    homes = tuple(units.copy() for units in instance.homes)
    for own, counts in zip(homes, np.rint(solution.values[units]).astype(int).T, strict=True):
        own[own == MOBILE] = np.repeat(np.arange(len(counts)), counts)
    return replace(instance, homes=homes), False
