"""The schedule builder: activities in list order, each into the first gap that holds it.

Each site has a timeline of segments, so the cost does not depend on how fine the ticks are. With
one site a segment holds the free units of every resource, packed into words. With several it holds
one bit for each unit that cannot be at that site then: at work, on its way or fixed elsewhere.

Direction 1 is the same project with time running backwards.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic

from ...core.kernels import inner_kernel
from .model import NEVER

FORWARD, BACKWARD = 0, 1

_LATENESS_WEIGHT = 100.0
_KEPT, _FIXED, _BOUND_HERE, _FREE = range(4)  # kinds of unit, the best to take first
_LOOK_BACK = 12  # segments, when asking which unit was busy last


class Project(NamedTuple):
    duration: np.ndarray
    release: np.ndarray
    latest: np.ndarray
    tail: np.ndarray
    late_fee: float  # more than any makespan, so that a plan on time always wins
    pins: np.ndarray  # the activities whose window has no room
    link_range: np.ndarray  # direction, activity: where its incoming links begin
    link_source: np.ndarray
    link_offset: np.ndarray
    transport: np.ndarray  # direction, from, to
    trip: np.ndarray
    site_choices: np.ndarray  # activity: how many sites it can use, then those sites
    empty: np.ndarray  # site: the words of a segment in which nothing runs
    # With one site:
    demand: np.ndarray  # activity: packed units
    guards: np.ndarray  # the bit above each packed count, which a shortage clears
    # With several:
    need_range: np.ndarray  # activity: where its needs begin
    needs: np.ndarray  # rows of resource, units, first word, end word
    unit_bits: np.ndarray  # resource: its units
    mobile_bits: np.ndarray
    mobile_price: float  # the most waiting that is worth one mobile unit less, when choosing a site


class Timelines(NamedTuple):
    """The sites' segments, one site after the other."""

    times: np.ndarray  # when a segment begins
    words: np.ndarray
    first: np.ndarray  # site: its first segment
    end: np.ndarray  # site: the place after its last
    cursor: np.ndarray  # site: the segment in which the activity being placed starts
    scratch: np.ndarray  # a row of words for each kind of unit


class Draft(NamedTuple):
    """`order` and `site` go into the builder, and `start` and `held` come out."""

    order: np.ndarray
    site: np.ndarray
    open_site: np.ndarray  # whether the builder may pick a site that allows an earlier start
    start: np.ndarray
    held: np.ndarray  # activity: the bits of its units


@intrinsic
def _bit_count(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda _, builder, __, words: builder.ctpop(words[0])


@inner_kernel
def _segment_at(lines: Any, site: int, time: int) -> int:
    low = lines.first[site]
    length = lines.end[site] - low
    while length > 1:
        half = length >> 1
        low += half * (lines.times[np.uint64(low + half)] <= time)
        length -= half
    return low


@inner_kernel
def _split(lines: Any, site: int, segment: int, time: int) -> None:
    """Cut a segment in two at a time."""
    times, words, at = lines.times, lines.words, lines.end[site]
    lines.end[site] = at + 1
    while at > segment:
        times[np.uint64(at + 1)] = times[np.uint64(at)]
        words[np.uint64(at), 0] = words[np.uint64(at - 1), 0]
        for word in range(1, words.shape[1]):
            words[np.uint64(at), word] = words[np.uint64(at - 1), word]
        at -= 1
    times[segment + 1] = time


@inner_kernel
def _occupy(lines: Any, site: int, at: int, start: int, end: int, units: Any, row: int) -> None:
    """Take a row of `units` from `start`, which lies in the segment `at`, to `end`. A milestone
    gets a segment of no length, which hinders only what would run through it."""
    times, words, counted = lines.times, lines.words, len(lines.end) == 1
    if times[at] < start:
        _split(lines, site, at, start)
        at += 1
    while True:
        following = times[np.uint64(at + 1)]
        if following > end:
            _split(lines, site, at, end)
        for word in range(words.shape[1]):
            old, change = words[np.uint64(at), word], units[row, word]
            words[np.uint64(at), word] = old - change if counted else old | change
        if following >= end:
            return
        at += 1


@inner_kernel
def _place_counted(project: Any, lines: Any, activity: int, start: int) -> int:
    times, words, demand, guards = lines.times, lines.words, project.demand, project.guards
    duration, site = project.duration[activity], np.int64(0)
    first = at = _segment_at(lines, site, start)
    while True:
        short = guards[0] & ~(words[np.uint64(at), 0] - demand[activity, 0])
        for word in range(1, len(guards)):
            short |= guards[word] & ~(words[at, word] - demand[activity, word])
        at += 1
        following = times[np.uint64(at)]
        # Arithmetic in place of branches, which the processor could not predict here.
        blocked = -np.int64(short != 0)
        first += (at - first) & blocked
        start += (following - start) & blocked
        if (following - start - duration) | blocked >= 0:
            break
    _occupy(lines, site, first, start, start + duration, demand, activity)
    return start


@inner_kernel
def _first_gap(project: Any, lines: Any, activity: int, site: int, start: int, give_up: int) -> int:
    """The first start at which enough units are free throughout, or one from `give_up` on."""
    times, words, scratch, needs = lines.times, lines.words, lines.scratch, project.needs
    first = last = _segment_at(lines, site, start)
    low, high = project.need_range[activity], project.need_range[activity + 1]
    need, satisfied = low, 0
    while satisfied < high - low and start < give_up:
        while times[np.uint64(last + 1)] < start + project.duration[activity]:
            last += 1
        resource, units, word, at = needs[need, 0], needs[need, 1], needs[need, 2], last
        free = project.unit_bits[resource, word]
        # Looking from the far end, a shortage rules out every start up to where it shows.
        while at >= first:
            free &= ~words[np.uint64(at), word]
            count = _bit_count(free)
            for more in range(word + 1, needs[need, 3]):
                left = project.unit_bits[resource, more] if at == last else scratch[_FREE, more]
                scratch[_FREE, more] = left & ~words[at, more]
                count += _bit_count(scratch[_FREE, more])
            if count < units:
                break
            at -= 1
        if at >= first:
            first, last, satisfied = at + 1, max(last, at + 1), 0
            start = times[first]
        else:
            satisfied += 1
            need = need + 1 if need + 1 < high else low
    return start


@inner_kernel
def _mobile_units_needed(project: Any, lines: Any, activity: int, site: int, start: int) -> int:
    at, total = _segment_at(lines, site, start), 0
    for need in range(project.need_range[activity], project.need_range[activity + 1]):
        lacking = np.int64(project.needs[need, 1])
        for word in range(project.needs[need, 2], project.needs[need, 3]):
            free = project.unit_bits[project.needs[need, 0], word] & ~lines.words[at, word]
            lacking -= _bit_count(free & ~project.mobile_bits[word])
        total += max(0, lacking)
    return total


@inner_kernel
def _choose_units(
    project: Any, lines: Any, held: Any, activity: int, site: int, start: int, keep_units: bool
) -> None:
    """Choose the units that others will miss least: fixed ones, then mobile ones that could not be
    elsewhere anyway, and among equals those that were busy last."""
    times, words, scratch = lines.times, lines.words, lines.scratch
    for other in range(len(lines.end)):
        lines.cursor[other] = _segment_at(lines, other, start)
    first = lines.cursor[site]
    for word in range(words.shape[1]):
        busy, at, bound_here = words[first, word], first + 1, 0
        while times[np.uint64(at)] < start + project.duration[activity]:
            busy |= words[np.uint64(at), word]
            at += 1
        for segment in lines.cursor:
            bound_here |= words[np.uint64(segment), word]
        scratch[_FREE, word] = ~busy
        scratch[_KEPT, word] = held[activity, word] if keep_units else 0
        scratch[_FIXED, word] = ~project.mobile_bits[word]
        scratch[_BOUND_HERE, word] = bound_here
        held[activity, word] = 0
    oldest = max(lines.first[site], first - _LOOK_BACK)
    for need in range(project.need_range[activity], project.need_range[activity + 1]):
        resource, wanted = project.needs[need, 0], project.needs[need, 1]
        liking = _KEPT if keep_units else _FIXED
        while wanted and liking <= _FREE:
            for word in range(project.needs[need, 2], project.needs[need, 3]):
                pool = scratch[liking, word] & scratch[_FREE, word]
                pool &= project.unit_bits[resource, word] & ~held[activity, word]
                at = first if _bit_count(pool) > wanted else oldest
                while wanted and pool:
                    at -= 1
                    recent = pool & words[np.uint64(at), word] if at >= oldest else pool
                    while _bit_count(recent) > wanted:
                        recent &= recent - 1
                    wanted -= _bit_count(recent)
                    pool ^= recent
                    held[activity, word] |= recent
            liking += 1


@inner_kernel
def _book_units(
    project: Any, lines: Any, held: Any, direction: int, activity: int, site: int, start: int
) -> None:
    """A mobile unit is also lost to every other site, for the trips there and back."""
    travelling = 0
    for word in range(held.shape[1]):
        travelling |= held[activity, word] & project.mobile_bits[word]
    for other in range(len(lines.end)):
        if other == site or travelling:
            leaves = start - project.trip[direction, other, site]
            arrives = start + project.duration[activity] + project.trip[direction, site, other]
            at = lines.cursor[other]
            while lines.times[np.uint64(at)] > leaves:
                at -= 1
            _occupy(lines, other, at, leaves, arrives, held, activity)


@inner_kernel
def build(
    project: Any,
    lines: Any,
    draft: Any,
    direction: int,
    horizon: int,
    cutoff: float,
    keep_units: bool,
    thrift: float,
) -> float:
    """Returns the makespan plus a heavy price on lateness, or infinity once that must exceed
    `cutoff`. Backwards, time 0 stands for `horizon`. Pins are placed before everything else.

    `keep_units` prefers those in `draft.held`; `thrift`, from 0 to 1, scales the mobile price.
    """
    starts, sites, pins = draft.start, draft.site, project.pins
    several = len(lines.end) > 1
    for site, first in enumerate(lines.first):
        lines.end[site], lines.times[first], lines.times[first + 1] = first + 1, -NEVER, NEVER
        for word in range(lines.words.shape[1]):
            lines.words[first, word] = project.empty[site, word]
    makespan, penalty = 0, 0.0
    for step in range(len(pins) + len(starts)):
        listed = step >= len(pins)
        activity = draft.order[np.uint64(step - len(pins))] if listed else pins[step]
        duration, latest = project.duration[activity], project.latest[activity]
        release = project.release[activity]
        placed = listed and release == latest
        if direction == BACKWARD:
            release = max(0, horizon - latest - duration)
        choices = project.site_choices[activity, 0] if draft.open_site[activity] else 0
        best_start = best_cost = np.int64(NEVER)
        best_site = np.int64(sites[activity])
        for choice in range(1 + (0 if placed else choices)):
            site = np.int64(project.site_choices[activity, choice] if choice else sites[activity])
            if choice and site == sites[activity]:
                continue
            start = release
            first_link = project.link_range[direction, activity]
            end_link = project.link_range[direction, activity + 1] if listed else first_link
            for link in range(first_link, end_link):
                source = project.link_source[direction, np.uint64(link)]
                ready = starts[source] + project.link_offset[direction, np.uint64(link)]
                if several:
                    ready += project.transport[direction, sites[source], site]
                start = max(start, ready)
            if several and not placed:
                start = _first_gap(project, lines, activity, site, start, best_cost)
            cost = start
            if choices > 1 and start < best_cost:
                mobile = _mobile_units_needed(project, lines, activity, site, start)
                cost += np.int64(thrift * project.mobile_price * mobile)
            if cost < best_cost:
                best_cost, best_start, best_site = cost, start, site
        if placed:
            best_start = max(best_start, starts[activity])
        elif several:
            _choose_units(project, lines, draft.held, activity, best_site, best_start, keep_units)
            _book_units(project, lines, draft.held, direction, activity, best_site, best_start)
        else:
            best_start = _place_counted(project, lines, activity, best_start)
        starts[activity], sites[activity] = best_start, best_site
        makespan = max(makespan, best_start + duration)
        if direction == FORWARD and listed:
            if best_start > latest:
                penalty = max(penalty, project.late_fee) + _LATENESS_WEIGHT * (best_start - latest)
            if best_start + project.tail[activity] + penalty > cutoff:
                return np.inf
    return makespan + penalty
