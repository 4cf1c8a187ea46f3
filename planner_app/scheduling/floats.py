"""How far each activity can slip, with the plan's sites, units and sequences kept."""

from collections.abc import Callable

import numpy as np

from .links import Link
from .periods import first_opening, mirrored
from .project import Instance
from .schedule import Plan, absences_of, finishes, handovers
from .working_time import TOLERANCE

_Times = list[float]


def floats(instance: Instance, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Total float, which is up to the project's end, a deadline or a pin; and free float, which is
    up to the first thing that would have to move. It is the critical path method's backward pass,
    over links and handovers of units."""
    start, finish = plan.start.tolist(), finishes(instance, plan).tolist()
    latest_of = _latest_start(instance, plan, start, finish)
    away = absences_of(instance, plan)
    planned = np.flatnonzero(~np.isnan(plan.start)).tolist()
    rank = np.argsort(instance.order).tolist()
    planned.sort(key=lambda i: (start[i], rank[i]), reverse=True)
    free = plan.start.copy()
    free[planned] = [latest_of(i, start, finish) for i in planned]
    late_start, late_finish = [np.inf] * instance.count, [np.inf] * instance.count
    # Only a link to an activity that starts sooner than its predecessor takes another sweep.
    for _ in range(instance.count + 1):
        settled = True
        for i in planned:
            if (latest := latest_of(i, late_start, late_finish)) < late_start[i] - 1e-9:
                late_start[i], settled = latest, False
                late_finish[i] = instance.finish(i, latest, away[i])
        if settled:
            break
    total = np.array(late_start) - plan.start
    return total.round(6) + 0.0, np.minimum(free - plan.start, total).round(6) + 0.0


def _latest_start(
    instance: Instance, plan: Plan, start: _Times, finish: _Times
) -> Callable[[int, _Times, _Times], float]:
    """A function for an activity's latest start, given when those after it start and finish."""
    site, transport = plan.site.tolist(), instance.transport.tolist()
    away, end = absences_of(instance, plan), np.nanmax(finish, initial=0)
    following: list[list[Link]] = [[] for _ in start]
    for link in {*instance.links, *(Link(a, b) for a, b, _ in handovers(instance, plan))}:
        if not np.isnan(start[link.after]):
            following[link.before].append(link)

    def latest(i: int, starts: _Times, ends: _Times) -> float:
        if instance.pinned[i]:
            return start[i]
        by_start, by_finish = np.inf, min(end, instance.deadline[i])
        for link in following[i]:
            due = (ends if link.kind[1] == "F" else starts)[link.after]
            due -= transport[site[i]][site[link.after]]
            from_finish = link.kind[0] == "F"
            if link.elapsed and due < np.inf:
                from_finish, hours, _ = instance.wait(link)
                due = instance.calendar.after(due, -hours)
            else:
                due -= link.lag
            if from_finish:
                by_finish = min(by_finish, due)
            else:
                by_start = min(by_start, due)
        time = min(by_start, instance.start_for(i, by_finish, away[i], True))
        if instance.may_pause[i]:
            time = next((a for a, b in away[i] if a < time < b - TOLERANCE), time)
        elif away[i]:
            length = instance.finish(i, time) - time
            time = -first_opening(-time - length, length, mirrored(away[i])) - length
        return max(time, start[i])

    return latest
