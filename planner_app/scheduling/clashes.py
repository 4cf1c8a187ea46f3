"""What rules out every plan and can be seen without solving."""

from itertools import combinations

import numpy as np

from ..core.cures import Cure, SetCells
from ..core.messages import MOST_ALIKE, Findings
from ..core.text import counted, listed
from .project import Instance
from .working_time import TOLERANCE


def report_clashes(instance: Instance, findings: Findings) -> None:
    homeless = ~instance.possible.any(axis=1)
    findings.each(homeless, lambda row: _fits_no_site(instance, row), "Activities", "Activity")
    if homeless.any():
        return
    soonest = instance.heads.min(axis=1)
    findings.each(
        instance.fixed_start < soonest - TOLERANCE,
        lambda row: _early_pin(instance, row),
        "Activities",
        "Fixed start",
    )
    finish = instance.soonest_finish
    late = np.flatnonzero(finish > instance.deadline + TOLERANCE).tolist()
    for row in late[:MOST_ALIKE]:
        text = _missed_deadline(instance, row, finish[row])
        findings.error(text, "Activities", row, "Deadline", without_deadlines(instance, [row]))
    if rest := late[MOST_ALIKE:]:
        text = f"More deadlines are impossible: {counted(len(rest), 'row')}, starting here."
        findings.error(text, "Activities", rest[0], "Deadline", without_deadlines(instance, rest))
    never = instance.for_good
    gone = {absence.resource for absence in instance.absences if absence.end == never}
    for row in np.flatnonzero(finish > never)[:1].tolist():
        if who := [instance.resources[k] for k in gone.intersection(instance.all_needed(row))]:
            text = f"{instance.titles[row]} cannot be done before {listed(who)} is away for good."
            findings.error(
                f"{text} Fill in To in Absences, or change who does it.", "Activities", row
            )
    clashes = _overloads(instance) or _pins_too_far_apart(instance)
    for row, text in list(clashes.items())[:MOST_ALIKE]:
        findings.error(f"{text} Move or remove a Fixed start.", "Activities", row, "Fixed start")


def without_deadlines(instance: Instance, activities: list[int]) -> Cure | None:
    """Clears the deadlines that bind these, which may be those of their phases."""
    stated, leaves, bound = instance.stated.deadline, instance.phases.leaves, set(activities)
    rows = tuple(
        row
        for row in np.flatnonzero(np.isfinite(stated)).tolist()
        if any(stated[row] <= instance.deadline[i] for i in bound.intersection(leaves[row]))
    )
    label = "Remove the deadline" + "s" * (len(rows) > 1)
    return SetCells(label, "Activities", "Deadline", rows, None) if rows else None


def shortfall(instance: Instance, activity: int, site: int) -> str:
    """The resources that are too scarce for an activity at a site."""
    needed, there = instance.needs[activity], instance.largest_need[site]
    return listed(
        f"{needed[k]:g} {'unit' if needed[k] == 1 else 'units'} of {instance.resources[k]} but can "
        f"have only {there[k]:g} ({needed[k] - there[k]:g} short)"
        for k in np.flatnonzero(needed > there + TOLERANCE)
    )


def _fits_no_site(instance: Instance, activity: int) -> str:
    reasons = [
        f"At {instance.sites[site]} it needs {shortfall(instance, activity, site)}."
        for site in np.flatnonzero(instance.allowed[activity])[:5]
    ]
    return (
        f"{instance.titles[activity]} fits no site. {' '.join(reasons)} Add units, make some "
        "mobile, or lower the requirement."
    )


def why_not_sooner(instance: Instance, activity: int) -> str:
    """The chain of links behind an activity's earliest possible start, and what begins it."""
    soonest = instance.heads.min(axis=1)
    starts = np.fmax(soonest, instance.fixed_start)
    chain = [activity]
    while soonest[chain[0]] > instance.earliest[chain[0]] + TOLERANCE:
        if not (links := instance.links_into[chain[0]]):
            break
        link = max(links, key=lambda link: starts[link.before] + link.offset(instance.spans))
        chain.insert(0, link.before)
        if instance.pinned[link.before]:
            break
    first, when = instance.titles[chain[0]], instance.calendar.moment_text(starts[chain[0]])
    if len(chain) == 1:
        return instance.why_released(activity)
    text = f"it waits for {' → '.join(instance.titles[before] for before in chain[:-1])}"
    if instance.progress.started[chain[0]]:
        return f"{text}, and {first} has started"
    if instance.pinned[chain[0]]:
        return f"{text}, and {first} is pinned to {when}"
    return f"{text}, and {first} cannot start before {when}" if starts[chain[0]] else text


def _early_pin(instance: Instance, activity: int) -> str:
    moment = instance.calendar.moment_text
    return (
        f"{instance.titles[activity]} is pinned to {moment(instance.fixed_start[activity])} but "
        f"cannot start before {moment(instance.heads[activity].min())}: "
        f"{_with_absences(instance, activity, why_not_sooner(instance, activity))}. Move or remove "
        "its Fixed start."
    )


def _with_absences(instance: Instance, activity: int, reason: str) -> str:
    """The reason, and who else is to blame for being away."""
    until = instance.soonest_finish[activity]
    away = dict.fromkeys(
        instance.resources[absence.resource]
        for absence in instance.absences
        if absence.resource in instance.all_needed(activity)
        and absence.start < until
        and absence.end > instance.earliest[activity]
    )
    if not away:
        return reason
    absence = f"it cannot run in an absence of {listed(away, 'or')}"
    is_only_cause = not instance.links_into[activity] and not instance.earliest[activity]
    return absence if is_only_cause else f"{reason}, and {absence}"


def _missed_deadline(instance: Instance, activity: int, finish: float) -> str:
    moment, duration = instance.calendar.moment_text, instance.duration[activity]
    reason = f"it takes {instance.calendar.span_text(duration)}"
    if instance.progress.started[activity]:
        reason = f"it still needs {instance.calendar.span_text(duration)}"
    elif instance.pinned[activity]:
        reason += f" and is pinned to {moment(instance.fixed_start[activity])}"
    elif finish > duration:
        reason += f" and {why_not_sooner(instance, activity)}"
    reason = _with_absences(instance, activity, reason)
    deadline = moment(instance.deadline[activity], True)
    return (
        f"The deadline of {instance.titles[activity]}, {deadline}, is impossible. It cannot finish "
        f"before {moment(finish, True)}: {reason}. Move the deadline or shorten the work."
    )


def _overloads(instance: Instance) -> dict[int, str]:
    """Pinned activities that run at once and need more units than exist."""
    start, finish = instance.fixed_start, instance.fixed_start + instance.shortest
    found = {}
    for time in np.unique(start[instance.pinned]):
        running = np.flatnonzero((start <= time) & (finish > time + TOLERANCE))
        load = instance.needs[running].sum(axis=0)
        for k in np.flatnonzero(load > instance.supply + TOLERANCE)[:1]:
            users = running[instance.needs[running, k] > 0]
            found[int(users[-1])] = (
                f"The pins of {listed(instance.titles[user] for user in users)} clash: at "
                f"{instance.calendar.moment_text(time)} they need {load[k]:g} units of "
                f"{instance.resources[k]}, and the project has {instance.supply[k]:g}."
            )
    return found


def _pins_too_far_apart(instance: Instance) -> dict[int, str]:
    """Pairs of pinned activities for which no choice of sites gets the units there in time."""
    start, found = instance.fixed_start.tolist(), {}
    longest = instance.transport.max()
    pinned = np.flatnonzero(instance.pinned & instance.needs.any(axis=1)).tolist()
    for a, b in combinations(sorted(pinned, key=lambda i: (start[i], instance.spans[i])), 2):
        pause = start[b] - start[a] - instance.shortest[a] + TOLERANCE
        if pause >= longest or not (instance.needs[a] * instance.needs[b]).any():
            continue
        # Mobile units wanted, by a's site, b's site and resource.
        for_a, for_b = (np.maximum(instance.needs[i] - instance.fixed_units, 0) for i in (a, b))
        wanted = for_a[:, None] + for_b[None]
        same = np.arange(len(instance.sites))
        wanted[same, same] = instance.needs[a] + instance.needs[b] - instance.fixed_units
        short = (wanted > instance.mobile_units + TOLERANCE) & (instance.transport > pause)[
            ..., None
        ]
        short = short[np.outer(instance.possible[a], instance.possible[b])]
        if short.any(axis=1).all():
            found[b] = (
                f"The pins of {instance.titles[a]} and {instance.titles[b]} clash: both need "
                f"{instance.resources[short.sum(axis=0).argmax()]}, and too few units can be at "
                "their sites in time."
            )
    return found
