"""The makespan of a plan, and every rule that it breaks."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ..core.messages import Message
from ..core.result import Evaluation, Figure
from .instance import Instance
from .links import LINK_KINDS
from .plan import Plan, rosters
from .resources import MOBILE
from .working_time import TOLERANCE

_MOST_BROKEN = 200

Fault = tuple[int, str, str]  # activity, column of Activities, text


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    makespan = round(float(np.nanmax(plan.start + instance.duration, initial=0)), 9)
    served = rosters(instance, plan)
    faults = (
        fault
        for check in (
            _times(instance, plan),
            _links(instance, plan),
            _units(instance, plan, served),
        )
        for fault in check
    )
    broken = tuple(
        Message(text, "error", "Activities", int(activity), column)
        for activity, column, text in islice(faults, _MOST_BROKEN)
    )
    figures = [Figure("Project length", makespan, instance.calendar.unit, "lower")]
    if available := instance.capacity.sum() * makespan:
        work = instance.duration[plan.uses[:, 0]].sum()
        figures.append(Figure("Resource use", round(100 * work / available), "%", "higher"))
    if len(instance.sites) > 1:
        site = plan.site.tolist()
        trips = sum(site[a] != site[b] for users in served.values() for a, b in pairwise(users))
        sent = {
            (k.before, site[k.after]) for k in instance.links if site[k.before] != site[k.after]
        }
        figures.append(Figure("Trips by units", trips, better="lower"))
        figures.append(Figure("Outputs transported", len(sent), better="lower"))
    return Evaluation(makespan, tuple(figures), broken)


def _times(instance: Instance, plan: Plan) -> Iterator[Fault]:
    moment = instance.calendar.moment_text
    for i, (name, start) in enumerate(zip(instance.names, plan.start.tolist(), strict=True)):
        if np.isnan(start):
            yield i, "Activity", f"{name} is not in the schedule."
            continue
        if not instance.allowed[i, plan.site[i]]:
            yield i, "Sites", f"{name} may not run at {instance.sites[plan.site[i]]}."
        if start < instance.earliest[i] - TOLERANCE:
            yield i, "Earliest start", f"{name} starts before {moment(instance.earliest[i])}."
        if start + instance.duration[i] > instance.deadline[i] + TOLERANCE:
            deadline = moment(instance.deadline[i], True)
            yield i, "Deadline", f"{name} finishes after its deadline, {deadline}."
        if abs(start - instance.fixed_start[i]) > TOLERANCE:
            yield i, "Fixed start", f"{name} is pinned to {moment(instance.fixed_start[i])}."


def _links(instance: Instance, plan: Plan) -> Iterator[Fault]:
    ends = {"S": plan.start, "F": plan.start + instance.duration}
    for before, after, kind, lag in instance.links:
        transport = instance.transport[plan.site[before], plan.site[after]]
        early = ends[kind[0]][before] + lag + transport - ends[kind[1]][after]
        if early > TOLERANCE:
            text = (
                f"{instance.names[after]} is {instance.calendar.span_text(early)} too early for "
                f"its {LINK_KINDS[kind]} link from {instance.names[before]}"
            )
            yield after, "Predecessors", text + (", counting transport." if transport else ".")


def _units(
    instance: Instance, plan: Plan, served: dict[tuple[int, int], list[int]]
) -> Iterator[Fault]:
    names, given = instance.names, np.zeros_like(instance.needs)
    np.add.at(given, (plan.uses[:, 0], plan.uses[:, 1]), 1)
    for i, k in np.argwhere(given != instance.needs):
        text = f"{names[i]} needs {instance.needs[i, k]} of {instance.resources[k]}"
        yield i, "Activity", f"{text} and has {given[i, k]}."
    start, site, transport = plan.start.tolist(), plan.site.tolist(), instance.transport.tolist()
    longest = instance.transport.max()

    def pause(a: int, b: int) -> float:
        return start[b] - start[a] - instance.spans[a] + TOLERANCE

    def precedes(a: int, b: int) -> bool:
        return pause(a, b) >= transport[site[a]][site[b]]

    for (k, unit), users in served.items():
        if unit >= len(instance.homes[k]):
            text = f"There is no unit {unit + 1} of {instance.resources[k]}."
            yield plan.users[k, unit][0], "Activity", text
            continue
        home, name = instance.homes[k][unit], instance.unit_name(k, unit)
        for position, a in enumerate(users):
            if home not in (MOBILE, site[a]):
                yield a, "Sites", f"{names[a]} uses {name}, which stays at {instance.sites[home]}."
            for b in users[position + 1 :]:
                if pause(a, b) >= longest:
                    break
                if not precedes(a, b) and not precedes(b, a):
                    why = "at the same time" if pause(a, b) < 0 else "with no time for its trip"
                    yield b, "Activity", f"{names[a]} and {names[b]} both use {name}, {why}."
