"""Shares, absences and elapsed time as CP-SAT constraints, for `constraint_model`."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .calendar_generation import CLOCK, WORK, elapse, working_time
from .model import Model
from .timing import SLIVER


def add_elapsed(cp: Any, model: Model, time: Any, window: range, elapsed: int, evening: int) -> Any:
    """A variable for `elapse` of a `time` within `window`. It is linear between the times at which
    either end of the wait passes the beginning or the end of a shift."""
    shifts = model.shifts

    def at(tick: int) -> int:
        return int(elapse(shifts, model.slack, tick, elapsed, evening))

    work, clock = shifts[:-1, WORK], shifts[:-1, CLOCK]
    near = (work >= at(window[0]) - np.diff(work).max(initial=0)) & (work <= at(window[-1]))
    edges = [*clock[near], *(clock[:-1] + np.diff(work))[near[:-1]]]
    turns = [*work[(work >= window[0]) & (work <= window[-1])], evening]
    turns += [working_time(shifts, edge - elapsed) for edge in edges]
    steps = (-model.slack, 0, 1, 1 + model.slack)
    cuts = {int(turn) + step for turn in turns for step in steps if int(turn) + step in window}
    pieces: list[list[int]] = []  # first time, last time, slope, value at the first
    for first, end in pairwise(sorted({window.start, window.stop, *cuts})):
        slope, value = int(at(end - 1) > at(first)), at(first)
        if pieces:
            begins, last, old_slope, old_value = pieces[-1]
            old_slope = old_slope if last > begins else value - old_value
            is_in_line = old_value + old_slope * (first - begins) == value
            if is_in_line and old_slope in ((slope,) if end - 1 > first else (0, 1)):
                pieces[-1] = [begins, end - 1, old_slope, old_value]
                continue
        pieces.append([first, end - 1, slope, value])
    result = cp.new_int_var(at(window[0]), at(window[-1]), "")
    literals = [cp.new_bool_var("") for _ in pieces]
    cp.add_exactly_one(literals)
    for literal, (first, last, slope, value) in zip(literals, pieces, strict=True):
        cp.add_linear_constraint(time, first, last).only_enforce_if(literal)
        cp.add(result == value + slope * (time - first)).only_enforce_if(literal)
    return result


def add_absences(
    cp: Any,
    model: Model,
    activity: int,
    ends: tuple[Any, Any],
    window: tuple[int, int],
    absent: list[tuple[np.ndarray, Any]],
) -> None:
    """Each stretch in which one of its units is away lies before it or after it, or else is a pause
    inside it. `absent` has the absences of each unit that it may use, with the literal for that."""
    (start, finish), instance, pauses = ends, model.instance, []
    for begin, end, users in _stretches(absent, *window):
        before, after, is_away = (cp.new_bool_var("") for _ in range(3))
        cp.add_max_equality(is_away, users)
        cp.add(finish <= begin).only_enforce_if(before)
        cp.add(start >= end).only_enforce_if(after)
        ways = [before, after]
        if instance.may_pause[activity]:
            ways.append(cp.new_bool_var(""))
            cp.add(start < begin - SLIVER * model.slack).only_enforce_if(ways[-1])
            cp.add(finish > end + SLIVER * model.slack).only_enforce_if(ways[-1])
            pauses.append((end - begin) * ways[-1])
        elif instance.elapsed[activity]:
            ways.append(cp.new_bool_var(""))
            cp.add(finish == start).only_enforce_if(ways[-1])
        cp.add_exactly_one([~is_away, *ways])
    if instance.may_pause[activity]:
        cp.add(finish == start + int(model.duration[activity]) + sum(pauses))


def _stretches(
    absent: list[tuple[np.ndarray, Any]], first: int, last: int
) -> Iterator[tuple[int, int, list[Any]]]:
    """The absences that touch a window, cut so that the same units are away throughout each."""
    near = [
        (away[(away[:, 1] > first) & (away[:, 0] < last)].tolist(), use) for away, use in absent
    ]
    cuts = sorted({time for away, _ in near for period in away for time in period})
    for begin, end in pairwise(cuts):
        if users := [use for away, use in near if any(a <= begin < b for a, b in away)]:
            yield begin, end, users
