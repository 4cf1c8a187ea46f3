"""Work around absences. Periods are (from, to) in working time, sorted and apart."""

import math
from collections.abc import Iterable, Sequence

from .working_time import TOLERANCE

Period = tuple[float, float]
Periods = Sequence[Period]


def merged(periods: Iterable[Period]) -> list[Period]:
    union: list[Period] = []
    for begin, end in sorted(periods):
        if union and begin <= union[-1][1] + TOLERANCE:
            union[-1] = union[-1][0], max(end, union[-1][1])
        else:
            union.append((begin, end))
    return union


def mirrored(periods: Periods) -> list[Period]:
    """The same with time running backwards, which turns a latest time into an earliest."""
    return [(-end, -begin) for begin, end in reversed(periods)]


def within(periods: Periods, start: float, finish: float) -> list[Period]:
    return [(a, b) for a, b in periods if a < finish - TOLERANCE and b > start + TOLERANCE]


def work_ends(start: float, work: float, away: Periods) -> float:
    """When `work` is done, if it stops for every absence."""
    finish = start + work
    for begin, end in away:
        if not begin < finish - TOLERANCE:
            break
        finish += max(0.0, end - max(begin, start))
    return finish


def first_opening(start: float, length: float, away: Periods) -> float:
    """The first time from `start` at which nobody is away for `length`, or for a moment."""
    for begin, end in away:
        if math.isinf(start) or begin >= start + max(length - TOLERANCE, TOLERANCE):
            break
        start = max(start, end)
    return start
