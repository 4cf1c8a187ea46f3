"""What one more unit of each resource would gain, and what sharing units between sites gains."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.linear import LinearModel
from ...core.result import PROVEN_GAP, Outcome, quality_text, relative_gap
from ...core.text import listed
from ..evaluate import evaluate
from ..methods.auto import solve_model
from ..methods.model import model_of
from ..project import MOBILE, Instance
from ..schedule import Plan
from ..working_time import TOLERANCE

NO_SHARING = "No units shared between sites"


@dataclass(frozen=True, eq=False)
class Answers:
    instance: Instance
    table: pd.DataFrame  # a row for the project as it is, and one for each change
    summary: str
    are_proven: bool


class _Answer(NamedTuple):
    plan: Plan | None
    length: float
    how_sure: str
    is_proven: bool


def what_if(
    instance: Instance, plan: Plan, seconds: float, control: Control, bound: float | None = None
) -> Answers:
    """Each question gets `seconds` at most. `bound` is what is known of the project as it is."""
    extras = dict(_extra_units(instance))
    shares = len(instance.sites) > 1 and bool(instance.mobile_units.any())
    answers: dict[str, _Answer] = {}

    @contextmanager
    def asking(title: str) -> Iterator[Control]:
        control.step(title, len(answers) / (1 + len(extras) + shares))
        with control.phase(seconds) as step:
            step.start_from = plan
            yield step

    # The same effort for the project as it is, or mere searching would pass for a gain.
    with asking("As it is") as step:
        outcome = solve_model(model_of(instance), 0.0, step)
    outcome = replace(outcome, bound=max(outcome.bound or 0, bound or 0))
    present = answers["As it is"] = _judged(instance, outcome)
    plan, gains = present.plan or plan, {}
    for unit, changed in extras.items():
        with asking(title := f"One more {unit}") as step:
            answers[title] = _judged(changed, solve_model(model_of(changed), 0.0, step))
        gains[unit] = present.length - answers[title].length
    if shares:
        with asking(NO_SHARING) as step:
            answers[NO_SHARING] = _judged(*_without_sharing(instance, plan, step))
    control.step("")
    table = pd.DataFrame(
        [
            (title, answer.length, round(answer.length - present.length, 6), answer.how_sure)
            for title, answer in answers.items()
        ],
        columns=["What if", "Project length", "Change", "How sure"],
    )
    summary = _summary(instance, gains, present, answers.get(NO_SHARING, present))
    return Answers(instance, table, summary, all(answer.is_proven for answer in answers.values()))


def _judged(instance: Instance, outcome: Outcome[Plan]) -> _Answer:
    if outcome.plan is None or not (score := evaluate(instance, outcome.plan)).feasible:
        how_sure = "Impossible" if outcome.infeasible else "No plan was found"
        return _Answer(None, np.nan, how_sure, outcome.infeasible)
    gap = relative_gap(score.objective, outcome.bound or 0)
    return _Answer(outcome.plan, score.objective, quality_text(gap), gap <= PROVEN_GAP)


def _summary(
    instance: Instance, gains: dict[str, float], present: _Answer, unshared: _Answer
) -> str:
    span = instance.calendar.span_text
    text = "No single extra unit was found to shorten the project."
    if most := max((gain for gain in gains.values() if gain > TOLERANCE), default=0):
        best = (unit for unit, gain in gains.items() if gain >= most - TOLERANCE)
        text = f"One more {listed(best, 'or', most=4)} would save {span(most)}."
    if unshared.plan is None and unshared.is_proven:
        return f"{text} The project cannot be done without sharing units."
    loss = unshared.length - present.length
    return f"{text} Sharing units between sites saves {span(loss)}." if loss > TOLERANCE else text


def _extra_units(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """A mobile unit where the resource has some; otherwise one at each of its sites in turn."""
    for k, (name, homes) in enumerate(zip(instance.resources, instance.homes, strict=True)):
        if not instance.needs[:, k].any():
            continue
        for home in [MOBILE] if MOBILE in homes else np.unique(homes).tolist():
            place = " (mobile)" if home == MOBILE else f" at {instance.sites[home]}"
            more = (*instance.homes[:k], np.append(homes, home), *instance.homes[k + 1 :])
            yield name + place * (len(instance.sites) > 1), replace(instance, homes=more)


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
    trip = (model.horizon + 1) * (1 - np.eye(len(instance.sites), dtype=np.int64))
    outcome = solve_model(replace(model, trip=trip), 0.0, control)
    if outcome.plan is None or model.makespan(outcome.plan) > model.horizon:
        return instance, Outcome(None, infeasible=outcome.infeasible)
    homes = tuple(units.copy() for units in instance.homes)
    for activity, resource, unit in outcome.plan.uses.tolist():
        homes[resource][unit] = outcome.plan.site[activity]
    return replace(instance, homes=homes), outcome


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
    lacking = instance.units_needed[:, None] - fixed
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
