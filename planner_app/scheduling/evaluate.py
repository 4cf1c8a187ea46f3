"""The makespan of a plan, and every rule that it breaks."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np

from ..core.evaluation import Evaluation, Figure
from ..core.messages import Message
from .links import LINK_KINDS
from .periods import within
from .project import MOBILE, Instance, Unit
from .schedule import Plan, finishes, rosters, shares, shares_by_unit, too_late
from .working_time import TOLERANCE

_MOST_BROKEN = 200

Fault = tuple[int, str, str]  # activity, column of Activities, text


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """The project's length, further headline figures, and the first broken rules."""
    finish = finishes(instance, plan)
    makespan = round(float(np.nanmax(finish, initial=0)), 9)
    checks = (check(instance, plan, finish) for check in (_times, _links, _units, _absences))
    broken = tuple(
        Message(text, "error", "Activities", int(activity), column)
        for activity, column, text in islice(chain(*checks), _MOST_BROKEN)
    )
    length = Figure("Project length", makespan, instance.calendar.unit, "lower")
    return Evaluation(makespan, (length, *_figures(instance, plan, finish, makespan)), broken)


def _figures(instance: Instance, plan: Plan, finish: np.ndarray, end: float) -> Iterator[Figure]:
    if not np.isnan(instance.baseline_finish).all():
        slip = round(end - float(np.nanmax(instance.baseline_finish)), 2)
        yield Figure("Slip", slip, instance.calendar.unit, "lower")
    now = float(np.fmax(instance.progress.status, 0))
    away = sum(
        instance.size(unit) * (min(b, end) - max(a, now))
        for unit, periods in instance.away.items()
        for a, b in within(periods, now, end)
    )
    if (available := instance.supply.sum() * (end - now) - away) > 0:
        worked = np.nan_to_num(np.where(instance.elapsed, finish - plan.start, instance.duration))
        work = worked[plan.uses[:, 0]] @ shares(instance, plan)
        yield Figure("Resource use", round(100 * work / available), "%", "higher")
    if len(instance.sites) > 1:
        site, served = plan.site.tolist(), rosters(instance, plan).values()
        trips = sum(site[a] != site[b] for users in served for a, b in pairwise(users))
        sent = {
            (k.before, site[k.after]) for k in instance.links if site[k.before] != site[k.after]
        }
        yield Figure("Trips by units", trips, better="lower")
        yield Figure("Outputs transported", len(sent), better="lower")


def _times(instance: Instance, plan: Plan, finish: np.ndarray) -> Iterator[Fault]:
    moment, progress = instance.calendar.moment_text, instance.progress
    for i, (name, start) in enumerate(zip(instance.titles, plan.start.tolist(), strict=True)):
        if instance.phases.is_summary[i]:
            continue
        if np.isnan(start):
            yield i, "Activity", f"{name} is not in the schedule."
            continue
        if not instance.allowed[i, plan.site[i]]:
            yield i, "Sites", f"{name} may not run at {instance.sites[plan.site[i]]}."
        if start < instance.earliest[i] - TOLERANCE:
            status = ", the Status date" * bool(instance.earliest[i] == progress.status)
            text = f"{name} starts before {moment(instance.earliest[i])}{status}."
            yield i, "Earliest start", text
        if finish[i] > instance.deadline[i] + TOLERANCE:
            deadline = moment(instance.deadline[i], True)
            yield i, "Deadline", f"{name} finishes after its deadline, {deadline}."
        actual = progress.actual_start[i]
        if plan.stated_start is not None and abs(plan.stated_start[i] - actual) > TOLERANCE:
            yield i, "Actual start", f"{name} really started at {moment(actual)}."
        elif abs(start - instance.fixed_start[i]) > TOLERANCE:
            held = "goes on from" if progress.started[i] else "is pinned to"
            yield i, "Fixed start", f"{name} {held} {moment(instance.fixed_start[i])}."


def _links(instance: Instance, plan: Plan, finish: np.ndarray) -> Iterator[Fault]:
    ends = {"S": plan.start.tolist(), "F": finish.tolist()}
    for link in instance.links:
        before, after, kind = link[:3]
        transport = instance.transport[plan.site[before], plan.site[after]]
        ready = instance.ready(link, ends["S"][before], ends["F"][before]) + transport
        if (early := ready - ends[kind[1]][after]) > TOLERANCE:
            text = (
                f"{instance.titles[after]} is {instance.calendar.span_text(early)} too early for "
                f"its {LINK_KINDS[kind]} link from {instance.titles[before]}"
            )
            yield after, "Predecessors", text + (", counting transport." if transport else ".")


def _units(instance: Instance, plan: Plan, finish: np.ndarray) -> Iterator[Fault]:
    names, given = instance.titles, np.zeros_like(instance.units_needed)
    np.add.at(given, (plan.uses[:, 0], plan.uses[:, 1]), 1)
    for i, k in np.argwhere(given != instance.units_needed):
        text = f"{names[i]} needs {instance.needs[i, k]:g} of {instance.resources[k]}"
        yield i, "Activity", f"{text} and has {given[i, k]}."
    parts = shares_by_unit(instance, plan)
    times = list(zip(plan.start.tolist(), finish.tolist(), strict=True))
    for (k, unit), users in plan.users.items():
        if unit >= len(instance.homes[k]):
            yield users[0], "Activity", f"There is no unit {unit + 1} of {instance.resources[k]}."
            continue
        share = {user: parts.get((k, unit), {}).get(user, 1.0) for user in users}
        yield from _one_unit(instance, plan, (k, unit), share, times)


def _one_unit(
    instance: Instance,
    plan: Plan,
    unit: Unit,
    share: dict[int, float],
    times: list[tuple[float, float]],
) -> Iterator[Fault]:
    """It is at one site at a time, and the shares of it never add up to more than its size."""
    names, site, transport = instance.titles, plan.site, instance.transport
    home, name, size = (
        instance.homes[unit[0]][unit[1]],
        instance.unit_name(*unit),
        instance.size(unit),
    )
    longest = transport.max()

    def pause(a: int, b: int) -> float:
        return times[b][0] - times[a][1] + TOLERANCE

    def precedes(a: int, b: int) -> bool:
        return pause(a, b) >= transport[site[a], site[b]]

    recent: list[int] = []
    for b in sorted(
        (user for user in share if not np.isnan(times[user][0])), key=times.__getitem__
    ):
        if home not in (MOBILE, site[b]):
            yield b, "Sites", f"{names[b]} uses {name}, which stays at {instance.sites[home]}."
        recent = [a for a in recent if pause(a, b) < longest]
        meeting = [a for a in recent if not precedes(a, b) and not precedes(b, a)]
        rivals = [
            a for a in meeting if site[a] != site[b] or share[a] + share[b] > size + TOLERANCE
        ]
        for a in rivals:
            why = "at the same time" if pause(a, b) < 0 else "with no time for its trip"
            yield b, "Activity", f"{names[a]} and {names[b]} both use {name}, {why}."
        load = share[b] + sum(share[a] for a in meeting if pause(b, b) < 0)
        if not rivals and load > size + TOLERANCE:
            text = f"With {names[b]}, {name} has {load:.0%} to do and can do {size:.0%}."
            yield b, "Activity", text
        recent.append(b)


def _absences(instance: Instance, plan: Plan, finish: np.ndarray) -> Iterator[Fault]:
    for i, unit in too_late(instance, plan):
        yield i, "Activity", f"{instance.titles[i]} uses {instance.unit_name(*unit)}, who has left."
    for unit, periods in instance.away.items():
        for i in plan.users.get(unit, ()):
            start = plan.start[i]
            # Work that may pause has only to begin while everybody is there.
            end = start + 2 * TOLERANCE if instance.may_pause[i] else finish[i]
            if finish[i] > start + TOLERANCE and (clashes := within(periods, start, end)):
                away = instance.calendar.period_text(*clashes[0])
                text = f"{instance.titles[i]} uses {instance.unit_name(*unit)}, who is away"
                yield i, "Activity", f"{text} then: {away}."
