"""Moving one activity by hand, and fitting the rest of the plan around it."""

from dataclasses import replace

import numpy as np

from ...core.control import Control
from ...core.messages import InputError, Message
from ..clashes import shortfall, why_not_sooner
from ..methods.model import Model, model_of
from ..methods.pace import counted
from ..methods.search import Search, left_justified
from ..project import Instance
from ..schedule import Plan
from ..working_time import TOLERANCE
from .insight import Insight

_LAST_RESORT_SECONDS = 0.4


def moved(instance: Instance, plan: Plan, activity: int, start: float, site: int) -> Plan:
    """The others keep their order, sites and units where they can. Raises InputError naming the
    clash if the activity cannot be there then."""
    wish = _wish(instance, activity, start, site)
    model = model_of(wish)
    sites = plan.site.copy()
    sites[activity] = site
    # Whatever must come before the activity is pulled ahead of it.
    times = np.minimum(model.ticks(np.nan_to_num(plan.start)), model.latest_starts(2**58))
    times = np.maximum(times, model.release)
    hint = model.plan(times, sites, plan.uses)
    insight = Insight(instance, plan)
    placed_by_hand = [not insight.holds(other) for other in range(instance.count)]
    pushed = Search(replace(model, release=times), 0)
    packed = Search(model, 0)
    candidates = []
    for search in (pushed, packed):
        search.adopt(hint)
        if found := search.best_plan():
            release = np.where(placed_by_hand, times, model.release)
            candidates.append(left_justified(model, found, release) if search is pushed else found)
    if len(candidates) == 2 and any(np.logical_and(placed_by_hand, times > model.release)):
        candidates.pop()  # it would undo earlier moves
    return (
        min(candidates, key=model.makespan) if candidates else _rearranged(model, packed, activity)
    )


def _refusal(instance: Instance, activity: int, text: str) -> InputError:
    message = f"{instance.labels[activity]} was not moved. {text}"
    return InputError([Message(message, "warning", "Activities", activity, "Activity")])


def _wish(instance: Instance, activity: int, start: float, site: int) -> Instance:
    """The project with the activity pinned as asked, unless that is plainly impossible."""
    name, moment = instance.sites[site], instance.calendar.moment_text
    if instance.phases.is_summary[activity]:
        raise _refusal(instance, activity, "A phase follows its activities. Move one of those.")
    if instance.pinned[activity] and instance.progress.started[activity]:
        raise _refusal(instance, activity, "It has started. Change its Actual start or Resume.")
    if instance.pinned[activity]:
        raise _refusal(instance, activity, "It is pinned. Unpin it first.")
    if not instance.allowed[activity, site]:
        raise _refusal(instance, activity, f"It may not run at {name}.")
    if not instance.possible[activity, site]:
        raise _refusal(
            instance, activity, f"At {name} it needs {shortfall(instance, activity, site)}."
        )
    allowed, fixed_start = instance.allowed.copy(), instance.fixed_start.copy()
    allowed[activity], fixed_start[activity] = np.arange(len(instance.sites)) == site, start
    wish = replace(instance, allowed=allowed, fixed_start=fixed_start)
    soonest = wish.heads.min(axis=1)
    if start < soonest[activity] - TOLERANCE:
        where = f" at {name}" if len(instance.sites) > 1 else ""
        if start >= replace(wish, absences=()).heads[activity].min() - TOLERANCE:
            text = "It, or work that it waits for, would fall in an absence."
            raise _refusal(instance, activity, text)
        text = f"It cannot start{where} before {moment(soonest[activity])}"
        raise _refusal(instance, activity, f"{text}: {why_not_sooner(wish, activity)}.")
    missed = (soonest > fixed_start + TOLERANCE) | (wish.soonest_finish > wish.deadline + TOLERANCE)
    for late in np.flatnonzero(missed).tolist():
        raise _refusal(instance, activity, _missed(instance, late))
    return wish


def _missed(instance: Instance, late: int) -> str:
    label, moment = instance.labels[late], instance.calendar.moment_text
    if instance.pinned[late]:
        return f"{label} would miss its pin, {moment(instance.fixed_start[late])}."
    return f"{label} would miss its deadline, {moment(instance.deadline[late], True)}."


def _rearranged(model: Model, search: Search, activity: int) -> Plan:
    """A brief search in which everything else is free."""
    with counted(Control(), None) as clock:
        for _ in search.round(_LAST_RESORT_SECONDS, clock, search.best_plan):
            pass
    if plan := search.best_plan():
        return plan
    wish, late = model.instance, int(search.late().argmax())
    holds = Insight(wish, search.closest_plan()).holds(late)
    reasons = " ".join(hold.text for hold in holds if hold.kind != "date")
    text = "It could not start then." if late == activity else _missed(wish, late)
    raise _refusal(wish, activity, f"{text} {reasons}".strip())
