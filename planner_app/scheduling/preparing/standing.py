"""Work under way and manual dates stay where they are, as far as the units allow.

Unlike a pin, neither may leave a project without a plan. So they are booked here one by one, and
what does not fit gives way, with a warning.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.messages import Findings
from ...core.text import listed
from ..periods import within
from ..project import MOBILE, Instance, Unit
from ..working_time import TOLERANCE

_WAITS = (
    "{} cannot go on as dated, for want of units or because the date has passed. The plan moves it."
)
_PAUSES = "{} has started and runs into an absence, so it pauses there."
_OVERLOADS = "The recorded dates of {} overload a resource or fall in its absence. They stand."


class _Booking(NamedTuple):
    start: float
    finish: float
    site: int
    share: float


def with_what_stands(instance: Instance, findings: Findings) -> Instance:
    progress = instance.progress
    standing = np.flatnonzero((progress.started | instance.stated.manual) & instance.pinned)
    if not len(standing):
        return instance
    fixed_start, needs = instance.fixed_start.copy(), instance.needs.copy()
    # The diary reads these arrays as they change.
    instance = replace(instance, needs=needs, may_pause=instance.may_pause.copy())
    diary, told = _Diary(instance), defaultdict(list)
    is_fact = progress.finished | (fixed_start == progress.actual_start)
    ranks = np.lexsort((fixed_start, progress.actual_start, ~progress.started, ~is_fact))
    for i in ranks[np.isin(ranks, standing)].tolist():
        if fixed_start[i] >= instance.earliest[i] - TOLERANCE and diary.book(i):
            continue
        if not is_fact[i]:
            fixed_start[i] = np.nan
            told[_WAITS].append(i)
            continue
        instance.may_pause[i] = not progress.finished[i]
        if instance.may_pause[i] and diary.book(i):
            told[_PAUSES].append(i)
            continue
        while not diary.book(i):
            needs[i, diary.lacking] = 0
        told[_OVERLOADS].append(i)
    for text, rows in told.items():
        names = listed((instance.titles[row] for row in rows), most=5)
        column = "Actual start" if progress.started[rows[0]] else "Fixed start"
        findings.assumed(text.format(names), "Activities", rows[0], column)
    return replace(instance, fixed_start=fixed_start)


class _Diary:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._bookings: dict[Unit, list[_Booking]] = defaultdict(list)
        self.lacking = 0  # the resource for which the last booking failed

    def book(self, activity: int) -> bool:
        """At its fixed start, with the first site and units that are free."""
        instance = self._instance
        start = float(instance.fixed_start[activity])
        for site in np.flatnonzero(instance.allowed[activity]).tolist():
            if (units := self._free_units(activity, start, site)) is None:
                continue
            finish = instance.finish(activity, start, instance.away_of(activity, list(units)))
            wanted = {unit: _Booking(start, finish, site, share) for unit, share in units.items()}
            busy = [unit for unit, booking in wanted.items() if not self._has_room(unit, booking)]
            if busy:
                self.lacking = busy[0][0]
                continue
            for unit, booking in wanted.items():
                self._bookings[unit].append(booking)
            return True
        return False

    def _free_units(self, activity: int, start: float, site: int) -> dict[Unit, float] | None:
        instance, chosen = self._instance, {}
        for k in np.flatnonzero(instance.needs[activity]).tolist():
            left = float(instance.needs[activity, k])
            for number in np.flatnonzero(np.isin(instance.homes[k], (MOBILE, site))).tolist():
                away = instance.away_of(activity, [(k, number)])
                finish, share = instance.finish(activity, start, away), min(left, 1.0)
                until = start + 2 * TOLERANCE if instance.may_pause[activity] else finish
                booking = _Booking(start, finish, site, share)
                if left and not within(away, start, until) and self._has_room((k, number), booking):
                    chosen[k, number], left = share, left - share
            if left:
                self.lacking = k
                return None
        return chosen

    def _has_room(self, unit: Unit, new: _Booking) -> bool:
        transport = self._instance.transport
        meeting = [
            old
            for old in self._bookings[unit]
            if old.finish + transport[old.site, new.site] > new.start + TOLERANCE
            and new.finish + transport[new.site, old.site] > old.start + TOLERANCE
        ]
        loads = (
            sum(other.share for other in meeting if other.start <= time < other.finish)
            for time in (new.start, *(old.start for old in meeting))
        )
        fits = max(loads) + new.share <= self._instance.size(unit) + 1e-9
        return fits and all(old.site == new.site for old in meeting)
