"""Serial schedule generation with named units, for shares, absences and elapsed time.

Each activity of the list gets the first start S, and units U, such that

    finish = S + duration + the absences of U in between   (if it may pause; else there are none),
    at every moment from S to the finish, the shares of each unit add up to at most its size,
    a unit has the time for its trip between any two uses at different sites.

Each unit has a diary: a linked list of its bookings, sorted by start. `serial_generation` is
quicker for projects that need none of this. Backwards, absences are mirrored and elapsed times
count as their average, since only the resulting order is kept.
"""

from typing import NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel
from .serial_generation import (
    BACKWARD,
    FORWARD,
    LATENESS_WEIGHT,
    LATEST,
    RELEASE,
    TAIL,
    Individual,
    Links,
    Project,
)
from .timing import NEVER, SLIVER, WORKING

# The columns of the arrays below.
LENGTH, MAY_PAUSE, ELAPSED, OWN_EVENING, DUE, FIRST_NEED = range(6)  # Calendars.activities
FROM_FINISH, TO_FINISH, LAG, WAIT, EVENING_AFTER = range(5)  # Calendars.ties
FIRST_UNIT, END_UNIT, COUNT, SHARE = range(4)  # Calendars.needs
SIZE, HOME, FIRST_ABSENCE = range(3)  # Calendars.units
FROM, TO, BOOKED_SHARE, SITE, NEXT = range(5)  # Calendars.absences (two), Diaries.bookings
WORK, CLOCK = range(2)  # Calendars.shifts
HEAD, CURSOR, BUSY_UNTIL, BEGINS, RANK = range(5)  # Diaries.units
TRIED, BEST, ALONE = range(3)  # the rows of Diaries.chosen

_NONE = -1  # the end of a list, and the home of a mobile unit
_CONTRARY = 0.15  # how often the least busy unit is preferred, for variety


class Calendars(NamedTuple):
    activities: np.ndarray  # with one more row, for the end of the last one's needs
    ties: np.ndarray  # direction, link as in `Links`
    needs: np.ndarray  # whole units come before the share of one more
    units: np.ndarray  # of all resources, and one more row
    absences: np.ndarray  # direction, then each unit's in order; backwards they are negative
    shifts: np.ndarray  # when each begins in working time and on the clock; the last row is NEVER
    longest_trip: int
    slack: int  # the ticks by which rounded times may miss the end of a shift


class Diaries(NamedTuple):
    bookings: np.ndarray
    units: np.ndarray
    chosen: np.ndarray  # the units being tried, the best so far, and one by itself


class _Request(NamedTuple):
    activity: int
    site: int
    direction: int
    mirror: int  # what is added to the times of absences


@inner_kernel
def _last_shift(shifts: np.ndarray, column: int, time: int) -> int:
    """The last that begins by `time`, or else the first."""
    low, high = 0, len(shifts) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if shifts[middle, column] <= time:
            low = middle
        else:
            high = middle
    return low


@inner_kernel
def working_time(shifts: np.ndarray, clock: int) -> int:
    at = _last_shift(shifts, as_index(CLOCK), clock)
    return min(shifts[at, WORK] + max(0, clock - shifts[at, CLOCK]), shifts[at + 1, WORK])


@inner_kernel
def elapse(shifts: np.ndarray, slack: int, time: int, elapsed: int, evening_after: int) -> int:
    """The working time when `elapsed` ticks of the clock have passed since `time`."""
    inside = time - 1 - slack if time > evening_after + slack else time + slack
    at = _last_shift(shifts, as_index(WORK), inside)
    return working_time(shifts, shifts[at, CLOCK] + time - shifts[at, WORK] + elapsed)


@inner_kernel
def _next_absence(calendars: Calendars, request: _Request, unit: int, time: int) -> tuple[int, int]:
    """The first of a unit that ends after `time`, or NEVER."""
    absences, direction, mirror = calendars.absences, request.direction, request.mirror
    low = calendars.units[unit, FIRST_ABSENCE]
    high = end = calendars.units[unit + 1, FIRST_ABSENCE]
    while low < high:
        middle = (low + high) >> 1
        if absences[direction, middle, TO] + mirror > time:
            high = middle
        else:
            low = middle + 1
    if low == end:
        return NEVER, NEVER
    return absences[direction, low, FROM] + mirror, absences[direction, low, TO] + mirror


@inner_kernel
def _finish(
    calendars: Calendars, request: _Request, time: int, units: np.ndarray, count: int
) -> int:
    """Of the activity if it starts at `time` with the first `count` of `units`."""
    row = calendars.activities[request.activity]
    if row[ELAPSED] != WORKING and request.direction == FORWARD:
        return elapse(calendars.shifts, calendars.slack, time, row[ELAPSED], row[OWN_EVENING])
    left = row[LENGTH]
    while row[MAY_PAUSE] and left:
        stops, resumes = NEVER, NEVER
        for slot in range(count):
            begin, end = _next_absence(calendars, request, units[slot], time)
            if begin < stops:
                stops, resumes = begin, end
        if stops >= time + left - SLIVER * calendars.slack:
            break
        left, time = left - max(0, stops - time), resumes
    return time + left


@inner_kernel
def _skip_past(calendars: Calendars, bookings: np.ndarray, at: int, time: int) -> int:
    """Over the bookings at the front of a list that cannot matter from `time` on."""
    while at != _NONE and bookings[at, TO] + calendars.longest_trip <= time:
        at = bookings[at, NEXT]
    return at


@inner_kernel
def _busy_until(
    bookings: np.ndarray,
    first: int,
    trip: np.ndarray,
    site: int,
    start: int,
    finish: int,
    room: int,
) -> int:
    """`start` if the bookings from `first` on never exceed `room` then; else the next to try."""
    at = first
    while at != _NONE:
        there = bookings[at, SITE]
        back = bookings[at, TO] + trip[there, site, 1]
        if back > start and finish + trip[site, there, 1] > bookings[at, FROM]:
            if there != site or bookings[at, BOOKED_SHARE] > room:
                return back
            # The load is highest where some booking begins.
            moment, load, relief, other = max(start, bookings[at, FROM]), 0, NEVER, first
            while other != bookings[at, NEXT]:
                if bookings[other, TO] > moment:
                    load += bookings[other, BOOKED_SHARE]
                    relief = min(relief, bookings[other, TO])
                other = bookings[other, NEXT]
            if load > room:
                return relief
        elif len(trip) == 1 and bookings[at, FROM] >= finish:
            break
        at = bookings[at, NEXT]
    return start


@inner_kernel
def _first_fit(
    calendars: Calendars,
    diaries: Diaries,
    trip: np.ndarray,
    request: _Request,
    unit: int,
    room: int,
    start: int,
) -> tuple[int, int]:
    """The first start from `start`, and the finish, if the activity needed this unit alone."""
    row, at = calendars.activities[request.activity], diaries.units[unit, CURSOR]
    diaries.chosen[ALONE, 0] = unit
    while True:
        finish = _finish(calendars, request, start, diaries.chosen[ALONE], as_index(1))
        begin, later = _next_absence(calendars, request, unit, start)
        if finish == start or begin >= (
            start + 1 + SLIVER * calendars.slack if row[MAY_PAUSE] else finish
        ):
            at = _skip_past(calendars, diaries.bookings, at, start)
            later = _busy_until(diaries.bookings, at, trip, request.site, start, finish, room)
            if later == start:
                return start, finish
        start = later


@inner_kernel
def _choose_units(
    calendars: Calendars,
    diaries: Diaries,
    trip: np.ndarray,
    request: _Request,
    start: int,
    kept: np.ndarray,
    taste: int,
) -> tuple[int, int]:
    """Fills the row TRIED with the units that would be done soonest: among equals the fixed ones,
    then by `taste` the busiest (1) or the idlest (-1). Those `kept` (taste 0) come before all.
    Returns how many, and `start` if they can begin then, or else a later time to try."""
    needs, state, tried = calendars.needs, diaries.units, diaries.chosen[TRIED]
    first_need = calendars.activities[request.activity, FIRST_NEED]
    filled = 0
    for need in range(first_need, calendars.activities[request.activity + 1, FIRST_NEED]):
        units, later = range(needs[need, FIRST_UNIT], needs[need, END_UNIT]), start
        for unit in units:
            home, room = (
                calendars.units[unit, HOME],
                calendars.units[unit, SIZE] - needs[need, SHARE],
            )
            state[unit, RANK] = NEVER
            if room >= 0 and (home == _NONE or home == request.site):
                state[unit, CURSOR] = _skip_past(
                    calendars, diaries.bookings, state[unit, CURSOR], start
                )
                begins, ends = _first_fit(calendars, diaries, trip, request, unit, room, start)
                state[unit, BEGINS], state[unit, RANK] = begins, 2 * ends + (home == _NONE)
        for slot in range(filled):
            state[tried[slot], RANK] = NEVER
        for _ in range(needs[need, COUNT]):
            best = needs[need, FIRST_UNIT]
            for unit in units:
                ahead = state[best, RANK] - state[unit, RANK]
                if taste == 0 and unit == kept[filled] and state[unit, RANK] < NEVER:
                    best = unit
                    break
                if (ahead or taste * (state[unit, BUSY_UNTIL] - state[best, BUSY_UNTIL])) > 0:
                    best = unit
            tried[filled], state[best, RANK] = best, NEVER
            filled, later = filled + 1, max(later, state[best, BEGINS])
        if later > start:
            return filled, later
    return filled, start


@inner_kernel
def _place(
    calendars: Calendars,
    diaries: Diaries,
    trip: np.ndarray,
    request: _Request,
    start: int,
    least_finish: int,
    kept: np.ndarray,
    taste: int,
) -> tuple[int, int]:
    """The first start and its finish at one site. The units are left in the row TRIED."""
    needs, state, tried = calendars.needs, diaries.units, diaries.chosen[TRIED]
    row = calendars.activities[request.activity]
    own_needs = range(row[FIRST_NEED], calendars.activities[request.activity + 1, FIRST_NEED])
    for need in own_needs:
        for unit in range(needs[need, FIRST_UNIT], needs[need, END_UNIT]):
            state[unit, CURSOR] = state[unit, HEAD]
    while True:
        count, later = _choose_units(calendars, diaries, trip, request, start, kept, taste)
        if later == start:
            # The first pass gives the finish. If that is too soon, the others bisect for a start.
            finish, time, late_enough = NEVER, start, max(start + 1, least_finish)
            while later < late_enough:
                ends = _finish(calendars, request, time, tried, count)
                finish = min(finish, ends)
                later, late_enough = (
                    (time + 1, late_enough) if ends < least_finish else (later, time)
                )
                time = (later + late_enough) >> 1
            # One unit's absence keeps the others for longer than each would have stayed alone.
            slot = 0
            for need in own_needs:
                for _ in range(needs[need, COUNT] if row[MAY_PAUSE] and later == start else 0):
                    first, site = state[tried[slot], CURSOR], request.site
                    room = calendars.units[tried[slot], SIZE] - needs[need, SHARE]
                    busy = _busy_until(diaries.bookings, first, trip, site, start, finish, room)
                    later, slot = max(later, busy), slot + 1
            if later == start:
                return start, finish
        start = later


@inner_kernel
def _ready(
    calendars: Calendars, links: Links, trip: np.ndarray, individual: Individual, request: _Request
) -> tuple[int, int]:
    """The least start and the least finish that the links allow."""
    activity, site, direction, _ = request
    start = finish = 0
    for link in range(links.first[direction, activity], links.first[direction, activity + 1]):
        source, tie = links.source[direction, link], calendars.ties[direction, link]
        time = individual.start[source] + individual.length[source] * tie[FROM_FINISH]
        if tie[WAIT] == WORKING:
            time += tie[LAG]
        else:
            time = elapse(calendars.shifts, calendars.slack, time, tie[WAIT], tie[EVENING_AFTER])
        time += trip[individual.site[source], site, 0]
        start, finish = (start, max(finish, time)) if tie[TO_FINISH] else (max(start, time), finish)
    return start, finish


@inner_kernel
def _book(
    calendars: Calendars, diaries: Diaries, individual: Individual, activity: int, free: int
) -> int:
    """Enter the units of the row BEST, from the booking `free` on. Returns the next free one."""
    bookings, state, needs, slot = diaries.bookings, diaries.units, calendars.needs, 0
    start = individual.start[activity]
    finish = start + individual.length[activity]
    first_need = calendars.activities[activity, FIRST_NEED]
    for need in range(first_need, calendars.activities[activity + 1, FIRST_NEED]):
        for _ in range(needs[need, COUNT]):
            unit = individual.held[activity, slot] = diaries.chosen[BEST, slot]
            before, after = as_index(_NONE), state[unit, HEAD]
            while after != _NONE and bookings[after, FROM] <= start:
                before, after = after, bookings[after, NEXT]
            bookings[free, FROM], bookings[free, TO], bookings[free, NEXT] = start, finish, after
            bookings[free, BOOKED_SHARE] = needs[need, SHARE]
            bookings[free, SITE] = individual.site[activity]
            if before == _NONE:
                state[unit, HEAD] = free
            else:
                bookings[before, NEXT] = free
            state[unit, BUSY_UNTIL] = max(state[unit, BUSY_UNTIL], finish)
            free, slot = free + 1, slot + 1
    return free


@inner_kernel
def generate_with_calendars(
    project: Project,
    calendars: Calendars,
    diaries: Diaries,
    individual: Individual,
    direction: int,
    horizon: int,
    cutoff: float,
    keep_units: bool,
    chance: float,
) -> float:
    """As `generate_schedule`, but `individual.held` lists each activity's units, need by need.
    `chance`, from 0 to 1, varies the choice among equal units."""
    times, pins, choices = project.times, project.pins, project.site_choices
    trip = project.travel[direction]
    for unit in range(len(diaries.units)):
        diaries.units[unit, HEAD], diaries.units[unit, BUSY_UNTIL] = _NONE, 0
    taste = as_index(0 if keep_units else -1 if chance < _CONTRARY else 1)
    makespan, penalty, free = 0, 0.0, as_index(0)
    for step in range(len(pins) + len(times)):
        listed = step >= len(pins)
        activity = as_index(individual.order[step - len(pins)] if listed else pins[step])
        row, release = calendars.activities[activity], times[activity, RELEASE]
        latest, own_site = times[activity, LATEST], as_index(individual.site[activity])
        placed = listed and release == latest and len(pins) > 0
        if direction == BACKWARD:
            release = max(0, horizon - latest - row[LENGTH])
        begins, ends = individual.start[activity], as_index(NEVER)
        others = as_index(0)
        if individual.open_site[activity] and not placed:
            others = as_index(choices[activity, 0])
        for choice in range(1 + others):
            site = as_index(choices[activity, choice]) if choice else own_site
            request = _Request(activity, site, direction, horizon * direction)
            start, finish = release, as_index(0)
            if listed:
                start, finish = _ready(calendars, project.links, trip, individual, request)
                start = max(start, release)
            if placed:  # only to tell how late its links would make it
                begins = max(begins, max(start, finish - individual.length[activity]))
                ends = begins + individual.length[activity]
            elif choice == 0 or site != own_site:
                kept = individual.held[activity]
                start, finish = _place(
                    calendars, diaries, trip, request, start, finish, kept, taste
                )
                if finish < ends:
                    begins, ends, individual.site[activity] = start, finish, site
                    for slot in range(len(kept)):
                        diaries.chosen[BEST, slot] = diaries.chosen[TRIED, slot]
        individual.start[activity], individual.length[activity] = begins, ends - begins
        if not placed:
            free = _book(calendars, diaries, individual, activity, free)
        makespan = max(makespan, ends)
        if direction == FORWARD and listed:
            lateness = max(begins - latest, ends - row[DUE])
            if lateness > 0:
                penalty = (penalty or project.late_penalty) + LATENESS_WEIGHT * lateness
            if begins + times[activity, TAIL] > cutoff or penalty > cutoff:
                return np.inf
    return penalty if penalty > makespan else float(makespan)
